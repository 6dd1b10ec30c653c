"""The simple seed fill: spread from a pixel to its neighbours. A stack stands in for the recursion, which would
overflow.

An 8-connected fill slips through the diagonal steps of an ordinary line. OpenGL has nothing of the kind.
"""

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled

OUTSIDE, OPEN, WAITING, FILLED = 0, 1, 2, 3
NEIGHBOURS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (0, 1), (0, -1), (-1, 0), (1, 0)])


@compiled
def spread_by_pixels(marks: Array, x: int, y: int, connectivity: int, most_steps: int) -> tuple[int, Array]:
    """Turn OPEN into FILLED from the seed on. Gives the number of steps taken, and the stack after them."""
    height, width = marks.shape
    stack, steps = [(np.int32(x), np.int32(y))], 0
    while stack and steps < most_steps:
        here_x, here_y = stack.pop()
        marks[here_y, here_x] = FILLED
        steps += 1
        for way in range(8 - connectivity, 8):
            x, y = here_x + NEIGHBOURS[way, 0], here_y + NEIGHBOURS[way, 1]
            if 0 <= x < width and 0 <= y < height and marks[y, x] == OPEN:
                marks[y, x] = WAITING
                stack.append((np.int32(x), np.int32(y)))
    return steps, np.asarray([(np.int32(0), np.int32(0))] + stack)[1:]  # noqa: RUF005  (Numba cannot convert an empty list of pairs)
