"""Tries errors within the precision that GLSL allows, and finds the line whose errors account for a difference."""

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.instrument import with_errors
from cpu_pipeline.glsl.debugging.precision import ErrorTable, InexactLine
from cpu_pipeline.probe.experiment import Experiment, changed_programs

from ...debugging.short_values import ShortValues
from ..causes import Cause, ShaderLine
from ..deadline import OutOfTimeError
from .evidence import Evidence
from .undefined import line_of

MOST_TRIALS, FEWEST_FOR_NOISE = 64, 16
PATIENCE = 8  # trials in a row that cover nothing more
TRIALS_FOR_NAMING = 8
TRIALS_FOR_FEW, MOST_PURSUED = 400, 100
LAST_BITS = 2.0**-12  # of the error that is allowed to sin() and its kin
STRAGGLERS = 0.1  # the share of the pixels that may lie outside all the trials by chance
CELL = 16  # pixels on a side, over which noise is averaged
UNNAMED = "or another line has a rounding that shows, and there was no time to tell which"
Lines = list[tuple[tuple[str, int], InexactLine]]


def blame_short_values(evidence: Evidence) -> None:
    """A picture from elsewhere may be a phone's. The driver here is given a text in which mediump means nothing."""
    if evidence.is_of_driver:
        return
    values = ShortValues(evidence.commands, evidence.draw, evidence.drawn)
    if not values.faults:
        return
    on_phone = values.picture(values.faults)
    if evidence.is_borne_out(values.picture([]), on_phone):
        matches = evidence.matches(on_phone)
        lines = sorted(values.harmful_lines(), key=lambda each: -np.count_nonzero(each[1]))
        for fault, changed in [*lines, *((fault, matches) for fault, _ in lines[:1])]:
            evidence.blame(matches & changed, line_of(fault, Cause.PRECISION))


def blame_precision(evidence: Evidence) -> None:
    _ErrorSearch(evidence).run()


class _Spread:
    """The colours that each pixel has had over some trials."""

    def __init__(self, evidence: Evidence, plain: Array) -> None:
        self._evidence = evidence
        self.low = self.high = plain
        self.was_hit = np.zeros(plain.shape[:2], bool)  # one trial gave the very colour
        self.is_graded = np.zeros(plain.shape[:2], bool)  # it has had a third colour, rather than flipping between two
        self.cell_means = [_cell_means(plain)]

    def add(self, picture: Array) -> None:
        low, high = self.low, self.high
        self.was_hit |= self._evidence.matches(picture)
        self.is_graded |= ((picture != low) & (picture != high) & (low != high)).any(axis=2)
        self.low, self.high = np.minimum(low, picture), np.maximum(high, picture)
        self.cell_means.append(_cell_means(picture))

    def covered(self, widening: float = 0.0) -> Array:
        """Find the pixels whose wanted colour has come up, or lies within the range, widened by this share of it."""
        margin = np.maximum(self.high - self.low - 1, 0) * widening  # one level comes of any rounding at all
        return self.was_hit | (self.is_graded & self._evidence.lies_between(self.low - margin, self.high + margin))

    def has_wrong_mean(self) -> Array:
        """Find the cells whose mean colour no trial comes near. Noise hides a fault in a pixel, but not in many."""
        low, high = np.min(self.cell_means, axis=0), np.max(self.cell_means, axis=0)
        margin, wanted = high - low + self._evidence.tolerance, _cell_means(self._evidence.wanted)
        return np.asarray(((wanted < low - margin) | (wanted > high + margin)).any(axis=2))


def _cell_means(picture: Array) -> Array:
    starts = [np.arange(0, side, CELL) for side in picture.shape[:2]]
    sums = np.add.reduceat(np.add.reduceat(picture, starts[0], axis=0, dtype=np.int32), starts[1], axis=1)
    rows, columns = (np.diff(each, append=side) for each, side in zip(starts, picture.shape, strict=False))
    return np.asarray(sums / np.outer(rows, columns)[..., None])


def _pixels_of(cells: Array, shape: tuple[int, ...]) -> Array:
    return cells.repeat(CELL, axis=0).repeat(CELL, axis=1)[: shape[0], : shape[1]]


