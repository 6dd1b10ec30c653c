"""What an unset setting amounts to, so that its control starts from there."""

import math

from ...errors import RastertwinError
from ...passes.lights import travel_direction
from ...passes.materials import item_draws
from ...rendering.settings import chief_algorithm
from ...scene import Scene
from ...scene.camera import RECEDING_LENGTH, eye_and_target, lens_of
from ...scene.objects import Object
from ...scene.settings import Camera

ASPECT = 4 / 3


def effective_value(scene: Scene, key: str) -> object:
    """The value that an unset key amounts to. If there is none, its control is a text field."""
    table, _, name = key.rpartition(".")
    try:
        if table.endswith("camera"):
            return _of_camera(scene, scene.value(table), name)
    except RastertwinError:
        return None
    if table.endswith(".material"):
        return _of_material(scene, scene.value(table.removesuffix(".material")), name)
    if name == "direction":
        return tuple(travel_direction(scene.value(table)).tolist())
    if name == "clipper" and scene.value(table).clip:
        return chief_algorithm(scene.value(table))
    if name == "algorithm":
        return scene.value(table).method
    return {"background": scene.background, "boundary": (1.0, 1.0, 1.0)}.get(name)


def _of_camera(scene: Scene, camera: Camera, name: str) -> object:
    eye, target = eye_and_target(camera, scene.arrangement, ASPECT)
    if name in ("near", "far"):
        return getattr(lens_of(camera, scene.arrangement, ASPECT), name)
    if name == "depth_factor":
        return RECEDING_LENGTH.get(camera.projection, RECEDING_LENGTH["oblique"])
    height = 2 * math.dist(eye, target) * math.tan(math.radians(camera.fov) / 2)
    return {"eye": tuple(eye.tolist()), "target": tuple(target.tolist()), "height": height}.get(name)


def _of_material(scene: Scene, settings: Object, name: str) -> object:
    if name in ("point_size", "line_width", "dash", "dash_repeat"):
        return getattr(scene.render, name)
    pairs = zip(scene.arrangement.items, item_draws(scene).classic, strict=True)
    material = next((draw.surface.material for item, draw in pairs if item.settings == settings), None)
    value = getattr(material, name, None)
    return (0.8, 0.8, 0.8) if material is None and name in ("ambient", "diffuse", "specular", "emission") else value
