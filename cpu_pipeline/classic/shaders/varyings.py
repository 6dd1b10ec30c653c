"""What passes into and out of the shaders. Each value is a row of an array, with a column for each vertex or pixel."""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from ...compiler.arrays import Array
from ...compiler.lanes import LANES
from ...glsl.errors import MOST_VARYINGS
from ...glsl.rows import FragmentRow, VertexRow
from ..surface import MAX_LIGHTS

# The vertex attributes, with a column for each vertex of each loaded mesh.
IN_POSITION = 0  # x, y, z, w
IN_NORMAL = 4
IN_COLOR = 7  # with alpha
IN_UV = 11
IN_TANGENT = 13  # with its sign
IN_BITANGENT = 17
ATTRIBUTE_ROWS = 20
# The rows of each of a Mesh's arrays.
ATTRIBUTES = {
    "positions": range(IN_POSITION, IN_NORMAL),
    "normals": range(IN_NORMAL, IN_COLOR),
    "colors": range(IN_COLOR, IN_UV),
    "uvs": range(IN_UV, IN_TANGENT),
    "tangents": range(IN_TANGENT, IN_BITANGENT),
    "bitangents": range(IN_BITANGENT, ATTRIBUTE_ROWS),
}

# The positions of vertices.
CLIP = 0  # x, y, z, w, from the vertex shader
WINDOW = 4  # x, y, depth and 1 / w, from the vertex stage
POINT_SIZE = VertexRow.POINT_SIZE.value  # this and the rest are for a user's own shader
POSITION_ROWS = VertexRow.END.value

# The varyings, which the vertex shader writes and the fragment shader gets interpolated.
UV = 0  # u q, v q and q
FOG = 3
EYE = 4  # the position in eye space
NORMAL = 7
COLOR = 10  # with alpha
# Lighting at the vertices gives the rest twice: for the front, and SIDE_ROWS further on for the back.
LIT = 14  # the base colour
SPECULAR = LIT + 3
FACTORS = LIT + 6  # each light's diffuse and specular factor
SIDE_ROWS = 6 + 2 * MAX_LIGHTS
VARYING_ROWS = LIT + 2 * SIDE_ROWS

# A fragment has the varyings of one side only, and then these.
SIDE = LIT + SIDE_ROWS  # +1 for the front, -1 for the back
WEIGHTS = SIDE + 1  # of the primitive's three vertices, if the draw's Binding asks for them
OUT_COLOR = WEIGHTS + 3  # what the fragment shader gives, with alpha
SCRATCH = OUT_COLOR + 4  # for the exact area filter's polygons
SPARE = SCRATCH + 8  # rows that the built-in shader leaves to others
OWN = SPARE + 32  # a user's own shader has the rows of FragmentRow from here on, and then its varyings
OWN_VARYINGS = OWN + FragmentRow.END.value
FRAGMENT_ROWS = OWN_VARYINGS + 1 + MOST_VARYINGS


def row_bits(first: int, count: int) -> int:
    """A set of rows, as `Binding.varyings` holds it."""
    return ((1 << count) - 1) << first


@dataclass
class Block:
    """Sixteen pixels, four by four, that a fragment shader works on together."""

    varyings: Annotated[Array, "f4", (FRAGMENT_ROWS, LANES)]
    x: int  # of the lower left pixel
    y: int
    start: int  # where the block begins in a buffer
    mask: int  # a bit for each pixel that is covered; the others are shaded only to give derivatives
    fragments: int  # in the thread's batch, the last Fragments that lie in it
    padding: Annotated[Array, "i4", (LANES - 5,)]  # so that the next block's rows begin on cache lines too


class VertexRange(NamedTuple):
    """Neighbouring vertices of one draw, in whole groups of 16, that a vertex shader is to work on."""

    source: int  # the first one's column of the attributes
    column: int  # its column of the positions and the varyings
    size: int
    first: int  # its index in its mesh
    lit: bool  # false for the corners of flat faces, whose centres are lit in their place
