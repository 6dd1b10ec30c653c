"""Varyings that are declared `centroid`. A pixel's centre may lie outside the primitive, but its centroid does not."""

from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import Vec, select, stack, store_where, unpack_mask
from .bindings import Binding, Setup
from .coverage import sample_mask
from .interpolate import between_vertices, perspective_weights, vertex_columns, window_weights
from .layout import Fragments, Primitive
from .shaders import (
    Block,
)


@kernel
def centroid_offsets(setup: Setup, primitive: Primitive, x: int, y: int) -> Vec:
    """How far from its centre each pixel of a block is interpolated: not at all, if it is wholly covered."""
    first, total = stack(0.0, 0.0), stack(0.0, 0.0, 0.0)
    for sample in range(setup.samples - 1, -1, -1):
        is_inside, offset = unpack_mask(sample_mask(primitive, setup, sample, x, y)), setup.sample_offsets[sample]
        first = select(is_inside, stack(offset[0], offset[1]), first)
        total = total + select(is_inside, stack(offset[0], offset[1], 1.0), 0.0)
    chosen = stack(total[0], total[1]) / total[2] if setup.rules.centroid_is_mean else first
    return select((total[2] > 0.0) & (total[2] < setup.samples), chosen, 0.0)


@kernel
def interpolate_at_centroids(
    setup: Setup, binding: Binding, primitive: Primitive, fragments: Fragments, varyings: Array, block: Block
) -> None:
    """Write the centroid varyings again, with the weights of those places."""
    offsets = centroid_offsets(setup, primitive, fragments.x, fragments.y)
    beta = offsets[0] * primitive.gradients[0, 0] + offsets[1] * primitive.gradients[0, 1]
    gamma = offsets[0] * primitive.gradients[1, 0] + offsets[1] * primitive.gradients[1, 1]
    moved = window_weights(primitive, fragments.x, fragments.y) + stack(-beta - gamma, beta, gamma)
    weights = perspective_weights(primitive, moved)
    for row in range(binding.first_centroid_row, binding.first_flat_row):
        value = between_vertices(varyings[row], vertex_columns(primitive), weights)
        store_where(unpack_mask(fragments.mask), block.varyings[row], 0, value)
