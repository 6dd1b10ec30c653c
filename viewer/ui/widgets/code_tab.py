"""The Code tab: a shading function's GLSL beside its Python twin, or a textbook algorithm's source."""

from imgui_bundle import imgui
from imgui_bundle.imgui_color_text_edit import TextEditor

from ..state.listings import Listing, listing_since, listings
from ..state.session import Session
from . import theme
from .theme import em


def code_editor(language: TextEditor.Language) -> TextEditor:
    editor = TextEditor()
    editor.set_language(language)
    editor.set_show_whitespaces_enabled(False)
    editor.set_show_scrollbar_mini_map_enabled(False)
    editor.set_smooth_scrolling_enabled(False)  # the window draws only when something happens
    return editor


class CodeTab:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.shown = self._suggested = ""
        self._editors: dict[Listing, TextEditor] = {}

    def draw(self) -> None:
        """The listing follows the scene's settings, until the user picks another."""
        session = self._session
        if not (scene := session.scene_of(1)):
            return
        replay = session.results.replay if scene.canvas.step is not None else None
        opened, lesson = session.document.as_opened or scene, session.document.lesson
        if (suggested := listing_since(opened, scene, lesson, replay.figure if replay else "")) != self._suggested:
            self.shown = self._suggested = suggested
        self.shown = theme.choose("listing", self.shown, {name: name for name in listings()}, em(14)) or self.shown
        parts = listings()[self.shown]
        imgui.same_line()
        theme.one_line(" and ".join(part.file for part in parts), theme.DIM)

        room, gap = imgui.get_content_region_avail(), imgui.get_style().item_spacing
        is_wide = room.x > 2 * room.y or room.x > em(70)
        size = (
            ((room.x + gap.x) / len(parts) - gap.x, room.y)
            if is_wide
            else (room.x, (room.y + gap.y) / len(parts) - gap.y)
        )
        self._editors = {part: self._editors.get(part) or _read_only(part) for part in parts}
        imgui.push_font(imgui.get_io().fonts.fonts[1], 0)
        for part, editor in self._editors.items():
            editor.render(f"{part.file} {self.shown}", size)
            if is_wide:
                imgui.same_line()
        imgui.pop_font()


def _read_only(listing: Listing) -> TextEditor:
    editor = code_editor(TextEditor.Language.python() if listing.file.endswith(".py") else TextEditor.Language.glsl())
    editor.set_text(listing.text)
    editor.set_read_only_enabled(True)
    editor.set_carets_visible(False)
    editor.set_word_wrap_enabled(True)
    editor.set_show_line_numbers_enabled(False)
    return editor
