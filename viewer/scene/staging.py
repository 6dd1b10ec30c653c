"""Turns the cameras and the lights that model files hold into a scene's own settings."""

import math
from collections.abc import Iterator
from typing import TypeVar

import numpy as np
from pydantic import ValidationError

from cpu_pipeline.classic.surface import MAX_LIGHTS
from cpu_pipeline.commands.srgb import to_display
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.model import FileCamera, FileLight
from ..wording import counted
from .arrangement import Arrangement
from .schema import describe_error, table_of
from .settings import Camera, Light
from .transforms import unit
from .values import Section

BRIGHTEST = (
    2.0  # times white, on a white surface among the objects. Exporters differ by a factor of 683 in their units.
)

Settings = TypeVar("Settings", bound=Section)


def with_unset_keys(section: Settings, values: dict[str, object]) -> Settings:
    """Give a section other values for keys that were not given. They still count as not given, so none is saved."""
    return section.model_construct(section.model_fields_set, **(vars(section) | values))


def camera_of_model(camera: Camera, arrangement: Arrangement) -> Camera:
    """Take the keys that a camera leaves unset from the model's camera that it names."""
    index, cameras = camera.from_model, arrangement.cameras
    if index is None:
        return camera
    if index >= len(cameras):
        raise RastertwinError(f"camera.from_model: the models hold {counted(len(cameras), 'camera')}, counted from 0")
    try:
        whole = Camera.model_validate(_camera_keys(cameras[index], arrangement) | table_of(camera))
    except ValidationError as error:
        raise RastertwinError(describe_error(Camera, error, ["camera"])) from None
    return with_unset_keys(camera, vars(whole))


def _camera_keys(camera: FileCamera, arrangement: Arrangement) -> dict[str, object]:
    """The target is the point of the camera's axis that is nearest to the objects, so that it orbits those."""
    eye, forward = camera.matrix[:3, 3], -unit(camera.matrix[:3, 2])
    distance = max(float((arrangement.centre - eye) @ forward), arrangement.radius / 10)
    keys: dict[str, object] = {
        "eye": eye.tolist(),
        "target": (eye + distance * forward).tolist(),
        "up": unit(camera.matrix[:3, 1]).tolist(),
        "near": camera.near or None,
        "far": camera.far,
    }
    if camera.fov is None:
        return keys | {"projection": "orthographic", "height": camera.height}
    return keys | {"fov": camera.fov}


def lights_of_models(arrangement: Arrangement) -> tuple[Light, ...]:
    """Give the brightest of the models' lights. They are dimmed together if they would burn the picture out."""
    if not arrangement.lights:
        raise RastertwinError("lights_from_model: the models hold no light")
    arriving = {light: _arriving(light, arrangement) for light in arrangement.lights}
    chosen = set(sorted(arriving, key=lambda light: -arriving[light].max())[:MAX_LIGHTS])
    dimming = BRIGHTEST / max(BRIGHTEST, *(each.max() for each in arriving.values()))
    try:
        return tuple(
            Light.model_validate(dict(_light_keys(light, color * dimming, arrangement)))
            for light, color in arriving.items()
            if light in chosen
        )
    except ValidationError as error:
        raise RastertwinError(describe_error(Light, error, ["light"])) from None


def _distance(light: FileLight, arrangement: Arrangement) -> float:
    return max(math.dist(light.matrix[:3, 3], arrangement.centre), arrangement.radius / 2)


def _arriving(light: FileLight, arrangement: Arrangement) -> Array:
    """Work out the linear colour of a white, matte surface among the objects that faces a light."""
    falloff = 1 if light.type == "directional" else _distance(light, arrangement) ** 2
    return np.array(light.intensity) / (math.pi * falloff)


def _light_keys(light: FileLight, color: Array, arrangement: Arrangement) -> Iterator[tuple[str, object]]:
    yield "type", light.type
    yield "color", to_display(color).tolist()
    if light.type != "point":
        yield "direction", (-unit(light.matrix[:3, 2])).tolist()
    if light.type != "directional":
        yield "position", light.matrix[:3, 3].tolist()
        yield "attenuation", (0.0, 0.0, _distance(light, arrangement) ** -2)
    if light.type == "spot":
        # glTF fades a spot by the square of a ramp between two cosines. Here the edge is hard, and lies halfway.
        yield "cutoff", math.degrees(math.acos(sum(map(math.cos, light.cone)) / 2))
