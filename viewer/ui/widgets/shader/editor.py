"""The editor of one shader file, with marks and notes on its lines."""

from collections.abc import Mapping
from typing import NamedTuple

from imgui_bundle import imgui
from imgui_bundle.imgui_color_text_edit import TextEditor

from ....errors import printable
from ...state.shader_texts import ShaderText
from .. import theme
from ..code_tab import code_editor
from ..theme import em

DocPos = TextEditor.DocPos


class Mark(NamedTuple):
    """Lines and columns count from 1."""

    line: int
    color: tuple[float, ...]
    message: str = ""
    column: int = 0  # of a word to underline


class Editor:
    def __init__(self, file: ShaderText) -> None:
        self.file, self.widget = file, code_editor(TextEditor.Language.glsl())
        self.widget.set_insert_spaces_on_tabs("\t" not in file.text)
        self.widget.set_complete_paired_glyphs(False)
        self.clicked_number = 0  # the line whose number was clicked in the last frame
        self._text: str | None = None  # that the widget holds
        self._undo_index = 0
        self._marks: list[Mark] = []

    @property
    def line(self) -> int:
        return self.widget.get_main_cursor_position().line + 1

    @property
    def word(self) -> str:
        """The selected text, or else the word that the cursor is in."""
        widget, at = self.widget, self.widget.get_main_cursor_position()
        if selected := widget.get_cursor_text(0).strip():
            return selected
        return widget.get_section_text(widget.find_word_start(at), widget.find_word_end(at)).strip()

    def reveal(self, line: int) -> None:
        if not self.widget.get_first_visible_row() < line - 1 < self.widget.get_last_visible_row():
            self.widget.scroll_to_line(line - 1)

    def draw(self, height: float, marks: list[Mark], notes: Mapping[int, tuple[str, theme.Color]]) -> str | None:
        """Draw the text, with a note after some of its lines. Gives the new text, if the user has changed it."""
        widget = self.widget
        if self._text != self.file.text:
            self._load()
        if marks != self._marks:
            self._mark(marks)
        imgui.push_font(imgui.get_io().fonts.fonts[1], 0)
        widget.render(str(self.file.path), (0, max(height, em(3))))
        self._draw_notes(notes)
        imgui.pop_font()
        mouse = imgui.get_mouse_pos()
        is_clicked = imgui.is_item_hovered() and imgui.is_mouse_clicked(0)
        in_margin = is_clicked and mouse.x < imgui.get_item_rect_min().x + self._margin()
        top = widget.doc_pos2_screen_pos(DocPos(0, 0)).y
        self.clicked_number = int((mouse.y - top) // widget.get_line_height()) + 1 if in_margin else 0
        if widget.get_undo_index() == self._undo_index:
            return None
        self._text, self._undo_index = widget.get_text(), widget.get_undo_index()
        return self._text

    def _margin(self) -> float:
        return self.widget.get_glyph_width() * (len(str(self.widget.get_line_count())) + 2)

    def _load(self) -> None:
        widget = self.widget
        cursor, top = widget.get_main_cursor_position(), widget.get_first_visible_row()
        widget.set_text(self.file.text.encode(errors="replace").decode().replace("\0", " "))
        if self._text is not None:  # it was saved elsewhere, and the user's place in it stays
            widget.set_cursor(cursor)
            widget.scroll_to_line(top, TextEditor.Scroll.align_top)
        self._text, self._undo_index = self.file.text, widget.get_undo_index()
        self._mark([])

    def _mark(self, marks: list[Mark]) -> None:
        widget, self._marks = self.widget, marks
        widget.clear_markers()
        widget.clear_squiggles()
        for line, color, message, column in marks:
            row, tooltip = min(line, widget.get_line_count()) - 1, printable(message)
            widget.add_marker(row, theme.packed(color, 0.45), theme.packed(color, 0.14), tooltip, tooltip)
            if column:
                start = DocPos(row, max(min(column, len(widget.get_line_text(row))) - 1, 0))
                widget.add_squiggle(start, widget.find_word_end(start), 0, theme.packed(color))

    def _draw_notes(self, notes: Mapping[int, tuple[str, theme.Color]]) -> None:
        widget, pen = self.widget, imgui.get_foreground_draw_list()  # the editor's own window lies over ours
        if imgui.get_current_context().open_popup_stack.size():
            return
        low, high = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        pen.push_clip_rect(low, (high.x - em(), high.y - em()), False)
        for row in range(widget.get_first_visible_row(), widget.get_last_visible_row() + 1):
            if row + 1 in notes and row < widget.get_line_count():
                text, color = notes[row + 1]
                end = widget.doc_pos2_screen_pos(DocPos(row, len(widget.get_line_text(row))))
                pen.add_text((end.x + em(), end.y), theme.packed(color), printable(text))
        pen.pop_clip_rect()
