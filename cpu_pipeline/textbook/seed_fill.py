"""Seed fills: spread from a pixel to its neighbours. A stack stands in for the recursion, which would overflow.

A region is either interior-defined (all that has the seed's own value) or boundary-defined (all up to a boundary
value). An 8-connected fill slips through the diagonal steps of an ordinary line. OpenGL has nothing of the kind.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..compiler.kernel import compiled
from ..compiler.lanes import Array
from . import inputs

OUTSIDE, OPEN, WAITING, FILLED = 0, 1, 2, 3
NEIGHBOURS = np.array([(1, 1), (-1, 1), (-1, -1), (1, -1), (0, 1), (0, -1), (-1, 0), (1, 0)])
EVERY_STEP = 2**62


@compiled
def spread(marks: Array, x: int, y: int, connectivity: int, most_steps: int) -> tuple[int, Array]:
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


def region_of(image: Array, seed: tuple[int, int], boundary: Any) -> Array:
    """OPEN wherever a fill may go, whether or not it can get there."""
    (x, y), (height, width) = seed, image.shape[:2]
    if not (0 <= x < width and 0 <= y < height):
        raise ValueError(f"the seed ({x}, {y}) is outside the {width}x{height} image")
    value = np.asarray(image[y, x] if boundary is None else boundary)
    same = image == value if (value == value).all() else (image == value) | ((image != image) & (value != value))
    same = same.all(axis=2) if image.ndim == 3 else same
    return np.ascontiguousarray(same if boundary is None else ~same).view(np.uint8)


def filled(walk: Callable[..., Any], image: Any, seed: Any, value: Any, connectivity: int, boundary: Any) -> Array:
    result, (x, y) = np.array(image), inputs.whole_point(seed, "seed")
    if result.ndim not in (2, 3) or connectivity not in (4, 8):
        raise ValueError("a fill needs an image of 2 or 3 dimensions, and a connectivity of 4 or 8")
    marks = region_of(result, (x, y), boundary)
    if marks[y, x] == OPEN:
        walk(marks, x, y, int(connectivity), EVERY_STEP)
    try:
        painted = np.array(value, result.dtype)
    except OverflowError:
        raise ValueError(f"{value} does not fit an image of {result.dtype}") from None
    np.copyto(result, painted, where=(marks == FILLED).reshape(marks.shape + (1,) * (result.ndim - 2)))
    return result


def flood_fill(image: Any, seed: Any, value: Any, connectivity: int = 4) -> Array:
    """A new image, with the region of the seed's own value replaced."""
    return filled(spread, image, seed, value, connectivity, None)


def boundary_fill(image: Any, seed: Any, value: Any, boundary: Any, connectivity: int = 4) -> Array:
    """A new image, with all replaced that the seed reaches without crossing the boundary's value."""
    return filled(spread, image, seed, value, connectivity, boundary)
