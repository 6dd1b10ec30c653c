"""The Shader tab: the editor, with what is wrong and what a pixel's trace has met marked in it."""

from pathlib import Path

from imgui_bundle import imgui

from ....debugging.driver_values import have_parted
from ....debugging.text import step_values
from ....scene.pass_graph import shown_image
from ...state.session import Session
from ...state.shader_texts import full_path
from .. import theme
from ..theme import em
from ..verdict import verdict_color
from .editor import Editor, Mark
from .stepping import draw_stepping
from .views import draw_views, draw_watch


class ShaderTab:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._editors: dict[Path, Editor] = {}
        self.shown = Path()
        self._wanted: Path | None = None  # a file whose tab is to open
        self._image = ""  # that the panes showed in the last frame
        self.places: dict[str, tuple[float, ...]] = {}  # of the files' tabs, as their two corners
        self.watch_place: tuple[float, ...] = ()
        self.editor: Editor | None = None

    def draw(self) -> None:
        texts, debugger = self._session.document.shader_texts, self._session.debugger
        if debugger.stepper.has_moved and (step := debugger.stepper.step):
            self._reveal(step.file, step.line)
        debugger.stepper.has_moved = False
        editor = self.editor = self._choose_file()
        draw_views(self._session, editor)
        self.watch_place = draw_watch(self._session, editor)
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
        found = session.debugger.findings.found if session.debugger.findings else ()
        for index, finding in enumerate(each for each in found if not each.is_about_frame):
            imgui.push_id(index)
            theme.text(f"{finding.message} {finding.reach}", theme.BAD if finding.visible else theme.DIM)
            theme.tooltip(f"{Path(finding.file).name}. Click to pick that pixel.")
            if imgui.is_item_clicked():
                if finding.place:
                    session.follow(finding.place)
                else:
                    session.pixel = finding.first or session.pixel
                self._reveal(finding.file, finding.line)
            imgui.pop_id()

    def _reveal(self, file: str, line: int) -> None:
        if editor := self._editors.get(full_path(file)):
            self._wanted = full_path(file)
            editor.reveal(line)

    def _file_of_shown_pass(self) -> Path | None:
        """Give the fragment shader of the image that the panes show, if they have just turned to it."""
        scene, before = self._session.scene, self._image
        if scene and scene.captured:
            self._image = f"{shown_image(scene)} {scene.capture.command}"
            return scene.captured.fragment_file if self._image != before else None
        self._image = shown_image(scene) if scene and scene.has_passes else ""
        if not (scene and self._image) or self._image == before:
            return None
        shaders = scene.graph.maker_of(self._image).shaders or next(
            (each for _, each in scene.shaders_of_objects()), None
        )
        return shaders.files.get(shaders.program.fragment.source.file) if shaders else None

    def _draw_tabs(self) -> None:
        files = self._session.document.shader_texts.files
        self._wanted = self._file_of_shown_pass() or self._wanted
        if self._wanted in files:
            self.shown = self._wanted
        elif self.shown not in files:
            self.shown = self._wanted = min(files, key=lambda path: "f" not in path.suffix)
        else:
            self._wanted = None
        flags = imgui.TabBarFlags_.fitting_policy_scroll
        imgui.begin_tab_bar("files", flags | imgui.TabBarFlags_.tab_list_popup_button if len(files) > 3 else flags)
        for number, (path, file) in enumerate(files.items()):
            title = theme.label(("*" if file.is_edited else "") + file.title)
            selection = imgui.TabItemFlags_.set_selected if path == self._wanted else imgui.TabItemFlags_.none
            if imgui.begin_tab_item(f"{title}###{number}", None, selection)[0]:
                if path == self._wanted:  # ImGui opens a tab a frame after it is asked to
                    self._wanted = None
                self.shown = self._wanted or path
                imgui.end_tab_item()
            self.places[file.title] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
        imgui.end_tab_bar()

    def _choose_file(self) -> Editor:
        session, texts = self._session, self._session.document.shader_texts
        self._editors = {
            path: known if (known := self._editors.get(path)) and known.file is file else Editor(file)
            for path, file in texts.files.items()
        }
        self._draw_tabs()
        if fault := texts.fault:
            theme.one_line((f"{Path(fault.file).name}:{fault.line}: " if fault.line else "") + fault.reason, theme.BAD)
            if imgui.is_item_clicked():
                self._reveal(fault.file, fault.line)
        elif comparison := session.results.comparison:
            theme.one_line(comparison.verdict, verdict_color(session, comparison))
        else:
            imgui.new_line()
        return self._editors[self.shown]
