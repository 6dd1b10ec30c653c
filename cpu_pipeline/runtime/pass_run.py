"""One pass on its way through the pipeline: in one go, or step by step so that it can be watched or replaced."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..commands.command_list import CommandList
from ..commands.passes import RenderPass
from ..compiler.arrays import Array
from ..compiler.jobs import TAKEN
from ..compiler.kernel import unchecked
from ..stages.bindings import Setup, Tables
from ..stages.layout import Batch, Bins, PassData, Primitives, Sources, Step, Target, Vertices
from ..stages.sequence import run_steps, run_vertex_stage
from ..stages.vertex import VERTICES_IN_JOB
from .allocation import Scratch
from .binding import BoundDraws
from .memory import Memory
from .programs import Running
from .statistics import STAGE_OF_STEP, Statistics
from .threads import Watcher, share, share_steps
from .workspace import (
    NO_SOURCES,
    NO_VERTICES,
    allocate_bins,
    allocate_primitives,
    allocate_vertices,
    grow_if_full,
    sources_of,
)


@dataclass
class PassRun:
    """A pass that is bound and ready to run.

    The records in `tables` and `bound` outlive the frame, so replace them with copies and never change them.
    """

    commands: CommandList
    submitted: RenderPass
    render_pass: RenderPass  # the same, or else that pass for one layer of its framebuffer
    memory: Memory
    schedule: Array
    tables: Tables
    bound: BoundDraws
    running: dict[str, Running]  # by the kind of program
    target: Target
    scratch: Scratch
    batches: list[Batch]  # one for each thread
    statistics: Statistics
    vertices: Vertices = NO_VERTICES
    progress: Callable[[float], None] | None = None  # for a pass that may be slow; it may raise to cancel

    @property
    def setup(self) -> Setup:
        return self.tables.setup[0]

    def change(self, **tables: Array) -> None:
        """Put other records in the place of some of the tables."""
        self.tables = self.tables._replace(**tables)  # type: ignore[arg-type]

    def run_through(self, place: int) -> None:
        """Run every step, with no Python between them. The run has to be just as the executor made it.

        Its arrays are kept under the pass's place in the frame, since several views may share the same bound draws.
        """
        setup = self.tables.setup
        while True:
            key = self.scratch.growths, setup["scissor"].tobytes(), setup["tiles_x"].item()
            sources, self.vertices, bins = self.bound.workspace.get(place, key, self._allocate_all)
            if self._run(Step.TRANSFORM, Step.DRAW, sources, bins, unchecked(run_steps)):
                return

    def transform(self) -> None:
        """Run the vertex stage, into `self.vertices`."""
        self.vertices, sources = allocate_vertices(self.bound, self.scratch), self._sources()
        threads = min(len(self.batches), self.bound.vertex_count // VERTICES_IN_JOB)
        share(lambda jobs: run_vertex_stage(self.tables, sources, self.vertices, jobs), threads)
        self.statistics.lap(STAGE_OF_STEP[Step.TRANSFORM])

    def assemble(self) -> Primitives:
        """Clip, cull and set up the primitives. The next assembly overwrites the result."""
        sources = self._sources()
        while True:
            bins = self._bins(allocate_primitives(self.bound, sources, self.scratch))
            if self._run(Step.ASSEMBLE, Step.ASSEMBLE, sources, bins):
                return bins.primitives

    def bin(self, primitives: Primitives, only: Array | None = None) -> Bins:
        """Sort the primitives into the viewport's tiles. With `only`, just those tiles will be drawn."""
        while True:
            bins = self._bins(primitives)
            if self._run(Step.COUNT, Step.LIST, NO_SOURCES, bins):
                return bins if only is None else bins._replace(tiles=np.intersect1d(bins.tiles, only))

    def draw(self, bins: Bins) -> None:
        """Clear the tiles and draw into them."""
        self._run(Step.DRAW, Step.DRAW, NO_SOURCES, bins)

    def _sources(self) -> Sources:
        return sources_of(self.bound, self.schedule)

    def _bins(self, primitives: Primitives) -> Bins:
        return allocate_bins(primitives, self.setup, self.scratch, len(self.batches))

    def _allocate_all(self) -> tuple[Sources, Vertices, Bins]:
        sources = self._sources()
        primitives = allocate_primitives(self.bound, sources, self.scratch)
        return sources, allocate_vertices(self.bound, self.scratch), self._bins(primitives)

    def _watcher(self, progress: Callable[[float], None], tiles: int) -> Watcher:
        def look(counters: Array) -> None:
            begun = counters[Step.DRAW, :, TAKEN].sum()
            progress(float(np.clip((begun - len(self.batches)) / max(tiles, 1), 0, 0.99)))

        def cancel() -> None:
            for each in self.running.values():
                each.cancel()

        return Watcher(look, cancel)

    def _run(
        self, first: Step, last: Step, sources: Sources, bins: Bins, steps: Callable[..., bool] = run_steps
    ) -> bool:
        """Run these steps on all threads. False if they ran out of room, of which the next try will have more."""
        vertex_jobs, shares = self.bound.vertex_count // VERTICES_IN_JOB, len(bins.cursors)
        jobs_by_step = (vertex_jobs, len(bins.primitives.counts), shares, 1, shares, len(bins.tiles))
        data = PassData(self.tables, sources, self.vertices, bins, self.target)
        ticks = share_steps(
            lambda counters, thread: steps(int(first), int(last), data, self.batches[thread], counters, thread),
            steps=len(jobs_by_step),
            threads=min(len(self.batches), max(jobs_by_step[first : last + 1])),
            watcher=self._watcher(self.progress, len(bins.tiles)) if self.progress and last == Step.DRAW else None,
        )
        self.statistics.lap_steps(first, ticks[first : last + 1])
        if first == Step.DRAW:
            return True
        totals = bins.primitives.totals
        if grow_if_full(bins, totals, self.scratch):
            return False
        if first <= Step.ASSEMBLE <= last:
            self.statistics.count(sources.total, totals)
        return True
