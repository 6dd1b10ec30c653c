"""The resolve: a pixel's colour is the mean of its samples'."""

import math

from ..commands.rules import Resolve
from ..compiler.arrays import Array
from ..compiler.kernel import kernel, rare_unit
from ..compiler.lanes import Lanes, floor, load, pack_mask, stack, store_where
from ..texturing.rgba8 import unpack_color
from .bindings import Setup
from .depth_stencil import block_start
from .layout import BLOCK, TILE, Target
from .merge import pack_color, stored_levels, to_stored
from .raster import box_holds_tile, pixels_in_box


@kernel
def mean_rounded_up(a: Lanes, b: Lanes) -> Lanes:
    """Average packed colours, all four bytes at once."""
    return (a | b) - (((a ^ b) >> 1) & 0x7F7F7F7F)


@kernel
def mean_of_two(buffer: Array, start: int, plane: int) -> Lanes:
    return mean_rounded_up(load(buffer, start), load(buffer, start + plane))


@kernel
def mean_of_four(buffer: Array, start: int, plane: int) -> Lanes:
    return mean_rounded_up(mean_of_two(buffer, start, plane), mean_of_two(buffer, start + 2 * plane, plane))


@kernel
def pairwise_mean(setup: Setup, buffer: Array, start: int) -> Lanes:
    if setup.samples == 2:
        return mean_of_two(buffer, start, setup.plane)
    mean = mean_of_four(buffer, start, setup.plane)
    if setup.samples == 4:
        return mean
    return mean_rounded_up(mean, mean_of_four(buffer, start + 4 * setup.plane, setup.plane))


@kernel
def resolved(setup: Setup, buffer: Array, start: int) -> Lanes:
    first, differing = load(buffer, start), 0
    for sample in range(1, setup.samples):
        differing |= pack_mask(load(buffer, sample * setup.plane + start) != first)
    if not differing:  # true of all blocks but those on an edge
        return first
    total = stack(0.0, 0.0, 0.0, 0.0)
    if setup.is_srgb and not setup.rules.resolves_encoded:
        for sample in range(setup.samples):
            total = total + stored_levels(setup.is_srgb, buffer, sample * setup.plane + start)
        return to_stored(setup.is_srgb, total * (1.0 / setup.samples))
    if setup.rules.resolve == Resolve.PAIRWISE:
        return pairwise_mean(setup, buffer, start)
    for sample in range(setup.samples):
        total = total + unpack_color(load(buffer, sample * setup.plane + start))
    mean = total * (1.0 / setup.samples)
    return pack_color(floor(mean) if setup.rules.resolve == Resolve.DOWN else mean)


@rare_unit
def resolve_tile(setup: Setup, target: Target, tile: int, left: int, bottom: int) -> None:
    """Resolve the part of a tile that the viewport touches, unless both images hold the same one colour all over it."""
    of_samples, of_resolved = target.cleared[0], target.cleared[3]
    if of_samples[tile] == of_resolved[tile]:  # a NaN differs even from itself
        return
    scissor = setup.scissor
    of_resolved[tile] = of_samples[tile] if setup.whole_target or box_holds_tile(scissor, left, bottom) else math.nan
    for y in range(bottom, min(bottom + TILE, scissor[3] + 1), BLOCK):
        for x in range(left, min(left + TILE, scissor[2] + 1), BLOCK):
            start = block_start(setup, x, y)
            store_where(pixels_in_box(scissor, x, y), target.resolved, start, resolved(setup, target.color, start))
