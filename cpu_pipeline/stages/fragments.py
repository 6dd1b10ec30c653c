"""The fragment stage: interpolate the varyings, run the shader, and merge its colours into the picture."""

from ..commands.state import State
from ..compiler.arrays import Array, FloatRows
from ..compiler.kernel import kernel, rare_unit, unit
from ..compiler.lanes import (
    ALL_LANES,
    load,
    lowest_bit,
    pack_mask,
    select,
    stack,
    unpack_mask,
)
from ..compiler.vectors import load3, load4
from .bindings import Binding, Setup, Tables, Timing
from .centroid import interpolate_at_centroids
from .coverage import Coverage, covered, note_covered, sample_count
from .depth_stencil import block_start, depth_at, depth_limits, depth_stencil_test, stored_depth, window_depth
from .interpolate import interpolate, perspective_weights, row_at_vertices, window_weights, write_facts
from .layout import Batch, Primitive, Primitives, Target
from .merge import merge_color, way_of_merging
from .outputs import merge_outputs
from .shaders import NEW_DEPTH, OUT_COLOR, Block, ShaderCall, call_for, call_fragment_shader

BLOCKS_IN_CALL = 16  # to the fragment shader: enough to spread the cost of a call, and few enough to stay in the cache
LONG_RUN = 4  # Fragments of one primitive in a row, for which it pays to ask whether it has one colour


@kernel
def shows_back(binding: Binding, primitive: Primitive) -> bool:
    return primitive.back != 0 and binding.has_two_sides != 0


@kernel
def gather_blocks(
    call: ShaderCall,
    state: State,
    primitives: Primitives,
    varyings: Array,
    batch: Batch,
    coverage: Coverage,
    first: int,
    end: int,
) -> int:
    """Interpolate one draw's Fragments, from `first` on, into the batch's blocks. Gives how many blocks are filled.

    Small primitives that lie in the same block share it, unless the shader needs each one's own neighbours.
    """
    binding = call.binding
    may_share = not binding.derivatives and binding.timing != Timing.BEFORE_TESTS
    count = 0
    for index in range(first, end):
        fragments = batch.fragments[index]
        primitive, x, y = primitives.records[fragments.primitive], fragments.x, fragments.y
        if primitive.draw != call.draw:
            break
        block = batch.blocks[max(count - 1, 0)]
        if count and may_share and block.x == x and block.y == y and not block.mask & fragments.mask:
            lanes = fragments.mask
        elif count < len(batch.blocks):
            block, count = batch.blocks[count], count + 1
            block.x, block.y, block.start, block.mask = x, y, block_start(call.setup, x, y), 0
            lanes = ALL_LANES  # so that derivatives have neighbours to compare with
        else:
            break
        block.mask, block.fragments = block.mask | fragments.mask, index

        weights = stack(0.0, 0.0, 0.0)
        if binding.varyings[0] or binding.wants_weights:
            weights = window_weights(primitive, x, y)
            if fragments.supplied >= 0:
                supplied = load3(primitives.supplied.values, 0, fragments.supplied)
                weights = select(unpack_mask(fragments.mask), supplied, weights)
            weights = perspective_weights(primitive, weights)
        interpolate(binding, primitive, shows_back(binding, primitive), weights, varyings, block.varyings, lanes)
        if coverage is not None:  # noqa: SIM102  (the compiler has to see this condition by itself)
            if binding.first_centroid_row < binding.first_flat_row:
                interpolate_at_centroids(call.setup, binding, primitive, fragments, varyings, block)
        if binding.wants_facts:
            write_facts(call, state, primitive, window_depth(primitive, fragments, primitives.supplied), block, lanes)
    return count


@kernel
def has_one_color(binding: Binding, primitive: Primitive, varyings: Array) -> bool:
    """Whether the shader gets the same input all over a primitive, as on a plain wall under the sun."""
    is_same = binding.is_pointwise != 0 and not binding.wants_weights and binding.timing != Timing.BEFORE_TESTS
    rows, (a, b, c) = binding.varyings[0], primitive.vertices
    while rows and is_same:
        row = lowest_bit(rows)
        values = varyings[row_at_vertices(binding, shows_back(binding, primitive), row)]
        is_same = row >= binding.first_flat_row or values[a] == values[b] == values[c]
        rows &= rows - 1
    return bool(is_same)


