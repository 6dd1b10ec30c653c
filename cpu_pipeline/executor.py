"""Runs a Frame on the CPU."""

import dataclasses
import functools
from collections.abc import Callable, Hashable
from typing import TYPE_CHECKING

from .classic.frame import Buffers, Draw, Frame, Pass
from .classic.shaders.uniforms import Images, Uniforms
from .classic.surface import MAX_LIGHTS, Light
from .commands.rules import Rules
from .compiler.cores import default_thread_count
from .compiler.records import to_records
from .runtime.binding import BoundDraws, bind_draws, with_orders
from .runtime.framebuffer import Framebuffer
from .runtime.memory import Memory, Scratch
from .runtime.pass_run import PassRun
from .runtime.pass_setup import bind_setup
from .runtime.pipeline import Pipeline
from .runtime.statistics import Statistics
from .runtime.workspace import allocate_batch

if TYPE_CHECKING:
    from .glsl.linking import Program

SLOW_WORK = 1e10  # instructions; a pass whose shaders may take more tells its progress


def _layer_rules(frame: Frame, rules: Rules) -> Rules:
    """The rules, without those that cannot change a depth layer. Filtering matters only to the alpha test."""
    if any(each.draw_list.has_base_texture for each in frame.passes if each.depth_layer is not None):
        return rules
    return _without_filtering(rules)


@functools.lru_cache(maxsize=64)
def _without_filtering(rules: Rules) -> Rules:
    return dataclasses.replace(rules, filter_bits=8, quad_pixel=-1, level_bias=0.0, blend_in_bytes=True)


def _binding_key(render_pass: Pass) -> Hashable:
    """A key for all of a pass that its bound draws depend on.

    Passes with equal keys differ only in cameras, the values of lights and fog, and the order of primitives.
    """
    draws: tuple[Draw, ...] = render_pass.draw_list
    fog, kinds = render_pass.lighting.fog, tuple((light.type, light.shadow) for light in render_pass.lights)
    draws = draws if render_pass.runs is None else tuple(draw.original or draw for draw in draws)
    return draws, render_pass.runs is None, fog.mode, fog.per_vertex, render_pass.depth_layer is None, kinds


def _may_be_slow(frame: Frame, run: PassRun) -> bool:
    pixels = frame.size[0] * frame.size[1]
    for index, own in run.own_draws.items():
        of_vertex, of_fragment = own.program.instructions_run()
        if of_vertex * len(run.render_pass.draws[index].mesh.positions) + of_fragment * pixels > SLOW_WORK:
            return True
    return False


class Executor:
    """The CPU's stand-in for a driver.

    It keeps meshes, textures and buffers between frames, for one thread at a time.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or default_thread_count()
        self.framebuffer = Framebuffer(self.threads)
        self.statistics = Statistics()
        self.loop_steps: dict[Program, int] = {}  # in the last frame: about the most that a pixel or a vertex took
        self.was_slow = False  # whether the last frame had a pass that told its progress
        self._memory, self._scratch = Memory(), Scratch()
        self._batches = [allocate_batch() for _ in range(self.threads)]
        self._bound: dict[Hashable, BoundDraws] = {}
        self._layer_rules: Rules | None = None

    def render(self, frame: Frame, rules: Rules = Rules(), pipeline: Pipeline = Pipeline()) -> Buffers:
        self.draw(frame, rules, pipeline)
        return Buffers(self.framebuffer.read_color(), self.framebuffer.read_depth(), self.framebuffer.read_stencil())

    def draw(
        self,
        frame: Frame,
        rules: Rules = Rules(),
        pipeline: Pipeline = Pipeline(),
        progress: Callable[[float], None] | None = None,
    ) -> None:
        """Draw into `self.framebuffer`. During a slow pass, `progress` is told its share, and may raise to cancel."""
        self.statistics, self.loop_steps, self.was_slow = Statistics(), {}, False
        self.framebuffer.prepare(frame)
        contents = self.framebuffer.layer_contents
        layer_rules = _layer_rules(frame, rules)
        if layer_rules != self._layer_rules or not pipeline.keeps_layers:
            contents.clear()
        self._layer_rules = layer_rules if pipeline.keeps_layers else None
        passes = [
            each for each in frame.passes if each.depth_layer is None or contents.get(each.depth_layer) is not each
        ]
        bound_passes = self._bind(passes)
        drawn = {each.depth_layer: each for each in passes if each.depth_layer is not None}
        for layer in drawn:  # in case the frame is cut short
            contents.pop(layer, None)
        # Every pass is prepared before any is drawn, since drawing pushes this Python out of the processor's caches.
        runs = [self._start(frame, each, bound, rules) for each, bound in zip(passes, bound_passes, strict=True)]
        for run in runs:
            if progress and run.own_draws and _may_be_slow(frame, run):
                run.progress, self.was_slow = progress, True
            if type(pipeline) is Pipeline:  # nothing wants to look between the steps
                run.run_through(frame.passes.index(run.render_pass))
            else:
                pipeline.run(run)
            for own in run.own_draws.values():
                own.check_loops()
                self.loop_steps[own.program] = max(own.loop_steps, self.loop_steps.get(own.program, 0))
        contents.update(drawn)

    def _bind(self, passes: list[Pass]) -> list[BoundDraws]:
        """Load and lay out the draws, unless the last frame had the same."""
        if any(len(each.lights) > MAX_LIGHTS for each in passes):
            raise ValueError(f"a pass may have at most {MAX_LIGHTS} lights")
        memory, restarts = self._memory, self._memory.restarts
        keys = [_binding_key(each) for each in passes]
        if not all(key in self._bound for key in keys):
            draws = [draw for each in passes for draw in each.draws]
            meshes = [draw.mesh for draw in draws]
            memory.attributes.load(meshes + [faces for draw in draws if (faces := draw.faces)])
            memory.indices.load(meshes)
            memory.texels.load(texture for draw in draws for texture in draw.textures if texture)
            known = self._bound if memory.restarts == restarts else {}
            self._bound = {}
            for key, each in zip(keys, passes, strict=True):
                self._bound[key] = self._bound.get(key) or known.get(key) or bind_draws(each, memory)
        return [with_orders(self._bound[key], each) for key, each in zip(keys, passes, strict=True)]

    def _start(self, frame: Frame, render_pass: Pass, bound: BoundDraws, rules: Rules) -> PassRun:
        memory, framebuffer = self._memory, self.framebuffer
        setup = bind_setup(frame, render_pass, rules)
        lights = to_records(Light, render_pass.lights)
        uniforms = Uniforms(setup, lights, bound.bindings, bound.states, bound.surfaces, render_pass.transforms)
        images = Images(memory.texels.data, framebuffer.layers.ravel(), framebuffer.light_mask)
        target = framebuffer.target_of(render_pass)
        own = {}
        if render_pass.draw_list.with_user_shaders:
            from .runtime.glsl_draws import own_draws

            own = own_draws(frame, render_pass, setup[0], images, memory)
            uniforms = uniforms._replace(bindings=bound.bindings.copy())
            uniforms.bindings["own"]["environment"][list(own)] = [each.environment.ctypes.data for each in own.values()]
        self.statistics.lap("bind")
        return PassRun(
            render_pass=render_pass,
            schedule=render_pass.schedule,
            uniforms=uniforms,
            bound=bound,
            images=images,
            target=target,
            memory=memory,
            scratch=self._scratch,
            batches=self._batches,
            statistics=self.statistics,
            own_draws=own,
        )
