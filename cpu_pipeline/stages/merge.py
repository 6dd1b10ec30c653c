"""The last stage: blend a block's colours into a buffer of four bytes. `outputs` does that for any other."""

from ..commands.rules import Rules
from ..commands.state import Blend
from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    Lanes,
    Vec,
    load,
    rint,
    store_where,
    to_int,
    unpack_mask,
    vec,
)
from ..compiler.vectors import clamp, saturate
from ..texturing.rgba8 import unpack_color
from ..texturing.srgb import to_display, to_linear
from .bindings import Setup
from .blend import Blending, blended, is_over, over

REPLACING, OVER_IN_BYTES, ANY_WAY = range(3)


@kernel
def pack_color(levels: Vec) -> Lanes:
    whole = to_int(rint(levels))
    return whole[0] | (whole[1] << 8) | (whole[2] << 16) | (whole[3] << 24)


@kernel
def stored_levels(is_srgb: int, buffer: Array, start: int) -> Vec:
    levels = unpack_color(load(buffer, start))
    return to_linear(levels) if is_srgb else levels


@kernel
def to_stored(is_srgb: int, levels: Vec) -> Lanes:
    return pack_color(to_display(levels) if is_srgb else levels)


@kernel
def in_levels(blend: Blend, rules: Rules, is_srgb: int, source: Vec, second: Vec, destination: Vec) -> Blending:
    """A blender of plain bytes may round all that goes into it."""
    constant = saturate(vec(blend.constant)) * 255.0
    if rules.blend_in_bytes and not is_srgb:
        return Blending(rint(source), rint(second), destination, rint(constant), 255.0, True)
    return Blending(source, second, destination, constant, 255.0, False)


@kernel
def way_of_merging(blend: Blend, setup: Setup) -> int:
    """Work out once, for many blocks, whether one of the two usual ways will do."""
    if setup.is_srgb:
        return ANY_WAY
    if not blend.enabled:
        return REPLACING
    return OVER_IN_BYTES if is_over(blend.of_color) and setup.rules.blend_in_bytes else ANY_WAY


@kernel
def merge_color(way: int, blend: Blend, setup: Setup, buffer: Array, start: int, color: Vec, mask: int) -> None:
    levels = saturate(color) * 255.0
    if way == REPLACING:
        words = pack_color(levels)
    elif way == OVER_IN_BYTES:
        words = over(pack_color(levels), load(buffer, start))
    else:
        if blend.enabled:
            stored = stored_levels(setup.is_srgb, buffer, start)
            colors = in_levels(blend, setup.rules, setup.is_srgb, levels, levels, stored)
            levels = clamp(blended(blend.of_color, colors), 0.0, 255.0)
        words = to_stored(setup.is_srgb, levels)
    store_where(unpack_mask(mask), buffer, start, words)
