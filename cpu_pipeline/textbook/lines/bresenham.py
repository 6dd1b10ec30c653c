"""Bresenham's line: a whole number decides when to step along the minor axis.

Unlike OpenGL it moves both ends to the centres of their pixels, and draws the last pixel too.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .. import inputs


@compiled
def bresenham_steps(x: int, y: int, end_x: int, end_y: int) -> Array:
    """Step along a line in any octant, and give x, y and the decision value at each pixel."""
    step_x, step_y = (1 if end_x > x else -1), (1 if end_y > y else -1)
    steep = abs(end_y - y) > abs(end_x - x)
    major = max(abs(end_x - x), abs(end_y - y))
    minor = min(abs(end_x - x), abs(end_y - y))
    decision = 2 * minor - major
    rows = []
    for _ in range(major + 1):
        rows.append((x, y, decision))
        if decision > 0:
            x, y, decision = x + step_x, y + step_y, decision + 2 * (minor - major)
        elif steep:
            y, decision = y + step_y, decision + 2 * minor
        else:
            x, decision = x + step_x, decision + 2 * minor
    return np.asarray(rows)


@compiled
def bresenham(ends: Array) -> Array:
    """Rasterise a line as a stage of the pipeline, into rows of x, y and the share t of the way along it."""
    (x, y), (end_x, end_y) = ends
    rows = bresenham_steps(math.floor(x), math.floor(y), math.floor(end_x), math.floor(end_y)).astype(np.float64)
    rows[:, 2] = np.arange(len(rows)) / max(len(rows) - 1, 1)
    return rows


def bresenham_line(start: ArrayLike, end: ArrayLike) -> Array:
    """The pixels between two whole points, both included, in order."""
    (x, y), (end_x, end_y) = inputs.whole_point(start, "start"), inputs.whole_point(end, "end")
    inputs.check_count(max(abs(end_x - x), abs(end_y - y)), inputs.MOST_STEPS, "the line")
    return bresenham_steps(x, y, end_x, end_y)[:, :2].copy()
