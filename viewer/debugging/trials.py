"""Draws a scene again and again, each time with something else in the place of what its shaders leave open."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.commands.draws import Program as AnyProgram
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.lanes import LANES
from cpu_pipeline.glsl.debugging.board import VERTEX_MARKS, Entry, Heading, Mark, Substitute
from cpu_pipeline.glsl.debugging.checker import FaultTable
from cpu_pipeline.glsl.debugging.faults import ENDLESS_LOOP, SUSPECTED_OVERFLOW, Fault
from cpu_pipeline.glsl.debugging.instrument import OF_UNDEFINED, Checkers, with_checks
from cpu_pipeline.glsl.errors import MOST_LOOP_STEPS
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.rows import SharedWord
from cpu_pipeline.probe.experiment import Experiment, programs_of
from cpu_pipeline.runtime.blocks import block_count, plane_length
from cpu_pipeline.stages.layout import BLOCK

Redraw = Callable[[CommandList, Experiment], None]

STEPS_FOR_PICTURE = 300_000_000  # shared among the pixels, since a substitute may make a loop endless
FEWEST_STEPS = 1000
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


def mark_of(pixel: tuple[int, int], size: tuple[int, int]) -> int:
    """Find the mark of a pixel that is counted from the top left."""
    x, y = pixel[0], size[1] - 1 - pixel[1]
    return VERTEX_MARKS + (y // BLOCK * block_count(size[0]) + x // BLOCK) * LANES + y % BLOCK * BLOCK + x % BLOCK


def mended(faults: Iterable[Fault]) -> dict[Fault, Substitute]:
    """Give each fault a finite result, so that its NaN neither hides another fault nor brings one about."""
    return {each: each.misuse.results[0] for each in faults if each.misuse.results and not each.misuse.comfort}


class FaultTrials:
    """A frame with checks in its shaders: for all that could be undefined, or for the given faults alone.

    The first is a survey: it finds the faults that are committed, and can watch none of them.
    """

    def __init__(
        self,
        commands: CommandList,
        draw: Redraw,
        faults: Iterable[Fault] | None = None,
        step_limit: int = 0,
        checkers: Checkers = OF_UNDEFINED,
        *,
        in_every_pass: bool = False,
    ) -> None:
        self._commands, self._draw, self._checkers = commands, draw, checkers
        self._programs, self._size = programs_of(commands), commands.size
        if in_every_pass:
            drawn = (program for each in commands.passes for program in each.calls.programs)
            self._programs = [each for each in dict.fromkeys(drawn) if isinstance(each, Program)]
            self._size = max((each.framebuffer.size for each in commands.passes), key=plane_length)
        numbers = {fault: number for number, fault in enumerate(faults or ())}
        is_survey = faults is None and checkers is OF_UNDEFINED
        self._put_checks_in(FaultTable(numbers, is_closed=faults is not None, is_survey=is_survey))
        self.step_limit = step_limit or int(
            np.clip(STEPS_FOR_PICTURE // math.prod(self._size), FEWEST_STEPS, MOST_LOOP_STEPS)
        )

    def _put_checks_in(self, table: FaultTable) -> None:
        programs: dict[AnyProgram, Program] = {
            each: with_checks(each, table, self._checkers) for each in self._programs
        }
        self._table, self.numbers = table, table.numbers
        self.experiment = Experiment(programs, Entry.SIZE * len(self.numbers), self._size)

    def looks_closer(self, committed: Iterable[Fault]) -> bool:
        """Check each instruction of the lines that may have overflowed. True if there are any, so run again."""
        lines = {(each.file, each.line) for each in committed if each.misuse == SUSPECTED_OVERFLOW}
        if lines:
            self._put_checks_in(FaultTable(is_survey=True, suspect_lines=self._table.suspect_lines | lines))
        return bool(lines)

    def run(
        self, watched: Fault | None = None, substitutes: Mapping[Fault, Substitute] = {}, focus: int = -1
    ) -> list[Fault]:
        """Draw the frame, with marks where the watched fault is committed. Gives the faults that were."""
        experiment = self.experiment
        entries = experiment.table.reshape(-1, Entry.SIZE)
        entries[:], experiment.marks[:] = 0, 0
        for fault, (choice, value) in substitutes.items():
            entries[self.numbers[fault], Entry.CHOICE] = choice
            entries.view(np.float32)[self.numbers[fault], Entry.VALUE] = value
        experiment.board[Heading.WATCHED] = self.numbers[watched] if watched else -1
        experiment.board[[Heading.FOCUS, SharedWord.STEP_LIMIT]] = focus, self.step_limit
        self._draw(self._commands, experiment)
        committed = [fault for fault, number in self.numbers.items() if entries[number, Entry.HAS_HAPPENED]]
        return self.run(watched, substitutes, focus) if self.looks_closer(committed) else committed

    def run_until_loops_end(self) -> list[Fault]:
        """Run with ever more steps allowed, for a frame whose loops are known to end."""
        committed = self.run()
        while self.step_limit < MOST_LOOP_STEPS and any(each.misuse == ENDLESS_LOOP for each in committed):
            self.step_limit = min(4 * self.step_limit, MOST_LOOP_STEPS)
            committed = self.run()
        return committed

    def with_hidden(self, committed: list[Fault]) -> list[Fault]:
        """Add the faults that are committed only once these are mended, because they are given a NaN until then."""
        if not mended(committed):
            return committed
        hidden = self.run(substitutes=mended(self.numbers))
        return [*committed, *(each for each in hidden if each not in committed and each.misuse != ENDLESS_LOOP)]

    @property
    def committing_vertices(self) -> Array:
        """The marks of the vertices that have committed the watched fault."""
        return np.flatnonzero(self.experiment.marks[:VERTEX_MARKS] & Mark.FAULT)

    @property
    def committing_pixels(self) -> Array:
        """For each pixel of the frame, whether the watched fault may bear on it. A vertex's may bear on any."""
        return np.asarray(self.experiment.pixel_marks() & Mark.FAULT != 0) | bool(len(self.committing_vertices))

    @property
    def noted_numbers(self) -> Array:
        return self.experiment.board[Heading.NUMBERS : Heading.TABLE].view(np.float32)
