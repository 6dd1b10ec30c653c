"""Pattern fill: a pixel's colour is looked up in a small picture, which repeats from an origin.

The origin belongs to the canvas rather than to the shape, so neighbouring fills join without a seam. OpenGL does the
same with a repeating texture.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def pattern_fill(pixels: ArrayLike, pattern: ArrayLike, origin: ArrayLike = (0, 0)) -> Array:
    """Look up each pixel's value in a pattern of any size. It is indexed [y, x], with [0, 0] at the origin."""
    pattern = np.asarray(pattern)
    if pattern.ndim < 2 or not pattern.size:
        raise ValueError("a pattern needs at least one row and one column")
    x, y = (np.floor(inputs.points(pixels, "pixels")).astype(np.int64) - inputs.whole_point(origin, "origin")).T
    return np.asarray(pattern[y % pattern.shape[0], x % pattern.shape[1]])
