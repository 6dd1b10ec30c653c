"""A circle from the polar recurrence: turn a point by one small angle again and again.

One sine and one cosine serve the whole circle. The steps are a pixel long, but do not fall on pixels, so the outline
is thick in places. OpenGL has no circles.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def polar_steps(radius: float) -> Iterator[tuple[float, float]]:
    count = 4 * math.ceil(math.pi * radius / 2) or 1
    cos, sin = math.cos(2 * math.pi / count), math.sin(2 * math.pi / count)
    x, y = radius, 0.0
    for _ in range(count):
        yield x, y
        x, y = x * cos - y * sin, x * sin + y * cos


def polar_circle(center: ArrayLike, radius: float) -> Array:
    """The outline's pixels, each once."""
    offsets = inputs.each_once([(round(x), round(y)) for x, y in polar_steps(inputs.length(radius, "radius"))])
    return np.asarray(offsets + inputs.whole_point(center, "center"))
