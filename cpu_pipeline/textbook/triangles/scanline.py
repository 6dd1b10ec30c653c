"""The scanline fill: walk the three edges to find each row's left and right end, then fill the spans between.

Unlike OpenGL it keeps both ends of a span and both ends of an edge, so a pixel centre exactly on a shared edge is
drawn twice.
"""

import math

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled


@compiled
def scanline(corners: Array) -> Array:
    """Rasterise a triangle into rows of x, y and the three corners' weights."""
    bottom = math.ceil(corners[:, 1].min() - 0.5)
    top = math.floor(corners[:, 1].max() - 0.5)
    # An end is its x and its three weights.
    lefts, rights = np.full((top + 1 - bottom, 4), np.inf), np.full((top + 1 - bottom, 4), -np.inf)
    for edge in range(3):
        low, high = (edge, (edge + 1) % 3) if corners[edge, 1] < corners[edge - 2, 1] else ((edge + 1) % 3, edge)
        (x0, y0), (x1, y1) = corners[low], corners[high]
        for y in range(math.ceil(y0 - 0.5), math.floor(y1 - 0.5) + 1 if y1 > y0 else bottom):
            end, share = np.zeros(4), (y + 0.5 - y0) / (y1 - y0)
            end[0] = x0 + (y + 0.5 - y0) * (x1 - x0) / (y1 - y0)
            end[1 + low] = 1 - share
            end[1 + high] = share
            if end[0] < lefts[y - bottom, 0]:
                lefts[y - bottom] = end
            if end[0] > rights[y - bottom, 0]:
                rights[y - bottom] = end

    rows: list[float] = []
    for y in range(bottom, top + 1):
        (left, a0, b0, c0), (right, a1, b1, c1) = lefts[y - bottom], rights[y - bottom]
        if left < right:
            for x in range(math.ceil(left - 0.5), math.floor(right - 0.5) + 1):
                t = (x + 0.5 - left) / (right - left)
                rows.extend((float(x), float(y), a0 + (a1 - a0) * t, b0 + (b1 - b0) * t, c0 + (c1 - c0) * t))
    return np.asarray(rows).reshape(-1, 5)
