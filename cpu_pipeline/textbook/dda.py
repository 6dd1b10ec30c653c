"""The digital differential analyser: step one pixel along the major axis, and add the slope to the other.

Unlike OpenGL it draws the last pixel too, so joined lines draw their corners twice.
"""

import math
from typing import Any

import numpy as np

from ..compiler.kernel import compiled
from ..compiler.lanes import Array
from . import inputs


@compiled
def step_count(x: float, y: float, end_x: float, end_y: float) -> int:
    """From the first end's pixel to the last one's, along the major axis."""
    start, end = (x, end_x) if abs(end_x - x) >= abs(end_y - y) else (y, end_y)
    return abs(math.floor(end) - math.floor(start))


@compiled
def dda(ends: Array) -> Array:
    """Rows of x, y, t."""
    (x, y), (end_x, end_y) = ends
    length = max(abs(end_x - x), abs(end_y - y), 1e-300)
    step_x, step_y = (end_x - x) / length, (end_y - y) / length
    rows = []
    for step in range(step_count(x, y, end_x, end_y) + 1):
        rows.append((float(math.floor(x)), float(math.floor(y)), min(step / length, 1.0)))
        x, y = x + step_x, y + step_y
    return np.asarray(rows)


def dda_arrays(ends: Array) -> Array:
    """The same, with a running sum in place of the loop."""
    (x, y), (end_x, end_y) = ends.tolist()
    length = max(abs(end_x - x), abs(end_y - y), 1e-300)
    rows = np.empty((step_count(x, y, end_x, end_y) + 1, 3))
    rows[0], rows[1:] = (x, y, 0), ((end_x - x) / length, (end_y - y) / length, 1)
    return np.asarray(np.minimum(np.floor(rows.cumsum(axis=0)) / (1, 1, length), (np.inf, np.inf, 1)))


def dda_line(start: Any, end: Any) -> Array:
    """The pixels between two whole points, both included, in order."""
    first, last = np.array([inputs.whole_point(start, "start"), inputs.whole_point(end, "end")])
    inputs.check_count(np.abs(last - first).max(), inputs.MOST_STEPS, "the line")
    return np.asarray(dda(np.array([(0, 0), last - first]) + 0.5)[:, :2].astype(np.int64) + first)
