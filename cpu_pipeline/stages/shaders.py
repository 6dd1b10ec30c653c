"""Where the fixed stages end and a program begins.

The stages call each program's two shaders by their addresses, and in the same way. What passes in and out is rows of
an array: a row is one number, and has a column for each vertex or pixel.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ..compiler.arrays import Array, FloatRows
from ..compiler.kernel import macro, seam
from ..compiler.lanes import LANES
from ..compiler.records import Records
from ..glsl.rows import FragmentRow, VertexRow
from .bindings import NO_ROW, Binding, Setup, Tables

# The rows of the vertices' positions.
CLIP, WINDOW = VertexRow.POSITION.value, VertexRow.WINDOW.value
POINT_SIZE, CLIP_DISTANCE = VertexRow.POINT_SIZE.value, VertexRow.CLIP_DISTANCE.value

# A fragment has its varyings first, and then the rows of FragmentRow.
FIXED = NO_ROW
SIDE, WEIGHTS = FIXED + FragmentRow.SIDE.value, FIXED + FragmentRow.WEIGHTS.value
OUT_COLOR, NEW_DEPTH = FIXED + FragmentRow.COLOR.value, FIXED + FragmentRow.NEW_DEPTH.value


@dataclass
class Block:
    """Sixteen pixels, four by four, that a fragment shader works on together."""

    varyings: Annotated[Array, "f4", (FIXED + FragmentRow.END.value, LANES)]
    x: int  # of the lower left pixel
    y: int
    start: int  # where the block begins in a buffer
    mask: int  # a bit for each pixel that is covered; the others are shaded only to give derivatives
    fragments: int  # in the thread's batch, the last Fragments that lie in it
    # It fills an odd number of whole cache lines, so that the same rows of several blocks do not evict each other.
    padding: Annotated[Array, "i4", (2 * LANES - 5,)]


class VertexRange(NamedTuple):
    """Neighbouring vertices of one draw, in whole groups of 16, that a vertex shader is to work on."""

    first: int  # the first one's column of the attributes
    column: int  # its column of the positions and the varyings
    size: int
    are_faces: bool  # they stand for whole primitives, and give those their flat varyings


class ShaderCall(NamedTuple):
    setup: Setup
    binding: Binding
    draw: int
    environment: int


@macro
def call_for(tables: Tables, draw: int) -> ShaderCall:
    return ShaderCall(tables.setup[0], tables.bindings[draw], draw + 0, tables.environments[draw])


def vertex_shader(
    call: ShaderCall, vertices: VertexRange, attributes: FloatRows, positions: FloatRows, varyings: FloatRows
) -> None:
    """A vertex shader writes the CLIP rows of the positions, and the varyings."""


def fragment_shader(call: ShaderCall, blocks: Records[Block]) -> None:
    """A fragment shader writes the OUT_COLOR rows of each block, and takes what it discards out of the block's mask."""


call_vertex_shader, call_fragment_shader = seam(vertex_shader), seam(fragment_shader)
