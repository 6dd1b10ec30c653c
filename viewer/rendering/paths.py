"""A picture of a scene from any path. Each path is loaded when first used, and then stays."""

import contextlib
import dataclasses
import functools
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.cache import Cache
from cpu_pipeline.classic.program import CLASSIC
from cpu_pipeline.classic.to_commands import to_commands
from cpu_pipeline.swap.choices import Choices

from ..errors import ContextLostError, RastertwinError, shader_errors
from ..exercises.user_file import Functions, StagesFile, UserStages, read_source
from ..passes import plan
from ..passes.observer.view import observer_frame
from ..passes.rays import ray_frame, ray_options, ray_traits
from ..scene import Scene
from .buffers import shown_buffer
from .drawing import Drawing
from .picture import PATHS, Picture, ReplayState, Size, check_pixel
from .ray_tree import TracedRay, logged_rays, segments_of
from .settings import choices_of, departures_of, ray_rules, rules_of
from .thumbnails import thumbnails_of

if TYPE_CHECKING:
    from cpu_pipeline.executor import Executor
    from cpu_pipeline.raytrace.tracer import RayTracer
    from cpu_pipeline.runtime.pipeline import Pipeline

    from ..gpu.executor import GpuExecutor
    from .feedback import Loops

# Told what is being done, and its share if known. Given a share, it may raise to cancel.
Progress = Callable[[str, float | None], None]
IGNORES_SHADERS = "The ray tracer ignores shaders, and draws the materials as they are."
COMPILING = "Compiling kernels, which is done only once"
DRAWING_ON_CPU, DRAWING_ON_DRIVER = "Drawing on the CPU", "Drawing through OpenGL"
RUNNING_EARLIER_FRAMES = "Running the earlier frames"
LOOKING_FOR_ENDLESS_LOOPS = "Making sure that the loops end"


def quiet(_what: str, _share: float | None) -> None:
    """A Progress that shows nothing."""


