"""Backward texture mapping: for each pixel, undo the transform and take the texel there. No pixel is missed.

This is OpenGL's nearest filter, clamped to the edge.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from ..transforms import transformed


def map_backward(image: ArrayLike, matrix: ArrayLike, pixels: ArrayLike) -> Array:
    """The value for each of these pixels. The matrix goes from texels to pixels."""
    image = np.asarray(image)
    inverse = np.linalg.pinv(inputs.points(matrix, "matrix", 3, (3,)))
    texels = np.floor(transformed(inverse, inputs.points(pixels, "pixels") + 0.5))
    columns, rows = texels.clip(0, np.subtract(image.shape[1::-1], 1)).astype(np.int64).T
    return np.asarray(image[rows, columns])
