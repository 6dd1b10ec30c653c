"""Clearing, a tile at a time. As on a GPU, a tile that nothing has been drawn into is not cleared again."""

import math

from ..commands.state import State
from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import LANES, Lanes, lane_index, splat, store, store_where
from .bindings import Setup
from .depth_stencil import block_start
from .layout import BLOCK, TILE, Target
from .raster import box_holds_tile, pixels_in_box


@kernel
def _clear(
    setup: Setup, buffer: Array, cleared: Array, value: float, lanes: Lanes, tile: int, left: int, bottom: int
) -> None:
    """Fill the part of a tile that the scissor leaves. If that is all of it, note the value in `cleared`."""
    if cleared[tile] == value:
        return
    scissor = setup.scissor
    is_whole = setup.whole_target != 0 or box_holds_tile(scissor, left, bottom)
    cleared[tile] = value if is_whole else math.nan
    right, top = min(left + TILE, scissor[2] + 1), min(bottom + TILE, scissor[3] + 1)
    for sample in range(setup.samples):
        for y in range(bottom, top, BLOCK):
            start = sample * setup.plane + block_start(setup, left, y)
            for x in range(left, right, BLOCK):
                if is_whole:
                    store(buffer, start, lanes)
                else:
                    store_where(pixels_in_box(scissor, x, y), buffer, start, lanes)
                start += LANES  # a row's blocks lie end to end


@kernel
def clear_tile(setup: Setup, target: Target, tile: int, left: int, bottom: int) -> None:
    zeros = lane_index() & 0
    if setup.clears[0]:
        color = zeros + setup.clear_color
        _clear(setup, target.color, target.cleared[0], setup.clear_color * 1.0, color, tile, left, bottom)
    if setup.clears[1]:
        _clear(setup, target.depth, target.cleared[1], setup.clear_depth, splat(setup.clear_depth), tile, left, bottom)
    if setup.clears[2]:
        stencil = zeros + setup.clear_stencil
        _clear(setup, target.stencil, target.cleared[2], setup.clear_stencil * 1.0, stencil, tile, left, bottom)


@kernel
def mark_drawn(state: State, target: Target, tile: int) -> None:
    for buffer, written in enumerate((state.color_write, state.depth_write, state.stencil.enabled)):
        if written and not math.isnan(target.cleared[buffer][tile]):  # a needless store would disturb the other threads
            target.cleared[buffer][tile] = math.nan
