"""The sRGB curve, between linear light and the values that a display takes."""

import numpy as np
from numpy.typing import ArrayLike

from ..compiler.arrays import Array


def to_display(linear: ArrayLike) -> Array:
    """Encode linear values. Those above 1 stay above 1."""
    linear = np.maximum(linear, 0)
    encoded = np.where(linear <= 0.0031308, linear * 12.92, 1.055 * linear ** (1 / 2.4) - 0.055)
    return np.where(linear == 1, 1, encoded)  # rounding would leave white a little short


def to_linear(display: ArrayLike) -> Array:
    display = np.maximum(display, 0)
    return np.where(display <= 0.04045, display / 12.92, ((display + 0.055) / 1.055) ** 2.4)


LINEAR_OF_BYTE = to_linear(np.arange(256) / 255).astype(np.float32)


def decoded(texels: Array) -> Array:
    """Turn RGBA bytes into linear levels from 0 to 255. Alpha is never encoded."""
    return np.concatenate([LINEAR_OF_BYTE[texels[..., :3]] * 255, texels[..., 3:]], axis=-1, dtype=np.float32)


def encoded(levels: Array) -> Array:
    """Turn linear RGBA levels from 0 to 255 into bytes."""
    return np.rint(np.concatenate([to_display(levels[..., :3] / 255) * 255, levels[..., 3:]], axis=-1)).astype(np.uint8)
