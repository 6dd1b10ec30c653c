"""What a frame's passes did, and how long each stage took."""

import time
from collections import Counter

from ..compiler.arrays import Array
from ..stages.layout import Count

FATES = {count.name.lower(): count.value for count in Count if count not in (Count.EMITTED, Count.OVERFLOWED)}
STAGE_OF_STEP = ("vertex", "clip, cull, set up", "bin", "bin", "bin", "raster, shade, merge")


class Statistics:
    """Primitives by their fate, and seconds by stage, summed over a frame's passes."""

    def __init__(self) -> None:
        self.primitives: Counter[str] = Counter()
        self.seconds: dict[str, float] = {}
        self._last_lap = time.perf_counter()

    def lap(self, stage: str) -> None:
        """Charge the time since the last lap to this stage."""
        self.seconds[stage] = self.seconds.get(stage, 0.0) + self._seconds_since_last_lap()

    def lap_steps(self, first: int, ticks: Array) -> None:
        """Charge it to the steps from `first` on, which ran in one call, by their shares of the processor's ticks."""
        shares = [max(each, 1) for each in ticks.tolist()]
        seconds_per_tick = self._seconds_since_last_lap() / sum(shares)
        for stage, share in zip(STAGE_OF_STEP[first:], shares, strict=False):
            self.seconds[stage] = self.seconds.get(stage, 0.0) + share * seconds_per_tick

    def count(self, submitted: int, totals: list[int]) -> None:
        """Add the result of one assembly. `totals` has a number for each Count."""
        self.primitives["submitted"] += submitted
        for fate, column in FATES.items():
            self.primitives[fate] += totals[column]

    def _seconds_since_last_lap(self) -> float:
        before, self._last_lap = self._last_lap, time.perf_counter()
        return self._last_lap - before
