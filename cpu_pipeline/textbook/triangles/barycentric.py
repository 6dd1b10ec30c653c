"""The barycentric fill: try every pixel of the bounding box, and keep it when 0 < alpha, beta, gamma < 1.

Unlike OpenGL it has no tie rule. A pixel centre exactly on an edge belongs to neither triangle, which leaves gaps.
"""

import math

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled


@compiled
def barycentric(corners: Array) -> Array:
    """Rasterise a triangle into rows of x, y and the three corners' weights."""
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


def barycentric_arrays(triangles: Array) -> tuple[Array, Array]:
    """The same for many triangles at once, in boxes of one size. Gives the rows, and each one's triangle."""
    low = np.floor(triangles.min(axis=1))
    width, height = (np.ceil(triangles.max(axis=1)) - low).max(axis=0).astype(int)
    (ax, ay), (bx, by), (cx, cy) = triangles.transpose(1, 2, 0)[..., None, None]
    px = low[:, :1, None] + np.arange(width) + 0.5
    py = low[:, 1:, None] + np.arange(height)[:, None] + 0.5
    area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    area[area == 0] = np.inf  # no weight is then above 0
    alpha = ((cx - bx) * (py - by) - (cy - by) * (px - bx)) / area
    beta = ((ax - cx) * (py - cy) - (ay - cy) * (px - cx)) / area
    gamma = ((bx - ax) * (py - ay) - (by - ay) * (px - ax)) / area
    inside = owners, y, x = np.nonzero((alpha > 0) & (alpha < 1) & (beta > 0) & (beta < 1) & (gamma > 0) & (gamma < 1))
    return np.column_stack([low[owners, 0] + x, low[owners, 1] + y, alpha[inside], beta[inside], gamma[inside]]), owners
