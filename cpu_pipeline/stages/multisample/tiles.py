"""Draws the picture tile by tile, with several samples in each pixel."""

from ...classic.shaders.uniforms import Images, Setup, Timing, Uniforms
from ...compiler.arrays import FloatRows
from ...compiler.jobs import Jobs, next_job
from ...compiler.kernel import kernel, unit
from ...compiler.lanes import ALL_LANES, lane, load, lowest_bit, pack_mask, store_where, unpack_mask
from ..clear import clear_tile, mark_drawn
from ..depth_stencil import block_start, depth_stencil_test, stored_depth
from ..layout import BLOCK, BLOCKS_IN_TILE, TILE, Batch, Bins, Primitive, Supplied, Target
from ..raster import is_patterned, pattern_mask, set_fragments, take_supplied
from .coverage import cover_whole_pixels, rasterize_samples
from .fragments import sample_depth, shade_multisampled_batch
from .resolve import resolve_tile


@kernel
def winners_start(sample: int, x: int, y: int) -> int:
    return sample * TILE * TILE + ((y & (TILE - 1)) * (TILE // BLOCK) + (x & (TILE - 1))) * BLOCK


@kernel
def take_winner(setup: Setup, batch: Batch, primitive: int, x: int, y: int, count: int) -> None:
    """Make a Fragments of all the samples that a primitive has won in one block, and forget those."""
    pixels = 0
    for sample in range(setup.samples):
        start = winners_start(sample, x, y)
        is_won = load(batch.winners, start) == primitive
        store_where(is_won, batch.winners, start, -1)
        batch.coverage[count, sample] = pack_mask(is_won)
        pixels |= pack_mask(is_won)
    set_fragments(batch.fragments[count], x, y, primitive, pixels, -1)


@kernel
def collect_row_of_winners(setup: Setup, batch: Batch, left: int, y: int) -> int:
    """Turn the winners of one row of blocks into Fragments. A whole tile's might not fit into the batch."""
    count = 0
    for x in range(left, left + TILE, BLOCK):
        for sample in range(setup.samples):
            winners = load(batch.winners, winners_start(sample, x, y))
            while pack_mask(winners >= 0):
                take_winner(setup, batch, lane(winners, lowest_bit(pack_mask(winners >= 0))), x, y, count)
                winners, count = load(batch.winners, winners_start(sample, x, y)), count + 1
    return count


@kernel
def early_sample_tests(
    uniforms: Uniforms, primitive: Primitive, supplied: Supplied, target: Target, batch: Batch, first: int, end: int
) -> int:
    """Test the samples of fresh Fragments. Gives the end of those that are to be shaded in turn."""
    setup, surface, state = uniforms.setup[0], uniforms.surfaces[primitive.draw], uniforms.states[primitive.draw]
    timing, count = uniforms.bindings[primitive.draw].timing, first
    for index in range(first, end):
        fragments, pixels = batch.fragments[index], 0
        x, y = fragments.x, fragments.y
        kept = pattern_mask(surface, primitive, x, y) if is_patterned(surface) else ALL_LANES
        for sample in range(setup.samples):
            mask = batch.coverage[index, sample] & kept
            if mask and timing != Timing.BEFORE_TESTS:
                depth = stored_depth(setup, sample_depth(setup, primitive, fragments, supplied, sample))
                start = sample * setup.plane + block_start(setup, x, y)
                mask = depth_stencil_test(state, primitive.back, target, start, depth, mask)
            if mask and timing == Timing.DEFERRED:
                store_where(unpack_mask(mask), batch.winners, winners_start(sample, x, y), fragments.primitive)
            batch.coverage[count, sample], pixels = mask, pixels | mask
        if pixels and timing > Timing.DEFERRED:
            set_fragments(batch.fragments[count], x, y, fragments.primitive, pixels, fragments.supplied)
            count += 1
    return count


@unit
def draw_multisampled_tiles(
    uniforms: Uniforms, bins: Bins, varyings: FloatRows, images: Images, target: Target, batch: Batch, jobs: Jobs
) -> None:
    """Do what `draw_tiles` does, but test each sample, and end each tile by resolving its samples into pixels."""
    setup, primitives, supplied = uniforms.setup[0], bins.primitives.records, bins.primitives.supplied
    starts, items, tiles = bins.starts, bins.items, bins.tiles
    while True:
        job = next_job(jobs, len(tiles))
        if job >= len(tiles):
            break
        tile = tiles[job]
        left, bottom = tile % setup.tiles_x * TILE, tile // setup.tiles_x * TILE
        was_filled_with = target.cleared[0][tile]
        clear_tile(setup, target, tile, left, bottom)
        count, end = 0, starts[tile + 1]
        for item in range(starts[tile], end):
            primitive = primitives[items[item]]
            mark_drawn(uniforms.states[primitive.draw], target, tile)
            if len(supplied.ranges) and supplied.ranges[items[item], 0] >= 0:  # other rasterisers know no samples
                fresh = take_supplied(supplied, primitive.box, items[item], left, bottom, batch.fragments, count)
                for index in range(count, fresh):
                    cover_whole_pixels(setup, batch.coverage[index], batch.fragments[index].mask)
            else:
                fresh = rasterize_samples(setup, primitives, items[item], left, bottom, batch, count)
            count = early_sample_tests(uniforms, primitive, supplied, target, batch, count, fresh)

            timing = uniforms.bindings[primitive.draw].timing
            last = item + 1 == end or uniforms.bindings[primitives[items[item + 1]].draw].timing != timing
            if last and timing == Timing.DEFERRED:
                for y in range(bottom, bottom + TILE, BLOCK):
                    winners = collect_row_of_winners(setup, batch, left, y)
                    shade_multisampled_batch(uniforms, bins.primitives, varyings, images, target, batch, winners)
            elif count and (last or count >= BLOCKS_IN_TILE):
                shade_multisampled_batch(uniforms, bins.primitives, varyings, images, target, batch, count)
                count = 0
        if setup.resolves and target.cleared[0][tile] != was_filled_with:  # a NaN differs even from itself
            resolve_tile(setup, target.color, left, bottom)
