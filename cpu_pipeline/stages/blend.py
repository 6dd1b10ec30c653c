"""Blending: the new colour and the stored one are each multiplied by a factor, and then combined."""

from typing import NamedTuple

from ..commands.state import BlendFunction, Equation, Factor
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    Lanes,
    Vec,
    rint,
    stack,
)
from ..compiler.vectors import maximum, minimum
from ..texturing.rgba8 import EVEN_BYTES


class Blending(NamedTuple):
    """The colours that take part. They are in levels from 0 to 255, or else from 0 to 1."""

    source: Vec
    second_source: Vec
    destination: Vec
    constant: Vec
    one: float  # 255 or 1
    is_rounded: bool  # each product is, to a whole level


@kernel
def _alpha(color: Vec) -> Vec:
    return stack(color[3], color[3], color[3], color[3])


@kernel
def blend_factor(factor: int, colors: Blending) -> Vec:
    kind = factor & ~1
    if kind == Factor.SRC_ALPHA:
        value = _alpha(colors.source)
    elif kind == Factor.ZERO:
        value = stack(0.0, 0.0, 0.0, 0.0)
    elif kind == Factor.SRC_COLOR:
        value = colors.source
    elif kind == Factor.DST_COLOR:
        value = colors.destination
    elif kind == Factor.DST_ALPHA:
        value = _alpha(colors.destination)
    elif kind == Factor.CONSTANT_COLOR:
        value = colors.constant
    elif kind == Factor.CONSTANT_ALPHA:
        value = _alpha(colors.constant)
    elif kind == Factor.SRC1_COLOR:
        value = colors.second_source
    elif kind == Factor.SRC1_ALPHA:
        value = _alpha(colors.second_source)
    else:
        room = minimum(colors.source[3], colors.one - colors.destination[3])
        value = stack(room, room, room, colors.one)
    return colors.one - value if factor & 1 else value


@kernel
def weighted(color: Vec, factor: Vec, one: float, is_rounded: bool) -> Vec:
    product = color * factor * (1.0 / one)
    return rint(product) if is_rounded else product


@kernel
def is_over(function: BlendFunction) -> bool:
    is_sum = function.equation == Equation.ADD
    return is_sum and function.source == Factor.SRC_ALPHA and function.destination == Factor.ONE_MINUS_SRC_ALPHA


@kernel
def _scaled_bytes(packed: Lanes, share: Lanes) -> Lanes:
    """Multiply four bytes by a share out of 255, two at a time. To divide by 255, add a 256th and divide by 256."""
    even = (packed & EVEN_BYTES) * share + 0x00800080
    odd = (packed >> 8 & EVEN_BYTES) * share + 0x00800080
    even, odd = even + (even >> 8 & EVEN_BYTES), odd + (odd >> 8 & EVEN_BYTES)
    return (even >> 8 & EVEN_BYTES) | (odd & ~EVEN_BYTES)


@kernel
def over(source: Lanes, destination: Lanes) -> Lanes:
    """The usual blend, of packed colours: the source covers the destination by the share that its alpha says."""
    alpha = source >> 24 & 255
    return _scaled_bytes(source, alpha) + _scaled_bytes(destination, 255 - alpha)


@kernel
def blended(function: BlendFunction, colors: Blending) -> Vec:
    """OpenGL's blend equation. The result has yet to be clamped."""
    if function.equation == Equation.MIN:
        return minimum(colors.source, colors.destination)
    if function.equation == Equation.MAX:
        return maximum(colors.source, colors.destination)
    new = weighted(colors.source, blend_factor(function.source, colors), colors.one, colors.is_rounded)
    old = weighted(colors.destination, blend_factor(function.destination, colors), colors.one, colors.is_rounded)
    if function.equation == Equation.ADD:
        return new + old
    return new - old if function.equation == Equation.SUBTRACT else old - new
