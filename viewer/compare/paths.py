"""A picture of a scene from any path. Each path is loaded when first used, and then stays."""

import functools
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import cpu_pipeline
from cpu_pipeline.compiler.lanes import Array
from cpu_pipeline.rules import TieRule

from ..errors import RastertwinError
from ..formats.limits import PICTURE_SIDE
from ..passes import plan
from ..passes.materials import mode
from ..scene import Scene
from ..scene.scene import DEFAULT_SIZE
from .buffers import shown_buffer

if TYPE_CHECKING:
    from cpu_pipeline.executor import Executor

    from ..gpu.executor import GpuExecutor

Size = tuple[int, int]
Progress = Callable[[str, float], None]  # what is being done, and the share of it; it may raise to cancel
PATHS = ("gpu", "cpu")
TITLES = {"gpu": "OpenGL", "cpu": "CPU", "reference": "Reference"}


def quiet(_what: str, _share: float) -> None:
    """A Progress that shows nothing."""


@dataclass(frozen=True, eq=False)
class Picture:
    path: str
    renderer: str
    image: Array
    seconds: float = 0.0
    counters: dict[str, int] = field(default_factory=dict)
    stage_seconds: dict[str, float] = field(default_factory=dict)

    @property
    def title(self) -> str:
        return f"{TITLES[self.path]}: {self.renderer}"


def size_of(scene: Scene, wanted: Size | None) -> Size:
    width, height = wanted or scene.size or DEFAULT_SIZE
    if not (1 <= width <= PICTURE_SIDE and 1 <= height <= PICTURE_SIDE) or width % 1 or height % 1:
        raise RastertwinError(f"a picture's sides should be whole, from 1 to {PICTURE_SIDE}, not {width}x{height}")
    return int(width), int(height)


def rules_of(scene: Scene) -> cpu_pipeline.Rules:
    rules = scene.rules
    return cpu_pipeline.Rules(
        subpixel_bits=rules.subpixel_bits,
        tie=mode(TieRule, rules.tie),
        snapped_interpolation=rules.interpolation == "snapped",
        filter_bits=rules.filter_bits,
        blend_in_bytes=rules.blend == "bytes",
    )


class Paths:
    """With no context of its own, OpenGL gets one without a window. One thread at a time may use it."""

    def __init__(self, context: Any = None, progress: Progress = quiet) -> None:
        self._context, self.progress = context, progress

    @functools.cached_property
    def cpu(self) -> "Executor":
        from cpu_pipeline.executor import Executor

        return Executor()

    @functools.cached_property
    def gpu(self) -> "GpuExecutor":
        from ..gpu.context import create_headless_context
        from ..gpu.executor import GpuExecutor

        return GpuExecutor(self._context or create_headless_context())

    def picture(self, scene: Scene, path: str, size: Size) -> Picture:
        if path not in PATHS:
            raise RastertwinError(f"unknown path {path!r}: the paths are {', '.join(PATHS)}")
        return self._gpu_picture(scene, size) if path == "gpu" else self._cpu_picture(scene, size)

    def _gpu_picture(self, scene: Scene, size: Size) -> Picture:
        gpu, start = self.gpu, time.perf_counter()
        gpu.draw(frame := plan(scene, size))
        seconds = time.perf_counter() - start
        return Picture("gpu", gpu.renderer, shown_buffer(scene, frame, gpu.framebuffer), seconds)

    def _cpu_picture(self, scene: Scene, size: Size) -> Picture:
        cpu, start = self.cpu, time.perf_counter()
        cpu.draw(frame := plan(scene, size), rules_of(scene))
        seconds, image = time.perf_counter() - start, shown_buffer(scene, frame, cpu.framebuffer)
        return Picture("cpu", "Rastertwin", image, seconds, dict(cpu.statistics.primitives), cpu.statistics.seconds)