class Paths:
    """Draws scenes. One thread at a time may use it, and for OpenGL that has to be always the same one."""

    def __init__(self, progress: Progress = quiet, *, expects_repeats: bool = True) -> None:
        """Unless repeats are expected, a shader is optimised only after it has run for as long as that takes."""
        self._expects_repeats = expects_repeats
        self.progress, self.trees = progress, Cache()
        self.user: UserStages | None = None
        self.makes_thumbnails = False  # of every image of the frame, with each of the CPU's pictures

    @functools.cached_property
    def cpu(self) -> "Executor":
        from cpu_pipeline.executor import Executor

        executor = Executor()
        if not self._expects_repeats:
            executor.expected_repeats = 1
        return executor

    @functools.cached_property
    def gpu(self) -> "GpuExecutor":
        from ..classic.on_driver import ClassicShaders
        from ..gpu.context import create_headless_context
        from ..gpu.executor import GpuExecutor

        return GpuExecutor(create_headless_context(), {CLASSIC.kind: ClassicShaders})

    def use_stages(self, given: Path | Functions | None) -> None:
        """Draw with a user's stages, or with none. A file of them is run again only if it has changed."""
        earlier, self.user = self.user, None
        if isinstance(given, Path):
            source = read_source(given)
            is_same = isinstance(earlier, StagesFile) and (earlier.path, earlier.source) == (given, source)
            self.user = earlier if is_same else StagesFile(given, source)
        elif given:
            self.user = UserStages(given)

    def compiling_shown(self) -> contextlib.AbstractContextManager[None]:
        from cpu_pipeline.compiler.kernel import on_compiling

        return on_compiling(lambda: self.progress(COMPILING, None))

    def pipeline(self, scene: Scene, with_user_stages: bool = True) -> "Pipeline":
        from cpu_pipeline.runtime.pipeline import Pipeline

        if (choices := choices_of(scene, self.user.stages if self.user and with_user_stages else {})) == Choices():
            return Pipeline()
        from cpu_pipeline.swap.pipeline import SwappedPipeline

        return SwappedPipeline(choices, self.trees, self.progress)

    def ray_tracer(self, scene: Scene, pixel: tuple[int, int] | None = None) -> "RayTracer":
        from cpu_pipeline.raytrace.tracer import RayTracer

        return RayTracer(ray_traits(scene), ray_options(scene), self.trees, self.progress, pixel)

    def ray_tree(self, scene: Scene, size: Size, x: int, y: int) -> list[TracedRay]:
        """Trace the centre of pixel (x, y), counted from the top left, and list the rays that this takes."""
        check_pixel(x, y, size)
        if scene.captured:
            return []
        tracer = self.ray_tracer(scene, (x, size[1] - 1 - y))
        with self.compiling_shown():
            self.cpu.draw(ray_frame(scene, size), ray_rules(scene), tracer)
        return logged_rays(tracer, scene)

    def frame(self, scene: Scene, size: Size, algorithms: bool = False) -> Frame:
        """Plan a frame, with the one thing that the planner cannot know: the rays that an observer is to see."""
        if scene.observer and scene.observer.pixel:
            rays = segments_of(self.ray_tree(scene, size, *scene.observer.pixel), scene)
            return observer_frame(scene, scene.observer, size, rays)
        return plan(scene, size, algorithms)

    def drawing(self, scene: Scene, size: Size, algorithms: bool = False) -> Drawing:
        if not scene.has_passes:
            return drawing_of(scene, self.frame(scene, size, algorithms))
        if scene.captured:
            from .captured import CapturedSequence

            return CapturedSequence(scene, size).drawing
        from .sequence import FrameSequence

        return FrameSequence(scene, size, self._loops.loop_of(scene, size), algorithms).drawing

    @functools.cached_property
    def _loops(self) -> "Loops":
        from .feedback import Loops

        return Loops()

    def draw_on_cpu(self, drawing: Drawing, pipeline: "Pipeline | None" = None, doing: str = DRAWING_ON_CPU) -> None:
        """Draw on the CPU, after any earlier frames that are needed. Only the last frame takes the pipeline."""
        from cpu_pipeline.runtime.pipeline import Pipeline

        chosen, sequence = pipeline or Pipeline(), drawing.sequence
        if sequence is None:
            self.cpu.draw(drawing.commands, drawing.rules, chosen, self.telling(doing))
            return

        def draw(frame: Drawing) -> None:
            self.draw_on_cpu(frame, chosen if frame is sequence.unfitted else None, doing)

        sequence.run(self.cpu, draw, self.telling(RUNNING_EARLIER_FRAMES))
        if type(chosen) is not Pipeline:
            sequence.spoil(self.cpu)

    def isolated(self, drawing: Drawing) -> Drawing:
        """Give the pass that is shown by itself, once the CPU holds all that it reads."""
        if drawing.sequence is None:
            return drawing
        with self.compiling_shown(), shader_errors():
            self.draw_on_cpu(drawing)
        return drawing.sequence.isolated

    def picture(self, scene: Scene, path: str, size: Size) -> Picture:
        if path not in PATHS:
            raise RastertwinError(f"unknown path {path!r}: the paths are {', '.join(PATHS)}")
        if path == "gpu":
            return self._gpu_picture(scene, size)
        if path == "program":
            from .captured import program_picture

            return program_picture(scene, size)
        if path == "repaired":
            from .repaired import repaired_picture

            return repaired_picture(self, scene, size)
        if path == "ray" and scene.captured:
            raise RastertwinError("the ray tracer draws a scene's objects, and a capture has none")
        with self.compiling_shown(), shader_errors():
            is_traced = path == "ray" and not scene.observer  # an observer's lines are beyond a ray tracer
            picture = self._ray_picture(scene, size) if is_traced else self.cpu_picture(scene, size)
        return picture if picture.path == path else dataclasses.replace(picture, path=path)

    def telling(self, what: str) -> Callable[[float], None]:
        """Give the function through which an executor tells its progress."""
        return lambda share: self.progress(what, share)

    def draw_on_driver(self, drawing: Drawing) -> float:
        """Draw through OpenGL. Gives the seconds that it took to make sure that this is safe.

        A card would hang in an endless loop, so commands whose loops may not end are run on the CPU first.
        """
        start, commands = time.perf_counter(), drawing.commands
        if any(program.may_not_end for each in commands.passes for program in each.calls.programs):
            with self.compiling_shown(), shader_errors():
                self.draw_on_cpu(drawing, doing=LOOKING_FOR_ENDLESS_LOOPS)
            self.gpu.loop_steps.update(self.cpu.loop_steps)
        seconds = time.perf_counter() - start

        def draw(frame: Drawing) -> None:
            self.gpu.draw(frame.commands, self.telling(DRAWING_ON_DRIVER))

        try:
            if drawing.sequence:
                drawing.sequence.run(self.gpu, draw, self.telling(RUNNING_EARLIER_FRAMES))
            else:
                draw(drawing)
        except ContextLostError:
            del self.gpu  # the next picture gets a new one
            raise
        return seconds

    def _gpu_picture(self, scene: Scene, size: Size) -> Picture:
        gpu, start = self.gpu, time.perf_counter()
        drawing = self.drawing(scene, size)
        start += self.draw_on_driver(drawing)
        seconds = time.perf_counter() - start
        return Picture("gpu", gpu.renderer, drawing.show(gpu.framebuffer), seconds)

    def cpu_picture(self, scene: Scene, size: Size, with_user_stages: bool = True) -> Picture:
        cpu = self.cpu
        pipeline = self.pipeline(scene, with_user_stages)
        user = self.user if with_user_stages else None
        start = time.perf_counter()
        if user:
            user.most_rows = 4 * size[0] * size[1] + 2**16
        drawing = self.drawing(scene, size, algorithms=True)
        self.draw_on_cpu(drawing, pipeline)
        seconds = time.perf_counter() - start
        departures = departures_of(scene, user.stages if user else {})
        names = departures + ([f"{', '.join(user.stages)} of {user.title}"] if user else [])
        return Picture(
            path="cpu",
            renderer=", ".join(names) or "Rastertwin",
            image=drawing.show(cpu.framebuffer),
            thumbnails=thumbnails_of(scene, drawing, cpu) if self.makes_thumbnails else (),
            seconds=seconds,
            counters=dict(cpu.statistics.primitives),
            stage_seconds=cpu.statistics.seconds,
            chosen=bool(departures),
            by_user=bool(user),
            replay=_replay_state(scene, size),
        )

    def _ray_picture(self, scene: Scene, size: Size) -> Picture:
        cpu = self.cpu
        tracer = self.ray_tracer(scene)
        start = time.perf_counter()
        cpu.draw(frame := ray_frame(scene, size), ray_rules(scene), tracer)
        seconds = time.perf_counter() - start
        name = f"Whitted, {scene.ray.structure}"
        return Picture(
            path="ray",
            renderer=f"{name}, which ignores shaders" if scene.has_user_shaders else name,
            notice=IGNORES_SHADERS if scene.has_user_shaders or scene.passes else "",
            image=shown_buffer(scene, frame, cpu.framebuffer),
            seconds=seconds,
            counters=dict(cpu.statistics.primitives),
            stage_seconds=cpu.statistics.seconds,
            chosen=True,
        )


def drawing_of(scene: Scene, frame: Frame) -> Drawing:
    return Drawing(to_commands(frame), rules_of(scene), functools.partial(shown_buffer, scene, frame))


def _replay_state(scene: Scene, size: Size) -> ReplayState | None:
    if not scene.figures or scene.observer:
        return None
    from ..figures.replay import replay_of

    _, steps, figure, state = replay_of(scene, size)
    outlines = [np.asarray(each).tolist() for each in state.outlines]
    return ReplayState(steps, figure, state.text, outlines=outlines, pixels=np.asarray(state.pixels).tolist())
