"""The arrays that pass from stage to stage.

Buffers are stored as 4x4 blocks, one Lanes each, row of blocks after row of blocks with y up.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, Any, NamedTuple

import numpy as np

from ..compiler.lanes import Array
from ..compiler.records import empty_records
from ..frame.rules import Rules
from ..frame.surface import MAX_LIGHTS, Lighting

BLOCK = 4
TILE = 64  # a row of a tile is 16 blocks, so one step over lanes finds those that a primitive touches
BLOCKS_IN_TILE = (TILE // BLOCK) ** 2

Ints3 = Annotated[Array, "i4", (3,)]
Ints4 = Annotated[Array, "i4", (4,)]
Floats3 = Annotated[Array, "f4", (3,)]

# Rows of the attribute array, which has a column for each vertex of each loaded mesh.
IN_POSITION, IN_NORMAL, IN_COLOR, IN_UV, ATTRIBUTE_ROWS = 0, 4, 7, 11, 13

# Rows of the position array. WINDOW is x, y, depth and 1 / w.
CLIP, WINDOW, POSITION_ROWS = 0, 4, 8

# Rows of the varyings. UV is (u q, v q, q). From LIT on, each side has a base colour, a specular colour,
# and a diffuse and a specular factor for each light.
UV, FOG, EYE, NORMAL, COLOR, LIT = 0, 3, 4, 7, 10, 14
SPECULAR, FACTORS = LIT + 3, LIT + 6
SIDE_ROWS = 6 + 2 * MAX_LIGHTS
VARYING_ROWS = LIT + 2 * SIDE_ROWS
SIDE = LIT + SIDE_ROWS  # a fragment has one side only, and here +1 for the front or -1 for the back

# Rows that the shader fills in for a pixel's history. Each light has a diffuse factor, a specular one and its share.
SEEN_WEIGHTS, SEEN_NORMAL, SEEN_UV, SEEN_FOG, SEEN_COLOR, SEEN_LIGHTS = (SIDE + row for row in (1, 4, 7, 9, 10, 14))
FRAGMENT_ROWS = SEEN_LIGHTS + 3 * MAX_LIGHTS


class Step(IntEnum):
    """Of a pass. Each needs all that the one before it makes."""

    TRANSFORM = 0
    ASSEMBLE = 1
    COUNT = 2  # the primitives in each tile
    ALLOT = 3  # each tile its place in the list
    LIST = 4
    DRAW = 5


class Timing(IntEnum):
    """When a draw's fragments are shaded. The picture is the same; the work is not."""

    NEVER = 0  # it writes no colour
    DEFERRED = 1  # opaque: only the fragment that wins a pixel
    AFTER_TESTS = 2  # blended: each fragment that passes
    BEFORE_TESTS = 3  # the alpha test may discard it


class Shape(IntEnum):
    TRIANGLE = 0
    LINE = 1
    POINT = 2


class Count(IntEnum):
    """Columns of a job's counters."""

    EMITTED = 0
    OUTSIDE = 1
    CLIPPED = 2
    CULLED = 3
    DRAWN = 4
    OVERFLOWED = 5  # clipping made more pieces than there was room for


@dataclass
class Binding:
    """Where one draw's data lies, and what follows from its state."""

    corners: int
    indices: int
    order: int  # -1 for the mesh's own
    vertices: int  # its first column of positions and varyings
    faces: int  # likewise for the lit points of flat shading, or -1
    has_colors: int
    varyings: int  # a bit for each row that its fragments read
    timing: int
    derivatives: int  # its shader compares neighbouring pixels


@dataclass
class Span:
    """Vertices of one draw, in groups of 16."""

    draw: int
    source: int
    first: int
    end: int
    lit: int  # false for the corners of flat faces


@dataclass
class Primitive:
    """A clipped triangle, or the four-cornered outline of a line or a point, ready to be rasterised."""

    draw: int
    source: int  # its index in the mesh
    shape: int
    back: int
    box: Ints4  # the pixels it may cover: left, bottom, right, top, inclusive
    snapped_x: Ints4  # counter-clockwise, in sub-pixels from the centre of pixel (0, 0)
    snapped_y: Ints4
    depth: Floats3  # the plane: value at pixel (0, 0), change with x, change with y
    depth_offset: Annotated[Any, "f4", ()]
    x: Floats3  # the exact corners
    y: Floats3
    gradients: Annotated[Array, "f4", (2, 2)]  # of the second and third corners' weights
    to_source: Annotated[Array, "f4", (3, 3)]  # each corner's weights in the unclipped primitive, over its w
    vertices: Ints3


