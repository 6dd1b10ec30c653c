"""A circle by 8-way symmetry: use the equation only on the eighth where it is flat, and mirror that.

OpenGL has no circles.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def eight_ways(x: int, y: int) -> list[tuple[int, int]]:
    return [(x, y), (y, x), (y, -x), (x, -y), (-x, -y), (-y, -x), (-y, x), (-x, y)]


def symmetric_steps(radius: float) -> Iterator[tuple[int, float]]:
    x, y = 0, radius
    while x <= round(y):
        yield x, y
        x += 1
        y = math.sqrt(max(radius * radius - x * x, 0))


def symmetric_circle(center: ArrayLike, radius: float) -> Array:
    """The outline's pixels, each once."""
    steps = symmetric_steps(inputs.length(radius, "radius"))
    offsets = inputs.each_once([pixel for x, y in steps for pixel in eight_ways(x, round(y))])
    return np.asarray(offsets + inputs.whole_point(center, "center"))
