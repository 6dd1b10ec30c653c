"""Clearing, a tile at a time. As on a GPU, a tile that nothing has been drawn into is not cleared again."""

import math

from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import Lanes, lane_index, splat, store, store_where
from ..frame.state import State
from ..shading.uniforms import Setup
from .depth_stencil import block_start
from .layout import BLOCK, TILE, Target
from .raster import pixels_in_box


@kernel
def _clear(
    setup: Setup, buffer: Array, cleared: Array, value: float, lanes: Lanes, tile: int, left: int, bottom: int
) -> None:
    if cleared[tile] == value:
        return
    cleared[tile] = value if setup.whole_target else math.nan
    for sample in range(setup.samples):
        for y in range(bottom, min(bottom + TILE, setup.scissor[3] + 1), BLOCK):
            for x in range(left, min(left + TILE, setup.scissor[2] + 1), BLOCK):
                start = sample * setup.plane + block_start(setup, x, y)
                if setup.whole_target:
                    store(buffer, start, lanes)
                else:
                    store_where(pixels_in_box(setup.scissor, x, y), buffer, start, lanes)


@kernel
def clear_tile(setup: Setup, target: Target, tile: int, left: int, bottom: int) -> None:
    zeros = lane_index() & 0
    if setup.clears[0]:
        color = zeros + setup.clear_color
        _clear(setup, target.color, target.cleared[0], setup.clear_color * 1.0, color, tile, left, bottom)
    if setup.clears[1]:
        _clear(setup, target.depth, target.cleared[1], setup.clear_depth, splat(setup.clear_depth), tile, left, bottom)
    if setup.clears[2]:
        _clear(setup, target.stencil, target.cleared[2], 0.0, zeros, tile, left, bottom)


@kernel
def mark_drawn(state: State, target: Target, tile: int) -> None:
    for buffer, written in enumerate((state.color_write, state.depth_write, state.stencil.enabled)):
        if written and not math.isnan(target.cleared[buffer][tile]):  # a needless store would disturb the other threads
            target.cleared[buffer][tile] = math.nan
