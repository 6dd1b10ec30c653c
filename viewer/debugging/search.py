"""Searches a whole picture for what its shaders leave undefined.

A fault reaches a pixel if another value in the place of its result gives that pixel another colour or depth. Only
the values that cards are known to give are tried.
"""

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.glsl.debugging.board import Mark, Substitute
from cpu_pipeline.glsl.debugging.faults import ENDLESS_LOOP, Fault
from cpu_pipeline.glsl.errors import ShaderError
from cpu_pipeline.probe.experiment import Experiment

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene import Scene
from .findings import Finding, Findings, Reaching, findings_of, first_of, message_of
from .pass_search import PassSearch
from .short_values import short_value_findings
from .stand_ins import other_stand_ins
from .tracing import as_drawn_for_debugging
from .trials import SEARCHING, FaultTrials, Outcome, mark_of, mended


def find_undefined(paths: Paths, scene: Scene, size: Size) -> Findings:
    """Search a scene. A fault that goes away once our stand-ins have other values is ours, and is left out."""
    if not scene.has_user_shaders:
        return findings_of([], size)
    scene = as_drawn_for_debugging(scene)
    drawing = paths.drawing(scene, size)
    found = _found_in(paths, drawing) if drawing.commands.passes else []
    if found and not scene.captured and (changes := other_stand_ins(scene, drawing)):
        again = [each for each, _ in _found_in(paths, paths.drawing(scene.updated(changes), size))]
        found = [(each, pixels) for each, pixels in found if any(_confirms(other, each) for other in again)]
    return findings_of(found, size)


def _confirms(other: Finding, finding: Finding) -> bool:
    is_same = (other.kind, other.file, other.line) == (finding.kind, finding.file, finding.line)
    return is_same and bool(other.visible or not finding.visible)


def undefined_in(paths: Paths, drawing: Drawing) -> Findings:
    return findings_of(_found_in(paths, drawing), drawing.commands.picture_size)


def _found_in(paths: Paths, drawing: Drawing) -> list[Reaching]:
    with paths.compiling_shown():
        return PassSearch(paths, drawing.sequence).run() if drawing.sequence else _Search(paths, drawing).run()


class _Search:
    def __init__(self, paths: Paths, drawing: Drawing) -> None:
        self._paths, self._commands, self._rules = paths, drawing.commands, drawing.rules
        size = drawing.commands.picture_size
        self._share = 0.0
        self._unfinished = np.zeros(size[::-1], bool)  # what follows an endless loop means nothing

    def run(self) -> list[Reaching]:
        endless = self._endless_loop()
        every = FaultTrials(self._commands, self._draw)
        committed = every.run() if endless else every.run_until_loops_end()
        faults = [*filter(None, [endless]), *(each for each in committed if each.misuse != ENDLESS_LOOP)]
        found: list[Reaching] = []
        if faults:
            self._trials = FaultTrials(self._commands, self._draw, every.with_hidden(faults), every.step_limit)
        for index, fault in enumerate(faults):
            self._share = (index + 1) / (len(faults) + 1)
            found += filter(None, [self._examine(fault)])
        if not endless:
            found += short_value_findings(self._commands, self._draw, lambda: self._paths.cpu.framebuffer.read_color())
        return found

    def _draw(self, commands: CommandList, experiment: Experiment) -> None:
        self._tell()
        self._paths.cpu.draw(commands, self._rules, experiment, self._tell)

    def _tell(self, _share_of_frame: float = 0) -> None:
        self._paths.progress(SEARCHING, self._share)

    def _endless_loop(self) -> Fault | None:
        try:
            self._paths.cpu.draw(self._commands, self._rules, progress=self._tell)
        except ShaderError as error:
            if error.place is None:
                raise
            return Fault(ENDLESS_LOOP, error.place.file.name, error.place.line)
        return None

    def _outcome(self, fault: Fault, substitutes: dict[Fault, Substitute]) -> Outcome:
        self._trials.run(fault, substitutes)
        framebuffer, experiment = self._paths.cpu.framebuffer, self._trials.experiment
        return Outcome(
            color=framebuffer.read_color().view(np.int32)[..., 0],
            depth=framebuffer.read_depth(),
            marks=experiment.pixel_marks(),
            vertices=self._trials.committing_vertices,
        )

    def _examine(self, fault: Fault) -> Reaching | None:
        """Other faults get a harmless value too: one's NaN may hide this one's, or be all that brings it about."""
        others = mended(each for each in self._trials.numbers if each != fault)
        settings = [{}, others] if others and fault.misuse != ENDLESS_LOOP else [{}]
        starts = [self._outcome(fault, each) for each in settings]
        in_vertices = all(len(each.vertices) for each in starts)
        pixels = np.logical_and.reduce([each.where(Mark.FAULT) for each in starts]) & ~self._unfinished
        if not (in_vertices or pixels.any()):
            return None
        possible, visible = pixels | in_vertices, np.zeros_like(pixels)
        if fault.misuse == ENDLESS_LOOP:
            visible = self._unfinished = possible
        for setting, start in zip(settings, starts, strict=True):
            for substitute in () if fault.misuse.comfort else fault.misuse.results:
                if not np.array_equal(visible, possible):
                    visible |= possible & self._outcome(fault, setting | {fault: substitute}).differs_from(start)
        first = first_of(visible) or first_of(pixels)
        focus = mark_of(first, self._commands.size) if first and not in_vertices else starts[0].vertices[0]
        self._trials.run(fault, focus=focus)
        finding = Finding(
            kind=fault.misuse.kind.value,
            file=fault.file,
            line=fault.line,
            pixels=int((pixels | visible).sum()),
            visible=int(visible.sum()),
            first=first,
            message=message_of(fault, self._trials.noted_numbers),
            fix=fault.misuse.cure or None,
        )
        return finding, visible
