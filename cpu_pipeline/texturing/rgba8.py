"""The texture unit: wrapping and filtering. This file has no GLSL twin, because there the driver does it.

A loaded texture is a header (width, height, last level, where each level starts, whether it is sRGB), and
then its packed texels. `Layer.start` holds the header's position.
"""

from dataclasses import dataclass

from ..classic.surface import Filter, Layer, Wrap
from ..commands.rules import FINEST_LEVEL_BITS, FootprintMeasure, Logarithm, Rules
from ..compiler.arrays import Array, Ints
from ..compiler.kernel import kernel, rare_unit, unit
from ..compiler.lanes import (
    LANES,
    Lanes,
    Value,
    Vec,
    Vec2,
    Vec4,
    float_bits,
    floor,
    gather,
    gather_pairs,
    load,
    look_up,
    pack_mask,
    rint,
    select,
    splat,
    sqrt,
    stack,
    to_float,
    to_int,
)
from ..compiler.vectors import TINY, clamp, log2, maximum, minimum, mix, saturate
from .srgb import to_linear

WIDTH, HEIGHT, LAST_LEVEL, LEVEL_STARTS = 0, 1, 2, 3
IS_SRGB = LEVEL_STARTS + LANES
EVEN_BYTES = 0x00FF00FF
MOST_AREA_TAPS = 64  # along each side of the footprint


@dataclass
class Addressing:
    """The part of a Layer that the sampler reads."""

    filtering: int
    wrap_u: int
    wrap_v: int
    start: int


Addressed = Layer | Addressing


@kernel
def unpack_color(packed: Lanes) -> Vec:
    """Turn the four bytes of a packed colour into four floats from 0 to 255."""
    red = packed & 255
    green = (packed >> 8) & 255
    blue = (packed >> 16) & 255
    alpha = (packed >> 24) & 255
    return stack(to_float(red), to_float(green), to_float(blue), to_float(alpha))


@kernel
def texel_color(texels: Array, start: int, packed: Lanes) -> Vec:
    """Unpack texels of the texture at `start`. Those of an sRGB one are decoded, before any filter mixes them."""
    return to_linear(unpack_color(packed)) if texels[start + IS_SRGB] else unpack_color(packed)


@kernel
def wrap(mode: int, coordinate: Lanes) -> Lanes:
    """Bring a coordinate between 0 and 1."""
    if mode == Wrap.REPEAT:
        coordinate = coordinate - floor(coordinate)
    elif mode == Wrap.MIRROR:
        coordinate = abs(coordinate - 2.0 * rint(coordinate * 0.5))
    return saturate(coordinate)


@kernel
def neighbours(mode: int, coordinate: Lanes, size: Lanes, bits: int) -> tuple[Lanes, Lanes, Lanes]:
    """The two texels around a wrapped coordinate, and the second one's weight in fixed point."""
    fixed = to_int(rint(coordinate * to_float(size) * (1 << bits) - (1 << bits >> 1)))
    low, weight = fixed >> bits, fixed & ((1 << bits) - 1)
    high = low + 1
    if mode == Wrap.REPEAT:
        return select(low < 0, size - 1, low), select(high >= size, 0, high), weight
    return maximum(low, 0), minimum(high, size - 1), weight


@kernel
def _mix_even_bytes(a: Lanes, b: Lanes, weight: Lanes) -> Lanes:
    """256 times the mix, plus a half. The difference may borrow from the upper channel, but the sum pays it back."""
    return (a << 8) + (b - a) * weight + 0x00800080


@kernel
def mix_bytes(a: Lanes, b: Lanes, weight: Lanes) -> Lanes:
    """Mix packed texels by a weight out of 256 and round to bytes, two channels to a multiplication."""
    even = _mix_even_bytes(a & EVEN_BYTES, b & EVEN_BYTES, weight)
    odd = _mix_even_bytes((a >> 8) & EVEN_BYTES, (b >> 8) & EVEN_BYTES, weight)
    return ((even >> 8) & EVEN_BYTES) | (odd & ~EVEN_BYTES)


@kernel
def nearest_texel(texels: Array, layer: Addressed, uv: Vec) -> Lanes:
    """Fetch the packed texel in which a coordinate lies."""
    width, height = texels[layer.start + WIDTH], texels[layer.start + HEIGHT]
    x = minimum(to_int(wrap(layer.wrap_u, uv[0]) * splat(width)), width - 1)
    y = minimum(to_int(wrap(layer.wrap_v, uv[1]) * splat(height)), height - 1)
    first = layer.start + texels[layer.start + LEVEL_STARTS]
    return gather(texels, first + y * width + x)


@kernel
def nearest(texels: Array, layer: Addressed, uv: Vec) -> Vec:
    return texel_color(texels, layer.start, nearest_texel(texels, layer, uv))


@kernel
def four_texels(texels: Array, layer: Addressed, bits: int, uv: Vec, level: Lanes) -> tuple[Lanes, ...]:
    """Fetch the four texels around a wrapped coordinate, the lower two first.

    After them come the weights of the right and of the upper ones.
    """
    start = layer.start + look_up(load(texels, layer.start + LEVEL_STARTS), level)
    width = maximum(texels[layer.start + WIDTH] >> level, 1)
    height = maximum(texels[layer.start + HEIGHT] >> level, 1)
    left, right, across = neighbours(layer.wrap_u, uv[0], width, bits)
    below, above, upward = neighbours(layer.wrap_v, uv[1], height, bits)
    below, above = start + below * width, start + above * width
    lower, upper = gather_pairs(texels, below + left), gather_pairs(texels, above + left)
    if pack_mask(right != left + 1):  # at the image's border
        return lower[0], gather(texels, below + right), upper[0], gather(texels, above + right), across, upward
    return lower[0], lower[1], upper[0], upper[1], across, upward


