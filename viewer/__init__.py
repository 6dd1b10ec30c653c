"""Rastertwin from Python. The names in `__all__` are the public ones; the modules behind them may change."""

import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from .errors import NoOpenGLError, RastertwinError

if TYPE_CHECKING:
    from collections.abc import Callable
    from concurrent.futures import ThreadPoolExecutor

    from cpu_pipeline.compiler.arrays import Array

    from .compare.report import Report
    from .rendering.paths import Paths
    from .scene import Scene

__all__ = ["NoOpenGLError", "RastertwinError", "diff", "load", "render"]

_Result = TypeVar("_Result")
_File = str | os.PathLike[str]


def load(source: _File | None = None) -> "Scene":
    """Open a model file, a scene file or a built-in scene; with no source, the default scene."""
    from .scene import load

    return load(source)


def render(
    scene: "Scene", path: str = "cpu", size: tuple[int, int] | None = None, *, stages: _File | None = None
) -> "Array":
    """The picture as uint8 (height, width, 4), top row first. The size is the scene's own, or else 960x720."""
    from .rendering.picture import size_of

    return _on_drawing_thread(stages, lambda paths: paths.picture(scene, path, size_of(scene, size)).image)


def diff(
    scene: "Scene",
    size: tuple[int, int] | None = None,
    *,
    tolerance: int = 2,
    budget: float = 0.1,
    budget_counts: Literal["all", "unexplained"] = "all",
    paths: tuple[str, str] = ("gpu", "cpu"),
    reference: _File | None = None,
    stages: _File | None = None,
    driver_rules: bool | None = None,
) -> "Report":
    """Compare two paths, or a reference image with the second of them.

    Beside OpenGL, the rules that the scene leaves out are measured. `driver_rules` takes all of them, or none.
    """
    from .compare.comparison import compare
    from .compare.driver import following_driver
    from .compare.reference import read_reference
    from .compare.report import Limits

    limits = Limits(tolerance, budget, budget_counts)
    pair = (paths[0] if reference is None else read_reference(Path(reference)), paths[1])

    def compared(loaded: "Paths") -> "Report":
        ruled = following_driver(scene, loaded, driver_rules, beside_opengl="gpu" in pair)
        return compare(loaded, ruled, pair, size, limits)

    return _on_drawing_thread(stages, compared)


def _on_drawing_thread(stages: _File | None, work: "Callable[[Paths], _Result]") -> _Result:
    """An OpenGL context belongs to one thread. With its own, callers may use any thread and keep their contexts."""
    thread, paths = _drawing(os.getpid())

    def run() -> _Result:
        paths.use_stages(None if stages is None else Path(stages))
        return work(paths)

    return thread.submit(run).result()


@functools.cache
def _drawing(_process: int) -> "tuple[ThreadPoolExecutor, Paths]":
    from concurrent.futures import ThreadPoolExecutor

    from .rendering.paths import Paths

    return ThreadPoolExecutor(1, thread_name_prefix="drawing"), Paths()
