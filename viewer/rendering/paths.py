"""A picture of a scene from any path. Each path is loaded when first used, and then stays."""

import contextlib
import dataclasses
import functools
import time
import typing
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import cpu_pipeline
from cpu_pipeline.compiler.lanes import Array
from cpu_pipeline.frame.rules import FootprintMeasure, Logarithm, TieRule
from cpu_pipeline.frame.surface import LAYERS, Filter
from cpu_pipeline.runtime.cache import Cache
from cpu_pipeline.swap.choices import Choices, Stage, textbook_stage

from ..errors import RastertwinError
from ..exercises.user_file import UserStages, read_source
from ..formats.limits import PICTURE_SIDE
from ..passes import plan
from ..passes.materials import item_draws, mode
from ..passes.rays import ray_frame, ray_options, ray_traits
from ..scene import Scene, settings
from ..scene.scene import DEFAULT_SIZE
from .buffers import shown_buffer

if TYPE_CHECKING:
    from cpu_pipeline.executor import Executor
    from cpu_pipeline.raytrace.tracer import RayTracer
    from cpu_pipeline.runtime.pass_run import Pipeline

    from ..gpu.executor import GpuExecutor

Size = tuple[int, int]
# Told what is being done, and its share if known. Given a share, it may raise to cancel.
Progress = Callable[[str, float | None], None]
PATHS = ("gpu", "cpu", "ray")
TITLES = {"gpu": "OpenGL", "cpu": "CPU", "ray": "Ray tracer", "reference": "Reference"}
COMPILING = "Compiling kernels, which is done only once"


def quiet(_what: str, _share: float | None) -> None:
    """A Progress that shows nothing."""


@dataclass(frozen=True, eq=False)
class Picture:
    path: str
    renderer: str
    image: Array
    seconds: float = 0.0
    counters: dict[str, int] = field(default_factory=dict)
    stage_seconds: dict[str, float] = field(default_factory=dict)
    chosen: bool = False  # by a built-in algorithm that is not OpenGL's
    by_user: bool = False
    replay: dict[str, Any] | None = None  # how far the 2D algorithms have got

    @property
    def title(self) -> str:
        return f"{TITLES[self.path]}: {self.renderer}"


def size_of(scene: Scene, wanted: Size | None) -> Size:
    width, height = wanted or scene.size or DEFAULT_SIZE
    if not (1 <= width <= PICTURE_SIDE and 1 <= height <= PICTURE_SIDE) or width % 1 or height % 1:
        raise RastertwinError(f"a picture's sides should be whole, from 1 to {PICTURE_SIDE}, not {width}x{height}")
    return int(width), int(height)


def rules_of(scene: Scene) -> cpu_pipeline.Rules:
    return pipeline_rules(scene.rules)


@functools.lru_cache(maxsize=16)
def pipeline_rules(rules: settings.Rules) -> cpu_pipeline.Rules:
    return cpu_pipeline.Rules(
        subpixel_bits=rules.subpixel_bits,
        tie=mode(TieRule, rules.tie),
        snapped_interpolation=rules.interpolation == "snapped",
        snap_before_clipping=rules.snapping == "before-clipping",
        bresenham_lines=rules.lines == "bresenham",
        projected_lines=rules.line_attributes == "projected",
        point_offset=rules.point_offset,
        truncated_depth=rules.depth_rounding == "down",
        filter_bits=rules.filter_bits,
        footprint=mode(FootprintMeasure, rules.mip_footprint),
        logarithm=mode(Logarithm, rules.mip_logarithm),
        level_bits=rules.mip_bits,
        level_per_pixel=rules.mip_per == "pixel",
        quad_pixel=typing.get_args(settings.DerivativesName).index(rules.derivatives) - 1,
        blend_in_bytes=rules.blend == "bytes",
    )


def ray_rules(scene: Scene) -> cpu_pipeline.Rules:
    """A ray brings its own derivatives, so the rules for quads do not apply to it."""
    return dataclasses.replace(rules_of(scene), quad_pixel=-1, level_per_pixel=False)


def choices_of(scene: Scene, own: dict[str, Stage]) -> Choices:
    """A user's own stages come before the scene's."""
    stages = scene.stages
    names = {"triangle": stages.triangle, "line": stages.line}
    chosen = {
        key: textbook_stage(name, stages.form == "numpy", stages.collapsed)
        for key, name in names.items()
        if name != "gl"
    }
    visibility = "painter-split" if (stages.visibility, stages.painter) == ("painter", "split") else stages.visibility
    return Choices(
        **(chosen | own),
        visibility=None if visibility == "zbuffer" else visibility,
        culling=None if stages.culling == "none" else stages.culling,
    )


