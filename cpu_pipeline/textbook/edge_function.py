"""Pineda's fill: each edge has a linear equation, so the next pixel's value is one addition away.

Unlike OpenGL it has no tie rule. A pixel centre exactly on an edge belongs to both triangles, and is drawn twice.
"""

import math

import numpy as np

from ..compiler.kernel import compiled
from ..compiler.lanes import Array


@compiled
def edge_equations(corners: Array, x: float, y: float) -> Array:
    """For the edge opposite each corner: its value at (x, y), and its steps along x and y. Inside is positive."""
    equations = np.empty((3, 3))
    for edge in range(3):
        (x0, y0), (x1, y1) = corners[edge - 2], corners[edge - 1]
        equations[0, edge] = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        equations[1, edge], equations[2, edge] = y0 - y1, x1 - x0
    area = equations[1, 0] * equations[2, 1] - equations[2, 0] * equations[1, 1]
    return np.asarray(equations * np.sign(area))


@compiled
def edge_function(corners: Array) -> Array:
    """Rows of x, y, alpha, beta, gamma."""
    left, bottom = math.floor(corners[:, 0].min()), math.floor(corners[:, 1].min())
    row_start, along_x, along_y = edge_equations(corners, left + 0.5, bottom + 0.5)
    rows: list[float] = []
    for y in range(bottom, math.ceil(corners[:, 1].max())):
        a, b, c = row_start
        for x in range(left, math.ceil(corners[:, 0].max())):
            if a >= 0 and b >= 0 and c >= 0 and a + b + c > 0:
                rows.extend((float(x), float(y), a / (a + b + c), b / (a + b + c), c / (a + b + c)))
            a, b, c = a + along_x[0], b + along_x[1], c + along_x[2]
        row_start += along_y
    return np.asarray(rows).reshape(-1, 5)


def edge_function_arrays(corners: Array) -> Array:
    """The same, with running sums in place of the loops."""
    xs, ys = corners.T.tolist()
    left, bottom = math.floor(min(xs)), math.floor(min(ys))
    values = np.empty((math.floor(max(ys)) + 1 - bottom, math.floor(max(xs)) + 1 - left, 3))
    values[0, 0], values[:, 1:], values[1:, 0] = edge_equations(corners, left + 0.5, bottom + 0.5)
    values[:, 0] = values[:, 0].cumsum(axis=0)
    a, b, c = values.cumsum(axis=1).transpose(2, 0, 1)
    total = a + b + c
    inside = rows, columns = ((np.minimum(np.minimum(a, b), c) >= 0) & (total > 0)).nonzero()
    total = total[inside]
    return np.array((columns + left, rows + bottom, a[inside] / total, b[inside] / total, c[inside] / total)).T
