"""The keys, and the help that lists them."""

import sys

from imgui_bundle import imgui

from ...scene import Scene
from ...scene.schema import choices_in, field_at
from . import theme

SETTINGS = {
    "M": ("Shading", "render.shading"),
    "C": ("Culling", "render.cull"),
    "F": ("Fog", "fog.mode"),
    "B": ("Blending", "render.blend"),
    "S": ("Shadows", "render.shadows"),
    "W": ("Polygons", "render.polygon"),
    "T": ("Textures", "render.textures"),
    "P": ("Projection", "camera.projection"),
}
OTHERS = {
    "Left drag": "Orbit; in a 2D scene, move a vertex or a seed",
    "Middle or Shift drag": "Pan",
    "Wheel": "Zoom",
    "U": "Stand a model up whose z axis points up, or lay it down again",
    "Enter": "Reset the camera and the magnifier",
    "Click, arrows": "Inspect a pixel; Escape lets it go",
    "Ctrl+wheel": "Magnify all panes",
    "Right drag": "Move the magnified picture",
    "F12 or Ctrl+D": "Save the screenshot diff",
    "Ctrl+O, or drop a file": "Open a model, a scene or a reference image",
    "H": "This help",
    "Ctrl+Q": "Quit",
}
ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}


def _reach(scene: Scene, key: str) -> tuple[str, str]:
    """The key to read and the key to set. With viewports, each one's camera changes."""
    return (f"viewport.0.{key}", f"viewport.*.{key}") if scene.viewports and key.startswith("camera.") else (key, key)


def cycled(scene: Scene, key: str) -> dict[str, object]:
    read, write = _reach(scene, key)
    choices = choices_in(field_at(Scene, key).annotation) or (False, True)
    return {write: choices[(choices.index(scene.value(read)) + 1) % len(choices)]}


def shown_value(scene: Scene, key: str) -> str:
    value = scene.value(_reach(scene, key)[0])
    return {True: "on", False: "off"}.get(value, value)


def draw_help(scene: Scene | None) -> None:
    rows = {key: f"{name}: {shown_value(scene, setting)}" for key, (name, setting) in SETTINGS.items() if scene}
    for key, meaning in (rows | OTHERS).items():
        theme.text(key.replace("Ctrl", "Cmd") if sys.platform == "darwin" else key, theme.ACCENT, wrap=False)
        imgui.same_line(theme.em(12))
        theme.text(meaning, wrap=False)
