"""The sub-pixel grid. From here on coverage is decided in integers, so neighbours agree exactly."""

from typing import NamedTuple

import numpy as np

from ..compiler.arrays import float32
from ..compiler.kernel import kernel
from .bindings import Setup
from .layout import Primitive

HALF = float32(0.5)


class Corner(NamedTuple):
    """A vertex in the window, and its weights in the primitive that it was clipped from."""

    x: float32
    y: float32
    depth: float32
    inverse_w: float32
    weights: tuple[float32, float32, float32]


@kernel
def snap(setup: Setup, position: float32) -> int:
    """Round a position to whole sub-pixels, counted from the centre of pixel 0. A half goes to the even one."""
    return np.int64(np.rint((position - HALF) * float32(1 << setup.rules.subpixel_bits)))  # type: ignore[return-value]


@kernel
def on_grid(setup: Setup, position: float32) -> float32:
    """The snapped position, in pixels again."""
    return float32(snap(setup, position)) / float32(1 << setup.rules.subpixel_bits) + HALF


@kernel
def set_box(primitive: Primitive, setup: Setup, left: int, bottom: int, right: int, top: int) -> bool:
    """Note the pixels within the scissor that may have a sample in a snapped box. False if there are none."""
    bits, reach = setup.rules.subpixel_bits, setup.sample_reach
    left, bottom = max(-(reach - left >> bits), setup.scissor[0]), max(-(reach - bottom >> bits), setup.scissor[1])
    right, top = min(right + reach >> bits, setup.scissor[2]), min(top + reach >> bits, setup.scissor[3])
    primitive.box[0], primitive.box[1], primitive.box[2], primitive.box[3] = left, bottom, right, top
    return bool((left <= right) & (bottom <= top))


@kernel
def set_snapped(primitive: Primitive, index: int, x: int, y: int) -> None:
    primitive.snapped_x[index], primitive.snapped_y[index] = x, y


@kernel
def set_corner(primitive: Primitive, index: int, corner: Corner) -> None:
    primitive.x[index], primitive.y[index] = corner.x, corner.y
    for source in range(3):
        primitive.to_source[index, source] = corner.weights[source] * corner.inverse_w
