"""Searches a whole picture for what its shaders leave undefined.

A fault reaches a pixel if another value in the place of its result gives that pixel another colour or depth. Only
the values that cards are known to give are tried.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.lanes import LANES
from cpu_pipeline.glsl.debugging.board import VERTEX_MARKS, Mark, Substitute
from cpu_pipeline.glsl.debugging.faults import ENDLESS_LOOP, Fault
from cpu_pipeline.glsl.errors import ShaderError
from cpu_pipeline.probe.experiment import Experiment
from cpu_pipeline.runtime.blocks import block_count
from cpu_pipeline.stages.layout import BLOCK

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene import Scene
from .findings import Finding, Findings
from .short_values import ShortValues
from .tracing import as_drawn_for_debugging
from .trials import FaultTrials, mended

SEARCHING = "Searching the shaders"


class Outcome(NamedTuple):
    """What one run has left at each pixel."""

    color: Array
    depth: Array
    marks: Array
    vertices: Array  # the marks of those that have committed the watched fault

    def where(self, mark: Mark) -> Array:
        return np.asarray(self.marks & mark != 0)

    def differs_from(self, other: "Outcome") -> Array:
        """A shader that tests for NaN means its two branches to differ, so only a NaN that slips by counts then."""
        changed = (self.color != other.color) | (self.depth != other.depth)
        changed &= self.where(Mark.TESTED) == other.where(Mark.TESTED)
        return np.asarray(changed | (self.where(Mark.COLOR_NOT_FINITE) != other.where(Mark.COLOR_NOT_FINITE)))


def find_undefined(paths: Paths, scene: Scene, size: Size) -> Findings:
    if not scene.has_user_shaders:
        return Findings([], np.zeros(size[::-1], bool))
    return undefined_in(paths, paths.drawing(as_drawn_for_debugging(scene), size))


def undefined_in(paths: Paths, drawing: Drawing) -> Findings:
    with paths.compiling_shown():
        return _Search(paths, drawing).run()


class _Search:
    def __init__(self, paths: Paths, drawing: Drawing) -> None:
        self._paths, self._commands, self._rules = paths, drawing.commands, drawing.rules
        size = drawing.commands.picture_size
        self._share = 0.0
        self._reached = np.zeros(size[::-1], bool)
        self._unfinished = np.zeros(size[::-1], bool)  # what follows an endless loop means nothing

    def run(self) -> Findings:
        endless = self._endless_loop()
        every = FaultTrials(self._commands, self._draw)
        committed = every.run() if endless else every.run_until_loops_end()
        faults = [*filter(None, [endless]), *(each for each in committed if each.misuse != ENDLESS_LOOP)]
        found: list[Finding] = []
        if faults:
            self._trials = FaultTrials(self._commands, self._draw, every.with_hidden(faults), every.step_limit)
        for index, fault in enumerate(faults):
            self._share = (index + 1) / (len(faults) + 1)
            found += filter(None, [self._examine(fault)])
        if not endless:
            found += self._short_values()
        return Findings(sorted(found, key=lambda each: (not each.visible, each.file, each.line)), self._reached)

    def _draw(self, commands: CommandList, experiment: Experiment) -> None:
        self._tell()
        self._paths.cpu.draw(commands, self._rules, experiment, self._tell)

    def _tell(self, _share_of_frame: float = 0) -> None:
        self._paths.progress(SEARCHING, self._share)

    def _short_values(self) -> Iterator[Finding]:
        values = ShortValues(self._commands, self._draw, lambda: self._paths.cpu.framebuffer.read_color())
        for fault, changed in values.harmful_lines():
            self._reached |= changed
            count, message = int(changed.sum()), _message(fault, np.zeros(0))
            yield Finding(fault.misuse.kind.value, fault.file, fault.line, count, count, _first_of(changed), message)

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

    def _examine(self, fault: Fault) -> Finding | None:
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
        self._reached |= visible
        first = _first_of(visible) or _first_of(pixels)
        self._trials.run(fault, focus=self._mark_of(first) if first and not in_vertices else starts[0].vertices[0])
        return Finding(
            kind=fault.misuse.kind.value,
            file=fault.file,
            line=fault.line,
            pixels=int((pixels | visible).sum()),
            visible=int(visible.sum()),
            first=first,
            message=_message(fault, self._trials.noted_numbers),
        )

    def _mark_of(self, pixel: tuple[int, int]) -> int:
        (width, height), (x, down) = self._commands.size, pixel
        y = height - 1 - down
        return VERTEX_MARKS + (y // BLOCK * block_count(width) + x // BLOCK) * LANES + y % BLOCK * BLOCK + x % BLOCK


def _first_of(pixels: Array) -> tuple[int, int] | None:
    y, x = divmod(int(pixels.argmax()), pixels.shape[1])
    return (x, y) if pixels[y, x] else None


def _message(fault: Fault, numbers: Array) -> str:
    misuse = fault.misuse
    example = misuse.example.format(*(str(each).removesuffix(".0") for each in numbers))  # all of a float's digits
    deed = f"{misuse.deed}: {example}" if example else misuse.deed
    return " ".join(filter(None, [f"Line {fault.line} {deed}.", misuse.comfort, misuse.cure]))
