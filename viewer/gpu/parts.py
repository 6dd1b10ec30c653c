"""Gives a card heavy work in parts, and waits for each.

Windows resets a card that is busy with one piece of work for two seconds. Between the parts, progress can be shown and
the frame can be given up.
"""

import time
from collections.abc import Callable, Iterator

Area = tuple[int, int, int, int]  # left, bottom, width, height

# Work is counted in a shader's instructions, at the most that its text allows. A slow card does 30 billion a second.
SMALL_WORK = 3e9  # is given in one go
MOST_WORK = 3e10  # in one part, however quick the parts before it were
PART_SECONDS = 0.1  # parts grow until they take this long
GROWTH = 4
ROWS = 4  # a part is a multiple of this in both directions, since pixels are shaded in small squares


class Pacer:
    """`finish` waits for the card. `on_part` is told the share of the present draw that is done, and may raise."""

    def __init__(self, finish: Callable[[], object], on_part: Callable[[float], None]) -> None:
        self._finish, self._on_part = finish, on_part
        self._pending = 0.0  # the work that the card has been given since it was last waited for

    def add(self, work: float) -> None:
        """Note a little work that is about to be given. Many small draws add up to a heavy one."""
        if self._pending + work > MOST_WORK:
            self._wait(0)
        self._pending += work

    def takes_whole(self, work_of_primitives: float, work_of_pixels: float) -> bool:
        """Say whether a draw is small enough to be given in one go. If it is, its work is noted."""
        if work_of_primitives > SMALL_WORK or work_of_pixels > SMALL_WORK:
            return False
        self._pending += work_of_primitives + work_of_pixels
        if self._pending > MOST_WORK:
            self._wait(0)
            self._pending = work_of_primitives + work_of_pixels
        return True

    def _wait(self, share: float) -> None:
        self._finish()
        self._pending = 0.0
        self._on_part(share)

    def runs(self, total: int, work_of_each: float, fit: Callable[[int, int], int]) -> Iterator[range]:
        """Cut so many things into runs. `fit` is given a run's start and wanted length, and gives one that suits."""
        if total * work_of_each <= SMALL_WORK:
            self.add(total * work_of_each)
            yield range(total)
            return
        self._wait(0)
        start, work = 0, SMALL_WORK
        while start < total:
            length = min(fit(start, max(int(work / work_of_each), 1)), total - start)
            began = time.perf_counter()
            yield range(start, start + length)
            start += length
            self._wait(start / total)
            speed = length * work_of_each / max(time.perf_counter() - began, 1e-6)
            work = min(speed * PART_SECONDS, GROWTH * work, MOST_WORK)

    def areas(self, whole: Area, work_of_pixel: float) -> Iterator[Area]:
        """Cut an area into bands. Where even the thinnest band is too much, it is cut from left to right."""
        left, bottom, width, height = whole
        across, up = -(-width // ROWS), -(-height // ROWS)  # in squares

        def fit(start: int, length: int) -> int:
            is_band = start % across == 0 and length >= across
            return length // across * across if is_band else min(length, across - start % across)

        for run in self.runs(across * up, work_of_pixel * ROWS**2, fit):
            (row, column), (last_row, last_column) = divmod(run[0], across), divmod(run[-1], across)
            x, y = column * ROWS, row * ROWS
            yield left + x, bottom + y, min((last_column + 1) * ROWS, width) - x, min((last_row + 1) * ROWS, height) - y
