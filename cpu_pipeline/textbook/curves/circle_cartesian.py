"""A circle from its equation: for each x, y = +-sqrt(r^2 - x^2).

Where the circle is steep, y moves by more than a pixel at a time and the outline falls apart. OpenGL has no circles.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def cartesian_steps(radius: float) -> Iterator[tuple[int, float]]:
    for x in range(-math.floor(radius), math.floor(radius) + 1):
        yield x, math.sqrt(radius * radius - x * x)


def cartesian_circle(center: ArrayLike, radius: float) -> Array:
    """The outline's pixels, each once."""
    steps = cartesian_steps(inputs.length(radius, "radius"))
    offsets = inputs.each_once([(x, sign * round(y)) for x, y in steps for sign in (1, -1)])
    return np.asarray(offsets + inputs.whole_point(center, "center"))
