"""The fragment stage: interpolate the varyings, run the shader, and merge its colours into the picture."""

from ..classic.shaders.fragment import fragment_shader
from ..classic.shaders.uniforms import DrawUniforms, Images, Setup, Timing, Uniforms, uniforms_of
from ..classic.shaders.varyings import LIT, NORMAL, OUT_COLOR, OWN, SIDE_ROWS
from ..commands.state import State
from ..compiler.arrays import Array, FloatRows
from ..compiler.kernel import kernel, seam, unit
from ..compiler.lanes import ALL_LANES, load, lowest_bit, select, splat, stack, unpack_mask
from ..compiler.vectors import load3, load4
from ..glsl.rows import FragmentRow
from .depth_stencil import block_start, depth_stencil_test, passes, stored_depth, window_depth
from .interpolate import interpolate, interpolate_own, perspective_weights, window_weights
from .layout import Batch, Primitive, Primitives, Target
from .merge import merge_color

BLOCKS_IN_CALL = 16  # to the fragment shader: enough to spread the cost of a call, and few enough to stay in the cache

LONG_RUN = 4  # Fragments of one primitive in a row, for which it pays to ask whether it has one colour

call_fragment_shader = seam(fragment_shader)


@kernel
def gather_blocks(
    uniforms: DrawUniforms, primitives: Primitives, varyings: Array, batch: Batch, first: int, end: int
) -> int:
    """Interpolate one draw's Fragments, from `first` on, into the batch's blocks. Gives how many blocks are filled.

    Small primitives that lie in the same block share it, unless the shader needs each one's own neighbours.
    """
    binding, draw = uniforms.binding, primitives.records[batch.fragments[first].primitive].draw
    may_share = not binding.derivatives and binding.timing != Timing.BEFORE_TESTS
    count = 0
    for index in range(first, end):
        fragments = batch.fragments[index]
        primitive, x, y = primitives.records[fragments.primitive], fragments.x, fragments.y
        if primitive.draw != draw:
            break
        block = batch.blocks[max(count - 1, 0)]
        if count and may_share and block.x == x and block.y == y and not block.mask & fragments.mask:
            lanes = fragments.mask
        elif count < len(batch.blocks):
            block, count = batch.blocks[count], count + 1
            block.x, block.y, block.start, block.mask = x, y, block_start(uniforms.setup, x, y), 0
            lanes = ALL_LANES  # so that derivatives have neighbours to compare with
        else:
            break
        block.mask, block.fragments = block.mask | fragments.mask, index

        weights = stack(0.0, 0.0, 0.0)
        if binding.varyings or binding.wants_weights or binding.own.rows:
            weights = window_weights(primitive, x, y)
            if fragments.supplied >= 0:
                supplied = load3(primitives.supplied.values, 0, fragments.supplied)
                weights = select(unpack_mask(fragments.mask), supplied, weights)
            weights = perspective_weights(primitive, weights)
        back = primitive.back != 0 and uniforms.surface.two_sided != 0
        interpolate(binding, primitive, back, weights, varyings, block.varyings, lanes)
        if binding.own.rows:
            depth = window_depth(primitive, fragments, primitives.supplied)
            interpolate_own(uniforms, primitive, weights, depth, varyings, block, lanes)
    return count


@kernel
def has_one_color(uniforms: DrawUniforms, primitive: Primitive, varyings: Array) -> bool:
    """Whether the built-in shader gets the same input all over a primitive, as on a plain wall under the sun."""
    binding, surface, (a, b, c) = uniforms.binding, uniforms.surface, primitive.vertices
    if binding.fragment_shader or binding.wants_weights or binding.timing == Timing.BEFORE_TESTS:
        return False
    is_same, rows = not surface.receives_shadows, binding.varyings
    while rows and is_same:
        row = lowest_bit(rows)
        values = varyings[row + SIDE_ROWS if primitive.back and surface.two_sided and row >= LIT else row]
        is_same = (binding.faces >= 0 and row >= NORMAL) or values[a] == values[b] == values[c]
        rows &= rows - 1
    return bool(is_same)


@kernel
def merge_one_color(setup: Setup, state: State, buffer: Array, batch: Batch, first: int, end: int) -> int:
    """Give the first block's colour to all the Fragments of its primitive that follow. Gives where those end."""
    primitive, covered = batch.fragments[first].primitive, lowest_bit(batch.fragments[first].mask)
    shaded = batch.blocks[0].varyings[OUT_COLOR:]
    color = stack(shaded[0, covered], shaded[1, covered], shaded[2, covered], shaded[3, covered])
    while first < end and batch.fragments[first].primitive == primitive:
        fragments, first = batch.fragments[first], first + 1
        merge_color(state.blend, setup, buffer, block_start(setup, fragments.x, fragments.y), color, fragments.mask)
    return first


@unit
def shade_batch(
    uniforms: Uniforms,
    primitives: Primitives,
    varyings: FloatRows,
    images: Images,
    target: Target,
    batch: Batch,
    count: int,
) -> None:
    """Shade and merge the first `count` Fragments of the batch, in order."""
    first = 0
    while first < count:
        leading = batch.fragments[first].primitive
        draw = primitives.records[leading].draw
        own, state = uniforms_of(uniforms, draw), uniforms.states[draw]
        is_long = first + LONG_RUN <= count and batch.fragments[first + LONG_RUN - 1].primitive == leading
        is_plain = is_long and has_one_color(own, primitives.records[leading], varyings)
        end = first + 1 if is_plain else count
        blocks = batch.blocks[: gather_blocks(own, primitives, varyings, batch, first, end)]
        call_fragment_shader(own.binding.fragment_shader, own, images, blocks)
        if is_plain:
            first = merge_one_color(own.setup, state, target.color, batch, first, count)
            continue

        for index in range(len(blocks)):
            block = blocks[index]
            color, mask = load4(block.varyings, OUT_COLOR, 0), block.mask
            if own.binding.timing == Timing.BEFORE_TESTS:  # the shader and the alpha test had to have their say first
                fragments = batch.fragments[block.fragments]
                primitive = primitives.records[fragments.primitive]
                mask &= passes(own.surface.alpha_compare, color[3], splat(own.surface.alpha_reference))
                if own.binding.own.writes_depth:
                    depth = load(block.varyings[OWN + FragmentRow.NEW_DEPTH.value], 0)
                else:
                    depth = window_depth(primitive, fragments, primitives.supplied)
                mask = depth_stencil_test(
                    state, primitive.back, target, block.start, stored_depth(own.setup, depth), mask
                )
            if state.color_write:
                merge_color(state.blend, own.setup, target.color, block.start, color, mask)
        first = blocks[-1].fragments + 1
