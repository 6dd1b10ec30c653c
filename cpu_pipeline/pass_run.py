"""One pass on its way through the pipeline. Its steps are separate so that they can be watched or replaced."""

import functools
import time
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from .binding import BoundDraws
from .compiler.lanes import Array
from .compiler.threads import Errand, share
from .frame import Pass
from .geometry import Primitives, run_assembly, run_binning, run_vertex_stage
from .layout import TILE, Batch, Count, Images, Target, Uniforms, Vertices
from .memory import Memory, Scratch
from .pass_setup import tile_count
from .stages.tiles import draw_tiles

FATES = {count.name.lower(): count.value for count in Count if count not in (Count.EMITTED, Count.OVERFLOWED)}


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

    def count(self, submitted: int, totals: list[int]) -> None:
        self.primitives["submitted"] += submitted
        for fate, column in FATES.items():
            self.primitives[fate] += totals[column]


@functools.lru_cache(maxsize=64)
def _tiles_of(left: int, bottom: int, right: int, top: int, tiles_x: int) -> Array:
    rows, columns = np.arange(bottom // TILE, top // TILE + 1), np.arange(left // TILE, right // TILE + 1)
    return np.add.outer(rows * tiles_x, columns).ravel()


class Bins(NamedTuple):
    """Tile t's primitives are `items[starts[t]:starts[t + 1]]`."""

    primitives: Primitives
    starts: Array
    items: Array
    tiles: Array  # those to draw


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
    batches: list[Batch]  # one for each thread that draws tiles
    threads: int  # for the stages before that
    statistics: Statistics
    vertices: Vertices = field(init=False)

    @property
    def submitted(self) -> int:
        return int(np.add.reduce(self.schedule[:, 2]))

    def transform(self) -> None:
        attributes = self.memory.attributes.data
        self.vertices = run_vertex_stage(self.uniforms, self.bound, attributes, self.scratch, self.threads)
        self.statistics.lap("vertex")

    def assemble(self) -> Primitives:
        """The result is overwritten by the next assembly."""
        inputs = (self.uniforms, self.bound, self.schedule, self.memory.indices.data, self.vertices)
        primitives = run_assembly(*inputs, self.scratch, self.threads)
        self.statistics.count(self.submitted, primitives.totals)
        self.statistics.lap("clip, cull, set up")
        return primitives

    def bin(self, primitives: Primitives, only: Array | None = None) -> Bins:
        """For the viewport's tiles, or `only` those among them."""
        left, bottom, right, top = self.uniforms.setup["scissor"][0].tolist()
        tiles_x = self.uniforms.setup["tiles_x"].item()
        starts, items = run_binning(primitives, (tiles_x, tile_count(top + 1)), self.scratch, self.threads)
        tiles = _tiles_of(left, bottom, right, top, tiles_x)
        self.statistics.lap("bin")
        return Bins(primitives, starts, items, tiles if only is None else np.intersect1d(tiles, only))

    def draw(self, bins: Bins, meanwhile: Errand | None = None) -> None:
        """Clear the tiles and draw into them."""
        primitives, starts, items, tiles = bins
        inputs = (self.uniforms, primitives.rows.ravel(), primitives.supplied, starts, items, self.vertices.varyings)
        share(
            lambda thread, jobs: draw_tiles(*inputs, self.images, self.target, self.batches[thread], tiles, jobs),
            min(len(self.batches), len(tiles)),
            meanwhile,
        )
        self.statistics.lap("raster, shade, merge")


class Pipeline:
    """The built-in stages. A subclass puts others in their place, or looks between them."""

    keeps_layers = True  # whether the depth layers that it draws may serve later frames

    def primitives(self, run: PassRun) -> Primitives:
        run.transform()
        return run.assemble()

    def run(self, run: PassRun) -> None:
        run.draw(run.bin(self.primitives(run)))
