"""The resolve: a pixel's colour is the mean of its samples'."""

from ...classic.shaders.uniforms import Setup
from ...commands.rules import Resolve
from ...compiler.arrays import Array
from ...compiler.kernel import kernel
from ...compiler.lanes import Lanes, floor, load, pack_mask, stack, store
from ...texturing.rgba8 import unpack_color
from ..depth_stencil import block_start
from ..layout import BLOCK, TILE
from ..merge import pack_color, stored_levels, to_stored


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
            total = total + stored_levels(setup, buffer, sample * setup.plane + start)
        return to_stored(setup, total * (1.0 / setup.samples))
    if setup.rules.resolve == Resolve.PAIRWISE:
        return pairwise_mean(setup, buffer, start)
    for sample in range(setup.samples):
        total = total + unpack_color(load(buffer, sample * setup.plane + start))
    mean = total * (1.0 / setup.samples)
    return pack_color(floor(mean) if setup.rules.resolve == Resolve.DOWN else mean)


@kernel
def resolve_tile(setup: Setup, buffer: Array, left: int, bottom: int) -> None:
    for y in range(bottom, min(bottom + TILE, setup.scissor[3] + 1), BLOCK):
        for x in range(left, min(left + TILE, setup.scissor[2] + 1), BLOCK):
            start = block_start(setup, x, y)
            store(buffer, setup.samples * setup.plane + start, resolved(setup, buffer, start))
