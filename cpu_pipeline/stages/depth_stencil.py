"""The stencil test and the depth test."""

from ..commands.state import Compare, State, StencilOp, StencilTest
from ..compiler.arrays import float32
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    ALL_LANES,
    Lanes,
    Value,
    floor,
    fma,
    load,
    pack_mask,
    rint,
    select,
    store,
    store_where,
    to_float,
    unpack_mask,
)
from ..compiler.vectors import clamp, maximum, minimum
from .bindings import Setup
from .coverage import Coverage
from .layout import BLOCK, Fragments, Primitive, Supplied, Target
from .raster import block_x, block_y


@kernel
def block_start(setup: Setup, x: int, y: int) -> int:
    """Where the block that holds pixel (x, y) begins in a buffer."""
    return ((y >> 2) * setup.blocks_x + (x >> 2)) * BLOCK * BLOCK


@kernel
def passes(compare: int, value: Value, stored: Lanes) -> int:
    """The lanes in which `value <compare> stored` holds. The comparison has a bit for less, equal and greater."""
    if compare == Compare.LESS:  # the usual ones, at a third of the cost
        return pack_mask(stored > value)
    if compare == Compare.ALWAYS:
        return ALL_LANES
    less, equal, greater = pack_mask(stored > value), pack_mask(stored == value), pack_mask(stored < value)
    return (less & -(compare & 1)) | (equal & -(compare >> 1 & 1)) | (greater & -(compare >> 2 & 1))


@kernel
def window_depth(primitive: Primitive, fragments: Fragments, supplied: Supplied) -> Lanes:
    """The depths of a block's fragments. Depth is linear in the window, so it needs no correction for perspective."""
    if fragments.supplied >= 0:
        depth = load(supplied.values[3], fragments.supplied)
    else:
        x = to_float(block_x() + fragments.x)
        y = to_float(block_y() + fragments.y)
        depth = fma(primitive.depth[2], y, fma(primitive.depth[1], x, primitive.depth[0]))
    return depth + primitive.depth_offset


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
def depth_at(
    setup: Setup, primitive: Primitive, fragments: Fragments, supplied: Supplied, coverage: Coverage, sample: int
) -> Lanes:
    if coverage is None:
        return window_depth(primitive, fragments, supplied)
    return sample_depth(setup, primitive, fragments, supplied, sample)


@kernel
def depth_limits(setup: Setup, state: State) -> tuple[float32, float32]:
    return (setup.depth_range[0], setup.depth_range[1]) if state.depth_clamp else (float32(0), float32(1))


@kernel
def stored_depth(setup: Setup, depth: Lanes, limits: tuple[float32, float32]) -> Lanes:
    """Round depths as the buffer would store them."""
    depth = clamp(depth, limits[0], limits[1])
    if setup.depth_steps == 1:
        return depth
    return floor(depth * setup.depth_steps) if setup.rules.truncated_depth else rint(depth * setup.depth_steps)


@kernel
def reference_of(test: StencilTest) -> int:
    return min(max(test.reference, 0), 255)


@kernel
def apply_stencil_op(op: int, test: StencilTest, stored: Lanes, where: int) -> Lanes:
    """Only the lowest eight bits of the result count."""
    if op == StencilOp.KEEP:
        return stored
    if op == StencilOp.INCR_WRAP:
        changed = stored + 1
    elif op == StencilOp.DECR_WRAP:
        changed = stored - 1
    elif op == StencilOp.INVERT:
        changed = ~stored
    elif op == StencilOp.INCR:
        changed = minimum(stored + 1, 255)
    elif op == StencilOp.DECR:
        changed = maximum(stored - 1, 0)
    else:
        changed = (stored & 0) + (reference_of(test) if op == StencilOp.REPLACE else 0)
    return select(unpack_mask(where), changed, stored)


@kernel
def depth_stencil_test(state: State, back: int, target: Target, start: int, depth: Lanes, mask: int) -> int:
    """Run both tests on the block at `start`, update both buffers, and give the pixels that survive."""
    survivors = mask & passes(state.depth_compare, depth, load(target.depth, start))
    stencil = state.stencil
    if stencil.enabled:
        stored = load(target.stencil, start)
        test = stencil.of_back if back else stencil.of_front
        admitted = mask & passes(test.compare, reference_of(test) & test.read_mask, stored & test.read_mask)
        survivors &= admitted
        ops = stencil.back if back else stencil.front
        changed = apply_stencil_op(ops.stencil_fail, test, stored, mask & ~admitted)
        changed = apply_stencil_op(ops.depth_fail, test, changed, admitted & ~survivors)
        changed = apply_stencil_op(ops.depth_pass, test, changed, survivors)
        store(target.stencil, start, stored ^ ((stored ^ changed) & (test.write_mask & 255)))
    if state.depth_write:
        store_where(unpack_mask(survivors), target.depth, start, depth)
    return survivors
