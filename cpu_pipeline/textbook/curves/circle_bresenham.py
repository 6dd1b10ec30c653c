"""Bresenham's circle: whole numbers only. The decision value compares the errors of the two pixels that may be next.

OpenGL has no circles.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from .circle_symmetric import eight_ways


def bresenham_circle_steps(radius: int) -> Iterator[tuple[int, int, int]]:
    """Step from the top of the circle to the diagonal, and give x, y and the decision value at each pixel."""
    x, y, decision = 0, radius, 3 - 2 * radius
    while x <= y:
        yield x, y, decision
        if decision < 0:
            decision += 4 * x + 6
        else:
            decision += 4 * (x - y) + 10
            y -= 1
        x += 1


def bresenham_circle(center: ArrayLike, radius: int) -> Array:
    """The outline's pixels, each once."""
    steps = bresenham_circle_steps(int(inputs.length(radius, "radius", whole=True)))
    offsets = inputs.each_once([pixel for x, y, _ in steps for pixel in eight_ways(x, y)])
    return np.asarray(offsets + inputs.whole_point(center, "center"))
