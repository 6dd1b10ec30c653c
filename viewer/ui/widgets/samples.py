"""One pixel, very large: its samples, the primitive that owns each, and the edges that run between them."""

from imgui_bundle import imgui

from ...compare.pixel import History
from ...compare.pixel_text import sample_lines
from . import theme
from .overlay import EDGE_COLOR, chosen_index
from .theme import em


def draw_samples(history: History, chosen: int) -> int:
    """Give the index of the event to show, which a click on a sample changes to its owner's."""
    pen, at = imgui.get_window_draw_list(), imgui.get_cursor_screen_pos()
    side = max(min(em(9), imgui.get_content_region_avail().x), 1)
    is_clicked, shown = imgui.invisible_button("samples", (side, side)), chosen_index(history, chosen)
    is_hovered, mouse = imgui.is_item_hovered(), imgui.get_mouse_pos()

    def on_screen(point: list[float]) -> tuple[float, float]:
        return at.x + (point[0] - history.pixel[0]) * side, at.y + (point[1] - history.pixel[1]) * side

    pen.push_clip_rect(at, (at.x + side, at.y + side), True)
    pen.add_rect_filled(at, (at.x + side, at.y + side), theme.packed([level / 255 for level in history.cpu.color]))
    for index in {sample.event for sample in history.samples if sample.event is not None}:
        corners = list(map(on_screen, history.events[index].corners))
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            pen.add_line(start, end, theme.packed(EDGE_COLOR, 1 if index == shown else 0.4), 1.2)
    radius = min(em(0.6), side / 2.5 / len(history.samples) ** 0.5)
    for sample, line in zip(history.samples, sample_lines(history), strict=True):
        x, y = on_screen(sample.position)
        pen.add_circle_filled((x, y), radius, theme.packed([level / 255 for level in sample.color]))
        pen.add_circle((x, y), radius, theme.packed(EDGE_COLOR if sample.event == shown else theme.DIM), thickness=1.5)
        if is_hovered and abs(mouse.x - x) < radius and abs(mouse.y - y) < radius:
            theme.tooltip(line)
            chosen = sample.event if is_clicked and sample.event is not None else chosen
    pen.pop_clip_rect()

    if imgui.get_content_region_avail().x > side + em(11):
        imgui.same_line()
    imgui.begin_group()
    for owner in dict.fromkeys(sample.event for sample in history.samples):
        owned = [sample for sample in history.samples if sample.event == owner]
        event = None if owner is None else history.events[owner]
        name = f"{event.name}, {event.shape} {event.primitive}" if event else "the background"
        theme.swatch(owned[0].color, f"{len(owned)} of {len(history.samples)} samples: {name}")
    imgui.end_group()
    return chosen
