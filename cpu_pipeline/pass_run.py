"""One pass on its way through the pipeline. Its steps are separate so that they can be watched or replaced."""

import functools
import time
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from .binding import BoundDraws, tile_count
from .compiler.lanes import Array
from .compiler.threads import share
from .frame import Pass
from .geometry import Primitives, run_assembly, run_binning, run_vertex_stage
from .layout import TILE, Batch, Count, Images, Target, Uniforms, Vertices
from .memory import Memory
from .stages.tiles import draw_tiles

FATES = {count.name.lower(): count.value for count in Count if count != Count.EMITTED}


@dataclass
class Statistics:
    """Primitives by their fate, and seconds by stage, summed over a frame's passes."""

    primitives: Counter[str] = field(default_factory=Counter)
    seconds: dict[str, float] = field(default_factory=dict)
    _since: float = field(default_factory=time.perf_counter)

    def lap(self, stage: str) -> None:
        now = time.perf_counter()
        self.seconds[stage] = self.seconds.get(stage, 0.0) + now - self._since
        self._since = now

    def count(self, submitted: int, counts: Array) -> None:
        totals = counts.sum(axis=0).tolist()
        self.primitives["submitted"] += submitted
        for fate, column in FATES.items():
            self.primitives[fate] += totals[column]


@functools.lru_cache(maxsize=64)
def _tiles_of(left: int, bottom: int, right: int, top: int, tiles_x: int) -> Array:
    rows, columns = np.arange(bottom // TILE, top // TILE + 1), np.arange(left // TILE, right // TILE + 1)
    return np.add.outer(rows * tiles_x, columns).ravel()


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
    batches: list[Batch]  # one for each thread
    statistics: Statistics
    vertices: Vertices = field(init=False)

    def transform(self) -> None:
        self.vertices = run_vertex_stage(self.uniforms, self.bound, self.memory, len(self.batches))
        self.statistics.lap("vertex")

    def assemble(self) -> Primitives:
        """The result is overwritten by the next assembly."""
        threads = len(self.batches)
        primitives = run_assembly(self.uniforms, self.bound, self.schedule, self.vertices, self.memory, threads)
        self.statistics.count(int(self.schedule[:, 2].sum()), primitives.counts)
        self.statistics.lap("clip, cull, set up")
        return primitives

    def draw(self, primitives: Primitives, only: Array | None = None) -> None:
        """Clear and draw the viewport's tiles, or `only` those among them."""
        setup = self.uniforms.setup[0]
        left, bottom, right, top = setup["scissor"].tolist()
        tiles_x = int(setup["tiles_x"])
        starts, items = run_binning(primitives, (tiles_x, tile_count(top + 1)), self.memory, len(self.batches))
        tiles = _tiles_of(left, bottom, right, top, tiles_x)
        self.statistics.lap("bin")
        self.draw_items(primitives, starts, items, tiles if only is None else np.intersect1d(tiles, only))
        self.statistics.lap("raster, shade, merge")

    def draw_items(self, primitives: Primitives, starts: Array, items: Array, tiles: Array) -> None:
        inputs = (self.uniforms, primitives.rows.ravel(), primitives.supplied, starts, items, self.vertices.varyings)
        share(
            lambda thread, jobs: draw_tiles(*inputs, self.images, self.target, self.batches[thread], tiles, jobs),
            min(len(self.batches), len(tiles)),
        )


class Pipeline:
    """The built-in stages. A subclass puts others in their place, or looks between them."""

    keeps_layers = True  # whether the depth layers that it draws may serve later frames

    def primitives(self, run: PassRun) -> Primitives:
        run.transform()
        return run.assemble()

    def run(self, run: PassRun) -> None:
        run.draw(self.primitives(run))
