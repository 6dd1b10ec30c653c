"""The sRGB curve, between linear light and the values that a display and this pipeline use."""

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array


def to_display(linear: ArrayLike) -> Array:
    """Encode linear values. Those above 1 stay above 1."""
    linear = np.maximum(linear, 0)
    encoded = np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.where(linear == 1, 1, encoded)  # rounding would leave white a little short


def to_linear(display: ArrayLike) -> Array:
    display = np.maximum(display, 0)
    return np.where(display <= 0.04045, display / 12.92, ((display + 0.055) / 1.055) ** 2.4)
