"""Finds the lines at which 16 bits would change the picture, as they do for mediump and lowp values on a phone."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.faults import Fault
from cpu_pipeline.glsl.debugging.shortening import ShorteningChecker, may_be_shortened, with_shortening
from cpu_pipeline.probe.experiment import changed_programs, programs_of, with_programs

from .findings import Finding, Reaching, first_of, message_of
from .trials import FaultTrials, Redraw

UNSEEN_LEVELS = 4
# Any rounding moves an edge across some pixel's centre, so a change counts only where this many lie in a 3x3 square.
PATCH = 5
LEAST_SHARE = 0.002  # of the picture


class ShortValues:
    """A frame in which each line can be given 16 bits. `read` gives the picture that was drawn last."""

    def __init__(self, commands: CommandList, draw: Redraw, read: Callable[[], Array]) -> None:
        self._read = read
        self.faults: list[Fault] = []  # one for each line that has such values
        if any(map(may_be_shortened, programs_of(commands))):
            shortened = with_programs(commands, changed_programs(commands, with_shortening))
            self._trials = FaultTrials(shortened, draw, checkers=[ShorteningChecker])
            self._trials.step_limit *= 4
            self.faults = list(self._trials.numbers)

    def picture(self, lines: Sequence[Fault]) -> Array:
        self._trials.run(substitutes={each: each.misuse.results[0] for each in lines})
        return self._read()[..., :3].astype(np.int16)

    def harmful_lines(self) -> Iterator[tuple[Fault, Array]]:
        """Give each line that changes the picture, with the pixels that it changes."""
        if self.faults:
            plain = self.picture([])
            if (changed := self._changed(self.faults, plain)) is not None:
                yield from self._among(self.faults, changed, plain)

    def _changed(self, lines: Sequence[Fault], plain: Array) -> Array | None:
        changed = np.abs(self.picture(lines) - plain).max(axis=2) > UNSEEN_LEVELS
        around = np.lib.stride_tricks.sliding_window_view(np.pad(changed, 1), (3, 3)).sum(axis=(2, 3))
        return changed if np.mean(changed & (around >= PATCH)) > LEAST_SHARE else None

    def _among(self, lines: Sequence[Fault], changed: Array, plain: Array) -> Iterator[tuple[Fault, Array]]:
        """Halve lines that are known to do harm. If neither half does by itself, the one that does more is followed."""
        if len(lines) == 1:
            yield lines[0], changed
            return
        halves = lines[: len(lines) // 2], lines[len(lines) // 2 :]
        harms = [(half, pixels) for half in halves if (pixels := self._changed(half, plain)) is not None]
        if not harms:
            harms = [(max(halves, key=lambda half: np.abs(self.picture(half) - plain).sum()), changed)]
        for half, pixels in harms:
            yield from self._among(half, pixels, plain)


def short_value_findings(commands: CommandList, draw: Redraw, read: Callable[[], Array]) -> Iterator[Reaching]:
    for fault, changed in ShortValues(commands, draw, read).harmful_lines():
        count, message = int(changed.sum()), message_of(fault, np.zeros(0))
        yield (
            Finding(fault.misuse.kind.value, fault.file, fault.line, count, count, first_of(changed), message),
            changed,
        )
