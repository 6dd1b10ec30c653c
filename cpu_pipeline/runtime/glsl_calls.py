"""The units through which the stages call a GLSL program's machine code."""

from ..compiler.arrays import FloatRows
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry, kernel, unit
from ..compiler.lanes import (
    LANES,
    Lanes,
    array_at,
    bits_float,
    float_bits,
    lane_index,
    load,
    pack_mask,
    run_code,
    run_code_on_records,
    select,
    store,
    to_float,
    unpack_mask,
)
from ..compiler.records import Records, record_type
from ..glsl.rows import EmittedRow, FragmentRow, VertexRow
from ..stages.shaders import FIXED, Block, ShaderCall, VertexRange
from ..texturing.descriptors import Environment

ENVIRONMENT = record_type(Environment)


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
def glsl_vertex_shader(
    call: ShaderCall, vertices: VertexRange, attributes: FloatRows, positions: FloatRows, varyings: FloatRows
) -> None:
    code = array_at(call.environment, (1,), ENVIRONMENT)[0].vertex_code
    for offset in range(0, vertices.size, LANES):
        column, numbers = vertices.column + offset, lane_index() + (vertices.first + offset)
        store(positions[VertexRow.ID.value], column, bits_float(numbers))
        store(positions[VertexRow.ACTIVE.value], column, as_word(numbers < call.binding.vertex_count))
    if vertices.size:
        run_code(
            code, call.environment, attributes, positions, varyings, (vertices.first, vertices.column, vertices.size)
        )


@unit
def glsl_fragment_shader(call: ShaderCall, blocks: Records[Block]) -> None:
    code = array_at(call.environment, (1,), ENVIRONMENT)[0].fragment_code
    for index in range(len(blocks)):
        block = blocks[index]
        rows = block.varyings[FIXED:]
        active = whole_quads(block.mask) if call.binding.derivatives else block.mask
        store(rows[FragmentRow.X.value], 0, to_float((lane_index() & 3) + block.x) + 0.5)
        store(rows[FragmentRow.Y.value], 0, to_float((lane_index() >> 2) + block.y) + 0.5)
        store(rows[FragmentRow.PIXEL.value], 0, bits_float(lane_index() + block.start))
        store(rows[FragmentRow.COVERED.value], 0, as_word(unpack_mask(block.mask)))
        store(rows[FragmentRow.ACTIVE.value], 0, as_word(unpack_mask(active)))
    if len(blocks):
        run_code_on_records(code, call.environment, blocks, FIXED)
    for index in range(len(blocks)):
        block = blocks[index]
        block.mask &= pack_mask(float_bits(load(block.varyings[FIXED + FragmentRow.DISCARDED.value], 0)) == 0)


@unit
def pass_on_emitted(
    call: ShaderCall, vertices: VertexRange, emitted: FloatRows, positions: FloatRows, varyings: FloatRows
) -> None:
    """Stand in for the vertex shader of a draw whose geometry shader has made its vertices already."""
    for offset in range(0, vertices.size, LANES):
        source, column = vertices.first + offset, vertices.column + offset
        for row in range(EmittedRow.END.value):
            store(positions[row], column, load(emitted[row], source))
        for row in range(call.binding.vertex_rows):
            store(varyings[row], column, load(emitted[EmittedRow.END.value + row], source))


@entry
def run_on_columns(
    code: int, environment: int, inputs: FloatRows, fixed: FloatRows, outputs: FloatRows, jobs: Jobs
) -> None:
    """Run a shader outside any pass, for every column of its rows."""
    groups = fixed.shape[1] // LANES
    while True:
        group = next_job(jobs, groups)
        if group >= groups:
            break
        run_code(code, environment, inputs, fixed, outputs, (group * LANES, group * LANES, LANES))
