"""Tests each sample, shades each pixel once, and merges that colour into the samples that have passed."""

from ...classic.shaders.uniforms import DrawUniforms, Images, Setup, Timing, Uniforms, uniforms_of
from ...classic.shaders.varyings import OUT_COLOR, OWN, Block
from ...commands.state import State
from ...compiler.arrays import Array, FloatRows
from ...compiler.kernel import kernel, unit
from ...compiler.lanes import Lanes, fma, load, splat, store_where, to_float, unpack_mask
from ...compiler.vectors import load4, saturate
from ...glsl.rows import FragmentRow
from ..depth_stencil import depth_stencil_test, passes, stored_depth, window_depth
from ..fragments import call_fragment_shader, gather_blocks
from ..layout import Batch, Fragments, Primitive, Primitives, Supplied, Target
from ..merge import merge_color, to_stored
from ..raster import block_x, block_y
from .centroid import interpolate_at_centroids


@kernel
def sample_depth(setup: Setup, primitive: Primitive, fragments: Fragments, supplied: Supplied, sample: int) -> Lanes:
    """Depth is taken at each sample, so that two surfaces that pass through each other meet in a smooth line too."""
    if fragments.supplied >= 0:
        return window_depth(primitive, fragments, supplied)
    offset, mirror = setup.sample_offsets[sample], setup.rules.depth_mirror
    x = to_float(block_x() + fragments.x) + (offset[0] * mirror[0] + 0.5)
    y = to_float(block_y() + fragments.y) + (offset[1] * mirror[1] + 0.5)
    return fma(primitive.depth[2], y, fma(primitive.depth[1], x, primitive.corner_depth)) + primitive.depth_offset


@kernel
def late_tests(
    uniforms: DrawUniforms,
    state: State,
    primitives: Primitives,
    target: Target,
    fragments: Fragments,
    coverage: Array,
    block: Block,
) -> None:
    """Test the samples of pixels that the shader and the alpha test have kept. A shader's depth serves them all."""
    setup, surface, primitive = uniforms.setup, uniforms.surface, primitives.records[fragments.primitive]
    alpha = load(block.varyings[OUT_COLOR + 3], 0)
    kept = block.mask & passes(surface.alpha_compare, alpha, splat(surface.alpha_reference))
    for sample in range(setup.samples):
        if uniforms.binding.own.writes_depth:
            depth = load(block.varyings[OWN + FragmentRow.NEW_DEPTH.value], 0)
        else:
            depth = sample_depth(setup, primitive, fragments, primitives.supplied, sample)
        start, mask = sample * setup.plane + block.start, coverage[sample] & kept
        coverage[sample] = depth_stencil_test(state, primitive.back, target, start, stored_depth(setup, depth), mask)


@kernel
def merge_samples(setup: Setup, state: State, buffer: Array, coverage: Array, block: Block) -> None:
    """Merge a block's colours into the samples of each of these rows of coverage."""
    color = load4(block.varyings, OUT_COLOR, 0)
    opaque = to_stored(setup, saturate(color) * 255.0)
    for sample in range(setup.samples):
        start, mask = sample * setup.plane + block.start, 0
        for row in range(len(coverage)):
            mask |= coverage[row, sample]
        if mask and state.blend.enabled:
            merge_color(state.blend, setup, buffer, start, color, mask)
        elif mask:
            store_where(unpack_mask(mask), buffer, start, opaque)


@unit
def shade_multisampled_batch(
    uniforms: Uniforms,
    primitives: Primitives,
    varyings: FloatRows,
    images: Images,
    target: Target,
    batch: Batch,
    count: int,
) -> None:
    first = 0
    while first < count:
        draw = primitives.records[batch.fragments[first].primitive].draw
        own, state = uniforms_of(uniforms, draw), uniforms.states[draw]
        blocks = batch.blocks[: gather_blocks(own, primitives, varyings, batch, first, count)]
        if own.binding.own.centroid_rows > own.binding.own.smooth_rows:
            block_index = 0
            for index in range(first, blocks[-1].fragments + 1):
                block_index += index > blocks[block_index].fragments
                fragments = batch.fragments[index]
                primitive = primitives.records[fragments.primitive]
                interpolate_at_centroids(own, primitive, fragments, varyings, blocks[block_index])
        call_fragment_shader(own.binding.fragment_shader, own, images, blocks)

        for index in range(len(blocks)):
            block = blocks[index]
            if own.binding.timing == Timing.BEFORE_TESTS:
                late_tests(own, state, primitives, target, batch.fragments[first], batch.coverage[first], block)
            if state.color_write:
                merge_samples(own.setup, state, target.color, batch.coverage[first : block.fragments + 1], block)
            first = block.fragments + 1
