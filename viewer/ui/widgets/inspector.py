"""The picked pixel: a loupe over both pictures, and its history."""

from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.probe.events import Event

from ...compare import pixel_text
from ...compare.causes import CAUSE_COLORS, PHRASES, Cause
from ...compare.pixel import History
from ...errors import printable
from ...rendering.picture import TITLES
from ...wording import counted
from ..state.session import Session
from . import theme
from .blitter import Box
from .overlay import chosen_index, draw_grid, draw_selection
from .samples import draw_samples
from .theme import em

REACH = 4  # pixels to each side in the loupe
MOST_EVENTS = 300
FEW_READS = 12  # a longer list is folded away


def _loupe(session: Session, side: int, image: Array, centre: tuple[int, int], chosen: int, cell: float) -> None:
    height, width = image.shape[:2]
    at = imgui.get_cursor_screen_pos()
    view = Box(at.x, at.y, cell * (2 * REACH + 1), cell * (2 * REACH + 1))
    whole = Box(at.x - (centre[0] - REACH) * cell, at.y - (centre[1] - REACH) * cell, width * cell, height * cell)
    pen = imgui.get_window_draw_list()
    pen.push_clip_rect(view.low, view.high, True)
    for y in range(max(centre[1] - REACH, 0), min(centre[1] + REACH + 1, height)):
        for x in range(max(centre[0] - REACH, 0), min(centre[0] + REACH + 1, width)):
            left, top = whole.left + x * cell, whole.top + y * cell
            pen.add_rect_filled((left, top), (left + cell, top + cell), theme.packed(image[y, x] / 255))
    draw_grid(whole, view, (width, height), session.samples_of(side))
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
    (x, y), (height, width) = picked, comparison.compared.heat.shape[:2]
    if y >= height or x >= width:
        return -1
    # The loupes stay in place while the rest scrolls: beside them if the tab is wide, or else below.
    room = imgui.get_content_region_avail()
    is_wide = room.x > 1.6 * room.y
    side = min(em(9), room.y - em(2.6), room.x / 5) if is_wide else min(em(9), room.y / 3, room.x / 2 - em(0.5))
    for index, picture in enumerate(comparison.compared.pictures):
        imgui.push_id(index)
        imgui.begin_group()
        _loupe(session, index, picture.image, picked, chosen, max(side // (2 * REACH + 1), 2))
        theme.text(
            "{}\n{} {} {}".format(TITLES[picture.path], *picture.image[y, x, :3].tolist()), theme.DIM, wrap=False
        )
        imgui.end_group()
        imgui.pop_id()
        if is_wide or not index:
            imgui.same_line()
    imgui.begin_child("history")
    theme.text(f"Pixel ({x}, {y}) with y down; ({x}, {height - 1 - y}) with y up, as in OpenGL", theme.DIM)
    if cause := Cause(comparison.explained.cause_map[y, x] if comparison.explained else Cause.NONE):
        theme.swatch(CAUSE_COLORS[cause].tolist(), f"It differs by: {PHRASES[cause.key]}")
    if history := session.history:
        chosen = draw_samples(history, chosen) if len(history.samples) > 1 else chosen
        _draw_reads(session, history)
        chosen = _draw_history(history, chosen)
    imgui.end_child()
    return chosen


def _draw_reads(session: Session, history: History) -> None:
    if history.place:
        theme.text(f"It shows {history.place}.", theme.DIM)
    flags = imgui.TreeNodeFlags_.default_open if len(history.reads) <= FEW_READS else 0
    if not (history.reads and imgui.tree_node_ex(f"{counted(len(history.reads), 'read')} of images###reads", flags)):
        return
    for read in history.reads:
        theme.text(pixel_text.read_line(read), theme.ACCENT if read.place else theme.DIM)
        if read.place:
            theme.tooltip("Click to go to that texel.")
            if imgui.is_item_clicked():
                session.follow(read.place)
    imgui.tree_pop()


def _draw_history(history: History, chosen: int) -> int:
    """List the fragment that won, and then all the others in the order in which they were drawn."""
    events, winner, shown = history.events, history.winner, chosen_index(history, chosen)
    others = [index for index in range(len(events)) if index != winner]
    for index in ([] if winner is None else [winner]) + others[:MOST_EVENTS]:
        if others and index == others[0] and winner is not None:
            imgui.separator_text("The other fragments, in order")
        if _event_row(index, events[index], is_shown=index == shown, has_won=index == winner):
            chosen = index
        if index == shown:
            imgui.indent()
            _draw_event(events[index], with_samples=len(history.samples) > 1)
            imgui.unindent()
    if not events or len(others) > MOST_EVENTS:
        theme.text("`rastertwin pixel` lists the rest." if events else "No primitive touches this pixel.", theme.DIM)
    imgui.separator_text("What the buffers hold")
    for title, stored in history.stored.items():
        theme.swatch(stored.color, f"{title}: depth {stored.depth:.7f}, stencil {stored.stencil}")
        if stored.value:
            theme.text(f"value {pixel_text.exact_numbers(stored.value)}", mono=True)
    if history.rays:
        imgui.separator_text("Its tree of rays")
        theme.text("\n".join(pixel_text.ray_lines(history)[:MOST_EVENTS]))
    return chosen


def _event_row(index: int, event: Event, *, is_shown: bool, has_won: bool) -> bool:
    """Draw a row that wraps, and say whether it was clicked."""
    title, start = pixel_text.event_title(event, has_won), imgui.get_cursor_screen_pos()
    height = imgui.calc_text_size(printable(title), wrap_width=imgui.get_content_region_avail().x - em(1.1)).y
    clicked = imgui.selectable(f"##{index}", is_shown, size=(0, height))[0]
    imgui.set_cursor_screen_pos(start)
    levels = [255 * min(max(channel, 0), 1) for channel in (event.color or theme.PAPER)[:3]]
    theme.swatch(levels, title, theme.DIM if event.rejected_by else theme.INK)
    return clicked


def _draw_event(event: Event, *, with_samples: bool) -> None:
    for line in pixel_text.event_details(event, with_samples):
        if line.color is None:
            theme.text(line.text)
        else:
            theme.swatch([255 * min(max(channel, 0), 1) for channel in line.color[:3]], line.text)
    if imgui.tree_node("Its corners in each space, and the matrices"):
        theme.text("\n".join(pixel_text.space_lines(event)), mono=True)
        imgui.tree_pop()