@kernel
def bilinear_in_bytes(texels: Array, layer: Addressed, bits: int, uv: Vec, level: Lanes) -> Lanes:
    a, b, c, d, across, upward = four_texels(texels, layer, bits, uv, level)
    across, upward = across << (8 - bits), upward << (8 - bits)
    return mix_bytes(mix_bytes(a, b, across), mix_bytes(c, d, across), upward)


@kernel
def bilinear(texels: Array, layer: Addressed, bits: int, uv: Vec, level: Lanes) -> Vec:
    a, b, c, d, across, upward = four_texels(texels, layer, bits, uv, level)
    s, t = to_float(across) / (1 << bits), to_float(upward) / (1 << bits)
    lower = mix(texel_color(texels, layer.start, a), texel_color(texels, layer.start, b), s)
    return mix(lower, mix(texel_color(texels, layer.start, c), texel_color(texels, layer.start, d), s), t)


@kernel
def in_texels(texels: Array, layer: Addressed, step: Vec) -> Vec:
    return step * stack(splat(texels[layer.start + WIDTH]), splat(texels[layer.start + HEIGHT]))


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
def mip_level(texels: Array, layer: Addressed, rules: Rules, uv_dx: Vec, uv_dy: Vec, bias: Value) -> Lanes:
    """The level at which a texel is about as large as the pixel: log2 of the pixel's size in texels."""
    squared = squared_footprint(rules.footprint, in_texels(texels, layer, uv_dx), in_texels(texels, layer, uv_dy))
    level = log2_of_root(rules.logarithm, squared) + (bias + rules.level_bias)
    if rules.level_bits < FINEST_LEVEL_BITS:
        level = floor(level * (1 << rules.level_bits)) / (1 << rules.level_bits)
    return clamp(level, 0.0, splat(texels[layer.start + LAST_LEVEL]))


@kernel
def trilinear(texels: Array, layer: Addressed, rules: Rules, uv: Vec, level: Lanes) -> Vec:
    uv = stack(wrap(layer.wrap_u, uv[0]), wrap(layer.wrap_v, uv[1]))
    is_srgb = texels[layer.start + IS_SRGB] != 0
    bits = int(rules.srgb_filter_bits if is_srgb else rules.filter_bits)
    finer = to_int(level)
    coarser = minimum(finer + 1, texels[layer.start + LAST_LEVEL])
    share = level - to_float(finer)
    if rules.mip_blend < 1.0:  # near a whole level only that one is read, which saves a card four texels
        share = clamp((share - 0.5) / rules.mip_blend + 0.5, 0.0, 255.0 / 256.0)
    if bits > 8 or is_srgb:  # linear light needs more than a byte
        exact = bilinear(texels, layer, bits, uv, finer)
        return mix(exact, bilinear(texels, layer, bits, uv, coarser), share) if pack_mask(share > 0.0) else exact
    color = bilinear_in_bytes(texels, layer, bits, uv, finer)
    if pack_mask(share > 0.0):
        color = mix_bytes(color, bilinear_in_bytes(texels, layer, bits, uv, coarser), to_int(share * 256.0))
    return unpack_color(color)


@kernel
def area_average(texels: Array, layer: Addressed, uv: Vec, uv_dx: Vec, uv_dy: Vec, is_srgb: bool) -> Vec:
    """Estimate the mean of the texels under the pixel's parallelogram, from two samples to a texel each way."""
    columns = rint(clamp(2.0 * sqrt(squared_length(in_texels(texels, layer, uv_dx))), 4.0, MOST_AREA_TAPS))
    rows = rint(clamp(2.0 * sqrt(squared_length(in_texels(texels, layer, uv_dy))), 4.0, MOST_AREA_TAPS))
    total = stack(0.0, 0.0, 0.0, 0.0)
    for row in range(MOST_AREA_TAPS):
        if not pack_mask(rows > row):  # no pixel of the block has a row left
            break
        row_centre = uv + uv_dy * ((row + 0.5) / rows - 0.5)
        for column in range(MOST_AREA_TAPS):
            is_wanted = (columns > column) & (rows > row)
            if not pack_mask(is_wanted):
                break
            texel = unpack_color(nearest_texel(texels, layer, row_centre + uv_dx * ((column + 0.5) / columns - 0.5)))
            total = total + select(is_wanted, to_linear(texel) if is_srgb else texel, 0.0)
    return total / (columns * rows)


@rare_unit
def area_filter(texels: Ints, layer: Layer, uv: Vec2, uv_dx: Vec2, uv_dy: Vec2) -> Vec4:
    """Average with one of two copies of the loop. The copy that never decodes sRGB keeps its values in registers."""
    if texels[layer.start + IS_SRGB]:
        return area_average(texels, layer, uv, uv_dx, uv_dy, True)
    return area_average(texels, layer, uv, uv_dx, uv_dy, False)


@unit
def sample(texels: Ints, layer: Layer, rules: Rules, uv: Vec2, uv_dx: Vec2, uv_dy: Vec2) -> Vec4:
    """The filtered colour at `uv`, which changes by these steps from pixel to pixel. This is GLSL's textureGrad."""
    if layer.filtering == Filter.NEAREST:
        color = nearest(texels, layer, uv)
    elif layer.filtering >= Filter.AREA:
        color = area_filter(texels, layer, uv, uv_dx, uv_dy)
    else:
        level = (
            mip_level(texels, layer, rules, uv_dx, uv_dy, 0.0) if layer.filtering == Filter.TRILINEAR else splat(0.0)
        )
        color = trilinear(texels, layer, rules, uv, level)
    return color * (1.0 / 255.0)
