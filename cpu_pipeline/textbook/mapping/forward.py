"""Forward texture mapping: send each texel to the pixel that it lands in.

Wherever the image is magnified, pixels are missed and leave holes. OpenGL maps backwards.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ..transforms import transformed


def map_forward(image: ArrayLike, matrix: ArrayLike) -> tuple[Array, Array]:
    """Each texel's pixel and its value, row after row. The matrix goes from texels to pixels."""
    image = np.asarray(image)
    rows, columns = np.indices(image.shape[:2]).reshape(2, -1)
    pixels = np.floor(transformed(matrix, np.column_stack([columns, rows]) + 0.5)).astype(np.int64)
    return pixels, image[rows, columns]
