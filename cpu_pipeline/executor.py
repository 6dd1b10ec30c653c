"""Runs a Frame on the CPU."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .binding import BoundDraws, bind_draws, bind_setup, tile_count
from .compiler.lanes import LANES, Array
from .compiler.records import empty_records, to_records
from .compiler.threads import default_thread_count, share
from .frame import Buffers, Frame, Pass
from .framebuffer import Framebuffer
from .geometry import run_assembly, run_binning, run_vertex_stage
from .layout import FRAGMENT_ROWS, TILE, Batch, Count, Fragments, Images, Uniforms
from .memory import Memory, aligned
from .rules import Rules
from .stages.tiles import BATCH_SIZE, draw_tiles
from .surface import MAX_LIGHTS, Light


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


def _new_batch() -> Batch:
    winners = aligned((TILE * TILE,), np.int32)
    winners[:] = -1
    return Batch(empty_records(Fragments, BATCH_SIZE), winners, aligned((FRAGMENT_ROWS, LANES), np.float32))


class Executor:
    """Keeps meshes, textures and buffers between frames. One thread at a time may use it."""

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or default_thread_count()
        self.framebuffer = Framebuffer()
        self.statistics = Statistics()
        self._memory = Memory()
        self._batches = [_new_batch() for _ in range(self.threads)]
        self._bound: dict[Any, BoundDraws] = {}

    def render(self, frame: Frame, rules: Rules = Rules()) -> Buffers:
        self.draw(frame, rules)
        return Buffers(self.framebuffer.read_color(), self.framebuffer.read_depth(), self.framebuffer.read_stencil())

    def draw(self, frame: Frame, rules: Rules = Rules()) -> None:
        """Draw into `self.framebuffer`."""
        self.statistics = Statistics()
        self.framebuffer.prepare(frame)
        contents = self.framebuffer.layer_contents
        passes = [
            each for each in frame.passes if each.depth_layer is None or contents.get(each.depth_layer) is not each
        ]
        for render_pass, bound in zip(passes, self._bind(passes), strict=True):
            self._draw_pass(frame, render_pass, bound, rules)
            if render_pass.depth_layer is not None:
                contents[render_pass.depth_layer] = render_pass

    def _bind(self, passes: list[Pass]) -> list[BoundDraws]:
        """Load and lay out the draws, unless the last frame had the same."""
        if any(len(each.lights) > MAX_LIGHTS for each in passes):
            raise ValueError(f"a pass may have at most {MAX_LIGHTS} lights")
        memory, restarts = self._memory, self._memory.restarts
        keys = [
            (each.draws, each.lighting.fog, each.depth_layer is None, tuple(light.shadow for light in each.lights))
            for each in passes
        ]
        bound = [self._bound.get(key) for key in keys]
        if not all(bound):
            draws = [draw for each in passes for draw in each.draws]
            meshes = [draw.mesh for draw in draws]
            memory.attributes.load(meshes + [faces for draw in draws if (faces := draw.faces)])
            memory.indices.load(meshes)
            memory.texels.load(texture for draw in draws for texture in draw.textures if texture)
            known = self._bound if memory.restarts == restarts else {}
            self._bound = {}
            for key, each in zip(keys, passes, strict=True):
                self._bound[key] = self._bound.get(key) or known.get(key) or bind_draws(each, memory)
            return [self._bound[key] for key in keys]
        return [each for each in bound if each]

    def _draw_pass(self, frame: Frame, render_pass: Pass, bound: BoundDraws, rules: Rules) -> None:
        statistics, memory, framebuffer = self.statistics, self._memory, self.framebuffer
        setup = bind_setup(frame, render_pass, rules)
        lights = to_records(Light, render_pass.lights)
        uniforms = Uniforms(setup, lights, bound.bindings, bound.states, bound.surfaces, render_pass.transforms)
        statistics.lap("bind")

        vertices = run_vertex_stage(uniforms, bound, memory, self.threads)
        statistics.lap("vertex")

        primitives = run_assembly(uniforms, bound, render_pass.schedule, vertices, memory, self.threads)
        totals = primitives.counts.sum(axis=0).tolist()
        statistics.primitives["submitted"] += int(render_pass.schedule[:, 2].sum())
        statistics.primitives.update({count.name.lower(): totals[count] for count in Count if count != Count.EMITTED})
        statistics.lap("clip, cull, set up")

        left, bottom, right, top = setup["scissor"][0].tolist()
        tiles_x = int(setup["tiles_x"][0])
        starts, items = run_binning(primitives, (tiles_x, tile_count(top + 1)), self.threads)
        tiles = np.add.outer(
            np.arange(bottom // TILE, top // TILE + 1) * tiles_x, np.arange(left // TILE, right // TILE + 1)
        ).ravel()
        statistics.lap("bin")

        images = Images(memory.texels.data, framebuffer.layers.ravel(), framebuffer.light_mask)
        target, flat = framebuffer.target_of(render_pass), primitives.rows.ravel()

        def work(thread: int, jobs: Array) -> None:
            batch = self._batches[thread]
            draw_tiles(uniforms, flat, starts, items, vertices.varyings, images, target, batch, tiles, jobs)

        share(work, min(self.threads, len(tiles)))
        statistics.lap("raster, shade, merge")