@kernel
def merge_one_color(setup: Setup, state: State, buffer: Array, batch: Batch, first: int, end: int) -> int:
    """Give the first block's colour to all the Fragments of its primitive that follow. Gives where those end."""
    primitive, lane = batch.fragments[first].primitive, lowest_bit(batch.fragments[first].mask)
    shaded = batch.blocks[0].varyings[OUT_COLOR:]
    color = stack(shaded[0, lane], shaded[1, lane], shaded[2, lane], shaded[3, lane])
    way = way_of_merging(state.blend, setup)
    while first < end and batch.fragments[first].primitive == primitive:
        fragments, first = batch.fragments[first], first + 1
        merge_color(
            way, state.blend, setup, buffer, block_start(setup, fragments.x, fragments.y), color, fragments.mask
        )
    return first


@kernel
def late_tests(
    call: ShaderCall,
    state: State,
    primitives: Primitives,
    target: Target,
    batch: Batch,
    coverage: Coverage,
    block: Block,
) -> None:
    """Test the samples of the pixels that the shader has kept. A depth that it has chosen serves them all."""
    setup, fragments = call.setup, batch.fragments[block.fragments]
    primitive, samples, pixels = primitives.records[fragments.primitive], sample_count(setup, coverage), 0
    for sample in range(samples):
        mask = covered(batch, coverage, block.fragments, sample) & block.mask
        if samples > 1 and state.alpha_to_coverage:
            mask &= pack_mask(load(block.varyings[OUT_COLOR + 3], 0) > sample / samples)
        if call.binding.writes_depth:
            depth = load(block.varyings[NEW_DEPTH], 0)
        else:
            depth = depth_at(setup, primitive, fragments, primitives.supplied, coverage, sample)
        start = sample * setup.plane + block.start
        mask = depth_stencil_test(
            state, primitive.back, target, start, stored_depth(setup, depth, depth_limits(setup, state)), mask
        )
        note_covered(coverage, block.fragments, sample, mask)
        pixels |= mask
    block.mask = pixels


@kernel
def samples_to_merge(coverage: Coverage, first: int, block: Block, sample: int) -> int:
    """The pixels in which a block's Fragments, from `first` on, have this sample."""
    if coverage is None:
        return int(block.mask)
    mask = 0
    for index in range(first, block.fragments + 1):
        mask |= coverage[index, sample]
    return mask


@kernel
def shade(
    tables: Tables,
    primitives: Primitives,
    varyings: Array,
    target: Target,
    batch: Batch,
    coverage: Coverage,
    count: int,
) -> None:
    """Shade and merge the first `count` Fragments of the batch, in order. Each pixel is shaded once."""
    first = 0
    while first < count:
        leading = batch.fragments[first].primitive
        draw = primitives.records[leading].draw
        call, state = call_for(tables, draw), tables.states[draw]
        setup, binding = call.setup, call.binding
        is_long = first + LONG_RUN <= count and batch.fragments[first + LONG_RUN - 1].primitive == leading
        is_plain = is_long and sample_count(setup, coverage) == 1 and binding.merges_plainly != 0
        is_plain = is_plain and has_one_color(binding, primitives.records[leading], varyings)
        end = first + 1 if is_plain else count
        blocks = batch.blocks[: gather_blocks(call, state, primitives, varyings, batch, coverage, first, end)]
        call_fragment_shader(binding.fragment_shader, call, blocks)
        if is_plain:
            first = merge_one_color(setup, state, target.color, batch, first, count)
            continue
        way, merges_plainly = way_of_merging(state.blend, setup), binding.merges_plainly
        is_tested_late, samples = binding.timing == Timing.BEFORE_TESTS, sample_count(setup, coverage)
        for index in range(len(blocks)):
            block = blocks[index]
            if is_tested_late:  # the shader had to have its say first
                late_tests(call, state, primitives, target, batch, coverage, block)
            for sample in range(samples if state.color_write else 0):
                start, mask = sample * setup.plane + block.start, samples_to_merge(coverage, first, block, sample)
                if mask and merges_plainly:
                    merge_color(way, state.blend, setup, target.color, start, load4(block.varyings, OUT_COLOR, 0), mask)
                elif mask:
                    merge_outputs(call, state, target.outputs, block, start, mask)
            first = block.fragments + 1


@unit
def shade_batch(
    tables: Tables, primitives: Primitives, varyings: FloatRows, target: Target, batch: Batch, count: int
) -> None:
    shade(tables, primitives, varyings, target, batch, None, count)


@rare_unit
def shade_multisampled_batch(
    tables: Tables, primitives: Primitives, varyings: FloatRows, target: Target, batch: Batch, count: int
) -> None:
    shade(tables, primitives, varyings, target, batch, batch.coverage, count)
