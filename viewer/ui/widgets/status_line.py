"""The line along the bottom: progress, the latest notice, or a hint."""

from imgui_bundle import imgui

from ..state.preferences import Preferences
from ..state.session import Session
from ..workers.messages import Working
from . import theme
from .theme import em


def draw_status_line(session: Session, preferences: Preferences) -> dict[str, tuple[float, ...]]:
    """Draw the line, and give the corners of its buttons."""
    places: dict[str, tuple[float, ...]] = {}
    imgui.set_cursor_pos_y(0)
    imgui.align_text_to_frame_padding()
    if session.can_cancel:  # it comes first, so that it stays in its place while the words change
        is_clicked = imgui.button("Cancel")
        places["Cancel"] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
        if is_clicked:
            session.cancel()
        imgui.same_line()
    loading = session.document.loader.share
    if status := (session.results.status if loading is None else Working("Loading", loading)):
        imgui.progress_bar(-imgui.get_time() / 3 if status.share is None else status.share, (em(9), 0), "")
        imgui.same_line()
        theme.text(status.what, wrap=False)
        imgui.same_line()
    color = theme.BAD if session.notice_is_bad else theme.INK if session.notice else theme.DIM
    theme.one_line(session.notice or hint(session, preferences), color)
    return places


def hint(session: Session, preferences: Preferences) -> str:
    if preferences.alone:
        return "Double-click, or press Escape, to see the other panes again."
    if session.scene and session.scene.is_flat:
        return "Drag a ring to move its point, Space to replay, click to inspect a pixel, H for help."
    if session.scene and session.scene.fills_picture:
        return "Type in the shader, drag to move its mouse, Space to play, click to step through a pixel, H for help."
    if session.scene and session.scene.captured and not session.shown_observer:
        return "Choose a command to stop there, click to inspect a pixel, O for the observer, H for help."
    if session.shown_observer:
        return "Drag to orbit the observer or the camera, Space to go through the spaces, H for help."
    return "Drag to orbit, click to inspect a pixel, double-click for one pane alone, H for help."
