"""Room for what each step of a pass hands to the next."""

import functools

import numpy as np

from ..compiler.lanes import Array
from ..compiler.records import empty_records, record_type
from ..stages.clip import MOST_CORNERS
from ..stages.layout import (
    POSITION_ROWS,
    TILE,
    VARYING_ROWS,
    Bins,
    Count,
    Primitive,
    Primitives,
    Sources,
    Span,
    Vertices,
)
from .binding import BoundDraws
from .memory import Memory, Scratch, staggered
from .pass_setup import tile_count
from .threads import COLUMNS

SMALLEST_JOB, LARGEST_JOB = 256, 2048  # primitives, in assembly
PRIMITIVES_WORTH_A_SHARE = 1500  # in binning

NO_SOURCES = Sources(
    np.empty((0, 0), np.float32), empty_records(Span, 0), np.empty(0, np.int64), np.empty(0, np.int32),
    np.empty(0, np.int32), np.empty((0, 3), np.int64), np.empty(0, np.int64), 0, 1,
)  # fmt: skip
NO_VERTICES = Vertices(np.empty((0, 0), np.float32), np.empty(0, np.int32), np.empty((0, 0), np.float32))
NO_PRIMITIVES = Primitives.from_list(empty_records(Primitive, 0))


def sources_of(bound: BoundDraws, schedule: Array, memory: Memory) -> Sources:
    runs = np.ascontiguousarray(schedule, np.int64)
    ends = np.add.accumulate(runs[:, 2])
    total = ends.item(-1) if len(ends) else 0
    return Sources(
        memory.attributes.data, bound.spans, bound.span_ends, memory.indices.data, bound.order, runs, ends, total,
        job_size=min(max(total // 32, SMALLEST_JOB), LARGEST_JOB),
    )  # fmt: skip


def room_for_vertices(bound: BoundDraws, scratch: Scratch) -> Vertices:
    columns = staggered(bound.vertex_count)
    return Vertices(
        scratch.array("positions", (POSITION_ROWS, columns), np.float32),
        scratch.array("outcodes", (columns,), np.int32),
        scratch.array("varyings", (VARYING_ROWS, columns), np.float32),
    )


def room_for_primitives(bound: BoundDraws, sources: Sources, scratch: Scratch) -> Primitives:
    """Where an earlier frame ran out of room, this one probably would too: it takes what that one left."""
    jobs = -(-sources.total // sources.job_size)
    usual = sources.job_size * (3 if bound.has_outlines else 1) * 9 // 8
    room = min(max(usual, scratch.size_of("primitives") // max(jobs, 1)), (sources.job_size + 1) * MOST_CORNERS)
    return Primitives(
        scratch.array("primitives", (jobs * room,), record_type(Primitive)),
        scratch.array("reaches", (jobs, room, 4), np.int16),
        np.zeros((jobs, COLUMNS), np.int64),
    )


@functools.lru_cache(maxsize=64)
def _tiles_of(left: int, bottom: int, right: int, top: int, tiles_x: int) -> Array:
    rows, columns = np.arange(bottom // TILE, top // TILE + 1), np.arange(left // TILE, right // TILE + 1)
    return np.add.outer(rows * tiles_x, columns).ravel()


def room_for_bins(primitives: Primitives, setup: Array, scratch: Scratch, threads: int) -> Bins:
    """For the viewport's tiles."""
    (left, bottom, right, top), tiles_x = setup["scissor"][0].tolist(), setup["tiles_x"].item()
    tiles, most = tiles_x * max(tile_count(top + 1), 0), len(primitives.records)
    shares = min(4 * threads, len(primitives.counts), most // PRIMITIVES_WORTH_A_SHARE) if threads > 1 else 1
    return Bins(
        primitives,
        starts=np.zeros(tiles + 1, np.int64),
        items=scratch.array("items", (max(2 * most + 8 * tiles, scratch.size_of("items")),), np.int32),
        tiles=_tiles_of(left, bottom, right, top, tiles_x),
        cursors=np.empty((max(shares, 1), tiles), np.int64),
    )


def make_more_room(bins: Bins, totals: list[int], scratch: Scratch) -> bool:
    """Whether a step ran out of it."""
    if totals[Count.OVERFLOWED]:
        scratch.array("primitives", (2 * len(bins.primitives.records),), record_type(Primitive))
    elif (needed := bins.starts.item(-1)) > len(bins.items):
        scratch.array("items", (2 * needed,), np.int32)
    else:
        return False
    return True
