"""The arrays that pass from stage to stage.

Buffers are stored as 4x4 blocks, one Lanes each, row of blocks after row of blocks with y up. With several samples,
each has such a plane of its own.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np

from ..compiler.arrays import (
    Array,
    Doubles,
    FloatRows,
    Floats,
    FloatTables,
    IntRows,
    Ints,
    LongRows,
    Longs,
    ShortTables,
)
from ..compiler.records import Floats3, Floats4, Ints3, Ints4, Long, Records, empty_records, picked
from .bindings import Tables
from .shaders import (
    Block,
)

BLOCK = 4
TILE = 64  # a row of a tile is 16 blocks, so one step over lanes finds those that a primitive touches
BLOCKS_IN_TILE = (TILE // BLOCK) ** 2


class Step(IntEnum):
    """The steps of a pass, in order. Each needs all that the one before it makes."""

    TRANSFORM = 0
    ASSEMBLE = 1
    COUNT = 2  # the primitives in each tile
    ALLOT = 3  # each tile its place in the list
    LIST = 4
    DRAW = 5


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
class Span:
    """Vertices of one draw, in groups of 16."""

    attributes: Long  # the address of an array with so many rows and columns
    rows: int
    columns: int
    draw: int
    first: int  # column of the vertex stage's output
    end: int
    are_faces: int


@dataclass
class Primitive:
    """A clipped triangle, or the four-cornered outline of a line or a point, ready to be rasterised."""

    draw: int
    source: int  # its index in its draw
    shape: int
    back: int
    box: Ints4  # the pixels it may cover: left, bottom, right, top, inclusive
    snapped_x: Ints4  # counter-clockwise, in sub-pixels from the centre of pixel (0, 0)
    snapped_y: Ints4
    depth: Floats3  # the plane: value at pixel (0, 0), change with x, change with y
    corner_depth: float  # the value at that pixel's lower left corner, from which samples are measured
    depth_offset: float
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


class Sources(NamedTuple):
    """The vertices and the primitives that a pass submits."""

    spans: Records[Span]
    span_ends: Longs
    order: Ints  # of the primitives, for the draws that have one of their own
    runs: LongRows  # rows of (draw, first primitive, count)
    run_ends: Longs  # the running totals of those counts
    total: int  # primitives
    job_size: int  # primitives in one job of the assembly


class Vertices(NamedTuple):
    """What the vertex stage makes, with a column for each vertex."""

    positions: FloatRows
    outcodes: Ints
    varyings: FloatRows


@dataclass
class Output:
    """One of the colours that a pass draws into, of any format."""

    address: Long  # or 0, if the framebuffer has none in this place
    number: int
    channels: int
    is_bytes: int
    is_srgb: int
    bits: Ints4  # of each channel; of a float, those of its mantissa
    steps: Floats4


class Target(NamedTuple):
    """The buffers that a pass draws into."""

    color: Ints  # if it has only one, of four bytes; red is the lowest
    depth: Floats  # a whole number of steps, or the depth itself
    stencil: Ints
    resolved: Ints
    # For each of those four and each tile: the value that the tile holds all over, or NaN.
    cleared: tuple[Doubles, Doubles, Doubles, Doubles]
    outputs: Records[Output]


class Supplied(NamedTuple):
    """The seam for other rasterisers: Fragments that were made outside the pipeline."""

    ranges: LongRows  # for each primitive its first and end Fragments, or -1 to leave it to the pipeline; may be empty
    fragments: Records[Fragments]
    values: FloatRows  # four rows, with 16 columns for each Fragments: the three weights and the depth


NOTHING_SUPPLIED = Supplied(np.empty((0, 2), np.int64), empty_records(Fragments, 0), np.empty((4, 0), np.float32))


class Primitives(NamedTuple):
    """What the assembly makes. Each job has the same room in `records`, and fills its first Count.EMITTED places."""

    records: Records[Primitive]
    tile_boxes: ShortTables  # for each job and place, that Primitive's box in tiles
    counts: LongRows  # a row for each job, a column for each Count
    supplied: Supplied = NOTHING_SUPPLIED

    @classmethod
    def from_list(cls, listed: Records[Primitive], supplied: Supplied = NOTHING_SUPPLIED) -> "Primitives":
        """Make it look as if one job had assembled these."""
        counts = np.zeros((1, len(Count)), np.int64)
        counts[0, Count.EMITTED] = len(listed)
        tile_boxes = np.ascontiguousarray(listed["box"][None] // TILE, np.int16)
        return cls(listed if listed.flags.c_contiguous else listed.copy(), tile_boxes, counts, supplied)

    @property
    def valid(self) -> Array:
        """The places in `records` that are filled, in order."""
        return np.flatnonzero(np.arange(self.tile_boxes.shape[1]) < self.counts[:, Count.EMITTED, None])

    @property
    def listed(self) -> Records[Primitive]:
        """A copy of the Primitives, with no gaps."""
        return picked(self.records, self.valid)

    @property
    def totals(self) -> list[int]:
        """The sum of each Count over the jobs."""
        return list(np.add.reduce(self.counts).tolist())


class Bins(NamedTuple):
    """The primitives sorted into tiles. Those of tile t are `items[starts[t]:starts[t + 1]]`."""

    primitives: Primitives
    starts: Longs
    items: Ints
    tiles: Longs  # those to draw
    cursors: LongRows = np.empty((0, 0), np.int64)  # for the sort: a row for each share of it, a column for each tile


class Batch(NamedTuple):
    """What one thread has in hand: the polygon that it clips, and fragments on their way to the shader."""

    polygon: FloatTables
    fragments: Records[Fragments]
    winners: Ints  # for each sample and each pixel of the tile, the primitive that waits to be shaded, or -1
    unsorted: Records[Fragments]  # a copy of the winners, while they are sorted by draw
    cursors: Longs  # for that sort: where the next winner of each bucket goes
    coverage: IntRows  # with several samples, a row for each Fragments: its mask for each sample
    blocks: Records[Block]  # those that go to the fragment shader in one call


class PassData(NamedTuple):
    """All that the threads of a pass share, in the order in which the steps fill it in."""

    tables: Tables
    sources: Sources
    vertices: Vertices
    bins: Bins
    target: Target
