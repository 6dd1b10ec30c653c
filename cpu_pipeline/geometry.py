"""The first half of a pass: from meshes to primitives sorted into tiles."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .binding import BoundDraws
from .compiler.lanes import Array
from .compiler.records import empty_records, record_type
from .compiler.threads import COLUMNS, Jobs, share
from .layout import POSITION_ROWS, TILE, VARYING_ROWS, Count, Fragments, Primitive, Supplied, Uniforms, Vertices
from .memory import Scratch, staggered
from .stages.assemble import POLYGON_SHAPE, assemble
from .stages.binning import bin_primitives, start_lists
from .stages.vertex import VERTICES_IN_JOB, transform_vertices

SMALLEST_JOB, LARGEST_JOB = 512, 2048  # primitives, in assembly
PRIMITIVES_WORTH_A_JOB = 5000  # in binning
NOTHING_SUPPLIED = Supplied(np.empty((0, 2), np.int64), empty_records(Fragments, 0), np.empty((4, 0), np.float32))


@dataclass(frozen=True, eq=False)
class Primitives:
    rows: Array  # Primitive records, a row for each job; only the first `emitted` of a row are valid
    reaches: Array  # for each of them, its box in tiles
    counts: Array  # a row for each job, a column for each Count
    supplied: Supplied = NOTHING_SUPPLIED

    @classmethod
    def from_list(cls, listed: Array, supplied: Supplied = NOTHING_SUPPLIED) -> "Primitives":
        counts = np.zeros((1, COLUMNS), np.int64)
        counts[0, Count.EMITTED] = len(listed)
        return cls(listed.reshape(1, -1), np.ascontiguousarray(listed["box"][None] // TILE, np.int16), counts, supplied)

    @property
    def valid(self) -> Array:
        """Their places in `rows.ravel()`, in order."""
        return np.flatnonzero(np.arange(self.rows.shape[1]) < self.counts[:, Count.EMITTED, None])

    @property
    def listed(self) -> Array:
        return np.asarray(self.rows.ravel()[self.valid])

    @cached_property
    def totals(self) -> list[int]:
        """For each Count."""
        return list(np.add.reduce(self.counts).tolist())


def _worth_using(threads: int, jobs: int, jobs_per_waking: int) -> int:
    """One helper is awake already, or will be needed soon. Each further one takes as long to wake as some jobs do."""
    return min(threads, jobs, 2 + jobs // jobs_per_waking)


def run_vertex_stage(
    uniforms: Uniforms, bound: BoundDraws, attributes: Array, scratch: Scratch, threads: int
) -> Vertices:
    columns = staggered(bound.vertex_count)
    vertices = Vertices(
        scratch.array("positions", (POSITION_ROWS, columns), np.float32),
        scratch.array("outcodes", (columns,), np.int32),
        scratch.array("varyings", (VARYING_ROWS, columns), np.float32),
    )
    inputs = (uniforms, bound.spans, bound.span_ends, attributes)
    share(
        lambda _, jobs: transform_vertices(*inputs, vertices, jobs),
        _worth_using(threads, bound.vertex_count // VERTICES_IN_JOB, 24),
    )
    return vertices


def run_assembly(
    uniforms: Uniforms, bound: BoundDraws, schedule: Array, indices: Array, vertices: Vertices, scratch: Scratch,
    threads: int,
) -> Primitives:  # fmt: skip
    runs = np.ascontiguousarray(schedule, np.int64)
    ends = np.add.accumulate(runs[:, 2])
    total = ends.item(-1) if len(ends) else 0
    job_size = min(max(total // 32, SMALLEST_JOB), LARGEST_JOB)
    job_count = -(-total // job_size)
    inputs = (uniforms, runs, ends, job_size, indices, bound.order, vertices)

    def attempt(room: int) -> Primitives:
        rows = scratch.array("primitives", (job_count, room), record_type(Primitive))
        reaches = scratch.array("reaches", (job_count, room, 4), np.int16)
        counts = np.zeros((job_count, COLUMNS), np.int64)

        def work(_: int, jobs: Jobs) -> None:
            assemble(*inputs, rows, reaches, counts, np.empty(POLYGON_SHAPE, np.float32), jobs)

        share(work, _worth_using(threads, job_count, 3 * LARGEST_JOB // job_size))
        return Primitives(rows, reaches, counts)

    # Where an earlier frame ran out of room, this one probably would too: it takes what that one left.
    usual = job_size * (3 if bound.has_outlines else 1) * 9 // 8
    room = min(max(usual, scratch.size_of("primitives") // max(job_count, 1)), 8 * usual)
    while (primitives := attempt(room)).totals[Count.OVERFLOWED]:
        room *= 2
    return primitives


def run_binning(primitives: Primitives, tiles: tuple[int, int], scratch: Scratch, threads: int) -> tuple[Array, Array]:
    """Where each tile's list starts, and the lists."""
    threads = _worth_using(threads, primitives.totals[Count.EMITTED] // PRIMITIVES_WORTH_A_JOB, 12)
    cursors = np.zeros((threads * 4 if threads > 1 else 1, tiles[0] * tiles[1]), np.int64)
    starts, items = np.empty(tiles[0] * tiles[1] + 1, np.int64), np.empty(0, np.int32)
    inputs = (primitives.reaches, primitives.counts, tiles[0], cursors)
    share(lambda _, jobs: bin_primitives(*inputs, items, False, jobs), threads)
    start_lists(cursors, starts)
    items = scratch.array("items", (starts.item(-1),), np.int32)
    share(lambda _, jobs: bin_primitives(*inputs, items, True, jobs), threads)
    return starts, items
