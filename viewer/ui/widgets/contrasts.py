"""The panel's controls that set the second picture apart from the first."""

from imgui_bundle import imgui

from ...scene import Scene
from ...scene.environment import PHYSICAL_EXAMPLE
from ...scene.scene_file import parse_value
from ...scene.schema import choices_in, field_at
from ...scene.versus import UNSET, as_table
from ..state.document import Change
from ..state.effective import effective_value
from ..state.lookup import has_control
from ..state.session import Session
from . import theme
from .controls import ON_ENTER, Controls

# Each has the changes for both pictures, and those for the second alone.
CLASSIC: dict[str, tuple[dict[str, object], dict[str, object]]] = {
    "Gouraud beside Phong": ({"render.shading": "gouraud"}, {"render.shading": "phong"}),
    "Flat beside Gouraud": ({"render.shading": "flat"}, {"render.shading": "gouraud"}),
    "Maps beside volumes": ({"render.shadows": "map"}, {"render.shadows": "volumes"}),
    "Z-pass beside z-fail": ({"render.shadows": "volumes", "shadow.method": "z-pass"}, {"shadow.method": "z-fail"}),
    "Colour beside depth": ({"inspect.buffer": "color"}, {"inspect.buffer": "depth"}),
    "Nearest beside trilinear": ({"render.filter": "nearest"}, {"render.filter": "trilinear"}),
    "One sample beside four": ({"render.samples": 1}, {"render.samples": 4}),
    "Multisampling beside supersampling": ({"render.samples": 4}, {"render.samples": 1, "render.supersampling": 2}),
    "Display values beside linear light": ({"render.linear": False}, {"render.linear": True}),
    "Phong beside physically based": ({}, {"shader.fragment": PHYSICAL_EXAMPLE}),
}
SAME, OTHER = "The same settings in both", "Other settings"


def draw_contrasts(session: Session, scene: Scene) -> dict[str, tuple[float, ...]]:
    """Draw the list of classic contrasts, and a control for each setting that differs. Gives the controls' places."""
    versus = session.document.versus
    current = next((name for name, (_, apart) in CLASSIC.items() if apart == scene.window.versus), OTHER)
    options = {name: name for name in (SAME, *([] if scene.is_flat else CLASSIC), OTHER)}
    picked = theme.choose("contrast", current if versus else SAME, options, -1)
    places = {"window.versus": (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())}
    theme.tooltip("What sets the second picture apart. Or right-click on the name of any setting.")
    if picked == OTHER:
        imgui.open_popup("another")
    elif picked:
        both, apart = CLASSIC.get(picked, ({}, {}))
        session.change(both | {"window.versus": apart or None})
    _ask_for_setting(session)
    if not versus:
        return places
    controls = Controls(versus.scene)
    imgui.push_id("versus")
    for key, value in versus.changes.items():
        if imgui.button(f"x##{theme.label(key)}"):
            session.change({f"window.versus.{key}": None})
        theme.tooltip("Make it the same in both.")
        imgui.same_line()
        if has_control(versus.scene, key):
            controls.setting(key, f"2nd: {key}")
        else:
            theme.text(f"2nd: {key} = {value}")
    imgui.pop_id()
    set_apart(session, controls.changes)
    return places | {f"window.versus.{key}": place for key, place in controls.places.items()}


def _ask_for_setting(session: Session) -> None:
    if not imgui.begin_popup("another"):
        return
    if imgui.is_window_appearing():
        imgui.set_keyboard_focus_here()
    imgui.set_next_item_width(theme.em(18))
    entered, typed = imgui.input_text_with_hint("##setting", "such as shadow.pcf=1", "", ON_ENTER)
    if entered and (key := typed.partition("=")[0].strip()):
        set_apart(session, {key: parse_value(typed.partition("=")[2].strip())})
        imgui.close_current_popup()
    imgui.end_popup()


def set_apart(session: Session, changes: dict[str, object]) -> None:
    session.change({f"window.versus.{key}": value for key, value in as_table(changes).items()})


def toggle_physical(session: Session) -> None:
    """Set the physically based example beside Phong, or make the two pictures the same again."""
    if not ((scene := session.scene) and scene.has_camera):
        return
    apart: dict[str, object] = {"shader.fragment": PHYSICAL_EXAMPLE}
    notice = "Phong is in the first picture, and the physically based shader in the second."
    if scene.shader.enabled and scene.shader.fragment == PHYSICAL_EXAMPLE:
        apart = {"shader.enabled": False}
        notice = "The physically based shader is in the first picture, and Phong in the second."
    elif scene.shader.names_a_stage:
        apart |= {"shader.vertex": UNSET, "shader.geometry": UNSET, "shader.enabled": True}
        notice = "The physically based shader is in the second picture."
    is_shown = scene.window.versus == apart
    session.change({"window.versus": None if is_shown else apart}, Change.LOOK)
    if not (is_shown or session.notice_is_bad):
        session.say(notice)


def another_value(scene: Scene, key: str) -> object:
    """Choose a first value for a key that is set apart: the next of its choices, or else the same."""
    value = scene.value(key)
    choices = (False, True) if isinstance(value, bool) else choices_in(field_at(Scene, key).annotation)
    table, _, name = key.rpartition(".")
    choices = (table and scene.value(table).offered(name)) or choices
    value = effective_value(scene, key) if value is None else value
    return choices[(choices.index(value) + 1 if value in choices else 0) % len(choices)] if choices else value
