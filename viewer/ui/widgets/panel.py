"""The control panel: a search box, the settings that the scene is about, the everyday ones, and then all of them."""

from imgui_bundle import imgui

from ...errors import RastertwinError
from ...passes.inspection import draw_names
from ...passes.plan import whole_frame
from ...scene import Scene
from ...scene.schema import fields_of, section_in
from ..state import lookup
from ..state.session import Session
from ..workers.jobs import MeasureRules
from . import keys, theme
from .builder import Builder
from .contrasts import another_value, draw_contrasts, set_apart
from .controls import FILE_SUFFIXES, Controls
from .dialogs import Dialogs
from .shader.uniforms import draw_captured_uniforms, draw_uniforms

SECTIONS = {
    "light": "Lights",
    "object": "Objects and materials",
    "shader": "Shader",
    "pass": "Passes",
    "post": "Post-processing",
    "camera": "Camera",
    "viewport": "Viewports",
    "environment": "Environment",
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
# These are for a shader that fills the picture.
SHADER_SECTIONS = ("shader", "pass", "post", "object", "render", "stages", "inspect", "rules")
CAPTURE_SECTIONS = ("stages", "inspect", "rules")
FIRST_OF_OBJECT: tuple[str, ...] = (
    "name",
    "shape",
    "mesh",
    "translate",
    "scale",
    "rotate",
    "material.diffuse",
    "material.specular",
)
FIRST_OF_OBJECT += ("material.shininess", "material.opacity", "material.texture")
MOST_FOUND = 40


class Panel:
    def __init__(self, session: Session, builder: Builder, dialogs: Dialogs) -> None:
        self._session, self._builder, self._dialogs = session, builder, dialogs
        self.query = ""
        self.wants_focus = False  # for the search box
        self.places: dict[str, tuple[float, ...]] = {}  # of the controls that are shown, by their keys

    def draw(self) -> None:
        if self.wants_focus:
            imgui.set_keyboard_focus_here()
            self.wants_focus = False
        imgui.set_next_item_width(-1)
        flags = imgui.InputTextFlags_.escape_clears_all | imgui.InputTextFlags_.auto_select_all
        _, self.query = imgui.input_text_with_hint(
            "##search", keys.for_this_system("Search the settings (Ctrl+F)"), self.query, flags
        )
        if not (scene := self._session.drawn_scene):
            return
        controls = Controls(scene)
        self.places = {}
        selected = self._builder.selected
        # ImGui keeps a scroll position for each name.
        imgui.begin_child("found" if self.query.strip() else f"settings {self._session.document.opened} {selected}")
        if self.query.strip():
            self._found(scene, controls)
        elif selected:
            self._of_selected(scene, controls, selected)
        elif scene.captured:
            self._of_capture(scene, controls)
        else:
            self._first(scene, controls)
            self._sections(scene, controls)
        imgui.end_child()
        self.places |= controls.places
        self._session.change(controls.changes)
        if key := controls.set_apart:
            set_apart(self._session, {key: another_value(scene, key)})
            self.query = ""
        if wanted := controls.wants_file:
            suffixes = FILE_SUFFIXES[wanted.rpartition(".")[2]]
            self._dialogs.pick_file("Pick a file", suffixes, lambda path: self._session.change({wanted: path}))
        if controls.new_shape:
            self._builder.add_object({"shape": controls.new_shape})

    def _of_selected(self, scene: Scene, controls: Controls, key: str) -> None:
        theme.text(
            f"{lookup.owner_of(scene, f'{key}.type') or key}. Escape shows the scene's settings again.", theme.CALM
        )
        for title, action in (("Duplicate", self._builder.duplicate), ("Delete", self._builder.delete)):
            if imgui.button(title):
                action()
            imgui.same_line()
        imgui.new_line()
        if key.startswith("light"):
            controls.contents(key)
            return
        for name in FIRST_OF_OBJECT:
            controls.setting(f"{key}.{name}")
        if imgui.collapsing_header("All its settings"):
            controls.contents(key)

    def _found(self, scene: Scene, controls: Controls) -> None:
        found = scene.arrangement.remember("search", (self.query, scene), lambda: lookup.search(scene, self.query))
        for key in found[:MOST_FOUND]:
            controls.setting(key, _caption(scene, key))
        if len(found) > MOST_FOUND or not found:
            theme.text(f"and {len(found) - MOST_FOUND:,} more" if found else "No setting has these words.", theme.DIM)

    def _of_capture(self, scene: Scene, controls: Controls) -> None:
        for letter, (name, key) in keys.settings_for(scene).items():
            controls.setting(key, f"{name}  ({letter})")
        _, self._session.shows_outline = imgui.checkbox("Outline the chosen draw", self._session.shows_outline)
        draw_captured_uniforms(controls)
        imgui.spacing()
        for key in CAPTURE_SECTIONS:
            if imgui.collapsing_header(SECTIONS[key]):
                controls.contents(key)

    def _first(self, scene: Scene, controls: Controls) -> None:
        featured = lookup.featured(scene, {letter: key for letter, (_, key) in keys.SETTINGS.items()})
        everyday = _everyday(scene)
        if scene.has_user_shaders and self._session.size:
            draw_uniforms(controls, self._session.size)
            imgui.separator()
        self._of_models(scene, controls)
        for key in featured:
            controls.setting(key, everyday.get(key) or _caption(scene, key))
        # What sets the pictures apart comes before the everyday settings, but only if something does.
        is_contrast = self._session.document.versus is not None
        if is_contrast:
            self.places |= draw_contrasts(self._session, scene)
        if featured or is_contrast:
            imgui.separator()
        for key, caption in everyday.items():
            if key not in featured:
                controls.setting(key, caption)
        if not is_contrast:
            self.places |= draw_contrasts(self._session, scene)
        imgui.spacing()

    def _of_models(self, scene: Scene, controls: Controls) -> None:
        """Offer the cameras and the lights that the model files hold."""
        if cameras := scene.arrangement.cameras:
            names = {f"Camera {index} {each.name}".strip(): index for index, each in enumerate(cameras)}
            options: dict[str, int | None] = {"Rastertwin's camera": None, **names}
            current = next(name for name, index in options.items() if index == scene.camera.from_model)
            if picked := theme.choose("model's camera", current, {name: name for name in options}, -1):
                controls.changes["camera"] = {"from_model": options[picked]}
            self.places["camera.from_model"] = theme.corners()
        if scene.arrangement.lights:
            controls.setting("lights_from_model", "The model's lights")

    def _sections(self, scene: Scene, controls: Controls) -> None:
        imgui.push_id("sections")
        for key, title in SECTIONS.items():
            applies = (key in FLAT_SECTIONS or not scene.is_flat) and (key != "canvas" or scene.figures)
            if applies and (key in SHADER_SECTIONS or not scene.fills_picture) and imgui.collapsing_header(title):
                if key == "post":
                    controls.post()
                else:
                    controls.contents(key)
                if key == "inspect":
                    _draw_slider(scene, controls)
                if key == "rules" and imgui.button("Take them all from the driver"):
                    self._session.run_errand(MeasureRules())
        if imgui.collapsing_header("World"):
            for key, (_, field) in fields_of(Scene).items():
                if key == "observer" or not (
                    section_in(field.annotation) or field.exclude or key in ("version", "topic", "post")
                ):
                    controls.setting(key)
        imgui.pop_id()


def _everyday(scene: Scene) -> dict[str, str]:
    """The keys that are used the most, with their captions."""
    if scene.has_camera:
        settings = {key: f"{name}  ({letter})" for letter, (name, key) in keys.SETTINGS.items()}
        return {key: name for key, name in settings.items() if not (scene.viewports and key.startswith("camera."))}
    captions = {}
    for index, figure in enumerate(scene.figures[:12]):
        name = "mapping" if figure.texture else "clipper" if figure.clip and figure.type == "polygon" else "algorithm"
        if not (figure.clip and figure.type == "line"):  # there is but one clipper for lines
            captions[f"figure.{index}.{name}"] = figure.name or f"{figure.type} {index}"
    return captions


def _caption(scene: Scene, key: str) -> str:
    owner = lookup.owner_of(scene, key)
    return f"{owner}: {key.split('.', 2)[2].removeprefix('material.')}" if owner else key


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