def _departures(scene: Scene, own: dict[str, Stage]) -> list[str]:
    """The built-in algorithms in use that need not give OpenGL's picture."""
    stages = scene.stages
    surfaces = {id(draw.surface): draw.surface for draw in item_draws(scene).every}
    names = [getattr(stages, key) for key in ("triangle", "line", "visibility") if key not in own]
    names += [
        "area filter"
        for surface in surfaces.values()
        for layer in LAYERS
        if getattr(surface, layer).filtering == Filter.AREA
    ]
    names += [figure.method for figure in scene.figures]
    return [name for name in dict.fromkeys(names) if name not in ("gl", "zbuffer")]


class Paths:
    """One thread at a time may use it; and for OpenGL, always the same one."""

    def __init__(self, progress: Progress = quiet) -> None:
        self.progress, self.trees = progress, Cache()
        self.user: UserStages | None = None

    @functools.cached_property
    def cpu(self) -> "Executor":
        from cpu_pipeline.executor import Executor

        return Executor()

    @functools.cached_property
    def gpu(self) -> "GpuExecutor":
        from ..gpu.context import create_headless_context
        from ..gpu.executor import GpuExecutor

        return GpuExecutor(create_headless_context())

    def use_stages(self, path: Path | None) -> None:
        """The file runs again only if it has changed."""
        earlier, self.user = self.user, None
        if path is not None:
            source = read_source(path)
            self.user = (
                earlier if earlier and (earlier.path, earlier.source) == (path, source) else UserStages(path, source)
            )

    def compiling_shown(self) -> contextlib.AbstractContextManager[None]:
        from cpu_pipeline.compiler.kernel import on_compiling

        return on_compiling(lambda: self.progress(COMPILING, None))

    def pipeline(self, scene: Scene, own: bool = True) -> "Pipeline":
        from cpu_pipeline.runtime.pass_run import Pipeline

        if (choices := choices_of(scene, self.user.stages if self.user and own else {})) == Choices():
            return Pipeline()
        from cpu_pipeline.swap.pipeline import SwappedPipeline

        return SwappedPipeline(choices, self.trees, self.progress)

    def ray_tracer(self, scene: Scene, pixel: tuple[int, int] | None = None) -> "RayTracer":
        from cpu_pipeline.raytrace.tracer import RayTracer

        return RayTracer(ray_traits(scene), ray_options(scene), self.trees, self.progress, pixel)

    def picture(self, scene: Scene, path: str, size: Size) -> Picture:
        if path not in PATHS:
            raise RastertwinError(f"unknown path {path!r}: the paths are {', '.join(PATHS)}")
        if path == "gpu":
            return self._gpu_picture(scene, size)
        with self.compiling_shown():
            return self.cpu_picture(scene, size) if path == "cpu" else self._ray_picture(scene, size)

    def _gpu_picture(self, scene: Scene, size: Size) -> Picture:
        gpu, start = self.gpu, time.perf_counter()
        gpu.draw(frame := plan(scene, size))
        seconds = time.perf_counter() - start
        return Picture("gpu", gpu.renderer, shown_buffer(scene, frame, gpu.framebuffer), seconds)

    def cpu_picture(self, scene: Scene, size: Size, own: bool = True) -> Picture:
        cpu = self.cpu
        pipeline = self.pipeline(scene, own)
        user = self.user if own else None
        start = time.perf_counter()
        if user:
            user.most_rows = 4 * size[0] * size[1] + 2**16
        cpu.draw(frame := plan(scene, size, algorithms=True), rules_of(scene), pipeline)
        seconds = time.perf_counter() - start
        departures = _departures(scene, user.stages if user else {})
        names = departures + ([f"{', '.join(user.stages)} of {user.path.name}"] if user else [])
        return Picture(
            "cpu", ", ".join(names) or "Rastertwin", shown_buffer(scene, frame, cpu.framebuffer), seconds,
            dict(cpu.statistics.primitives), cpu.statistics.seconds, bool(departures), bool(user), _replay(scene, size),
        )  # fmt: skip

    def _ray_picture(self, scene: Scene, size: Size) -> Picture:
        cpu = self.cpu
        tracer = self.ray_tracer(scene)
        start = time.perf_counter()
        cpu.draw(frame := ray_frame(scene, size), ray_rules(scene), tracer)
        seconds = time.perf_counter() - start
        image = shown_buffer(scene, frame, cpu.framebuffer)
        counters = dict(cpu.statistics.primitives)
        name = f"Whitted, {scene.ray.structure}"
        return Picture("ray", name, image, seconds, counters, cpu.statistics.seconds, chosen=True)


def _replay(scene: Scene, size: Size) -> dict[str, Any] | None:
    if not scene.figures:
        return None
    from ..figures.replay import replay_of

    _, steps, figure, state = replay_of(scene, size)
    marks = {
        "outlines": [np.asarray(each).tolist() for each in state.outlines],
        "pixels": np.asarray(state.pixels).tolist(),
    }
    return {"steps": steps, "figure": figure, "state": state.text} | marks
