"""The frames that are timed."""

import math
from collections.abc import Callable, Mapping

from ..scene import Scene, load
from ..scene.camera import orbited

GOLD = {"diffuse": [0.95, 0.68, 0.2], "specular": [0.8, 0.8, 0.8], "shininess": 60}
SUN = {"type": "directional", "direction": [0.35, -0.75, -0.65]}
LAMP = {"type": "point", "position": [1, 1, 2]}
FACING = {"eye": [0, 0, 2], "target": [0, 0, 0], "near": 0.1, "far": 20}


def knot_table(triangles: int) -> dict[str, object]:
    """A closed mesh of about that many triangles, which fills much of the picture."""
    detail = 3 * round(math.sqrt(triangles * 3 / 8) / 3)
    knot = {"shape": "knot", "detail": detail, "material": GOLD}
    return {"object": [knot], "light": [SUN], "camera": {"eye": [0.5, 0.5, 2.7], "target": [0, 0, 0]}}


def knot(triangles: int, **changes: object) -> Scene:
    return Scene().updated(knot_table(triangles) | changes)


def _shadowed(technique: str) -> Scene:
    return knot(6_000, floor=True).updated({"render.shadows": technique, "camera.eye": [1, 1.6, 3.6]})


def _textured() -> Scene:
    wall = {"shape": "quad", "scale": 6, "material": {"texture": "brick", "uv_scale": 30}}
    return Scene().updated({"object": [wall], "camera": FACING, "render.shading": "unlit"})


def _layers(light: Mapping[str, object] = SUN, **material: object) -> Scene:
    panes = [
        {
            "shape": "quad",
            "scale": 8,
            "translate": [0, 0, -index / 8],
            "material": {"diffuse": [index / 8, 0.5, 1 - index / 8], "opacity": 0.3} | material,
        }
        for index in range(8)
    ]
    return Scene().updated({"object": panes, "camera": FACING, "light": [light]})


def _eight_lights() -> Scene:
    ring = [(3 * math.cos(index * math.pi / 4), 3 * math.sin(index * math.pi / 4), 3) for index in range(8)]
    return knot(6_000, light=[{"position": at, "color": [0.2, 0.18, 0.16]} for at in ring])


def _small_objects() -> Scene:
    cubes = {"shape": "cube", "scale": 0.7, "repeat": {"count": [20, 10, 10]}, "material": GOLD}
    return Scene().updated({"object": [cubes], "light": [SUN]})


FRAMES: dict[str, Callable[[], Scene]] = {
    "6 thousand triangles": lambda: knot(6_000),
    "70 thousand triangles": lambda: knot(70_000),
    "a million triangles": lambda: knot(1_000_000),
    "default scene": load,
    "trilinear texture": _textured,
    "eight blended layers": _layers,
    "textured layers": lambda: _layers(texture="brick"),
    "point-lit layers": lambda: _layers(LAMP),
    "sorted triangles": lambda: knot(6_000).updated({"object.0.material.opacity": 0.5, "render.cull": "none"}),
    "eight lights": _eight_lights,
    "shadow map, moving light": lambda: _shadowed("map"),
    "shadow volumes": lambda: _shadowed("volumes"),
    "planar shadows": lambda: _shadowed("planar"),
    "wireframe": lambda: knot(6_000).updated({"render.polygon": "line"}),
    "2,000 small objects": _small_objects,
}


def at_turn(scene: Scene, turn: float, name: str = "") -> Scene:
    """The camera swings to and fro; and the light too, if the name says so."""
    swing = math.sin(turn / 3)
    if not scene.has_camera:
        return scene
    changes = {
        f"camera.{key}": value for key, value in orbited(scene.camera, scene.arrangement, 4 / 3, 12 * swing, 0).items()
    }
    return scene.updated(
        changes | ({"light.0.direction": [0.35 + swing / 4, -0.75, -0.65]} if "moving light" in name else {})
    )
