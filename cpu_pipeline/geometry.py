"""The first half of a pass: from meshes to primitives sorted into tiles."""

from dataclasses import dataclass

import numpy as np

from .binding import BoundDraws
from .compiler.lanes import Array
from .compiler.records import empty_records, record_type
from .compiler.threads import COLUMNS, Jobs, share
from .layout import POSITION_ROWS, TILE, VARYING_ROWS, Count, Fragments, Primitive, Supplied, Uniforms, Vertices
from .memory import Memory, staggered
from .stages.assemble import POLYGON_SHAPE, PRIMITIVES_IN_JOB, assemble
from .stages.binning import bin_primitives
from .stages.vertex import VERTICES_IN_JOB, transform_vertices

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
        return np.flatnonzero(np.arange(self.rows.shape[1]) < self.emitted[:, None])

    @property
    def listed(self) -> Array:
        return np.asarray(self.rows.ravel()[self.valid])

    @property
    def emitted(self) -> Array:
        return np.ascontiguousarray(self.counts[:, Count.EMITTED])


def _worth_using(threads: int, jobs: int, jobs_per_waking: int) -> int:
    """One helper is awake already, or will be needed soon. Each further one takes as long to wake as some jobs do."""
    return min(threads, jobs, 2 + jobs // jobs_per_waking)


def run_vertex_stage(uniforms: Uniforms, bound: BoundDraws, memory: Memory, threads: int) -> Vertices:
    total = int(bound.spans["end"][-1]) if len(bound.spans) else 0
    columns = staggered(total)
    vertices = Vertices(
        memory.scratch("positions", (POSITION_ROWS, columns), np.float32),
        memory.scratch("outcodes", (columns,), np.int32),
        memory.scratch("varyings", (VARYING_ROWS, columns), np.float32),
    )
    first_spans = bound.spans["end"].searchsorted(np.arange(0, total, VERTICES_IN_JOB), "right")
    attributes = memory.attributes.data
    share(
        lambda _, jobs: transform_vertices(uniforms, bound.spans, first_spans, attributes, vertices, jobs),
        _worth_using(threads, len(first_spans), 24),
    )
    return vertices


def run_assembly(
    uniforms: Uniforms, bound: BoundDraws, schedule: Array, vertices: Vertices, memory: Memory, threads: int
) -> Primitives:
    ends, runs = schedule[:, 2].cumsum(), np.empty((len(schedule), 4), np.int64)
    runs[:, :3], runs[:, 3] = schedule, ends - schedule[:, 2]
    first_runs = ends.searchsorted(np.arange(0, ends[-1] if len(ends) else 0, PRIMITIVES_IN_JOB), "right")
    room = PRIMITIVES_IN_JOB * (3 if bound.states["polygon"].any() else 1) * 9 // 8
    inputs = (uniforms, runs, first_runs, memory.indices.data, bound.order, vertices)

    def attempt(room: int) -> Primitives:
        rows = memory.scratch("primitives", (len(first_runs), room), record_type(Primitive))
        reaches = memory.scratch("reaches", (*rows.shape, 4), np.int16)
        counts = memory.scratch("counts", (len(rows), COLUMNS), np.int64)
        counts.fill(0)

        def work(_: int, jobs: Jobs) -> None:
            scratch = np.empty(POLYGON_SHAPE, np.float32)
            assemble(*inputs, rows, reaches, counts, scratch, jobs)

        share(work, _worth_using(threads, len(rows), 3))
        return Primitives(rows, reaches, counts)

    while ((primitives := attempt(room)).emitted < 0).any():  # clipping made more pieces than there was room for
        room *= 2
    return primitives


def run_binning(primitives: Primitives, tiles: tuple[int, int], memory: Memory, threads: int) -> tuple[Array, Array]:
    """Where each tile's list starts, and the lists."""
    emitted = primitives.emitted
    threads = _worth_using(threads, int(emitted.sum()) // PRIMITIVES_WORTH_A_JOB, 12)
    cursors = np.zeros((threads * 4 if threads > 1 else 1, tiles[0] * tiles[1]), np.int64)
    items = np.empty(0, np.int32)
    share(lambda _, jobs: bin_primitives(primitives.reaches, emitted, tiles[0], cursors, items, False, jobs), threads)
    totals = np.zeros(cursors.size + 1, np.int64)
    totals[1:] = cursors.T.cumsum()
    cursors[:] = totals[:-1].reshape(cursors.T.shape).T
    items = memory.scratch("items", (totals[-1],), np.int32)
    share(lambda _, jobs: bin_primitives(primitives.reaches, emitted, tiles[0], cursors, items, True, jobs), threads)
    return np.ascontiguousarray(totals[:: len(cursors)]), items
