"""The Shader tab: the editor, with what is wrong and what a pixel's trace has met marked in it."""

from pathlib import Path

from imgui_bundle import imgui

from ....debugging.driver_values import have_parted
from ....debugging.text import step_values
from ...state.session import Session
from ...state.shader_texts import full_path
from .. import theme
from ..theme import em
from ..verdict import verdict_color
from .editor import Editor, Mark
from .stepping import draw_stepping
from .views import draw_views


class ShaderTab:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._editors: dict[Path, Editor] = {}
        self.shown = Path()
        self.editor: Editor | None = None

    def draw(self) -> None:
        texts, debugger = self._session.document.shader_texts, self._session.debugger
        if debugger.stepper.has_moved and (step := debugger.stepper.step):
            self._reveal(step.file, step.line)
        debugger.stepper.has_moved = False
        editor = self.editor = self._choose_file()
        draw_views(self._session, editor)
        room = imgui.get_content_region_avail().y
        marks, notes = self._annotations()
        if (text := editor.draw(room - min(em(8), room / 3), marks, notes)) is not None:
            texts.edit(self.shown, text)
        if editor.clicked_number:
            debugger.stepper.toggle_breakpoint(self.shown, editor.clicked_number)
        imgui.begin_child("debugger")
        draw_stepping(debugger)
        self._list_findings()
        imgui.end_child()

    def _annotations(self) -> tuple[list[Mark], dict[int, tuple[str, theme.Color]]]:
        """Choose a mark and a note for each line that has one. Of two, the later is the more urgent."""
        debugger, fault = self._session.debugger, self._session.document.shader_texts.fault
        if fault:  # all the rest is about another text
            is_here = bool(fault.file) and full_path(fault.file) == self.shown
            marks = [Mark(fault.line, theme.BAD, fault.reason, fault.column)] if is_here else []
            return marks, {mark.line: (mark.message, theme.BAD) for mark in marks}
        stepper, driver = debugger.stepper, debugger.driver
        by_line: dict[int, Mark] = {}
        notes: dict[int, tuple[str, theme.Color]] = {}
        for finding in reversed(debugger.findings.found) if debugger.findings else ():
            if full_path(finding.file) == self.shown:
                color = theme.BAD if finding.visible else theme.DIM
                by_line[finding.line] = Mark(finding.line, color, finding.message)
                notes[finding.line] = finding.kind, color
        for path, line in stepper.breakpoints:
            by_line |= {line: Mark(line, theme.WARNING, "A breakpoint")} if path == self.shown else {}
        for line, position in stepper.latest_by_line(self.shown).items():
            step, theirs = stepper.trace.steps[position], driver.values.get(position, {}) if driver else {}
            parted = {name: value for name, value in theirs.items() if have_parted(step.values[name], value)}
            values = step_values(step, parted)[: len(step.probed) or None]  # what it changes, if anything
            notes[line] = ", ".join(values), theme.WARNING if parted else theme.GOOD
            by_line |= {line: Mark(line, theme.ACCENT)} if position == stepper.position else {}
        return list(by_line.values()), notes

    def _list_findings(self) -> None:
        session = self._session
        for index, finding in enumerate(session.debugger.findings.found if session.debugger.findings else ()):
            imgui.push_id(index)
            theme.text(f"{finding.message} {finding.reach}", theme.BAD if finding.visible else theme.DIM)
            theme.tooltip(f"{Path(finding.file).name}. Click to pick that pixel.")
            if imgui.is_item_clicked():
                session.pixel = finding.first or session.pixel
                self._reveal(finding.file, finding.line)
            imgui.pop_id()

    def _reveal(self, file: str, line: int) -> None:
        if editor := self._editors.get(full_path(file)):
            self.shown = full_path(file)
            editor.reveal(line)

    def _choose_file(self) -> Editor:
        session, texts = self._session, self._session.document.shader_texts
        self._editors = {
            path: known if (known := self._editors.get(path)) and known.file is file else Editor(file)
            for path, file in texts.files.items()
        }
        names = {str(path): ("*" if file.is_edited else "") + path.name for path, file in texts.files.items()}
        picked = theme.choose("file", str(self.shown), names, em(11))
        if picked or self.shown not in texts.files:
            self.shown = Path(picked) if picked else min(texts.files, key=lambda path: "f" not in path.suffix)
        imgui.same_line()
        if fault := texts.fault:
            theme.one_line((f"{Path(fault.file).name}:{fault.line}: " if fault.line else "") + fault.reason, theme.BAD)
            if imgui.is_item_clicked():
                self._reveal(fault.file, fault.line)
        elif comparison := session.results.comparison:
            theme.one_line(comparison.verdict, verdict_color(session, comparison))
        else:
            imgui.new_line()
        return self._editors[self.shown]
