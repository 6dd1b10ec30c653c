"""Counts each draw's fragments as they meet the tests, in the order in which OpenGL defines those.

The real tile loop takes short cuts, and so cannot tell which test has rejected what. This one draws no colour.
"""

from enum import IntEnum
from typing import NamedTuple

from ..commands.state import State
from ..compiler.arrays import FloatRows, Ints, LongRows
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry, kernel
from ..compiler.lanes import LANES, Lanes, load, lowest_bit, pack_mask, store_where, unpack_mask
from ..stages.bindings import Setup, Tables, Timing
from ..stages.depth_stencil import (
    block_start,
    depth_limits,
    depth_stencil_test,
    passes,
    reference_of,
    sample_depth,
    stored_depth,
    window_depth,
)
from ..stages.fragments import gather_blocks
from ..stages.layout import TILE, Batch, Bins, Fragments, Primitive, Primitives, Target
from ..stages.raster import pixels_in_box, rasterize, set_fragments
from ..stages.shaders import NEW_DEPTH, OUT_COLOR, Block, call_for, call_fragment_shader

ALWAYS_SHADED = 512  # fragments of each draw; after those, one block in eight is enough to know its colours
DARKEST = 1 / 255


class Tally(IntEnum):
    """Columns of a draw's counters."""

    FRAGMENTS = 0
    IN_SCISSOR = 1
    KEPT = 2  # by the shader
    PAST_STENCIL = 3
    PAST_DEPTH = 4
    SHADED = 5  # a sample of those that have passed; the next three are about it
    COLORED = 6  # rather than black
    MOST_ALPHA = 7  # in levels
    MOST_CLEARNESS = 8  # 255 less the least alpha


class Counters(NamedTuple):
    tallies: LongRows  # a row for each draw of the pass
    owners: Ints  # for each pixel, the number of the last draw that has written it
    first_number: int  # that of the pass's first draw


@kernel
def bits_in(mask: int) -> int:
    mask = (mask & 0x5555) + (mask >> 1 & 0x5555)
    mask = (mask & 0x3333) + (mask >> 2 & 0x3333)
    mask = (mask & 0x0F0F) + (mask >> 4 & 0x0F0F)
    return (mask & 0xFF) + (mask >> 8)


@kernel
def first_depth(setup: Setup, primitives: Primitives, primitive: Primitive, fragments: Fragments) -> Lanes:
    """With several samples, the first one stands for its pixel."""
    if setup.samples > 1:
        return sample_depth(setup, primitive, fragments, primitives.supplied, 0)
    return window_depth(primitive, fragments, primitives.supplied)


@kernel
def count_tests(
    setup: Setup,
    state: State,
    primitive: Primitive,
    target: Target,
    counters: Counters,
    start: int,
    depth: Lanes,
    mask: int,
) -> int:
    """Run the stencil test and the depth test on one block, and give the pixels that pass."""
    tally, admitted = counters.tallies[primitive.draw], mask
    if state.stencil.enabled:
        test = state.stencil.of_back if primitive.back else state.stencil.of_front
        admitted &= passes(
            test.compare, reference_of(test) & test.read_mask, load(target.stencil, start) & test.read_mask
        )
    stored = stored_depth(setup, depth, depth_limits(setup, state))
    passed = depth_stencil_test(state, primitive.back, target, start, stored, mask)
    tally[Tally.KEPT.value] += bits_in(mask)
    tally[Tally.PAST_STENCIL.value] += bits_in(admitted)
    tally[Tally.PAST_DEPTH.value] += bits_in(passed)
    if state.color_write:
        store_where(unpack_mask(passed), counters.owners, start, counters.first_number + primitive.draw)
    return passed


@kernel
def count_colors(counters: Counters, draw: int, block: Block, mask: int) -> None:
    tally, rows = counters.tallies[draw], block.varyings[OUT_COLOR:]
    colored = pack_mask(load(rows[0], 0) >= DARKEST) | pack_mask(load(rows[1], 0) >= DARKEST)
    colored |= pack_mask(load(rows[2], 0) >= DARKEST)
    tally[Tally.SHADED.value] += bits_in(mask)
    tally[Tally.COLORED.value] += bits_in(mask & colored)
    while mask:
        alpha, mask = rows[3, lowest_bit(mask)], mask & (mask - 1)
        level = int(min(alpha, 1.0) * 255 + 0.5) if alpha > 0 else 0
        tally[Tally.MOST_ALPHA.value] = max(tally[Tally.MOST_ALPHA.value], level)
        tally[Tally.MOST_CLEARNESS.value] = max(tally[Tally.MOST_CLEARNESS.value], 255 - level)


@kernel
def count_primitive(
    tables: Tables,
    primitives: Primitives,
    varyings: FloatRows,
    target: Target,
    batch: Batch,
    counters: Counters,
    count: int,
) -> None:
    """Count the first Fragments of the batch, which all belong to one primitive."""
    primitive = primitives.records[batch.fragments[0].primitive]
    call, state, tally = (
        call_for(tables, primitive.draw),
        tables.states[primitive.draw],
        counters.tallies[primitive.draw],
    )
    setup, is_shaded_first, waiting = call.setup, call.binding.timing == Timing.BEFORE_TESTS, 0
    for index in range(count):
        fragments = batch.fragments[index]
        x, y, mask = fragments.x, fragments.y, int(fragments.mask)
        tally[Tally.FRAGMENTS.value] += bits_in(mask)
        if state.scissor:
            mask &= pack_mask(pixels_in_box(state.scissor_box, x, y))  # type: ignore[arg-type]
        tally[Tally.IN_SCISSOR.value] += bits_in(mask)
        if not is_shaded_first:
            depth = first_depth(setup, primitives, primitive, fragments)
            mask = count_tests(setup, state, primitive, target, counters, block_start(setup, x, y), depth, mask)
            is_in_sample = tally[Tally.SHADED.value] + LANES * waiting < ALWAYS_SHADED or (x + 3 * y) >> 2 & 7 == 0
            mask = mask if state.color_write and is_in_sample else 0
        if mask:
            set_fragments(batch.fragments[waiting], x, y, fragments.primitive, mask, -1)
            waiting += 1

    first = 0
    while first < waiting:
        blocks = batch.blocks[: gather_blocks(call, state, primitives, varyings, batch, None, first, waiting)]
        call_fragment_shader(call.binding.fragment_shader, call, blocks)
        for index in range(len(blocks)):
            block = blocks[index]
            mask, first = int(block.mask), block.fragments + 1
            if is_shaded_first:
                depth = first_depth(setup, primitives, primitive, batch.fragments[block.fragments])
                if call.binding.writes_depth:
                    depth = load(block.varyings[NEW_DEPTH], 0)
                mask = count_tests(setup, state, primitive, target, counters, block.start, depth, mask)
            count_colors(counters, primitive.draw, block, mask)


@entry
def count_tiles(
    tables: Tables, bins: Bins, varyings: FloatRows, target: Target, batch: Batch, counters: Counters, jobs: Jobs
) -> None:
    """It changes the target's depths and stencil values, as drawing would."""
    setup = tables.setup[0]
    while True:
        job = next_job(jobs, len(bins.tiles))
        if job >= len(bins.tiles):
            break
        tile = bins.tiles[job]
        left, bottom = tile % setup.tiles_x * TILE, tile // setup.tiles_x * TILE
        for item in range(bins.starts[tile], bins.starts[tile + 1]):
            count = rasterize(setup, bins.primitives.records, bins.items[item], left, bottom, batch.fragments, 0)
            if count:
                count_primitive(tables, bins.primitives, varyings, target, batch, counters, count)
