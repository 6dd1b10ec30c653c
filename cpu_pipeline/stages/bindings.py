"""What stays the same for a whole pass or a whole draw, as the records that the stages read."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, NamedTuple

from ..commands.rules import MOST_SAMPLES, Rules
from ..commands.state import State
from ..compiler.arrays import Array, Longs
from ..compiler.records import Floats3, Ints3, Ints4, Long, Records

ROWS_IN_WORD, ROW_WORDS = 48, 3  # a set of varyings has a bit for each row, in so many words
NO_ROW = ROWS_IN_WORD * ROW_WORDS  # no varying is this far on


class Timing(IntEnum):
    """When a draw's fragments are shaded. The picture is the same; the work is not."""

    NEVER = 0  # it writes no colour
    DEFERRED = 1  # opaque: only the fragment that wins a pixel
    AFTER_TESTS = 2  # blended: each fragment that passes
    BEFORE_TESTS = 3  # its shader may discard it, or change its depth


@dataclass
class Pattern:
    """The pixels that a stippled triangle or a dashed line leaves out."""

    is_used: int
    dash: int  # the lowest bit comes first
    dash_repeat: int
    is_stippled: int
    stipple: Annotated[Array, "u4", (32,)]  # bottom row first, the highest bit leftmost


@dataclass
class Binding:
    """All that the fixed stages know of one draw's program and vertices."""

    vertex_shader: Long  # the addresses of two units, whose prototypes are in shaders.py
    fragment_shader: Long
    indices: Long  # the address of each primitive's vertices
    varyings: Annotated[Array, "i8", (ROW_WORDS,)]  # the rows that its fragments read, up to the first word of 0
    vertex_rows: int  # of varyings, that its vertex shader may write
    corners: int  # vertices to a primitive
    per_instance: int  # primitives
    order: int  # where its order of primitives starts, or -1 if it has none
    vertices: int  # its first column of positions and varyings
    vertex_count: int
    faces: int  # the first column of the vertices that stand for whole primitives, or -1
    first_centroid_row: int  # the varyings are smooth up to here, and then taken at the centroid,
    first_flat_row: int  # and from here on those of the provoking vertex, or of the face
    provoking: int  # the corner
    has_two_sides: int  # otherwise its shader takes a back face for a front
    first_sided_row: int  # from here on, a back face has rows of its own,
    back_offset: int  # which are so much further on
    timing: int
    derivatives: int  # its shader compares neighbouring pixels
    wants_weights: int  # its shader reads FragmentRow.WEIGHTS
    wants_facts: int  # its shader reads FragmentRow.DEPTH, PRIMITIVE or POINT_COORD
    is_pointwise: int  # its shader's colour depends on nothing but the varyings
    sizes_points: int
    writes_depth: int
    clip_distances: int  # a bit for each that is both written and switched on
    outputs: int  # a bit for each colour that its shader writes
    merges_plainly: int  # one colour of four bytes, with every channel written and blended alike
    pattern: Pattern


@dataclass
class Setup:
    """What holds for a whole pass."""

    rules: Rules
    scale: Floats3  # the viewport transform
    offset: Floats3
    scissor: Ints4  # the viewport's pixels: left, bottom, right, top, inclusive
    whole_target: int  # the scissor leaves nothing out
    tiles_x: int  # in a row of the target
    blocks_x: int
    depth_steps: float  # the largest stored depth, or 1 for a float buffer
    depth_range: tuple[float, float]  # the lower end first
    clears: Ints3  # whether to clear colour, depth, stencil
    clear_color: int
    clear_depth: float
    clear_stencil: int
    samples: int
    sample_offsets: Annotated[Array, "f4", (MOST_SAMPLES, 2)]  # from the pixel's centre
    sample_reach: int  # in sub-pixels: no sample is further from the centre along x or y
    plane: int  # the length of one sample's part of a buffer
    resolves: int
    is_srgb: int
    keeps_empty: int = 0  # a bit for each Shape that is kept even with no pixel centre, for another rasteriser


class Tables(NamedTuple):
    """The records of a pass. `setup` has one element, and the others have one for each draw."""

    setup: Records[Setup]
    bindings: Records[Binding]
    states: Records[State]
    environments: Longs  # the address of all else that a draw's shaders read, which only they understand
