"""The geometry shader and transform feedback. Both need a draw's vertices before the rest of its pass can begin."""

import numpy as np

from ..commands.draws import DrawCall
from ..commands.limits import MOST_PRIMITIVES, require
from ..commands.topology import primitives_of, without_neighbours
from ..compiler.arrays import Array
from ..glsl.geometry import GeometryLayout
from ..glsl.rows import EMITTED_COUNT, EmittedRow, VertexRow
from .allocation import aligned, staggered, whole_lanes
from .glsl_calls import run_on_columns
from .glsl_draw import GlslDraw, code_addresses
from .memory import Fetched, Memory
from .threads import share

WORDS_IN_TURN = 2**22  # of room for what a geometry shader emits; so many primitives take their turn together


def run_early_shaders(
    draw: DrawCall, running: GlslDraw, fetched: Fetched, memory: Memory
) -> tuple[Fetched, Array] | None:
    """Run a draw's shaders up to the rasteriser, and feed back. Gives a geometry shader's vertices and layers."""
    program = running.program
    _, varyings = _run(
        running, 0, fetched.attributes, np.arange(fetched.vertex_count), program.vertex_rows, memory.threads
    )
    if not program.geometry_layout:
        _feed_back(draw, running, varyings, without_neighbours(fetched.primitives), memory)
        return None
    vertices, strips = _emitted_vertices(running, program.geometry_layout, varyings, fetched, memory.threads)
    starts = np.flatnonzero(np.diff(strips, prepend=-1))
    lengths, first_provokes = np.diff(starts, append=len(strips)), draw.state.first_vertex_provokes
    primitives = primitives_of(program.geometry_layout.output, starts, lengths, first_provokes).astype(np.int32)
    _feed_back(draw, running, vertices[EmittedRow.END :], primitives, memory)
    layers = vertices.view(np.int32)[EmittedRow.LAYER, primitives[:, 0 if first_provokes else -1]]
    return Fetched(vertices, len(strips), primitives, len(primitives)), layers


def _run(running: GlslDraw, stage: int, inputs: Array, numbers: Array, rows: int, threads: int) -> tuple[Array, Array]:
    """Run a shader once for each of these numbers. Gives its fixed rows and its outputs."""
    fixed, outputs = (aligned((each, whole_lanes(len(numbers))), np.float32) for each in (VertexRow.END, rows))
    fixed.view(np.int32)[VertexRow.ID, : len(numbers)] = numbers
    fixed.view(np.int32)[VertexRow.ACTIVE, : len(numbers)] = -1
    code = code_addresses(running.program)[stage]
    share(lambda jobs: run_on_columns(code, running.address, inputs, fixed, outputs, jobs), threads)
    return fixed, outputs


def _emitted_vertices(
    running: GlslDraw, layout: GeometryLayout, varyings: Array, fetched: Fetched, threads: int
) -> tuple[Array, Array]:
    """Run the geometry shader. Gives a column for each vertex that it emits, and the number of that vertex's strip."""
    rows, most = EmittedRow.END + running.program.output_rows, max(layout.most_vertices, 1)
    in_turn = max(WORDS_IN_TURN // (rows * most + len(varyings) * layout.input_vertices), 1)
    parts, strips, total = [np.empty((rows, 0), np.float32)], [np.empty(0, np.int64)], 0
    for first in range(0, len(fetched.primitives), in_turn):
        primitives = fetched.primitives[first : first + in_turn]
        numbers = first + np.arange(len(primitives))
        padded = np.resize(primitives, (whole_lanes(len(primitives)), layout.input_vertices))
        inputs = np.ascontiguousarray(np.concatenate([varyings[:, corner] for corner in padded.T]))
        fixed, outputs = _run(running, 1, inputs, numbers % fetched.per_instance, rows * most, threads)
        counts = fixed.view(np.int32)[EMITTED_COUNT, : len(primitives)]
        primitive, vertex = np.nonzero(np.arange(layout.most_vertices) < counts[:, None])
        parts.append(outputs.reshape(most, rows, -1)[vertex, :, primitive].T)
        strips.append(numbers[primitive] << 32 | parts[-1][EmittedRow.STRIP].view(np.uint32))
        total += len(vertex)
        require(total <= MOST_PRIMITIVES, f"a geometry shader emits more than {MOST_PRIMITIVES:,} vertices")
    vertices = aligned((rows, staggered(total)), np.float32)
    np.concatenate(parts, axis=1, out=vertices[:, :total])
    return vertices, np.concatenate(strips)


def _feed_back(draw: DrawCall, running: GlslDraw, varyings: Array, primitives: Array, memory: Memory) -> None:
    """Write the captured varyings of each primitive's vertices, while every buffer has room for all of them."""
    pairs = list(zip(draw.feedback, running.program.captured_rows, strict=False))
    room = min((target.size // (4 * len(rows) * primitives.shape[1]) for target, rows in pairs), default=0)
    for target, rows in pairs:
        words = np.ascontiguousarray(varyings[rows][:, primitives[:room].ravel()].T)
        memory.content_to_change(target.buffer)[target.offset :][: words.nbytes] = words.reshape(-1).view(np.uint8)
