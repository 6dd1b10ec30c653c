"""Smith's scanline seed fill: fill a whole span at once, and stack only one seed for each run above and below it.

OpenGL has nothing of the kind.
"""

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .seed_fill_stack import FILLED, OPEN


@compiled
def spread_by_spans(marks: Array, x: int, y: int, connectivity: int, most_steps: int) -> tuple[int, Array]:
    """Turn OPEN into FILLED from the seed on. Gives the number of spans filled, and the stack after them."""
    height, width = marks.shape
    reach = int(connectivity == 8)
    stack, steps = [(x, y)], 0
    while stack and steps < most_steps:
        left, y = stack.pop()
        if marks[y, left] != OPEN:
            continue
        right = left
        while left > 0 and marks[y, left - 1] == OPEN:
            left -= 1
        while right + 1 < width and marks[y, right + 1] == OPEN:
            right += 1
        marks[y, left : right + 1] = FILLED
        steps += 1
        for row in (y - 1, y + 1):
            in_run = False
            for x in range(max(left - reach, 0), min(right + reach + 1, width) if 0 <= row < height else 0):
                if marks[row, x] == OPEN and not in_run:
                    stack.append((x, row))
                in_run = marks[row, x] == OPEN
    return steps, np.asarray([(0, 0)] + stack)[1:]  # noqa: RUF005  (Numba cannot convert an empty list of pairs)
