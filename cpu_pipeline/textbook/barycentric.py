"""The barycentric fill: try every pixel of the bounding box, and keep it when 0 < alpha, beta, gamma < 1.

Unlike OpenGL it has no tie rule. A pixel centre exactly on an edge belongs to neither triangle, which leaves gaps.
"""

import math

import numpy as np

from ..compiler.kernel import compiled
from ..compiler.lanes import Array


@compiled
def barycentric(corners: Array) -> Array:
    """Rows of x, y, alpha, beta, gamma."""
    (ax, ay), (bx, by), (cx, cy) = corners
    area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    if area == 0:
        return np.empty((0, 5))
    rows: list[float] = []
    for y in range(math.floor(min(ay, by, cy)), math.ceil(max(ay, by, cy))):
        for x in range(math.floor(min(ax, bx, cx)), math.ceil(max(ax, bx, cx))):
            px, py = x + 0.5, y + 0.5
            alpha = ((cx - bx) * (py - by) - (cy - by) * (px - bx)) / area
            beta = ((ax - cx) * (py - cy) - (ay - cy) * (px - cx)) / area
            gamma = ((bx - ax) * (py - ay) - (by - ay) * (px - ax)) / area
            if 0 < alpha < 1 and 0 < beta < 1 and 0 < gamma < 1:
                rows.extend((float(x), float(y), alpha, beta, gamma))
    return np.asarray(rows).reshape(-1, 5)


def barycentric_arrays(corners: Array) -> Array:
    """The same, with the whole box at once."""
    (ax, ay), (bx, by), (cx, cy) = corners.tolist()
    area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    if area == 0:
        return np.empty((0, 5))
    left, bottom = math.floor(min(ax, bx, cx)), math.floor(min(ay, by, cy))
    px = np.arange(left + 0.5, math.ceil(max(ax, bx, cx)))
    py = np.arange(bottom + 0.5, math.ceil(max(ay, by, cy)))[:, None]
    dx, dy, x0, y0 = np.array([(cx - bx, ax - cx, bx - ax), (cy - by, ay - cy, by - ay), (bx, cx, ax), (by, cy, ay)])[
        ..., None, None
    ]
    weights = (dx * (py - y0) - dy * (px - x0)) / area
    ys, xs = ((weights > 0) & (weights < 1)).all(axis=0).nonzero()
    return np.array((xs + left, ys + bottom, *weights[:, ys, xs])).T
