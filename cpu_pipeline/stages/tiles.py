"""Draws the picture tile by tile. A tile belongs to one thread, which takes its primitives in submission order."""

from typing import Any

from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import (
    ALL_LANES,
    LANES,
    Array,
    lane,
    load,
    lowest_bit,
    pack_mask,
    prefetch,
    select,
    splat,
    store,
    store_where,
    unpack_mask,
)
from ..runtime.threads import Jobs, next_job
from ..shading.builtins import load3, store3
from ..shading.fragment import shade_fragments
from .clear import clear_tile, mark_drawn
from .depth_stencil import block_start, depth_stencil_test, fragment_depth, passes
from .interpolate import interpolate, perspective_weights, window_weights
from .layout import BLOCK, BLOCKS_IN_TILE, SEEN_WEIGHTS, TILE, Batch, Bins, Images, Supplied, Target, Timing, Uniforms
from .merge import merge_color
from .raster import is_patterned, pattern_mask, rasterize, set_fragments, take_supplied

BATCH_SIZE = BLOCKS_IN_TILE * (LANES + 1)  # a different primitive at every pixel, and room for one more


@large_kernel
def shade_batch(
    uniforms: Uniforms, primitives: Any, supplied: Supplied, varyings: Array, images: Images, target: Target,
    batch: Batch, count: int,
) -> None:  # fmt: skip
    """Interpolate, shade and merge. Small primitives of one draw that share a block are shaded together."""
    setup, covered = uniforms.setup[0], 0
    for index in range(count):
        fragments = batch.fragments[index]
        primitive, x, y = primitives[fragments.primitive], fragments.x, fragments.y
        draw = primitive.draw
        binding, surface, state = uniforms.bindings[draw], uniforms.surfaces[draw], uniforms.states[draw]

        # The first primitive fills every lane, so that derivatives have neighbours to compare with.
        weights = window_weights(primitive, x, y)
        if fragments.supplied >= 0:
            weights = select(unpack_mask(fragments.mask), load3(supplied.values, 0, fragments.supplied), weights)
        weights = perspective_weights(primitive, weights)
        if setup.records:
            store3(batch.varyings, SEEN_WEIGHTS, 0, weights)
        where = unpack_mask(fragments.mask if covered else ALL_LANES)
        back = primitive.back != 0 and surface.two_sided != 0
        interpolate(binding, primitive, back, weights, varyings, batch.varyings, where)
        covered |= fragments.mask
        if index + 1 < count and not binding.derivatives and binding.timing != Timing.BEFORE_TESTS:
            after = batch.fragments[index + 1]
            if after.x == x and after.y == y and not after.mask & covered and primitives[after.primitive].draw == draw:
                continue

        start = block_start(setup, x, y)
        color = shade_fragments(uniforms, draw, images, batch.varyings, start)
        if binding.timing == Timing.BEFORE_TESTS:
            covered &= passes(surface.alpha_compare, color[3], splat(surface.alpha_reference))
            depth = fragment_depth(setup, primitive, fragments, supplied)
            covered = depth_stencil_test(state, primitive.back, target, start, depth, covered)
        if state.color_write:
            merge_color(state.blend, setup.rules, target.color, start, color, covered)
        covered = 0


@kernel
def collect_winners(batch: Batch, left: int, bottom: int) -> int:
    """Turn the primitives that won the tile's pixels into Fragments, and forget them."""
    count = 0
    for block in range(BLOCKS_IN_TILE):
        winners = load(batch.winners, block * LANES)
        waiting = pack_mask(winners >= 0)
        store(batch.winners, block * LANES, winners | -1)
        while waiting:
            primitive = lane(winners, lowest_bit(waiting))
            mask = pack_mask(winners == primitive)
            x, y = left + (block & 15) * BLOCK, bottom + (block >> 4) * BLOCK
            set_fragments(batch.fragments[count], x, y, primitive, mask, -1)
            count, waiting = count + 1, waiting & ~mask
    return count


@kernel
def early_tests(
    uniforms: Uniforms, primitive: Any, supplied: Supplied, target: Target, batch: Batch, first: int, end: int
) -> int:
    """Test fresh Fragments before they cost any shading. Gives the end of those that are to be shaded in turn."""
    setup, surface, state = uniforms.setup[0], uniforms.surfaces[primitive.draw], uniforms.states[primitive.draw]
    timing = uniforms.bindings[primitive.draw].timing
    patterned = is_patterned(surface)
    count = first
    for index in range(first, end):
        fragments = batch.fragments[index]
        x, y, mask = fragments.x, fragments.y, int(fragments.mask)
        if patterned:
            mask &= pattern_mask(surface, primitive, x, y)
        if timing != Timing.BEFORE_TESTS:
            depth = fragment_depth(setup, primitive, fragments, supplied)
            mask = depth_stencil_test(state, primitive.back, target, block_start(setup, x, y), depth, mask)
        if timing == Timing.DEFERRED:
            start = ((y & (TILE - 1)) * (TILE // BLOCK) + (x & (TILE - 1))) * BLOCK
            store_where(unpack_mask(mask), batch.winners, start, fragments.primitive)
        elif timing != Timing.NEVER and mask:
            set_fragments(batch.fragments[count], x, y, fragments.primitive, mask, fragments.supplied)
            count += 1
    return count


@large_kernel
def draw_tiles(
    uniforms: Uniforms, bins: Bins, varyings: Array, images: Images, target: Target, batch: Batch, jobs: Jobs
) -> None:
    setup, primitives, supplied = uniforms.setup[0], bins.primitives.records, bins.primitives.supplied
    starts, items, tiles = bins.starts, bins.items, bins.tiles
    while True:
        job = next_job(jobs, len(tiles))
        if job >= len(tiles):
            break
        tile = tiles[job]
        left, bottom = tile % setup.tiles_x * TILE, tile // setup.tiles_x * TILE
        clear_tile(setup, target, tile, left, bottom)
        count, end = 0, starts[tile + 1]
        for item in range(starts[tile], end):
            primitive = primitives[items[item]]
            prefetch(primitives, items[min(item + 6, end - 1)])
            mark_drawn(uniforms.states[primitive.draw], target, tile)
            if len(supplied.ranges) and supplied.ranges[items[item], 0] >= 0:
                fresh = take_supplied(supplied, primitive.box, items[item], left, bottom, batch.fragments, count)
            else:
                fresh = rasterize(setup, primitives, items[item], left, bottom, batch.fragments, count)
            count = early_tests(uniforms, primitive, supplied, target, batch, count, fresh)

            # Shade what has gathered when the timing changes, the tile ends or the batch is full.
            timing = uniforms.bindings[primitive.draw].timing
            last = item + 1 == end or uniforms.bindings[primitives[items[item + 1]].draw].timing != timing
            if last and timing == Timing.DEFERRED:
                count = collect_winners(batch, left, bottom)
            if count and (last or count >= BLOCKS_IN_TILE):
                shade_batch(uniforms, primitives, supplied, varyings, images, target, batch, count)
                count = 0
