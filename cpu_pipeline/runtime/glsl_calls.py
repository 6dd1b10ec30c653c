"""What stands behind the shaders' seam when a draw has shaders of its own: it calls their machine code."""

from ..classic.shaders.uniforms import DrawUniforms, Images
from ..classic.shaders.varyings import OUT_COLOR, OWN, OWN_VARYINGS, Block, VertexRange
from ..compiler.arrays import FloatRows
from ..compiler.kernel import kernel, unit
from ..compiler.lanes import (
    LANES,
    Lanes,
    bits_float,
    float_bits,
    lane_index,
    load,
    pack_mask,
    run_code,
    select,
    store,
    to_float,
    unpack_mask,
)
from ..compiler.records import Records
from ..compiler.vectors import load4, store4
from ..glsl.rows import FragmentRow, VertexRow


@kernel
def as_word(mask: Lanes) -> Lanes:
    """Make the row that a shader reads as a bool."""
    return bits_float(select(mask, lane_index() | -1, 0))


@kernel
def whole_quads(mask: int) -> int:
    """Add to a block's pixels those that share a 2x2 quad with one of them."""
    in_rows = mask | (mask & 0x5555) << 1 | (mask & 0xAAAA) >> 1
    return in_rows | (in_rows & 0x0F0F) << 4 | (in_rows & 0xF0F0) >> 4


@unit
def own_vertex_shader(
    uniforms: DrawUniforms, vertices: VertexRange, attributes: FloatRows, positions: FloatRows, varyings: FloatRows
) -> None:
    own = uniforms.binding.own
    for offset in range(0, vertices.size, LANES):
        column, ids = vertices.column + offset, lane_index() + (vertices.first + offset)
        store(positions[VertexRow.ID.value], column, bits_float(ids))
        store(positions[VertexRow.ACTIVE.value], column, as_word(ids < own.vertex_count))
        run_code(own.vertex, own.environment, attributes, positions, varyings, (vertices.source + offset, column))


@unit
def own_fragment_shader(uniforms: DrawUniforms, images: Images, blocks: Records[Block]) -> None:
    """Write the OUT_COLOR rows of each block, and take the pixels that are discarded out of its mask."""
    own = uniforms.binding.own
    for index in range(len(blocks)):
        block = blocks[index]
        rows = block.varyings[OWN:]
        active = whole_quads(block.mask) if uniforms.binding.derivatives else block.mask
        store(rows[FragmentRow.X.value], 0, to_float((lane_index() & 3) + block.x) + 0.5)
        store(rows[FragmentRow.Y.value], 0, to_float((lane_index() >> 2) + block.y) + 0.5)
        store(rows[FragmentRow.PIXEL.value], 0, bits_float(lane_index() + block.start))
        store(rows[FragmentRow.COVERED.value], 0, as_word(unpack_mask(block.mask)))
        store(rows[FragmentRow.ACTIVE.value], 0, as_word(unpack_mask(active)))
        run_code(own.fragment, own.environment, block.varyings[OWN_VARYINGS:], rows, rows, (0, 0))
        store4(block.varyings, OUT_COLOR, 0, load4(rows, FragmentRow.COLOR.value, 0))
        block.mask &= pack_mask(float_bits(load(rows[FragmentRow.DISCARDED.value], 0)) == 0)
