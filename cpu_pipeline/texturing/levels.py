"""The level of detail: which mip level has texels of about a pixel's size."""

from ..commands.rules import FINEST_LEVEL_BITS, FootprintMeasure, Logarithm, Rules
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    Lanes,
    Value,
    Vec,
    float_bits,
    floor,
    sqrt,
    to_float,
)
from ..compiler.vectors import TINY, clamp, log2, maximum


@kernel
def squared_length(step: Vec) -> Lanes:
    return step[0] * step[0] + step[1] * step[1]


@kernel
def squared_footprint(measure: int, dx: Vec, dy: Vec) -> Lanes:
    """The square of a pixel's size in texels, from the steps to its neighbours on the right and above."""
    if measure == FootprintMeasure.LONGER_SIDE:
        return maximum(squared_length(dx), squared_length(dy))
    if measure == FootprintMeasure.ELLIPSE:
        mean = (squared_length(dx) + squared_length(dy)) * 0.5
        area = dx[0] * dy[1] - dx[1] * dy[0]
        return mean + sqrt(maximum(mean * mean - area * area, 0.0))
    largest = maximum(abs(dx), abs(dy))
    size = largest[0] + largest[1] if measure == FootprintMeasure.SUM else maximum(largest[0], largest[1])
    return size * size


@kernel
def linear_log2(x: Lanes) -> Lanes:
    """A float's bits, read as a number, are its log2: exact at powers of two, and linear between them."""
    return to_float(float_bits(x) - (127 << 23)) * (1.0 / (1 << 23))


@kernel
def log2_of_root(logarithm: int, squared: Lanes) -> Lanes:
    if logarithm == Logarithm.LINEAR_IN_SQUARE:
        return linear_log2(squared) * 0.5
    if logarithm == Logarithm.LINEAR_IN_FOURTH_POWER:
        return linear_log2(squared * squared) * 0.25
    if logarithm == Logarithm.LINEAR:
        return linear_log2(sqrt(squared))
    return log2(maximum(squared, TINY)) * 0.5


@kernel
def level_of_detail(rules: Rules, dx: Vec, dy: Vec, bias: Value) -> Lanes:
    """Take log2 of a pixel's size, from the steps in texels to its two neighbours. Below 0, a texture is magnified."""
    level = log2_of_root(rules.logarithm, squared_footprint(rules.footprint, dx, dy)) + (bias + rules.level_bias)
    if rules.level_bits < FINEST_LEVEL_BITS:
        level = floor(level * (1 << rules.level_bits)) / (1 << rules.level_bits)
    return level


@kernel
def share_of_coarser(rules: Rules, fraction: Lanes) -> Lanes:
    """How much of the coarser of two levels goes into their mix."""
    if rules.mip_blend < 1.0:  # near a whole level only that one is read, which saves a card four texels
        return clamp((fraction - 0.5) / rules.mip_blend + 0.5, 0.0, 255.0 / 256.0)
    return fraction
