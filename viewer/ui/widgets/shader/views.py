"""The controls that show a variable, a line's pixels or each pixel's steps in the panes."""

from imgui_bundle import imgui

from ...state.document import Change
from ...state.session import Session
from .. import theme
from ..theme import em
from .editor import Editor

VIEWS = {
    "color": ("Picture", "The shader's own colours."),
    "variable": ("Variable", "The name under the cursor, or the selected text, as it is after that line."),
    "reach": ("Reach", "The pixels that run the cursor's line."),
    "steps": ("Steps", "How many statements each pixel runs."),
}


def draw_watch(session: Session, editor: Editor) -> tuple[float, ...]:
    """Draw the box for an expression, and give its corners."""
    inspect = session.scene.inspect if session.scene else None
    imgui.set_next_item_width(-1)
    hint = "Watch an expression, such as length(n), after the cursor's line"
    shown = inspect.variable if inspect and inspect.buffer == "variable" else ""
    entered, text = imgui.input_text_with_hint("##watch", hint, shown, imgui.InputTextFlags_.enter_returns_true)
    if entered:
        view = {"buffer": "variable" if text.strip() else None, "file": editor.file.path.name, "line": editor.line}
        session.change(
            {f"inspect.{key}": value for key, value in view.items()} | {"inspect.variable": text.strip()}, Change.LOOK
        )
    return theme.corners()


def draw_views(session: Session, editor: Editor) -> None:
    if not (scene := session.scene):
        return
    inspect = scene.inspect
    for buffer, (caption, explanation) in VIEWS.items():
        if imgui.radio_button(caption, inspect.buffer == buffer):
            place = {"file": editor.file.path.name, "line": editor.line}
            place |= {"variable": editor.word} if buffer == "variable" else {}
            image = {"image": inspect.image, "layer": inspect.layer} if inspect.image else {}
            view = {"buffer": buffer, **place} if buffer != "color" else {}
            session.change({"inspect": image | view or None}, Change.LOOK)
        theme.tooltip(explanation)
        imgui.same_line()
    if inspect.buffer in ("variable", "steps"):
        low, high = inspect.shown_range
        imgui.set_next_item_width(max(imgui.get_content_region_avail().x, em(4)))
        moved, (low, high) = imgui.drag_float2("##range", [low, high], abs(high - low) / 200, format="%.4g")
        theme.tooltip("The values that are shown as black and as white.")
        if moved and low != high:
            session.change({"inspect.range": [low, high]}, Change.LOOK)
    else:
        _, session.debugger.marks_pixels = imgui.checkbox("Marks", session.debugger.marks_pixels)
        theme.tooltip("Mark the pixels that something undefined reaches.")
