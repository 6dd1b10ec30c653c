"""The Shader tab: the editor, with what is wrong in the text marked in it."""

from pathlib import Path

from imgui_bundle import imgui

from ...state.session import Session
from ...state.shader_texts import full_path
from .. import theme
from ..theme import em
from ..verdict import verdict_color
from .editor import Editor, Mark


class ShaderTab:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._editors: dict[Path, Editor] = {}
        self.shown = Path()
        self.editor: Editor | None = None

    def draw(self) -> None:
        texts = self._session.document.shader_texts
        editor = self.editor = self._choose_file()
        marks, notes = [], {}
        if (fault := texts.fault) and fault.file and full_path(fault.file) == self.shown:
            marks.append(Mark(fault.line, theme.BAD, fault.reason, fault.column))
            notes[fault.line] = (fault.reason, theme.BAD)
        if (text := editor.draw(imgui.get_content_region_avail().y, marks, notes)) is not None:
            texts.edit(self.shown, text)

    def _choose_file(self) -> Editor:
        session, texts = self._session, self._session.document.shader_texts
        self._editors = {
            path: known if (known := self._editors.get(path)) and known.file is file else Editor(file)
            for path, file in texts.files.items()
        }
        names = {str(path): "*" * file.is_edited + path.name for path, file in texts.files.items()}
        picked = theme.choose("file", str(self.shown), names, em(11))
        if picked or self.shown not in texts.files:
            self.shown = Path(picked) if picked else min(texts.files, key=lambda path: "f" not in path.suffix)
        imgui.same_line()
        if fault := texts.fault:
            theme.one_line(f"{Path(fault.file).name}:{fault.line}: " * bool(fault.line) + fault.reason, theme.BAD)
            if imgui.is_item_clicked() and full_path(fault.file) in texts.files:
                self.shown = full_path(fault.file)
                self._editors[self.shown].reveal(fault.line)
        elif comparison := session.results.comparison:
            theme.one_line(comparison.verdict, verdict_color(session, comparison))
        else:
            imgui.new_line()
        return self._editors[self.shown]
