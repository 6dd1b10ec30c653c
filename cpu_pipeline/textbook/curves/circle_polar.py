"""A circle from the polar recurrence: turn a point by one small angle again and again.

One sine and one cosine serve the whole circle. The steps are a pixel long, but do not fall on pixels, so the outline
is thick in places. OpenGL has no circles.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from .recurrence import turning


def polar_steps(radius: float) -> Iterator[tuple[float, float]]:
    count = 4 * math.ceil(math.pi * radius / 2) or 1
    return itertools.islice(turning(radius, 0.0, 2 * math.pi / count), count)


def polar_circle(center: ArrayLike, radius: float) -> Array:
    """The outline's pixels, each once."""
    offsets = inputs.each_once([(round(x), round(y)) for x, y in polar_steps(inputs.length(radius, "radius"))])
    return np.asarray(offsets + inputs.whole_point(center, "center"))
