"""One pass on its way through the pipeline: in one go, or step by step so that it can be watched or replaced."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..compiler.kernel import unchecked
from ..compiler.lanes import Array
from ..frame.passes import Pass
from ..stages.layout import Batch, Bins, Images, Primitives, Sources, Step, Target, Uniforms, Vertices
from ..stages.sequence import run_steps
from ..stages.vertex import VERTICES_IN_JOB
from .binding import BoundDraws
from .memory import Memory, Scratch
from .statistics import Statistics
from .threads import Errand, share_steps
from .workspace import (
    NO_PRIMITIVES,
    NO_SOURCES,
    NO_VERTICES,
    make_more_room,
    room_for_bins,
    room_for_primitives,
    room_for_vertices,
    sources_of,
)


@dataclass
class PassRun:
    """The records in `uniforms` and `bound` outlive the frame: replace them with copies, never change them."""

    render_pass: Pass
    schedule: Array
    uniforms: Uniforms
    bound: BoundDraws
    images: Images
    target: Target
    memory: Memory
    scratch: Scratch
    batches: list[Batch]  # one for each thread
    statistics: Statistics
    vertices: Vertices = NO_VERTICES

    def run_through(self, meanwhile: Errand | None = None) -> None:
        """Every step, with no Python between them. Only for a run that is just as the executor made it."""
        setup, steps = self.uniforms.setup, unchecked(run_steps)
        while True:
            key = self.scratch.growths, setup["scissor"].tobytes(), setup["tiles_x"].item()
            sources, self.vertices, bins = self.bound.kept.get(self.scratch, key, self._room_for_all)
            if self._run(Step.TRANSFORM, Step.DRAW, sources, bins, steps, meanwhile):
                return
            meanwhile = None

    def transform(self) -> None:
        self.vertices = room_for_vertices(self.bound, self.scratch)
        self._run(Step.TRANSFORM, Step.TRANSFORM, self._sources(), self._bins(NO_PRIMITIVES))

    def assemble(self) -> Primitives:
        """The result is overwritten by the next assembly."""
        sources = self._sources()
        while True:
            bins = self._bins(room_for_primitives(self.bound, sources, self.scratch))
            if self._run(Step.ASSEMBLE, Step.ASSEMBLE, sources, bins):
                return bins.primitives

    def bin(self, primitives: Primitives, only: Array | None = None) -> Bins:
        """For the viewport's tiles, or `only` those among them."""
        while True:
            bins = self._bins(primitives)
            if self._run(Step.COUNT, Step.LIST, NO_SOURCES, bins):
                return bins if only is None else bins._replace(tiles=np.intersect1d(bins.tiles, only))

    def draw(self, bins: Bins) -> None:
        """Clear the tiles and draw into them."""
        self._run(Step.DRAW, Step.DRAW, NO_SOURCES, bins)

    def _sources(self) -> Sources:
        return sources_of(self.bound, self.schedule, self.memory)

    def _bins(self, primitives: Primitives) -> Bins:
        return room_for_bins(primitives, self.uniforms.setup, self.scratch, len(self.batches))

    def _room_for_all(self) -> tuple[Sources, Vertices, Bins]:
        sources = self._sources()
        primitives = room_for_primitives(self.bound, sources, self.scratch)
        return sources, room_for_vertices(self.bound, self.scratch), self._bins(primitives)

    def _run(
        self, first: Step, last: Step, sources: Sources, bins: Bins,
        steps: Callable[..., bool] = run_steps, meanwhile: Errand | None = None,
    ) -> bool:  # fmt: skip
        """False if they ran out of room. There is more for the next try."""
        vertex_jobs, shares = self.bound.vertex_count // VERTICES_IN_JOB, len(bins.cursors)
        jobs = (vertex_jobs, len(bins.primitives.counts), shares, 1, shares, len(bins.tiles))  # in each step
        inputs = (int(first), int(last), self.uniforms, sources, self.vertices, bins, self.images, self.target)
        ticks = share_steps(
            lambda thread, progress, whole: steps(*inputs, self.batches[thread], progress, whole),
            len(jobs),
            min(len(self.batches), max(jobs[first : last + 1])),
            meanwhile,
        )
        self.statistics.lap_steps(first, ticks[first : last + 1])
        if first == Step.DRAW:
            return True
        totals = bins.primitives.totals
        if make_more_room(bins, totals, self.scratch):
            return False
        if first <= Step.ASSEMBLE <= last:
            self.statistics.count(sources.total, totals)
        return True


def run_ahead(starts: Sequence[Callable[[], PassRun]]) -> None:
    """As a driver runs ahead of its GPU, one thread binds the next pass while the others begin on this one."""
    waiting, ready = list(reversed(starts)), []

    def bind_next() -> None:
        ready.append(waiting.pop()())

    if waiting:
        bind_next()
    while ready:
        ready.pop().run_through(bind_next if waiting else None)


class Pipeline:
    """The built-in stages. A subclass puts others in their place, or looks between them."""

    keeps_layers = True  # whether the depth layers that it draws may serve later frames

    def primitives(self, run: PassRun) -> Primitives:
        run.transform()
        return run.assemble()

    def run(self, run: PassRun) -> None:
        run.draw(run.bin(self.primitives(run)))
