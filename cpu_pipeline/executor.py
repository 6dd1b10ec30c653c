"""Runs commands on the CPU."""

import dataclasses
import functools
import time
from collections.abc import Callable

from .classic.frame import Frame
from .classic.to_commands import to_commands
from .commands import Buffer, CommandList, Program, RenderPass, Slice
from .commands.rewinding import Rewinder
from .commands.rules import Rules
from .commands.shown import Buffers, ShownBuffers
from .compiler.arrays import Array
from .compiler.cores import default_thread_count
from .runtime.memory import Memory
from .runtime.pass_run import PassRun
from .runtime.pipeline import Pipeline
from .runtime.preparation import Preparer
from .runtime.programs import Shaders
from .runtime.statistics import Statistics
from .runtime.targets import clear_other_colors
from .runtime.transfers import transfer

Progress = Callable[[float], None]


@functools.cache
def _shaders_for(kind: str) -> type[Shaders]:
    """Give the class that runs one kind of program. Each is imported only when it is needed."""
    if kind == "classic":
        from .classic.on_cpu import ClassicShaders

        return ClassicShaders
    from .runtime.glsl_shaders import GlslShaders

    return GlslShaders


class Executor:
    """The CPU's stand-in for a driver.

    It keeps images, buffers and vertices between frames, for one thread at a time.
    """

    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or default_thread_count()
        self.statistics = Statistics()
        self.loop_steps: dict[Program, int] = {}  # in the last frame: about the most that a pixel or a vertex took
        self.draw_count = 0  # of the lists that it has begun; while this stays the same, so do its images
        self.was_slow = False  # whether the last frame had a pass that told its progress
        self.expected_repeats = 30.0  # of a frame that is drawn twice; it decides how soon shaders are optimised
        self._has_met_content_keys = False  # until then, nothing need be noted of what an image holds
        self._memory = Memory(self.threads)
        self._preparer, self._rewinder = Preparer(self._memory, _shaders_for), Rewinder(self._memory)
        self.framebuffer = ShownBuffers(self._memory, CommandList(()))

    def render(self, frame: Frame | CommandList, rules: Rules = Rules(), pipeline: Pipeline = Pipeline()) -> Buffers:
        self.draw(frame, rules, pipeline)
        return self.framebuffer.read_all()

    def read(self, part: Slice) -> Array:
        """Give an image's texels, as commands/formats.py describes them."""
        return self._memory.read(part)

    def read_grid(self, part: Slice, columns: Array, rows: Array) -> Array:
        """Give the texels at these columns of these rows, with y up, without reading all the others."""
        return self._memory.stored(part.image).read_grid(part.level, part.layer or 0, columns, rows)

    def read_buffer(self, buffer: Buffer) -> Array:
        return self._memory.read_buffer(buffer)

    def draw(
        self,
        frame: Frame | CommandList,
        rules: Rules = Rules(),
        pipeline: Pipeline = Pipeline(),
        progress: Progress | None = None,
    ) -> None:
        """Run the commands. During a slow pass, `progress` is told its share, and may raise to cancel."""
        self.statistics, self.loop_steps, self.was_slow = Statistics(), {}, False
        self.draw_count += 1
        commands = to_commands(frame) if isinstance(frame, Frame) else frame
        self.framebuffer = ShownBuffers(self._memory, commands)
        self._rewinder.begin(commands)
        self._preparer.begin_frame()
        # Passes are prepared before any is drawn, since drawing pushes this Python out of the processor's caches.
        ready: list[PassRun] = []
        for command in commands.commands:
            if not isinstance(command, RenderPass) or command.calls.runs_shaders_early:  # it needs what comes before it
                self._run_all(ready, rules, pipeline, progress)
            if not isinstance(command, RenderPass):
                transfer(command, self._memory, rules)
            elif not self._is_drawn_already(command, rules, pipeline):
                ready += self._preparer.runs_of(commands, command, rules, pipeline, self.statistics)
        self._run_all(ready, rules, pipeline, progress)
        self._preparer.end_frame()

    def _is_drawn_already(self, render_pass: RenderPass, rules: Rules, pipeline: Pipeline) -> bool:
        """Say whether a pass can be skipped. If it cannot, its images no longer hold what they did."""
        self._has_met_content_keys |= render_pass.content_key is not None
        if not self._has_met_content_keys:
            return False
        if render_pass.content_key is not None and pipeline.draws_plainly(render_pass):
            content = _content_of(render_pass, rules)
            if all(
                self._memory.stored(each.image).contents.holds(each, content) for each in render_pass.framebuffer.slices
            ):
                return True
        self._note_content(render_pass, None)
        return False

    def _note_content(self, render_pass: RenderPass, content: object) -> None:
        for part in render_pass.framebuffer.slices:
            self._memory.stored(part.image).contents.note(part, content)

    def _run_all(self, ready: list[PassRun], rules: Rules, pipeline: Pipeline, progress: Progress | None) -> None:
        """Run these passes, and empty the list."""
        for place, run in enumerate(ready):
            render_pass = run.render_pass
            if render_pass.framebuffer.has_colors and not render_pass.framebuffer.plain_color:
                clear_other_colors(render_pass, self._memory, rules)
            if progress and any(each.may_be_slow for each in run.running.values()):
                run.progress, self.was_slow = progress, True
            if type(pipeline) is Pipeline:  # nothing wants to look between the steps
                for each in () if render_pass.framebuffer.has_colors else run.running.values():
                    each.leave_out_colors()
                start = time.perf_counter()
                run.run_through(place)
                for each in run.running.values():
                    each.earn((time.perf_counter() - start) * self.expected_repeats)
            else:
                pipeline.run(run)
            for each in run.running.values():
                each.finish(self.loop_steps)
            if self._has_met_content_keys:
                is_kept = render_pass.content_key is not None and pipeline.draws_plainly(render_pass)
                self._note_content(render_pass, _content_of(render_pass, rules) if is_kept else None)
        ready.clear()


def _content_of(render_pass: RenderPass, rules: Rules) -> object:
    """Give all that decides what a pass with a content key draws. The search for a cause tries many other rules."""
    if render_pass.framebuffer.has_colors or render_pass.calls.sampled_images or render_pass.samplers:
        return render_pass.content_key, rules
    return render_pass.content_key, _without_filtering(rules)


@functools.lru_cache(maxsize=64)
def _without_filtering(rules: Rules) -> Rules:
    return dataclasses.replace(rules, filter_bits=8, quad_pixel=-1, level_bias=0.0, blend_in_bytes=True)
