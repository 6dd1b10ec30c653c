"""Tells a user's work on a scene from the ways of merely looking at it."""

import re
from collections.abc import Iterator

from ...scene import Scene

# The settings that one key steps through: by that key, each with its title and its place in a scene.
TOGGLES = {
    "M": ("Shading", "render.shading"),
    "C": ("Culling", "render.cull"),
    "F": ("Fog", "fog.mode"),
    "B": ("Blending", "render.blend"),
    "S": ("Shadows", "render.shadows"),
    "W": ("Polygons", "render.polygon"),
    "T": ("Textures", "render.textures"),
    "P": ("Projection", "camera.projection"),
    "A": ("Samples", "render.samples"),
    "I": ("Linear light", "render.linear"),
}
CAPTURE_TOGGLES = {
    "C": ("Culling", "capture.cull"),
    "B": ("Blending", "capture.blend"),
    "D": ("Depth test", "capture.depth_test"),
    "W": ("Polygons", "capture.polygon"),
}
# Cameras, the buffer that a pane shows, the place in a replay, and the up axis, which has a key too.
_LOOKING = re.compile(
    r"(viewport\.\d+\.)?camera\..*|observer(\..*)?|(window\.versus\.)?inspect\..*|canvas\.step|shader\.(time|mouse)"
    r"|object\.\d+\.up|capture\.command|drafts(\..*)?|window\.versus\.shader\.(fragment|enabled)"
)


def work_in(scene: Scene) -> dict[str, object]:
    """Give the values of a scene, by their dotted keys, that would take more than a drag or a key to set again."""
    toggled = {key for _, key in (*TOGGLES.values(), *CAPTURE_TOGGLES.values())}
    values = _flattened(scene.model_dump(by_alias=True, exclude_none=True), "")
    return {key: value for key, value in values if key not in toggled and not _LOOKING.fullmatch(key)}


def _flattened(value: object, key: str) -> Iterator[tuple[str, object]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flattened(inner, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple) and any(isinstance(each, dict) for each in value):
        for index, inner in enumerate(value):
            yield from _flattened(inner, f"{key}.{index}")
    else:
        yield key, value
