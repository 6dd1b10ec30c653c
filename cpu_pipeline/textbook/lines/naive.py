"""The naive line: for each x, work out y = round(mx + b).

It draws one pixel in each column, so a steep line falls apart. A vertical line has no slope, and is a special case.
Unlike OpenGL it moves both ends to the centres of their pixels, and draws the last pixel too.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .. import inputs


@compiled
def naive_steps(x: int, y: int, end_x: int, end_y: int) -> Array:
    """Give x and the unrounded y for each column, in order."""
    if x == end_x:
        return np.asarray([(float(x), float(y + step * np.sign(end_y - y))) for step in range(abs(end_y - y) + 1)])
    rows = []
    for column in range(x, end_x + np.sign(end_x - x), np.sign(end_x - x)):
        # This is mx + b, with the division last, so that an exact half stays one.
        rows.append((float(column), y + float(end_y - y) * (column - x) / (end_x - x)))
    return np.asarray(rows)


@compiled
def naive(ends: Array) -> Array:
    """Rasterise a line as a stage of the pipeline, into rows of x, y and the share t of the way along it."""
    (x, y), (end_x, end_y) = ends
    steps = naive_steps(math.floor(x), math.floor(y), math.floor(end_x), math.floor(end_y))
    return np.column_stack((np.floor(steps + 0.5), np.arange(len(steps)) / max(len(steps) - 1, 1)))


def naive_line(start: ArrayLike, end: ArrayLike) -> Array:
    """Find a pixel for each column between two whole points, both included, in order. A half rounds up."""
    first, last = np.array([inputs.whole_point(start, "start"), inputs.whole_point(end, "end")])
    inputs.check_count(np.abs(last - first).max(), inputs.MOST_STEPS, "the line")
    return np.asarray(naive(np.array([(0, 0), last - first]) + 0.5)[:, :2].astype(np.int64) + first)
