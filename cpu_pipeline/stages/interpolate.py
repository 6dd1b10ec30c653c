"""Perspective-correct interpolation of the varyings."""

import numpy as np

from ..commands.state import State
from ..compiler.arrays import Array
from ..compiler.kernel import kernel, rare_unit
from ..compiler.lanes import (
    ALL_LANES,
    FloatLanes,
    Lanes,
    Vec,
    bits_float,
    fma,
    lane_index,
    lowest_bit,
    splat,
    stack,
    store,
    store_where,
    to_float,
    unpack_mask,
)
from ..glsl.rows import FragmentRow
from .bindings import ROW_WORDS, ROWS_IN_WORD, Binding, Setup
from .layout import Primitive, Shape
from .raster import block_x, block_y
from .shaders import (
    FIXED,
    SIDE,
    WEIGHTS,
    Block,
    ShaderCall,
)

Columns = tuple[np.uint32, np.uint32, np.uint32]


@kernel
def window_weights(primitive: Primitive, x: int, y: int) -> Vec:
    """The barycentric weights of a block's pixel centres. They are linear in the window."""
    dx = to_float(block_x() + x) + 0.5 - primitive.x[0]
    dy = to_float(block_y() + y) + 0.5 - primitive.y[0]
    beta = fma(dx, primitive.gradients[0, 0], dy * primitive.gradients[0, 1])
    gamma = fma(dx, primitive.gradients[1, 0], dy * primitive.gradients[1, 1])
    return stack(1.0 - beta - gamma, beta, gamma)


@kernel
def _over_w(primitive: Primitive, weights: Vec, source: int) -> Lanes:
    share = primitive.to_source
    return fma(weights[2], share[2, source], fma(weights[1], share[1, source], weights[0] * share[0, source]))


@kernel
def perspective_weights(primitive: Primitive, weights: Vec) -> Vec:
    """The weights of the original vertices in space. What is linear in the window is a weight over w."""
    over_w = stack(_over_w(primitive, weights, 0), _over_w(primitive, weights, 1), _over_w(primitive, weights, 2))
    return over_w * (1.0 / (over_w[0] + over_w[1] + over_w[2]))


@kernel
def vertex_columns(primitive: Primitive) -> Columns:
    """Where a primitive's vertices lie in each row. Unsigned indices are spared Python's check for a negative one."""
    return np.uint32(primitive.vertices[0]), np.uint32(primitive.vertices[1]), np.uint32(primitive.vertices[2])


@kernel
def between_vertices(values: Array, columns: Columns, weights: Vec) -> Lanes:
    """Mix the values that one row has at the three vertices, by their weights."""
    a, b, c = columns
    return fma(weights[2], values[c] - values[a], fma(weights[1], values[b] - values[a], values[a]))


@kernel
def _write_row(out: Array, row: int, value: Lanes, mask: int) -> None:
    if mask == ALL_LANES:
        store(out[row], 0, value)
    else:
        store_where(unpack_mask(mask), out[row], 0, value)


@kernel
def row_at_vertices(binding: Binding, is_back: bool, row: int) -> int:
    """Find the row in which the vertices hold one of a fragment's varyings."""
    return row + binding.back_offset if is_back and row >= binding.first_sided_row else row


@kernel
def interpolate(
    binding: Binding, primitive: Primitive, is_back: bool, weights: Vec, varyings: Array, out: Array, mask: int
) -> None:
    """Write the rows that the draw's shader reads, in the lanes of the mask."""
    columns = vertex_columns(primitive)
    for word in range(ROW_WORDS):
        rows = binding.varyings[word]
        if not rows:
            break
        while rows:
            row = word * ROWS_IN_WORD + lowest_bit(rows)
            rows &= rows - 1
            values = varyings[row_at_vertices(binding, is_back, row)]
            if row < binding.first_flat_row:
                value = between_vertices(values, columns, weights)
            elif binding.faces >= 0:
                value = splat(values[binding.faces + primitive.source])
            else:
                value = splat(values[primitive.vertices[binding.provoking]])
            _write_row(out, row, value, mask)
    _write_row(out, SIDE, splat(-1.0 if is_back else 1.0), mask)
    if binding.wants_weights:
        for corner in range(3):
            _write_row(out, WEIGHTS + corner, weights[corner], mask)


@kernel
def _point_coordinates(setup: Setup, primitive: Primitive, x: int, y: int) -> Vec:
    """Where a block's pixels lie in a point's square: from 0 to 1, with t running down."""
    inverse_size = (1 << setup.rules.subpixel_bits) / (primitive.snapped_x[1] - primitive.snapped_x[0])
    right, up = to_float(block_x() + x) + 0.5 - primitive.x[0], to_float(block_y() + y) + 0.5 - primitive.y[0]
    return stack(right, -up) * inverse_size + 0.5


@rare_unit
def write_facts(
    call: ShaderCall, state: State, primitive: Primitive, depth: FloatLanes, block: Block, mask: int
) -> None:
    """Write what a shader may want to know of a fragment, besides its varyings."""
    out, number = block.varyings[FIXED:], primitive.source % call.binding.per_instance
    _write_row(out, FragmentRow.DEPTH.value, depth, mask)
    _write_row(out, FragmentRow.PRIMITIVE.value, bits_float((lane_index() & 0) + number), mask)
    inside = stack(0.0, 0.0)
    if primitive.shape == Shape.POINT:
        inside = _point_coordinates(call.setup, primitive, block.x, block.y)
    _write_row(out, FragmentRow.POINT_COORD.value, inside[0], mask)
    _write_row(
        out, FragmentRow.POINT_COORD.value + 1, 1.0 - inside[1] if state.sprite_origin_is_lower else inside[1], mask
    )
