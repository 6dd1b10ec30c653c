"""What a frame's passes did, and how long each stage took."""

import time
from collections import Counter
from collections.abc import Iterable, Sequence

from ..compiler.lanes import Array
from ..stages.layout import Count

FATES = {count.name.lower(): count.value for count in Count if count not in (Count.EMITTED, Count.OVERFLOWED)}
STAGE_OF_STEP = ("vertex", "clip, cull, set up", "bin", "bin", "bin", "raster, shade, merge")


class Statistics:
    """Primitives by their fate, and seconds by stage, summed over a frame's passes."""

    def __init__(self) -> None:
        self._primitives: Counter[str] = Counter()
        self._counted: list[tuple[int, list[int]]] = []
        self._laps: list[tuple[float, Sequence[str], Iterable[int]]] = []
        self._began = time.perf_counter()

    def lap(self, stage: str) -> None:
        self._laps.append((time.perf_counter(), (stage,), (1,)))

    def lap_steps(self, first: int, ticks: Array) -> None:
        """Steps that ran in one call divide its time as they do the processor's ticks."""
        self._laps.append((time.perf_counter(), STAGE_OF_STEP[first:], ticks))

    def count(self, submitted: int, totals: list[int]) -> None:
        self._counted.append((submitted, totals))

    # The sums wait until they are asked for: during a frame, the other threads would wait for them.

    @property
    def primitives(self) -> Counter[str]:
        for submitted, totals in self._counted:
            self._primitives.update({"submitted": submitted} | {fate: totals[column] for fate, column in FATES.items()})
        self._counted.clear()
        return self._primitives

    @property
    def seconds(self) -> dict[str, float]:
        seconds: dict[str, float] = {}
        since = self._began
        for until, stages, ticks in self._laps:
            shares = [max(int(each), 1) for each in ticks]
            for stage, share in zip(stages, shares, strict=False):
                seconds[stage] = seconds.get(stage, 0.0) + (until - since) * share / sum(shares)
            since = until
        return seconds
