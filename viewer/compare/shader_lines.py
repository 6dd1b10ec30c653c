"""Finds the line of a user's shader at which another legal result gives the other picture's colour."""

from collections.abc import Iterator
from typing import Protocol

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.board import VERTEX_MARKS, Mark
from cpu_pipeline.glsl.debugging.faults import ENDLESS_LOOP, Fault
from cpu_pipeline.glsl.debugging.instrument import with_errors
from cpu_pipeline.glsl.debugging.precision import ErrorTable, InexactLine
from cpu_pipeline.probe.experiment import Experiment, changed_programs

from ..debugging.trials import SUBSTITUTES, FaultTrials
from .causes import Cause, ShaderLine

MOST_ERROR_TRIALS = 48
PATIENCE = 6  # trials in a row that explain nothing more
Lines = list[tuple[tuple[str, int], InexactLine]]


class OpenPixels(Protocol):
    """The pixels that still lack a cause. An array with an entry for each gets shorter when some are settled."""

    @property
    def places(self) -> Array: ...
    def within(self, picture: Array) -> Array: ...
    def draw(self, experiment: Experiment) -> None: ...
    def drawn_colors(self) -> Array: ...
    def matches(self, low: Array, high: Array | None = None) -> Array: ...
    def blame(self, matched: Array, line: ShaderLine) -> None: ...


def blame_undefined(frame: Frame, pixels: OpenPixels) -> None:
    """Any value is legal for an undefined result, so all that lies between those that are tried is legal too."""
    every = FaultTrials(frame, pixels.draw)
    faults = [each for each in every.run_until_loops_end() if each.misuse != ENDLESS_LOOP]
    if not faults:
        return
    trials = FaultTrials(frame, pixels.draw, faults, every.step_limit)
    # First each by itself; then with all the others, since two on the way to one pixel hide each other.
    for together in (False, True)[: len(faults)]:
        for fault in sorted(faults, key=lambda each: each.misuse.is_tolerated):
            if len(pixels.places):
                _blame_fault(trials, fault, faults if together else [fault], pixels)


def _blame_fault(trials: FaultTrials, fault: Fault, changed: list[Fault], pixels: OpenPixels) -> None:
    trials.run(fault)
    low = high = pixels.drawn_colors()
    in_vertices = (trials.experiment.marks[:VERTEX_MARKS] & Mark.FAULT).any()
    committed = in_vertices | (trials.experiment.pixel_marks() & Mark.FAULT != 0)
    for substitute in SUBSTITUTES:
        if not (is_here := pixels.within(committed)).any():
            return
        trials.run(fault, dict.fromkeys(changed, substitute))
        colors = pixels.drawn_colors()
        low, high = np.minimum(low, colors), np.maximum(high, colors)
        matched = pixels.matches(low, high) & is_here
        pixels.blame(matched, ShaderLine(fault.file, fault.line, Cause.UNDEFINED, fault.misuse.deed))
        low, high = low[~matched], high[~matched]


class ErrorSearch:
    """Tries errors within the allowed precision, a line at a time. Halving the lines spares those that do no harm."""

    def __init__(self, frame: Frame, pixels: OpenPixels) -> None:
        self._table, self._pixels = ErrorTable(), pixels
        programs = changed_programs(frame, lambda program: with_errors(program, self._table))
        self._experiment = Experiment(programs, self._table.count, frame.size)
        self._random = np.random.default_rng(0)

    def run(self) -> None:
        lines = [(place, line) for place, line in self._table.lines.items() if line.numbers]
        # An error early on is magnified as much as one in the line that magnifies it, so that line goes first.
        lines.sort(key=lambda each: (not each[1].magnifies, each[1].coarsest not in ("sin", "cos", "tan")))
        self._search(lines)

    def _search(self, lines: Lines) -> None:
        if len(lines) == 1:
            self._blame(lines)
        elif lines and any(matched.any() for matched in self._coverage(lines, PATIENCE)):
            self._search(lines[: len(lines) // 2])
            self._search(lines[len(lines) // 2 :])
            self._blame(lines)  # for what it takes several lines' errors to cover

    def _blame(self, lines: Lines) -> None:
        (file, number), line = lines[0]
        deed = f"magnifies the rounding of {line.coarsest}()" if line.coarsest else "has a rounding that shows"
        for matched in self._coverage(lines, MOST_ERROR_TRIALS):
            self._pixels.blame(matched, ShaderLine(file, number, Cause.PRECISION, deed))

    def _coverage(self, lines: Lines, most_trials: int) -> Iterator[Array]:
        """After each trial, give the open pixels that the errors so far cover. The caller has to settle those, or stop.

        A few random errors fall short of the worst ones, so the range that they span counts three times as wide.
        """
        pixels, shares = self._pixels, self._experiment.table.view(np.float32)
        numbers, idle = [number for _, line in lines for number in line.numbers], 0
        if not len(pixels.places):
            return
        shares[:] = 0
        pixels.draw(self._experiment)
        low = high = pixels.drawn_colors()
        is_graded = np.zeros(len(low), bool)  # it has had a third colour, rather than flipping between two
        for trial in range(most_trials):
            # The largest errors come first: all one way, and then all the other.
            shares[numbers] = 1 - 2 * trial if trial < 2 else self._random.uniform(-1, 1, len(numbers))
            pixels.draw(self._experiment)
            colors = pixels.drawn_colors()
            is_graded |= ((colors != low) & (colors != high) & (low != high)).any(axis=1)
            low, high = np.minimum(low, colors), np.maximum(high, colors)
            margin = np.maximum(high - low - 1, 0)  # one level comes of any rounding at all
            matched = pixels.matches(colors) | (is_graded & pixels.matches(low - margin, high + margin))
            yield matched
            low, high, is_graded = low[~matched], high[~matched], is_graded[~matched]
            idle = 0 if matched.any() else idle + 1
            if not len(low) or idle >= (PATIENCE if margin.any() else 3):
                return
