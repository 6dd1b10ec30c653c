"""The picked pixel: a loupe over both pictures, and its history."""

from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array

from ...compare import pixel_text
from ...compare.causes import PHRASES, Cause
from ...rendering.picture import TITLES
from ..state.session import Session
from . import theme
from .blitter import Box
from .overlay import chosen_index, current_history, draw_grid, draw_selection
from .theme import em

REACH = 4  # pixels to each side in the loupe
MOST_EVENTS = 300


def _loupe(session: Session, image: Array, centre: tuple[int, int], chosen: int) -> None:
    height, width = image.shape[:2]
    cell = em() // 1
    at = imgui.get_cursor_screen_pos()
    view = Box(at.x, at.y, cell * (2 * REACH + 1), cell * (2 * REACH + 1))
    whole = Box(at.x - (centre[0] - REACH) * cell, at.y - (centre[1] - REACH) * cell, width * cell, height * cell)
    pen = imgui.get_window_draw_list()
    pen.push_clip_rect(view.low, view.high, True)
    for y in range(max(centre[1] - REACH, 0), min(centre[1] + REACH + 1, height)):
        for x in range(max(centre[0] - REACH, 0), min(centre[0] + REACH + 1, width)):
            left, top = whole.left + x * cell, whole.top + y * cell
            pen.add_rect_filled((left, top), (left + cell, top + cell), theme.packed(image[y, x] / 255))
    draw_grid(whole, view, (width, height))
    draw_selection(whole, (width, height), session, chosen)
    pen.pop_clip_rect()
    if imgui.invisible_button("loupe", (view.width, view.height)):
        mouse = imgui.get_mouse_pos()
        x, y = int((mouse.x - whole.left) // cell), int((mouse.y - whole.top) // cell)
        session.pixel = min(max(x, 0), width - 1), min(max(y, 0), height - 1)


def draw_inspector(session: Session, chosen: int) -> int:
    """Draw the Pixel tab, and give the index of the event whose edges are to be shown."""
    comparison, picked = session.results.comparison, session.pixel
    if not (picked and comparison):
        theme.text("Click a pixel in any pane. The arrow keys then move it.", theme.DIM)
        return -1
    (x, y), history = picked, current_history(session)
    if y >= comparison.compared.heat.shape[0] or x >= comparison.compared.heat.shape[1]:
        return -1
    for picture in comparison.compared.pictures:
        imgui.push_id(picture.path)
        imgui.begin_group()
        _loupe(session, picture.image, picked, chosen)
        theme.text("{} {} {} {}".format(TITLES[picture.path], *picture.image[y, x, :3].tolist()), theme.DIM, wrap=False)
        imgui.end_group()
        imgui.pop_id()
        imgui.same_line()
    cause = Cause(comparison.explained.cause_map[y, x] if comparison.explained else Cause.NONE)
    theme.text(f"Pixel ({x}, {y})" + f"\nCause: {PHRASES[cause.key]}" * bool(cause))
    if not history:
        return -1
    theme.text("\n".join(pixel_text.stored_lines(history)), mono=True, wrap=False)
    events = history.events
    shown = chosen_index(events, chosen)
    for index, event in enumerate(events[:MOST_EVENTS]):
        imgui.push_style_color(imgui.Col_.text, theme.DIM if event.rejected_by else theme.INK)
        if imgui.selectable(f"{theme.label(pixel_text.event_title(event))}##{index}", index == shown)[0]:
            chosen = index
        imgui.pop_style_color()
        if index == shown:
            theme.text("\n".join(f"  {line}" for line in pixel_text.event_lines(event)), mono=True, wrap=False)
    if not events or len(events) > MOST_EVENTS:
        theme.text("`rastertwin pixel` lists the rest." if events else "No primitive touches this pixel.", theme.DIM)
    theme.text("\n".join(pixel_text.ray_lines(history)[:MOST_EVENTS]), mono=True, wrap=False)
    return chosen
