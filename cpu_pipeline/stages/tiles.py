"""Draws the picture tile by tile. A tile belongs to one thread, which takes its primitives in submission order."""

from ..compiler.arrays import Array, FloatRows
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import kernel, rare_unit, unit
from ..compiler.lanes import (
    ALL_LANES,
    LANES,
    prefetch,
    store_where,
    unpack_mask,
)
from .bindings import Tables, Timing
from .clear import clear_tile, mark_drawn
from .coverage import Coverage, covered, find_fragments, note_covered, sample_count
from .depth_stencil import block_start, depth_at, depth_limits, depth_stencil_test, stored_depth
from .fragments import shade_batch, shade_multisampled_batch
from .layout import BLOCK, BLOCKS_IN_TILE, TILE, Batch, Bins, Primitive, Primitives, Supplied, Target
from .raster import pattern_mask, set_fragments
from .resolve import resolve_tile
from .winners import collect_winners, group_by_draw, winners_start

BATCH_SIZE = BLOCKS_IN_TILE * (LANES + 1)  # a different primitive at every pixel, and room for one more
PREFETCH_DISTANCE = 6  # primitives; a tile's lie far apart in memory


@kernel
def early_tests(
    tables: Tables,
    primitive: Primitive,
    supplied: Supplied,
    target: Target,
    batch: Batch,
    coverage: Coverage,
    first: int,
    end: int,
) -> int:
    """Test fresh Fragments before they cost any shading. Gives the end of those that are to be shaded in turn."""
    setup, binding, state = tables.setup[0], tables.bindings[primitive.draw], tables.states[primitive.draw]
    timing, is_patterned, samples = binding.timing, binding.pattern.is_used, sample_count(setup, coverage)
    count, limits = first, depth_limits(setup, state)
    for index in range(first, end):
        fragments, pixels = batch.fragments[index], 0
        x, y = fragments.x, fragments.y
        kept = pattern_mask(binding.pattern, primitive, x, y) if is_patterned else ALL_LANES
        for sample in range(samples):
            mask = covered(batch, coverage, index, sample) & kept
            if samples > 1 and not state.sample_mask >> sample & 1:
                mask = 0
            if mask and timing != Timing.BEFORE_TESTS:
                depth = stored_depth(setup, depth_at(setup, primitive, fragments, supplied, coverage, sample), limits)
                start = sample * setup.plane + block_start(setup, x, y)
                mask = depth_stencil_test(state, primitive.back, target, start, depth, mask)
                if timing == Timing.DEFERRED:
                    store_where(unpack_mask(mask), batch.winners, winners_start(sample, x, y), fragments.primitive)
            note_covered(coverage, count, sample, mask)
            pixels |= mask
        if timing > Timing.DEFERRED and pixels:
            set_fragments(batch.fragments[count], x, y, fragments.primitive, pixels, fragments.supplied)
            count += 1
    return count


@kernel
def shade_fragments(
    tables: Tables,
    primitives: Primitives,
    varyings: Array,
    target: Target,
    batch: Batch,
    coverage: Coverage,
    count: int,
) -> None:
    if coverage is None:
        shade_batch(tables, primitives, varyings, target, batch, count)
    else:
        shade_multisampled_batch(tables, primitives, varyings, target, batch, count)


@kernel
def draw_tile(
    tables: Tables, bins: Bins, varyings: Array, target: Target, batch: Batch, coverage: Coverage, tile: int
) -> None:
    """Clear a tile, rasterise and test its primitives one by one, and shade their fragments in batches."""
    setup, primitives, items = tables.setup[0], bins.primitives.records, bins.items
    left, bottom = tile % setup.tiles_x * TILE, tile // setup.tiles_x * TILE
    rows = TILE if sample_count(setup, coverage) == 1 else BLOCK  # of pixels, whose winners fit into the batch
    clear_tile(setup, target, tile, left, bottom)
    count, start, end = 0, bins.starts[tile], bins.starts[tile + 1]
    for item in range(start, end):
        primitive = primitives[items[item]]
        prefetch(primitives, items[min(item + PREFETCH_DISTANCE, end - 1)])
        mark_drawn(tables.states[primitive.draw], target, tile)
        fresh = find_fragments(setup, bins.primitives, items[item], left, bottom, batch, coverage, count)
        count = early_tests(tables, primitive, bins.primitives.supplied, target, batch, coverage, count, fresh)

        # Shade what has gathered when the timing changes, the tile ends or the batch is full.
        timing = tables.bindings[primitive.draw].timing
        is_last = item + 1 == end or tables.bindings[primitives[items[item + 1]].draw].timing != timing
        if is_last and timing == Timing.DEFERRED:
            for y in range(bottom, bottom + TILE, rows):
                winners = collect_winners(setup, batch, coverage, left, y, y + rows)
                if rows == TILE and primitive.draw != primitives[items[start]].draw:  # the tile has several draws
                    group_by_draw(primitives, batch, winners)
                shade_fragments(tables, bins.primitives, varyings, target, batch, coverage, winners)
        elif count and (is_last or count >= BLOCKS_IN_TILE):
            shade_fragments(tables, bins.primitives, varyings, target, batch, coverage, count)
            count = 0
    if setup.resolves:
        resolve_tile(setup, target, tile, left, bottom)


@unit
def draw_tiles(tables: Tables, bins: Bins, varyings: FloatRows, target: Target, batch: Batch, jobs: Jobs) -> None:
    while True:
        job = next_job(jobs, len(bins.tiles))
        if job >= len(bins.tiles):
            break
        draw_tile(tables, bins, varyings, target, batch, None, bins.tiles[job])


@rare_unit
def draw_multisampled_tiles(
    tables: Tables, bins: Bins, varyings: FloatRows, target: Target, batch: Batch, jobs: Jobs
) -> None:
    while True:
        job = next_job(jobs, len(bins.tiles))
        if job >= len(bins.tiles):
            break
        draw_tile(tables, bins, varyings, target, batch, batch.coverage, bins.tiles[job])
