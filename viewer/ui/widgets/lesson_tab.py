"""The Lesson tab, and the tab that welcomes a newcomer."""

from collections.abc import Callable, Mapping

from imgui_bundle import imgui

from ...scene.lessons import Lesson
from ..state.session import Session
from . import theme
from .theme import em

Places = dict[str, tuple[float, ...]]  # of buttons, as their two corners
WIDE = 44  # from so many text heights on, the things to try stand beside the text
WELCOME = (
    "One scene is drawn twice above: by *OpenGL*, "
    "and by the same steps in Python on the *CPU*. The third pane is their "
    "difference, which is dark where they agree. "
    "Drag a picture to look around, or click a pixel to see how it was made."
)


def draw_paragraph(text: str) -> None:
    """Wrap a text, in which the words between asterisks stand out."""
    pen, start, width = imgui.get_window_draw_list(), imgui.get_cursor_screen_pos(), imgui.get_content_region_avail().x
    x, y, is_marked = 0.0, 0.0, False
    for word in text.split():
        if x and x + imgui.calc_text_size(word.replace("*", "")).x > width:
            x, y = 0, y + em(1.1) // 1
        for place, part in enumerate(f"{word} ".split("*")):
            is_marked ^= place > 0
            pen.add_text((start.x + x, start.y + y), theme.packed(theme.WARNING if is_marked else theme.INK), part)
            x += imgui.calc_text_size(part).x
    imgui.dummy((width, y + em()))


def draw_lesson(session: Session, lesson: Lesson, show_code: Callable[[], None]) -> Places:
    is_wide = imgui.get_content_region_avail().x > em(WIDE) and imgui.begin_table("lesson", 2)
    if is_wide:
        imgui.table_setup_column("text", imgui.TableColumnFlags_.width_stretch, 2.2)
        imgui.table_setup_column("buttons", imgui.TableColumnFlags_.width_stretch, 1)
        imgui.table_next_column()
    draw_paragraph(lesson.problem)
    draw_paragraph(lesson.idea)
    if lesson.formula:
        theme.text(lesson.formula, theme.CALM, mono=True)
    if is_wide:
        imgui.table_next_column()
    places: Places = {}
    for index, experiment in enumerate(lesson.experiments):
        is_on = session.experiment == index
        if imgui.button(f"{'Undo' if is_on else 'Try'}###try{index}", (em(3), 0)):
            session.try_experiment(None if is_on else index)
        places[f"Try {index + 1}"] = theme.corners()
        imgui.same_line()
        theme.text(experiment.text, theme.CALM if is_on else theme.INK)
    if imgui.button("Code", (em(3), 0)):
        show_code()
    places["Show the code"] = theme.corners()
    imgui.same_line()
    theme.text(lesson.file, theme.DIM)
    if is_wide:
        imgui.end_table()
    return places


def draw_welcome(offers: Mapping[str, Callable[[], object]]) -> Places:
    draw_paragraph(WELCOME)
    places: Places = {}
    for title, action in offers.items():
        if (
            places
            and imgui.get_item_rect_max().x + imgui.calc_text_size(title).x + em(2)
            < imgui.get_window_pos().x + imgui.get_window_width()
        ):
            imgui.same_line()
        if imgui.button(title):
            action()
        places[title] = theme.corners()
    return places
