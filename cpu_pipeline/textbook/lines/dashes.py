"""Dashes: a counter runs along the line, and picks a bit of a pattern for each pixel. OpenGL's stipple is the same."""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array


def dashed(pixels: ArrayLike, pattern: int, repeat: int = 1) -> Array:
    """The rows of a line that a 16-bit pattern keeps. The lowest bit comes first, and each lasts `repeat` pixels."""
    if not (0 <= pattern <= 0xFFFF and repeat >= 1):
        raise ValueError("a dash pattern has 16 bits, and its repeat factor is at least 1")
    rows = np.asarray(pixels)
    return np.asarray(rows[pattern >> (np.arange(len(rows)) // repeat % 16) & 1 == 1])
