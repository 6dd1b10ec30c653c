"""The control panel: the everyday settings first, then every section of the scene file."""

import itertools
from pathlib import Path

from imgui_bundle import imgui

from ...errors import RastertwinError
from ...passes.inspection import draw_names
from ...passes.plan import whole_frame
from ...scene import Scene
from ...scene.loading import built_in_scenes
from ...scene.schema import fields_of, section_in
from ..state.session import Session
from . import keys, theme
from .controls import Controls

SECTIONS = {
    "light": "Lights",
    "object": "Objects and materials",
    "camera": "Camera",
    "viewport": "Viewports",
    "render": "Rendering",
    "fog": "Fog",
    "shadow": "Shadows",
    "blending": "Blending",
    "depth": "Depth buffer",
    "show": "Overlays",
    "stages": "CPU stages",
    "ray": "Ray tracer",
    "figure": "2D figures",
    "canvas": "Canvas",
    "inspect": "Inspection",
    "rules": "Driver's rules",
}
FLAT_SECTIONS = ("figure", "canvas", "inspect", "rules")
BUTTONS = {"Open": "Ctrl+O", "Save diff": "F12", "Reset view": "Enter", "Help": "H"}


def draw_panel(session: Session) -> str | None:
    """Draw the panel, and give the key that a pressed button stands for."""
    pressed = None
    _scene_list(session)
    for caption, key in BUTTONS.items():
        pressed = key if imgui.button(caption) else pressed
        theme.tooltip(key)
        imgui.same_line()
    imgui.new_line()
    if not (scene := session.drawn_scene):
        return pressed
    if scene.description:
        theme.text(scene.description, theme.DIM)
    for warning in scene.warnings[:8]:
        theme.text(warning, theme.WARNING)
    imgui.separator()

    controls = Controls(scene)
    if scene.is_flat:
        for index, figure in enumerate(scene.figures[:12]):
            controls.setting(f"figure.{index}.algorithm", figure.name or f"{figure.type} {index}")
    else:
        for key, (name, setting) in keys.SETTINGS.items():
            if not (scene.viewports and setting.startswith("camera.")):
                controls.setting(setting, f"{name}  ({key})")
    imgui.spacing()
    for key, title in SECTIONS.items():
        if (
            (key in FLAT_SECTIONS or not scene.is_flat)
            and (key != "canvas" or scene.figures)
            and imgui.collapsing_header(title)
        ):
            controls.contents(key)
            if key == "inspect":
                _draw_slider(scene, controls)
            if key == "rules" and imgui.button("Take them all from the driver"):
                session.measure_rules()
    if imgui.collapsing_header("World"):
        for key, (_, field) in fields_of(Scene).items():
            if not section_in(field.annotation) and key not in ("version", "topic"):
                controls.setting(key)
    session.change(controls.changes)
    return pressed


def _scene_list(session: Session) -> None:
    imgui.set_next_item_width(-1)
    if not imgui.begin_combo(
        "##scene", theme.label(Path(session.document.source or "default").name), imgui.ComboFlags_.height_largest
    ):
        return
    for topic, group in itertools.groupby(built_in_scenes().values(), lambda scene: scene.topic):
        imgui.separator_text(topic)
        for scene in group:
            if imgui.selectable(scene.name, scene.name == Path(session.document.source or "default").stem)[0]:
                session.open(str(scene.path))
            theme.tooltip(scene.description)
    imgui.end_combo()


def _draw_slider(scene: Scene, controls: Controls) -> None:
    """Draw the slider that stops both paths after any draw."""
    key = (scene.render, scene.shadow, scene.show, scene.lights, scene.blending, scene.figures, len(scene.viewports))
    names = scene.arrangement.remember("draw names", key, lambda: _names(scene))
    count = len(names) if scene.inspect.draws is None else min(scene.inspect.draws, len(names))
    imgui.set_next_item_width(-1)
    moved, count = imgui.slider_int(
        "##draws", count, 0, len(names), f"stop after draw %d of {len(names)}", imgui.SliderFlags_.always_clamp
    )
    theme.text(names[count - 1] if count else "only the clear", theme.DIM)
    if moved:
        controls.changes["inspect.draws"] = None if count == len(names) else count


def _names(scene: Scene) -> list[str]:
    try:
        return draw_names(whole_frame(scene, (960, 720)))
    except RastertwinError:  # the OpenGL thread reports it
        return []
