"""The cameras and the punctual lights of a glTF file."""

import math

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..limits import FormatError
from ..model import FileCamera, FileLight, Reading, triple
from .container import GltfData, Json, extension, number, numbers
from .nodes import NodeTree

LIGHTS = "KHR_lights_punctual"


def read_staging(data: GltfData, tree: NodeTree, reading: Reading) -> None:
    """Add the cameras and the lights to `reading`. A faulty one gives a warning, since the model can do without it."""
    if not (data.json.get("cameras") or extension(data.json, LIGHTS)):
        return
    for node, matrix in tree.shown():
        try:
            if "camera" in node:
                reading.cameras.append(_camera(data.item("cameras", node["camera"]), node, _checked(matrix)))
            if placed := extension(node, LIGHTS):
                light = extension(data.json, LIGHTS)["lights"][int(placed["light"])]
                reading.lights.append(_light(light, node, _checked(matrix)))
        except (FormatError, LookupError, TypeError, ValueError):
            reading.warn("a camera or a light is not valid glTF, and is left out")


def _checked(matrix: Array) -> Array:
    if not (np.abs(matrix) < 1e12).all() or not np.cross(matrix[:3, 1], matrix[:3, 2]).any():
        raise ValueError
    return matrix


def _camera(camera: Json, node: Json, matrix: Array) -> FileCamera:
    lens, name = camera[camera["type"]], str(camera.get("name") or node.get("name") or "")
    near, far = number(lens, "znear", 0), number(lens, "zfar", 0) or None
    if camera["type"] == "orthographic":
        return FileCamera(name, matrix, None, 2 * abs(number(lens, "ymag", 1)), near, far)
    return FileCamera(name, matrix, math.degrees(number(lens, "yfov", 0.8)), None, near, far)


def _light(light: Json, node: Json, matrix: Array) -> FileLight:
    if light["type"] not in ("point", "directional", "spot"):
        raise ValueError
    intensity = (numbers(light.get("color", (1, 1, 1)), 3) * number(light, "intensity", 1)).clip(0, 1e12)
    spot = light.get("spot", {})
    outer = min(max(number(spot, "outerConeAngle", math.pi / 4), 1e-3), math.pi / 2)
    inner = min(max(number(spot, "innerConeAngle", 0), 0), outer)
    name = str(light.get("name") or node.get("name") or "")
    return FileLight(name, matrix, light["type"], triple(intensity), (inner, outer))
