"""Wrapping and filtering for the usual texture: two dimensions, and four bytes to a texel.

Such a texture is one array of words. It has a header (width, height, last level, where each level starts, whether it
is sRGB, and if so what each byte decodes to), and then its packed texels, row by row.
"""

from typing import Protocol

from ..commands.rules import Rules
from ..commands.samplers import Wrap
from ..compiler.arrays import Array
from ..compiler.kernel import entry, kernel, large_kernel
from ..compiler.lanes import (
    LANES,
    Lanes,
    Value,
    Vec,
    bits_float,
    float_bits,
    floor,
    gather,
    gather_pairs,
    lane_index,
    load,
    look_up,
    pack_mask,
    rint,
    select,
    splat,
    stack,
    store,
    to_float,
    to_int,
)
from ..compiler.vectors import clamp, maximum, minimum, mix, saturate
from .levels import level_of_detail, share_of_coarser
from .srgb import to_linear

WIDTH, HEIGHT, LAST_LEVEL, LEVEL_STARTS = 0, 1, 2, 3
IS_SRGB = LEVEL_STARTS + LANES
DECODED = IS_SRGB + 1
HEADER_WORDS = DECODED + 256
EVEN_BYTES = 0x00FF00FF


class Wrapping(Protocol):
    """A record that says what lies outside a texture. None of these has a border colour."""

    @property
    def wrap_u(self) -> int: ...

    @property
    def wrap_v(self) -> int: ...


@kernel
def unpack_color(packed: Lanes) -> Vec:
    """Turn the four bytes of a packed colour into four floats from 0 to 255."""
    red = packed & 255
    green = (packed >> 8) & 255
    blue = (packed >> 16) & 255
    alpha = (packed >> 24) & 255
    return stack(to_float(red), to_float(green), to_float(blue), to_float(alpha))


@entry
def fill_in_decoded(header: Array) -> None:
    """Looking a byte up in this table is quicker than working out its power."""
    for first in range(0, 256, LANES):
        levels = to_float(lane_index() + first)
        store(header, DECODED + first, float_bits(to_linear(stack(levels, levels, levels, levels))[0]))


@large_kernel
def decoded_color(texels: Array, packed: Lanes) -> Vec:
    table = texels[DECODED:]
    red, green, blue = gather(table, packed & 255), gather(table, packed >> 8 & 255), gather(table, packed >> 16 & 255)
    return stack(bits_float(red), bits_float(green), bits_float(blue), to_float(packed >> 24 & 255))


@kernel
def texel_color(texels: Array, packed: Lanes) -> Vec:
    """Unpack some of a texture's texels. Those of an sRGB one are decoded, before any filter mixes them."""
    return decoded_color(texels, packed) if texels[IS_SRGB] else unpack_color(packed)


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
def _mix_even_bytes(rules: Rules, a: Lanes, b: Lanes, weight: Lanes) -> Lanes:
    """256 times the mix, plus a half. The difference may borrow from the upper channel, but the sum pays it back.

    To round a tie to an even distance from `a`, a little less than a half is added where that distance is even already.
    """
    total = (a << 8) + (b - a) * weight
    lowest_bits = 0x00010001 if rules.even_filter_ties else 0
    return total + (0x00800080 - lowest_bits) + (((total >> 8) ^ a) & lowest_bits)


@kernel
def mix_bytes(rules: Rules, a: Lanes, b: Lanes, weight: Lanes) -> Lanes:
    """Mix packed texels by a weight out of 256 and round to bytes, two channels to a multiplication."""
    even = _mix_even_bytes(rules, a & EVEN_BYTES, b & EVEN_BYTES, weight)
    odd = _mix_even_bytes(rules, (a >> 8) & EVEN_BYTES, (b >> 8) & EVEN_BYTES, weight)
    return ((even >> 8) & EVEN_BYTES) | (odd & ~EVEN_BYTES)


