"""Words that lie over a picture: its labels, its legend, and notices."""

from collections.abc import Iterable

from imgui_bundle import imgui

from ...errors import printable
from ...rendering.picture import Label, Legend
from . import theme
from .blitter import Box
from .theme import em

BACKING = 0.78  # how opaque the ground behind the words is


def _backing(box: Box) -> None:
    imgui.get_window_draw_list().add_rect_filled(box.low, box.high, theme.packed(theme.PAPER, BACKING), em(0.2))


def draw_labels(labels: Iterable[Label], whole: Box, scale: float, visible: Box) -> None:
    """Draw labels, given how large a pixel of their picture is. One that would cover another moves aside."""
    placed: list[Box] = []
    for label in labels:
        x, y = whole.left + label.x * scale, whole.top + label.y * scale
        if not Box(x - em(1), y - em(1), em(2), em(2)).overlaps(visible):
            continue
        text = theme.shortened(label.text, visible.width - em(1))
        width, height = imgui.calc_text_size(text).x + em(0.6), em(1.25)
        left = min(max(x - width / 2, visible.left), visible.high[0] - width)
        tops = [
            min(max(y + em(0.2) + row * height, visible.top), visible.high[1] - height) for row in (0, 1, -1, 2, -2)
        ]
        boxes = [Box(left // 1, top // 1, width, height - 1) for top in tops]
        placed.append(box := next((each for each in boxes if not any(map(each.overlaps, placed))), boxes[0]))
        _backing(box)
        imgui.get_window_draw_list().add_text(
            (box.left + em(0.3) // 1, box.top + em(0.1) // 1), theme.packed(theme.INK), text
        )


def draw_legend(legend: Legend, body: Box) -> None:
    """Draw a legend along the bottom of a pane, on as many lines as it takes."""
    room, pen = body.width - em(1), imgui.get_window_draw_list()
    entries = [*([(theme.shortened(legend.title, room), None)] if legend.title else []), *legend.entries.items()]
    if not entries:
        return
    lines: list[list[tuple[float, str, tuple[int, ...] | None]]] = [[]]
    used = widest = 0.0
    for text, color in entries:
        width = imgui.calc_text_size(text).x + em(1.05) * (color is not None)
        if used + width > room and lines[-1]:
            lines.append([])
            used = 0
        lines[-1].append((used, text, color))
        widest, used = max(widest, used + width), used + width + em(0.6)
    height = em(1.2) * len(lines) + em(0.3)
    _backing(box := Box(body.left, body.high[1] - height, widest + em(0.8), height))
    for row, line in enumerate(lines):
        top = (box.top + em(0.25 + 1.2 * row)) // 1
        for offset, text, color in line:
            left = (box.left + em(0.4) + offset) // 1
            if color is not None:
                theme.paint_swatch(left, top, color)
            pen.add_text(
                (left + em(1.05) * (color is not None) // 1, top), theme.packed(theme.INK if color else theme.DIM), text
            )


def draw_notice(
    text: str, body: Box, color: theme.Color = theme.INK, *, mono: bool = False, fitted: bool = False
) -> None:
    """Draw wrapped text at the top of a pane, on a ground that is as wide as the pane or fitted to the text."""
    text, margin = "\n".join(map(printable, text.split("\n"))), em(0.5) // 1
    imgui.push_font(imgui.get_io().fonts.fonts[int(mono)], 0)
    width, height = imgui.calc_text_size(text, wrap_width=body.width - 2 * margin)
    _backing(body._replace(width=width + 2 * margin if fitted else body.width, height=height + 2 * margin))
    at = (body.left + margin, body.top + margin)
    imgui.get_window_draw_list().add_text(
        imgui.get_font(), em(), at, theme.packed(color), text, body.width - 2 * margin
    )
    imgui.pop_font()
