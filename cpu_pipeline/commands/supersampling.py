"""Supersampling: a frame is drawn n times as wide and as tall, and each n x n square becomes one pixel."""

import numpy as np

from ..compiler.arrays import Array
from .srgb import decoded, encoded


def averaged(image: Array, factor: int, is_srgb: bool) -> Array:
    """Give each square of an RGBA image its mean colour."""
    if factor == 1:
        return image
    parts = (image[y::factor, x::factor] for y in range(factor) for x in range(factor))
    if is_srgb:
        return encoded(np.asarray(sum(map(decoded, parts))) / factor**2)
    total = np.full(image[::factor, ::factor].shape, factor**2 // 2, np.uint16)  # so that the division rounds
    for part in parts:
        total += part
    return (total // factor**2).astype(np.uint8)


def picked(values: Array, factor: int) -> Array:
    """Take one value from the middle of each square. A mean of depths or of stencil values would mean nothing."""
    return values[factor // 2 :: factor, factor // 2 :: factor]
