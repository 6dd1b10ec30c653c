"""Pineda's fill: each edge has a linear equation, so the next pixel's value is one addition away.

Unlike OpenGL it has no tie rule. A pixel centre exactly on an edge belongs to both triangles, and is drawn twice.
"""

import math

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled


@compiled
def edge_equations(corners: Array, x: float, y: float) -> Array:
    """The equation of the edge opposite each corner: its value at (x, y), and its steps along x and y.

    Inside is positive.
    """
    equations = np.empty((3, 3))
    for edge in range(3):
        (x0, y0), (x1, y1) = corners[edge - 2], corners[edge - 1]
        equations[0, edge] = (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
        equations[1, edge], equations[2, edge] = y0 - y1, x1 - x0
    area = equations[1, 0] * equations[2, 1] - equations[2, 0] * equations[1, 1]
    return np.asarray(equations * np.sign(area))


@compiled
def edge_function(corners: Array) -> Array:
    """Rasterise a triangle into rows of x, y and the three corners' weights."""
    left = math.floor(corners[:, 0].min())
    bottom = math.floor(corners[:, 1].min())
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


def edge_function_arrays(triangles: Array) -> tuple[Array, Array]:
    """The same for many triangles at once, with running sums for the loops. Gives the rows, and each one's triangle."""
    low = np.floor(triangles.min(axis=1))
    sizes = (np.ceil(triangles.max(axis=1)) - low).astype(int)
    equations = np.array(
        [edge_equations(corners, x + 0.5, y + 0.5) for corners, (x, y) in zip(triangles, low.tolist(), strict=True)]
    )
    values = np.empty((*np.maximum(sizes.max(axis=0), 1), 3, len(triangles)))  # by x, y, edge and triangle
    values[0, 0], values[1:], values[0, 1:] = equations.transpose(1, 2, 0)
    values[0] = values[0].cumsum(axis=0)
    a, b, c = values.cumsum(axis=0).transpose(2, 3, 1, 0)
    total = a + b + c
    inside = owners, y, x = np.nonzero((a >= 0) & (b >= 0) & (c >= 0) & (total > 0))
    rows = np.column_stack(
        [low[owners, 0] + x, low[owners, 1] + y, *(each[inside] / total[inside] for each in (a, b, c))]
    )
    in_box = (x < sizes[owners, 0]) & (y < sizes[owners, 1])
    return rows[in_box], owners[in_box]
