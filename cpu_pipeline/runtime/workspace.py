"""Allocates the arrays that each step of a pass hands to the next."""

import numpy as np

from ..commands.rules import MOST_SAMPLES
from ..compiler.arrays import Array
from ..compiler.jobs import COUNTER_COLUMNS
from ..compiler.records import empty_records
from ..glsl.rows import VertexRow
from ..stages.bindings import Setup
from ..stages.clip import MOST_CORNERS
from ..stages.fragments import BLOCKS_IN_CALL
from ..stages.layout import TILE, Batch, Bins, Count, Fragments, Primitive, Primitives, Sources, Span, Vertices
from ..stages.polygons import POLYGON_SHAPE
from ..stages.shaders import Block
from ..stages.tiles import BATCH_SIZE
from ..stages.winners import DRAW_BUCKETS
from .allocation import Scratch, aligned, aligned_records, staggered
from .binding import BoundDraws
from .blocks import tile_count

SMALLEST_JOB, LARGEST_JOB = 256, 2048  # primitives, in assembly
PRIMITIVES_WORTH_A_SHARE = 1500  # in binning

NO_SOURCES = Sources(
    spans=empty_records(Span, 0),
    span_ends=np.empty(0, np.int64),
    order=np.empty(0, np.int32),
    runs=np.empty((0, 3), np.int64),
    run_ends=np.empty(0, np.int64),
    total=0,
    job_size=1,
)
NO_VERTICES = Vertices(np.empty((0, 0), np.float32), np.empty(0, np.int32), np.empty((0, 0), np.float32))


def allocate_batch() -> Batch:
    winners = aligned((MOST_SAMPLES * TILE * TILE,), np.int32)
    winners[:] = -1
    return Batch(
        polygon=aligned(POLYGON_SHAPE, np.float32),
        fragments=empty_records(Fragments, BATCH_SIZE),
        winners=winners,
        unsorted=empty_records(Fragments, BATCH_SIZE),
        cursors=aligned((DRAW_BUCKETS,), np.int64),
        coverage=aligned((BATCH_SIZE, MOST_SAMPLES), np.int32),
        blocks=aligned_records(Block, BLOCKS_IN_CALL),
    )


def sources_of(bound: BoundDraws, schedule: Array) -> Sources:
    runs = np.ascontiguousarray(schedule, np.int64)
    ends = np.add.accumulate(runs[:, 2])
    total = ends.item(-1) if len(ends) else 0
    return Sources(
        spans=bound.spans,
        span_ends=bound.span_ends,
        order=bound.order,
        runs=runs,
        run_ends=ends,
        total=total,
        job_size=min(max(total // 32, SMALLEST_JOB), LARGEST_JOB),
    )


def allocate_vertices(bound: BoundDraws, scratch: Scratch) -> Vertices:
    columns = staggered(bound.vertex_count)
    return Vertices(
        positions=scratch.array("positions", (VertexRow.END, columns), np.float32),
        outcodes=scratch.array("outcodes", (columns,), np.int32),
        varyings=scratch.array("varyings", (bound.varying_rows, columns), np.float32),
    )


def allocate_primitives(bound: BoundDraws, sources: Sources, scratch: Scratch) -> Primitives:
    """Allow for a few more Primitives than are submitted, or for as many as an earlier frame's clipping made."""
    jobs = -(-sources.total // sources.job_size)
    usual = sources.job_size * (3 if bound.has_outlines else 1) * 9 // 8
    room = min(max(usual, scratch.size_of("primitives") // max(jobs, 1)), (sources.job_size + 1) * MOST_CORNERS)
    return Primitives(
        records=scratch.records("primitives", Primitive, jobs * room),
        tile_boxes=scratch.array("tile boxes", (jobs, room, 4), np.int16),
        counts=np.zeros((jobs, COUNTER_COLUMNS), np.int64),
    )


def allocate_bins(primitives: Primitives, setup: Setup, scratch: Scratch, threads: int) -> Bins:
    """Make empty bins for the tiles that the viewport touches."""
    (left, bottom, right, top), tiles_x = setup.scissor.tolist(), int(setup.tiles_x)
    rows, columns = np.arange(bottom // TILE, top // TILE + 1), np.arange(left // TILE, right // TILE + 1)
    tiles, most = tiles_x * max(tile_count(top + 1), 0), len(primitives.records)
    shares = min(4 * threads, len(primitives.counts), most // PRIMITIVES_WORTH_A_SHARE) if threads > 1 else 1
    return Bins(
        primitives,
        starts=np.zeros(tiles + 1, np.int64),
        items=scratch.array("items", (max(2 * most + 8 * tiles, scratch.size_of("items")),), np.int32),
        tiles=np.add.outer(rows * tiles_x, columns).ravel(),
        cursors=np.empty((max(shares, 1), tiles), np.int64),
    )


def grow_if_full(bins: Bins, totals: list[int], scratch: Scratch) -> bool:
    """If a step ran out of room, make more for the next try and give True."""
    if totals[Count.OVERFLOWED]:
        scratch.records("primitives", Primitive, 2 * len(bins.primitives.records))
    elif (needed := bins.starts.item(-1)) > len(bins.items):
        scratch.array("items", (2 * needed,), np.int32)
    else:
        return False
    return True
