"""The digital differential analyser: step one pixel along the major axis, and add the slope to the other.

Unlike OpenGL it draws the last pixel too, so joined lines draw their corners twice.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .. import inputs


@compiled
def step_count(x: float, y: float, end_x: float, end_y: float) -> int:
    """The number of steps from the first end's pixel to the last one's, along the major axis."""
    start, end = (x, end_x) if abs(end_x - x) >= abs(end_y - y) else (y, end_y)
    return abs(math.floor(end) - math.floor(start))


@compiled
def dda(ends: Array) -> Array:
    """Rasterise a line as a stage of the pipeline, into rows of x, y and the share t of the way along it."""
    (x, y), (end_x, end_y) = ends
    length = max(abs(end_x - x), abs(end_y - y), 1e-300)
    step_x, step_y = (end_x - x) / length, (end_y - y) / length
    rows = []
    for step in range(step_count(x, y, end_x, end_y) + 1):
        rows.append((float(math.floor(x)), float(math.floor(y)), min(step / length, 1.0)))
        x, y = x + step_x, y + step_y
    return np.asarray(rows)


def dda_arrays(lines: Array) -> tuple[Array, Array]:
    """The same for many lines at once, with a running sum for the loop. Gives the rows, and each one's line."""
    starts, ends = lines[:, 0], lines[:, 1]
    lengths = np.maximum(np.abs(ends - starts).max(axis=1), 1e-300)
    major = np.abs(ends - starts).argmax(axis=1)
    counts = np.abs(np.floor(ends) - np.floor(starts))[np.arange(len(lines)), major]
    positions = np.empty((len(lines), int(counts.max()) + 1, 2))
    positions[:, 0], positions[:, 1:] = starts, ((ends - starts) / lengths[:, None])[:, None]
    owners, steps = np.nonzero(np.arange(positions.shape[1]) <= counts[:, None])
    pixels = np.floor(positions.cumsum(axis=1)[owners, steps])
    return np.column_stack([pixels, np.minimum(steps / lengths[owners], 1)]), owners


def dda_line(start: ArrayLike, end: ArrayLike) -> Array:
    """The pixels between two whole points, both included, in order."""
    first, last = np.array([inputs.whole_point(start, "start"), inputs.whole_point(end, "end")])
    inputs.check_count(np.abs(last - first).max(), inputs.MOST_STEPS, "the line")
    return np.asarray(dda(np.array([(0, 0), last - first]) + 0.5)[:, :2].astype(np.int64) + first)
