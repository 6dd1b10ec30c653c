"""Where rays pass through the picture, and how their colours make a pixel.

Each method gets `trace(x, y, spacing)`, which gives a row for each position: red, green, blue, depth and tests.
It gives such a row for each pixel, with y up. The tests add up; the rest are means.
"""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from ..compiler.arrays import Array

Trace = Callable[[Array, Array, float], Array]
COLUMNS = 5
CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


def _lattice(trace: Trace, width: int, height: int, offset: Sequence[float], spacing: float) -> Array:
    y, x = np.indices((height, width), np.float32).reshape(2, -1)
    return trace(x + offset[0], y + offset[1], spacing).reshape(height, width, COLUMNS)


def by_grid(trace: Trace, width: int, height: int, side: int) -> Array:
    """Average a square grid of rays in each pixel. With a side of 1, that is one ray through its centre."""
    total = np.zeros((height, width, COLUMNS), np.float32)
    for offset in itertools.product(((step + 0.5) / side for step in range(side)), repeat=2):
        total += _lattice(trace, width, height, offset, 1 / side)
    total[..., :4] /= side * side
    return total


def by_corners(trace: Trace, width: int, height: int, levels: int = 0, contrast: float = 0.0) -> Array:
    """Average the rays through each pixel's four corners.

    Neighbours share their corners. A square whose corners disagree is cut into four, `levels` times at most.
    """
    lattice = _lattice(trace, width + 1, height + 1, (0, 0), 1)
    corners = np.stack([lattice[y : y + height, x : x + width].reshape(-1, COLUMNS) for x, y in CORNERS], axis=1)
    pixels = corners.mean(axis=1)
    y, x = np.divmod(np.arange(len(pixels)), width)
    for level in range(1, levels + 1):
        cut = np.ptp(corners[..., :3], axis=1).max(axis=1) > contrast
        x, y, corners = 2 * x[cut], 2 * y[cut], corners[cut]  # now in units of the smaller squares
        # The middles of the sides, which neighbours share as well, and the centre.
        new_x = np.array([1, 0, 1, 2, 1])
        new_y = np.array([0, 1, 1, 1, 2])
        stride = (width << level) + 1
        keys, place, uses = np.unique(
            (y[:, None] + new_y) * stride + x[:, None] + new_x, return_inverse=True, return_counts=True
        )
        fresh = trace(keys % stride / 2**level, keys // stride / 2**level, 1 / 2**level)
        fresh[:, 4] /= uses
        nine = np.empty((len(x), 3, 3, COLUMNS), np.float32)
        nine[:, 2 * CORNERS[:, 1], 2 * CORNERS[:, 0]] = corners
        nine[:, new_y, new_x] = fresh[place.reshape(-1, 5)]
        quarters = np.stack([nine[:, dy + CORNERS[:, 1], dx + CORNERS[:, 0]] for dx, dy in CORNERS], axis=1)
        change = (quarters.mean(axis=(1, 2)) - corners.mean(axis=1)) / 4 ** (level - 1)
        change[:, 4] = nine[:, new_y, new_x, 4].sum(axis=1)
        np.add.at(pixels, (y >> level) * width + (x >> level), change)
        x = (x[:, None] + CORNERS[:, 0]).ravel()
        y = (y[:, None] + CORNERS[:, 1]).ravel()
        corners = quarters.reshape(-1, 4, COLUMNS)
    return np.asarray(pixels.reshape(height, width, COLUMNS))