@kernel
def nearest_texel(texels: Array, sampler: Wrapping, uv: Vec) -> Lanes:
    """Fetch the packed texel in which a coordinate lies."""
    width, height = texels[WIDTH], texels[HEIGHT]
    x = minimum(to_int(wrap(sampler.wrap_u, uv[0]) * splat(width)), width - 1)
    y = minimum(to_int(wrap(sampler.wrap_v, uv[1]) * splat(height)), height - 1)
    first = texels[LEVEL_STARTS]
    return gather(texels, first + y * width + x)


@kernel
def nearest(texels: Array, sampler: Wrapping, uv: Vec) -> Vec:
    return texel_color(texels, nearest_texel(texels, sampler, uv))


@kernel
def four_texels(texels: Array, sampler: Wrapping, bits: int, uv: Vec, level: Lanes) -> tuple[Lanes, ...]:
    """Fetch the four texels around a wrapped coordinate, the lower two first.

    After them come the weights of the right and of the upper ones.
    """
    start = look_up(load(texels, LEVEL_STARTS), level)
    width = maximum(texels[WIDTH] >> level, 1)
    height = maximum(texels[HEIGHT] >> level, 1)
    left, right, across = neighbours(sampler.wrap_u, uv[0], width, bits)
    below, above, upward = neighbours(sampler.wrap_v, uv[1], height, bits)
    below, above = start + below * width, start + above * width
    lower, upper = gather_pairs(texels, below + left), gather_pairs(texels, above + left)
    if pack_mask(right != left + 1):  # at the image's border
        return lower[0], gather(texels, below + right), upper[0], gather(texels, above + right), across, upward
    return lower[0], lower[1], upper[0], upper[1], across, upward


@kernel
def bilinear_in_bytes(texels: Array, sampler: Wrapping, rules: Rules, uv: Vec, level: Lanes) -> Lanes:
    bits = int(rules.filter_bits)
    a, b, c, d, across, upward = four_texels(texels, sampler, bits, uv, level)
    across, upward = across << (8 - bits), upward << (8 - bits)
    return mix_bytes(rules, mix_bytes(rules, a, b, across), mix_bytes(rules, c, d, across), upward)


@kernel
def bilinear(texels: Array, sampler: Wrapping, bits: int, uv: Vec, level: Lanes) -> Vec:
    a, b, c, d, across, upward = four_texels(texels, sampler, bits, uv, level)
    s, t = to_float(across) / (1 << bits), to_float(upward) / (1 << bits)
    lower = mix(texel_color(texels, a), texel_color(texels, b), s)
    return mix(lower, mix(texel_color(texels, c), texel_color(texels, d), s), t)


@kernel
def in_texels(texels: Array, step: Vec) -> Vec:
    return step * stack(splat(texels[WIDTH]), splat(texels[HEIGHT]))


@kernel
def mip_level(texels: Array, rules: Rules, uv_dx: Vec, uv_dy: Vec, bias: Value) -> Lanes:
    """The level at which a texel is about as large as the pixel."""
    level = level_of_detail(rules, in_texels(texels, uv_dx), in_texels(texels, uv_dy), bias)
    return clamp(level, 0.0, splat(texels[LAST_LEVEL]))


@kernel
def trilinear(texels: Array, sampler: Wrapping, rules: Rules, uv: Vec, level: Lanes) -> Vec:
    uv = stack(wrap(sampler.wrap_u, uv[0]), wrap(sampler.wrap_v, uv[1]))
    is_srgb = texels[IS_SRGB] != 0
    bits = int(rules.srgb_filter_bits if is_srgb else rules.filter_bits)
    finer = to_int(level)
    coarser = minimum(finer + 1, texels[LAST_LEVEL])
    share = share_of_coarser(rules, level - to_float(finer))
    if bits > 8 or is_srgb:  # linear light needs more than a byte
        exact = bilinear(texels, sampler, bits, uv, finer)
        return mix(exact, bilinear(texels, sampler, bits, uv, coarser), share) if pack_mask(share > 0.0) else exact
    color = bilinear_in_bytes(texels, sampler, rules, uv, finer)
    if pack_mask(share > 0.0):
        color = mix_bytes(rules, color, bilinear_in_bytes(texels, sampler, rules, uv, coarser), to_int(share * 256.0))
    return unpack_color(color)
