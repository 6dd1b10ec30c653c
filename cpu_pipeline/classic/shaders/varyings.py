"""What passes into and out of the built-in shaders. Each value is a row, with a column for each vertex or pixel."""

from ...commands.program_inputs import VertexInput
from ..surface import MAX_LIGHTS

INPUTS = (
    VertexInput("in_position", 4),
    VertexInput("in_normal", 3),
    VertexInput("in_color", 4),
    VertexInput("in_uv", 2),
)
IN_POSITION, IN_NORMAL, IN_COLOR, IN_UV = 0, 4, 7, 11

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

# A fragment has the varyings of one side only, which leaves it these rows.
SCRATCH = LIT + SIDE_ROWS  # for the exact area filter's polygons
SPARE = SCRATCH + 8  # the built-in shader leaves the rest to others


def row_bits(first: int, count: int) -> int:
    """A set of rows, as the first word of `Binding.varyings` holds it."""
    return ((1 << count) - 1) << first
