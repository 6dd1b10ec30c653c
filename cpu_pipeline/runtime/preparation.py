"""Makes a RenderPass ready to run. What a moving camera leaves as it is, is kept from the last frame."""

import dataclasses
import weakref
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass

import numpy as np

from ..commands.command_list import CommandList
from ..commands.draws import Program
from ..commands.passes import Framebuffer, RenderPass
from ..commands.rules import Rules, rules_in_window
from ..compiler.arrays import Array
from ..compiler.kernel import load_together
from ..stages.bindings import Tables
from ..stages.layout import Target
from .allocation import Scratch
from .binding import BoundDraws, bind_draws, with_orders
from .memory import Fetched, Memory
from .pass_run import PassRun
from .pass_setup import conditions_of, setup_of
from .pipeline import Pipeline
from .programs import Running, Shaders
from .statistics import Statistics
from .targets import target_of
from .workspace import allocate_batch


@dataclass
class _Kept:
    """What the passes with one key have in common."""

    shaders: dict[str, Shaders]  # by the kind of program
    bound: BoundDraws | None = None
    reordered: tuple[object, BoundDraws] | None = None  # the last orders that a pass has had, with their result

    def bound_for(self, render_pass: RenderPass) -> BoundDraws:
        if self.bound is None:
            self.bound = bind_draws(render_pass, self.shaders.values(), {})
        if not render_pass.orders:
            return self.bound
        if self.reordered is None or self.reordered[0] is not render_pass.orders:
            self.reordered = render_pass.orders, with_orders(self.bound, render_pass.orders)
        return self.reordered[1]


def _no_stand_in(_program: Program) -> None:
    return None


class Preparer:
    """`shaders_for` gives the class that runs a kind of program."""

    def __init__(self, memory: Memory, shaders_for: Callable[[str], type[Shaders]]) -> None:
        self._memory, self._shaders_for = memory, shaders_for
        self._scratch, self._batches = Scratch(), [allocate_batch() for _ in range(memory.threads)]
        self._kept: dict[Hashable, _Kept] = {}
        self._kept_before: dict[Hashable, _Kept] = {}
        self._targets: weakref.WeakKeyDictionary[Framebuffer, Target] = weakref.WeakKeyDictionary()

    def begin_frame(self) -> None:
        self._kept_before, self._kept = self._kept, {}

    def end_frame(self) -> None:
        """Let go of all that this frame has had no use for."""
        self._kept_before = {}

    def runs_of(
        self, commands: CommandList, render_pass: RenderPass, rules: Rules, pipeline: Pipeline, statistics: Statistics
    ) -> list[PassRun]:
        """Give a run for each layer that a pass draws into. Most have one."""
        if any(render_pass.framebuffer.habits):
            rules = rules_in_window(rules, render_pass.framebuffer.habits)
        kept, environments = self._kept_for(render_pass, pipeline), np.zeros(len(render_pass.draws), np.int64)
        stand_in = (
            _no_stand_in if type(pipeline) is Pipeline or not commands.is_seen(render_pass) else pipeline.stand_in
        )
        running = {kind: shaders.start(render_pass, rules, stand_in) for kind, shaders in kept.shaders.items()}
        for kind, each in running.items():
            environments[kept.shaders[kind].indices if len(running) > 1 else slice(None)] = each.addresses
        runs = []
        if render_pass.calls.runs_shaders_early or render_pass.framebuffer.is_layered:
            layers = list(self._bound_layers(render_pass, kept, running))
        else:
            layers = [(render_pass, kept.bound_for(render_pass), render_pass.schedule)]
        for one_layer, bound, schedule in layers:
            if bound.discards_primitives:
                schedule = schedule[bound.states["discards_primitives"][schedule[:, 0]] == 0]
            tables = Tables(setup_of(conditions_of(one_layer, rules)), bound.bindings, bound.states, environments)
            target = self._target(one_layer.framebuffer)
            runs.append(
                PassRun(
                    commands,
                    render_pass,
                    one_layer,
                    self._memory,
                    schedule,
                    tables,
                    bound,
                    running,
                    target,
                    self._scratch,
                    self._batches,
                    statistics,
                )
            )
        statistics.lap("bind")
        return runs

    def _kept_for(self, render_pass: RenderPass, pipeline: Pipeline) -> _Kept:
        kinds = {kind: self._shaders_for(kind) for kind in render_pass.calls.by_kind}
        of_programs = [shaders.key(render_pass) for shaders in kinds.values()]
        key = render_pass.calls, render_pass.framebuffer.layout, self._memory.buffer_writes, *of_programs
        kept = self._kept.get(key) or self._kept_before.get(key)
        if kept is None:
            load_together(*(unit for shaders in kinds.values() for unit in shaders.UNITS), *pipeline.ENTRIES)
            by_kind = render_pass.calls.by_kind
            kept = _Kept({kind: shaders(render_pass, by_kind[kind], self._memory) for kind, shaders in kinds.items()})
        self._kept[key] = kept
        return kept

    def _bound_layers(
        self, render_pass: RenderPass, kept: _Kept, running: dict[str, Running]
    ) -> Iterator[tuple[RenderPass, BoundDraws, Array]]:
        """Give the pass for each layer, with its draws and their schedule. Only a geometry shader picks a layer."""
        framebuffer = render_pass.framebuffer
        emitted = {index: made for each in running.values() for index, made in each.emitted.items()}
        for layer in range(framebuffer.layer_count):
            vertices = {
                index: _in_layer(*made, layer if framebuffer.is_layered else None) for index, made in emitted.items()
            }
            schedule = np.array(render_pass.schedule)
            schedule[:, 2] *= layer == 0
            schedule[list(vertices), 2] = [len(each.primitives) for each in vertices.values()]
            bound = with_orders(bind_draws(render_pass, kept.shaders.values(), vertices), render_pass.orders)
            one_layer = framebuffer.at_layer(layer) if framebuffer.is_layered else framebuffer
            yield dataclasses.replace(render_pass, framebuffer=one_layer), bound, schedule

    def _target(self, framebuffer: Framebuffer) -> Target:
        target = self._targets.get(framebuffer)
        if target is None:
            target = self._targets[framebuffer] = target_of(framebuffer, self._memory)
        return target


def _in_layer(vertices: Fetched, layers: Array, layer: int | None) -> Fetched:
    return vertices if layer is None else vertices._replace(primitives=vertices.primitives[layers == layer])
