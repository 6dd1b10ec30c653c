"""Draws the picture tile by tile. A tile belongs to one thread, which takes its primitives in submission order."""

from ..classic.shaders.uniforms import Images, Timing, Uniforms
from ..compiler.arrays import FloatRows
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import kernel, unit
from ..compiler.lanes import LANES, prefetch, store_where, unpack_mask
from .clear import clear_tile, mark_drawn
from .depth_stencil import block_start, depth_stencil_test, stored_depth, window_depth
from .fragments import shade_batch
from .layout import BLOCK, BLOCKS_IN_TILE, TILE, Batch, Bins, Primitive, Supplied, Target
from .raster import is_patterned, pattern_mask, rasterize, set_fragments, take_supplied
from .winners import collect_winners, group_by_draw

BATCH_SIZE = BLOCKS_IN_TILE * (LANES + 1)  # a different primitive at every pixel, and room for one more
PREFETCH_DISTANCE = 6  # primitives; a tile's lie far apart in memory


@kernel
def early_tests(
    uniforms: Uniforms, primitive: Primitive, supplied: Supplied, target: Target, batch: Batch, first: int, end: int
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
            depth = stored_depth(setup, window_depth(primitive, fragments, supplied))
            mask = depth_stencil_test(state, primitive.back, target, block_start(setup, x, y), depth, mask)
        if timing == Timing.DEFERRED:
            start = ((y & (TILE - 1)) * (TILE // BLOCK) + (x & (TILE - 1))) * BLOCK
            store_where(unpack_mask(mask), batch.winners, start, fragments.primitive)
        elif timing != Timing.NEVER and mask:
            set_fragments(batch.fragments[count], x, y, fragments.primitive, mask, fragments.supplied)
            count += 1
    return count


@unit
def draw_tiles(
    uniforms: Uniforms, bins: Bins, varyings: FloatRows, images: Images, target: Target, batch: Batch, jobs: Jobs
) -> None:
    """Clear each tile, rasterise and test its primitives one by one, and shade their fragments in batches."""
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
            prefetch(primitives, items[min(item + PREFETCH_DISTANCE, end - 1)])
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
                if primitive.draw != primitives[items[starts[tile]]].draw:  # the tile has several draws
                    group_by_draw(primitives, batch, count)
            if count and (last or count >= BLOCKS_IN_TILE):
                shade_batch(uniforms, bins.primitives, varyings, images, target, batch, count)
                count = 0