@dataclass
class Fragments:
    """The pixels of one block that one primitive covers."""

    x: int
    y: int
    primitive: int
    mask: int
    supplied: int  # where another rasteriser left their weights, or -1: the primitive's own planes give them


@dataclass
class Setup:
    """What holds for a whole pass."""

    lighting: Lighting
    rules: Rules
    light_count: int
    scale: Floats3  # the viewport transform
    offset: Floats3
    scissor: Ints4  # left, bottom, right, top, inclusive
    whole_target: int  # the scissor leaves nothing out
    tiles_x: int
    blocks_x: int
    depth_steps: float  # the largest stored depth, or 1 for a float buffer
    layer_size: int
    layer_blocks_x: int
    clears: Ints3  # whether to clear colour, depth, stencil
    clear_color: int
    clear_depth: float
    keeps_empty: int = 0  # a bit for each Shape that is kept even with no pixel centre, for another rasteriser
    records: int = 0  # fill in the SEEN rows


class Uniforms(NamedTuple):
    """Record arrays. `setup` has one element; those after `lights` have one for each draw."""

    setup: Any
    lights: Any
    bindings: Any
    states: Any
    surfaces: Any
    transforms: Any


class Sources(NamedTuple):
    """The meshes, and which of their vertices and primitives a pass submits."""

    attributes: Array
    spans: Any
    span_ends: Array
    indices: Array
    order: Array
    runs: Array  # rows of (draw, first, count)
    run_ends: Array  # the running totals of those counts
    total: int
    job_size: int  # primitives


class Vertices(NamedTuple):
    positions: Array
    outcodes: Array
    varyings: Array


class Images(NamedTuple):
    """All that a shader may sample."""

    texels: Array
    depth_layers: Array
    light_mask: Array


class Target(NamedTuple):
    color: Array  # int32: red in the lowest byte
    depth: Array  # float32: a whole number of steps, or the depth itself
    stencil: Array  # int32
    cleared: tuple[Array, Array, Array]  # for each buffer and tile: the value that it still holds all over, or NaN


class Supplied(NamedTuple):
    """The seam for other rasterisers: Fragments that were made outside the pipeline."""

    ranges: Array  # for each primitive its first and end Fragments, or -1 to leave it to the pipeline; may be empty
    fragments: Any
    values: Array  # four rows, with 16 columns for each Fragments: the three weights and the depth


NOTHING_SUPPLIED = Supplied(np.empty((0, 2), np.int64), empty_records(Fragments, 0), np.empty((4, 0), np.float32))


class Primitives(NamedTuple):
    """Each job of the assembly has the same room in `records`, and fills the first Count.EMITTED places of it."""

    records: Any
    reaches: Array  # for each job and place, that Primitive's box in tiles
    counts: Array  # a row for each job, a column for each Count
    supplied: Supplied = NOTHING_SUPPLIED

    @classmethod
    def from_list(cls, listed: Array, supplied: Supplied = NOTHING_SUPPLIED) -> "Primitives":
        counts = np.zeros((1, len(Count)), np.int64)
        counts[0, Count.EMITTED] = len(listed)
        reaches = np.ascontiguousarray(listed["box"][None] // TILE, np.int16)
        return cls(np.ascontiguousarray(listed), reaches, counts, supplied)

    @property
    def valid(self) -> Array:
        """Their places in `records`, in order."""
        return np.flatnonzero(np.arange(self.reaches.shape[1]) < self.counts[:, Count.EMITTED, None])

    @property
    def listed(self) -> Array:
        return np.asarray(self.records[self.valid])

    @property
    def totals(self) -> list[int]:
        """For each Count."""
        return list(np.add.reduce(self.counts).tolist())


class Bins(NamedTuple):
    """Tile t's primitives are `items[starts[t]:starts[t + 1]]`."""

    primitives: Primitives
    starts: Array
    items: Array
    tiles: Array  # those to draw
    cursors: Array = np.empty((0, 0), np.int64)  # for the sort: a row for each share of it, a column for each tile


class Batch(NamedTuple):
    """What one thread has in hand: the polygon that it clips, and fragments on their way to the shader."""

    polygon: Array
    fragments: Any
    winners: Array  # for each pixel of the tile, the primitive that waits to be shaded, or -1
    varyings: Array  # (FRAGMENT_ROWS, 16): the block being shaded
