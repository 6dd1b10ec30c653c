"""Colours, fonts and a few ways to set text. Users' text only ever goes through these."""

import bisect
from collections.abc import Sequence
from pathlib import Path

import imgui_bundle
from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array

from ...errors import printable

Color = Sequence[float] | Array  # red, green and blue from 0 to 1, and perhaps alpha

PAPER = (0.055, 0.06, 0.075)
GOOD, BAD, WARNING, DIM = (0.45, 0.86, 0.55, 1), (1, 0.45, 0.45, 1), (1, 0.78, 0.35, 1), (0.6, 0.63, 0.7, 1)
INK, ACCENT, CALM = (0.9, 0.91, 0.94, 1), (0.36, 0.62, 0.98, 1), (0.6, 0.78, 1, 1)
FONT_SIZE = 15

_GREY, _RAISED, _LIT = (0.095, 0.102, 0.125, 1), (0.17, 0.185, 0.225, 1), (0.23, 0.3, 0.43, 1)
_COLORS = {
    ("text",): INK,
    ("text_disabled",): DIM,
    ("window_bg", "popup_bg", "title_bg", "menu_bar_bg"): _GREY,
    ("frame_bg", "button", "header", "tab", "border", "separator"): _RAISED,
    ("frame_bg_hovered", "button_hovered", "header_hovered", "tab_hovered", "tab_selected", "title_bg_active"): _LIT,
    ("check_mark", "slider_grab", "plot_histogram"): ACCENT,
}


def load_fonts() -> None:
    folder = Path(imgui_bundle.__file__).parent / "assets" / "fonts"
    for name in ("Roboto/Roboto-Regular.ttf", "Inconsolata-Medium.ttf"):
        if (folder / name).is_file():
            imgui.get_io().fonts.add_font_from_file_ttf(str(folder / name), FONT_SIZE)
        else:
            imgui.get_io().fonts.add_font_default()


def apply(scale: float) -> None:
    """Set ImGui's style. Everything is laid out in the screen's own pixels, so it is sharp at any scale."""
    style = imgui.get_style()
    style.font_size_base, style.font_scale_dpi = FONT_SIZE, scale
    sizes = {"window_padding": (8, 8), "frame_padding": (6, 3), "item_spacing": (6, 5), "item_inner_spacing": (4, 4)}
    for name, (x, y) in sizes.items():
        setattr(style, name, imgui.ImVec2(x * scale, y * scale))
    style.frame_rounding = style.grab_rounding = style.popup_rounding = 3 * scale
    style.scrollbar_size, style.indent_spacing, style.window_border_size = 12 * scale, 12 * scale, 0
    style.window_min_size = imgui.ImVec2(1, 1)
    for names, color in _COLORS.items():
        for name in names:
            style.set_color_(getattr(imgui.Col_, name), color)


def em(count: float = 1) -> float:
    return imgui.get_font_size() * count


def corners() -> tuple[float, ...]:
    """Give the two corners of the widget that has just been drawn."""
    return (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())


def packed(color: Color, alpha: float = 1.0) -> int:
    return imgui.color_convert_float4_to_u32((color[0], color[1], color[2], alpha))


def text(content: object, color: Color = INK, wrap: bool = True, mono: bool = False) -> None:
    imgui.push_style_color(imgui.Col_.text, packed(color))
    imgui.push_font(imgui.get_io().fonts.fonts[int(mono)], 0)
    imgui.push_text_wrap_pos(0 if wrap else -1)
    imgui.text_unformatted("\n".join(map(printable, str(content).split("\n"))))
    imgui.pop_text_wrap_pos()
    imgui.pop_font()
    imgui.pop_style_color()


def label(content: object) -> str:
    """Make text safe as a widget's label, where ImGui would hide all that follows ##."""
    return printable(content).replace("##", "# #").replace("##", "# #")


def tooltip(content: str) -> None:
    if content and imgui.begin_item_tooltip():
        imgui.push_text_wrap_pos(em(24))
        imgui.text_unformatted(printable(content))
        imgui.pop_text_wrap_pos()
        imgui.end_tooltip()


def paint_swatch(left: float, top: float, levels: Sequence[float]) -> None:
    """Paint a small square of a colour in bytes, on a line of text."""
    low, high = (left, top + em(0.12)), (left + em(0.8), top + em(0.92))
    imgui.get_window_draw_list().add_rect_filled(low, high, packed([level / 255 for level in levels]))
    imgui.get_window_draw_list().add_rect(low, high, packed(DIM, 0.5))


def swatch(levels: Sequence[float], caption: str, color: Color = INK) -> None:
    """A colour in bytes, and its meaning."""
    at = imgui.get_cursor_screen_pos()
    paint_swatch(at.x, at.y, levels)
    imgui.dummy((em(0.7), em()))
    imgui.same_line()
    text(caption, color)


def shortened(content: str, width: float) -> str:
    """Cut a line so that it fits, and mark the cut."""
    content = printable(content)
    if imgui.calc_text_size(content).x <= width:
        return content
    fitting = bisect.bisect(range(len(content)), width, key=lambda end: imgui.calc_text_size(content[:end] + "...").x)
    return content[: fitting - 1] + "..." if fitting > 2 else ""


def one_line(content: str, color: Color = INK) -> None:
    """Text that has to stay on its line. If it is cut, the whole of it is its tooltip."""
    shown = shortened(content, imgui.get_content_region_avail().x)
    text(shown, color, wrap=False)
    tooltip(content if shown != content else "")


def choose(name: str, current: str, options: dict[str, str], width: float = 0) -> str | None:
    """A drop-down list of captions by key. Gives the key, when one is picked."""
    if width:
        imgui.set_next_item_width(width)
    picked = None
    if imgui.begin_combo(f"##{name}", label(options.get(current, current)), imgui.ComboFlags_.height_large):
        for key, caption in options.items():
            if imgui.selectable(f"{label(caption)}##{key}", key == current)[0]:
                picked = key
        imgui.end_combo()
    return picked
