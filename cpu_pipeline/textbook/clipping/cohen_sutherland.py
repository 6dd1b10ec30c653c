"""Cohen-Sutherland: each end has an outcode, with a bit for each side of the box that it is beyond.

No bits at all accept the line and a shared bit rejects it. Otherwise an end is moved onto a side, and the test is
made again. OpenGL clips to the view volume, before the division by w.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def outcode(point: ArrayLike, low: ArrayLike, high: ArrayLike) -> int:
    """A bit for each side of the box that the point is outside.

    From the lowest they are left, right, below and above, and in 3D below the least z and above the greatest.
    """
    beyond = np.column_stack([np.less(point, low), np.greater(point, high)])
    return sum(1 << int(bit) for bit in np.flatnonzero(beyond))


def cohen_sutherland_steps(start: Array, end: Array, low: Array, high: Array) -> Iterator[tuple[Array, list[int]]]:
    """The two ends and their outcodes, before each cut and after the last."""
    ends, done = np.array([start, end]), [0, 0]
    while True:
        # Each end meets each side once at most. Rounding could otherwise send it back and forth at a corner.
        codes = [outcode(point, low, high) & ~sides for point, sides in zip(ends, done, strict=True)]
        yield ends.copy(), codes
        if not any(codes) or codes[0] & codes[1]:
            return
        moved = 0 if codes[0] else 1
        side = codes[moved].bit_length() - 1
        axis, wall = side // 2, (low, high)[side % 2][side // 2]
        if start[axis] != end[axis]:
            ends[moved] = start + (end - start) * (wall - start[axis]) / (end[axis] - start[axis])
        ends[moved, axis], done[moved] = wall, done[moved] | 1 << side


def cohen_sutherland(start: ArrayLike, end: ArrayLike, low: ArrayLike, high: ArrayLike) -> Array | None:
    """The two ends of the part inside the box, or None. In 2D or in 3D."""
    start = inputs.point(start, "start", (2, 3))
    end, low, high = (inputs.point(each, "each of end, low and high", (len(start),)) for each in (end, low, high))
    if (low > high).any():
        raise ValueError("the box's low corner is above its high corner")
    *_, (ends, codes) = cohen_sutherland_steps(start, end, low, high)
    return None if any(codes) else ends.clip(low, high)
