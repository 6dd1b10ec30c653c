"""The Commands tab: a captured frame's commands by pass, and all that is known of the one that is chosen."""

from imgui_bundle import imgui

from ...captures import wording
from ...captures.frame import CapturedPass
from ...captures.wording import VertexTable
from ...passes.captured.info import details_of
from ...scene import Scene
from ...scene.captured import Captured
from ..state.session import Session
from . import theme
from .mistakes import draw_funnel
from .theme import em
from .verdict import verdict_color

LIST_SHARE = 0.4  # of the tab's height, while a command is chosen
MOST_COLUMNS = 60
TABLE_FLAGS = imgui.TableFlags_.sizing_fixed_fit | imgui.TableFlags_.row_bg
KIND_COLORS = {"draw": theme.INK, "upload": theme.DIM}

Row = CapturedPass | str | int  # the heading of a pass or of a line, or a command's index


class CommandList:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.is_by_line = False
        self.places: dict[int, tuple[float, ...]] = {}  # of the rows in view, by their commands' numbers
        self._seen: int | None = None  # the command that was chosen when the list was last drawn

    def draw(self) -> None:
        scene = self._session.scene
        if not (scene and (captured := scene.captured)):
            return
        chosen, comparison = scene.capture.command, self._session.results.comparison
        if comparison:
            theme.one_line(comparison.verdict, verdict_color(self._session, comparison))
        else:
            imgui.new_line()
        for title, is_by_line in (("By pass", False), ("By line", True)):
            if imgui.radio_button(title, self.is_by_line == is_by_line):
                self.is_by_line = is_by_line
            imgui.same_line()
        imgui.begin_disabled(not chosen)
        if imgui.button("The whole frame"):
            self._session.choose_command(None)
        imgui.end_disabled()
        rows = scene.arrangement.remember("command rows", self.is_by_line, lambda: _rows_of(captured, self.is_by_line))
        whole_height = len(rows) * imgui.get_text_line_height_with_spacing() + em(0.5)
        imgui.begin_child(
            "list", (0, min(whole_height, imgui.get_content_region_avail().y * LIST_SHARE) if chosen else 0)
        )
        self._list(captured, rows, chosen)
        imgui.end_child()
        if chosen:
            imgui.separator()
            imgui.begin_child("details")
            self._details(scene, captured, chosen)
            imgui.end_child()

    def _list(self, captured: Captured, rows: list[Row], chosen: int | None) -> None:
        height = imgui.get_text_line_height_with_spacing()
        if chosen and chosen != self._seen:  # the keys may have gone to a row that is out of view
            top = rows.index(chosen - 1) * height
            imgui.set_scroll_y(min(max(imgui.get_scroll_y(), top + 2 * height - imgui.get_window_height()), top))
        self._seen, self.places = chosen, {}
        clipper = imgui.ListClipper()
        clipper.begin(len(rows), height)
        while clipper.step():
            for row in rows[clipper.display_start : clipper.display_end]:
                if isinstance(row, int):
                    self._row(captured, row, is_chosen=row + 1 == chosen)
                else:
                    theme.one_line(row if isinstance(row, str) else wording.pass_title(row), theme.ACCENT)

    def _row(self, captured: Captured, index: int, *, is_chosen: bool) -> None:
        command = captured.tables.commands[index]
        if imgui.selectable(f"##{index}", is_chosen)[0]:
            self._session.choose_command(None if is_chosen else index + 1)
        self.places[index + 1] = (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())
        has_trouble = command.error or captured.steps[index].lack
        where = captured.frame.pass_of(index).name if self.is_by_line else command.place
        cells = ((0.6, str(index + 1), theme.DIM), (3.4, theme.shortened(where, em(10)), theme.DIM))
        for start, text, color in cells:
            imgui.same_line(em(start))
            theme.text(text, color, wrap=False)
        imgui.same_line(em(14))
        color = theme.WARNING if has_trouble else KIND_COLORS.get(command.kind, theme.CALM)
        theme.one_line(wording.summary_of(captured.frame, command), color)

    def _details(self, scene: Scene, captured: Captured, number: int) -> None:
        command, step = captured.tables.commands[number - 1], captured.steps[number - 1]
        theme.text(f"{command.call} at {command.place}")
        if command.error:
            theme.text(f"It raised {command.error}, and so did nothing.", theme.BAD)
        if step.lack:
            theme.text(f"Rastertwin cannot draw {step.lack}.", theme.WARNING)
        findings = self._session.debugger.findings
        funnel = findings.diagnosis.funnels.get(number - 1) if findings and findings.diagnosis else None
        details = scene.arrangement.remember(
            "command's details", scene.capture, lambda: details_of(captured, number - 1)
        )
        for heading, facts in details.items():
            if imgui.collapsing_header(heading, imgui.TreeNodeFlags_.default_open):
                for title, text in facts:
                    theme.text(theme.shortened(title, em(8.5)), theme.DIM, wrap=False)
                    theme.tooltip(title)
                    imgui.same_line(em(9))
                    theme.text(text)
        if funnel and imgui.collapsing_header("What is left after each step", imgui.TreeNodeFlags_.default_open):
            draw_funnel(funnel)
        inspected = self._session.results.draw
        vertices = inspected.vertices if inspected and inspected.command == number else None
        title = "Vertices, before and after the vertex shader"
        if vertices and imgui.collapsing_header(title, imgui.TreeNodeFlags_.default_open):
            _vertex_table(vertices)


def _rows_of(captured: Captured, is_by_line: bool) -> list[Row]:
    if not is_by_line:
        return [row for each in captured.frame.passes for row in (each, *each.commands)]
    by_line: dict[tuple[str, int], list[int]] = {}
    for index, command in enumerate(captured.tables.commands):
        by_line.setdefault((command.file, command.line), []).append(index)
    rows: list[Row] = []
    for (file, line), indices in sorted(by_line.items()):
        rows += [f"{file}:{line}", *indices]
    return rows


def _vertex_table(vertices: VertexTable) -> None:
    headings = vertices.headings[:MOST_COLUMNS]
    size = 0, min(len(vertices.rows) + 3, 16) * imgui.get_text_line_height_with_spacing()
    flags = TABLE_FLAGS | imgui.TableFlags_.scroll_x | imgui.TableFlags_.scroll_y | imgui.TableFlags_.borders_inner_v
    if not imgui.begin_table("vertices", len(headings), flags, size):
        return
    imgui.table_setup_scroll_freeze(1, 1)
    for row in (headings, *vertices.rows):
        for column, cell in enumerate(row[:MOST_COLUMNS]):
            imgui.table_next_column()
            is_output = column >= vertices.inputs
            title = f"out: {cell}" if is_output else f"in: {cell}" if column else cell
            theme.text(title if row is headings else cell, theme.GOOD if is_output else theme.INK, wrap=False)
    imgui.end_table()