class _ErrorSearch:
    def __init__(self, evidence: Evidence) -> None:
        self._table, self._evidence = ErrorTable(), evidence
        programs = changed_programs(evidence.commands, lambda program: with_errors(program, self._table))
        self._experiment = Experiment(programs, self._table.count, evidence.commands.size)
        self._random = np.random.default_rng(0)

    def run(self) -> None:
        lines = [(place, line) for place, line in self._table.lines.items() if line.numbers]
        # An error early on is magnified as much as one in the line that magnifies it, so that line goes first.
        lines.sort(key=lambda each: (not each[1].magnifies, each[1].coarsest not in ("sin", "cos", "tan")))
        if lines and (legal := self._legal_pixels(lines)).any():
            try:
                self._name_lines(lines, legal)
            except OutOfTimeError:  # that they are legal has been shown, although not yet by which line
                self._evidence.blame(legal, ShaderLine(*lines[0][0], Cause.PRECISION, UNNAMED))

    def _picture(self, lines: Lines, trial: int) -> Array:
        """The largest errors come first, one way and then the other, and next the least. The rest are random."""
        numbers = [number for _, line in lines for number in line.numbers]
        coarse = [number for number in numbers if number in self._table.coarse]
        shares, sign = self._experiment.table.view(np.float32), -1 if trial % 2 else 1
        shares[:] = 0
        if trial < 2:
            shares[numbers] = sign
        elif trial < 4 and coarse:  # a driver whose sin() differs from ours only in the last bits
            shares[coarse] = sign * LAST_BITS
        else:
            shares[numbers] = self._random.uniform(-1, 1, len(numbers))
            if trial % 4 == 3:  # most drivers are far more exact than they have to be
                shares[coarse] *= 10 ** -self._random.uniform(1, 3)
        self._evidence.draw(self._evidence.commands, self._experiment)
        return self._evidence.drawn()

    def _legal_pixels(self, lines: Lines) -> Array:
        """Find the open pixels that errors in all the lines together can account for."""
        is_open = self._evidence.is_open
        noisy_cells = _cell_means(is_open[..., None])[..., 0] > 0.25
        self._evidence.narrow(self._experiment, is_open | _pixels_of(noisy_cells, is_open.shape))
        spread = _Spread(self._evidence, self._picture([], 0))
        left, idle = np.count_nonzero(is_open), 0
        for trial in range(MOST_TRIALS):
            spread.add(self._picture(lines, trial))
            left, before = np.count_nonzero(is_open & ~spread.covered()), left
            idle = 0 if before - left > left // 100 else idle + 1
            may_stop = trial >= FEWEST_FOR_NOISE or not (noisy_cells.any() and spread.is_graded.any())
            if may_stop and (not left or idle >= PATIENCE):
                break
        # Random errors fall short of the worst ones, so a few pixels may lie beyond them. Many may not.
        legal, nearly = is_open & spread.covered(), is_open & spread.covered(widening=1)
        if np.count_nonzero(nearly & ~legal) <= max(STRAGGLERS * np.count_nonzero(nearly), CELL):
            legal = nearly
        is_excusable = ~_pixels_of(noisy_cells & spread.has_wrong_mean(), is_open.shape)
        left_over = is_open & is_excusable & ~legal
        if 0 < np.count_nonzero(left_over) <= min(STRAGGLERS * np.count_nonzero(legal) + CELL, MOST_PURSUED):
            legal |= self._pursued(lines, left_over)
        return np.asarray(legal & is_excusable)

    def _pursued(self, lines: Lines, pixels: Array) -> Array:
        """Give the last few pixels many more trials, which cost little when only those pixels are drawn."""
        self._evidence.narrow(self._experiment, pixels)
        spread, left = _Spread(self._evidence, self._picture([], 0)), pixels
        for trial in range(MOST_TRIALS, MOST_TRIALS + TRIALS_FOR_FEW):
            spread.add(self._picture(lines, trial))
            if not (left := pixels & ~spread.covered()).any():
                break
        return np.asarray(pixels & ~left)

    def _moved(self, lines: Lines, pixels: Array) -> Array:
        """Find those of the pixels that errors in these lines alone move about as far as they are off."""
        self._evidence.narrow(self._experiment, pixels)
        spread = _Spread(self._evidence, self._picture([], 0))
        for trial in range(TRIALS_FOR_NAMING):
            spread.add(self._picture(lines, trial))
        width = 2 * np.maximum(spread.high - spread.low - 1, 0)
        return np.asarray(
            pixels & (spread.was_hit | self._evidence.lies_between(spread.low - width, spread.high + width))
        )

    def _name_lines(self, lines: Lines, pixels: Array) -> None:
        """Halve the lines until one is left. What takes both halves goes to the line that has the most already."""
        evidence = self._evidence
        for half in (lines[: len(lines) // 2], lines[len(lines) // 2 :]) if len(lines) > 1 else ():
            if (pixels & evidence.is_open).any() and (moved := self._moved(half, pixels & evidence.is_open)).any():
                self._name_lines(half, moved)
        named = [_shader_line(*each) for each in lines]
        evidence.blame(pixels, max(named, key=lambda line: np.count_nonzero(evidence.blamed.get(line, False))))


def _shader_line(place: tuple[str, int], line: InexactLine) -> ShaderLine:
    deed = f"magnifies the rounding of {line.coarsest}()" if line.coarsest else "has a rounding that shows"
    return ShaderLine(*place, Cause.PRECISION, deed)
