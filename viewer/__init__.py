"""Rastertwin from Python. The names in `__all__` are the public ones; the modules behind them may change."""

import functools
import os
import threading
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeVar

from .errors import NoOpenGLError, ProgramError, RastertwinError

if TYPE_CHECKING:
    from collections.abc import Callable, Mapping, Sequence

    from numpy.typing import ArrayLike

    from cpu_pipeline.compiler.arrays import Array

    from .compare.report import Report
    from .debugging.findings import Findings
    from .exercises.user_file import Functions
    from .gpu.owner import OwnerThread
    from .rendering.paths import Paths
    from .rendering.picture import Picture
    from .scene import Scene

__all__ = ["NoOpenGLError", "ProgramError", "RastertwinError", "capture", "debug", "diff", "load", "render"]

_Result = TypeVar("_Result")
_File = str | os.PathLike[str]


def load(source: _File | None = None) -> "Scene":
    """Open a model file, a scene file or a built-in scene; with no source, the default scene."""
    from .scene import load

    return load(source)


def render(
    scene: "Scene | _File | None" = None,
    path: str = "cpu",
    size: tuple[int, int] | None = None,
    *,
    stages: "_File | Functions | None" = None,
) -> "Array":
    """Draw a scene, or a source of one, as uint8 (height, width, 4) with the top row first.

    The size is the scene's own, or else 960x720.
    """
    from .rendering.picture import size_of

    loaded = _as_scene(scene)
    wanted = size_of(loaded, size)
    return _with_paths(stages, lambda paths: paths.picture(loaded, path, wanted).image, needs_opengl=path == "gpu")


def diff(
    scene: "Scene | _File | None" = None,
    size: tuple[int, int] | None = None,
    *,
    tolerance: int = 2,
    budget: float = 0.1,
    budget_counts: Literal["all", "unexplained"] = "all",
    paths: tuple[str, str] | None = None,
    reference: "_File | ArrayLike | None" = None,
    stages: "_File | Functions | None" = None,
    driver_rules: bool | None = None,
    versus: "Mapping[str, object] | None" = None,
    search_seconds: float | None = None,
) -> "Report":
    """Compare two paths, or a reference image with the second of them. `versus` changes the second picture alone.

    The paths are gpu and cpu unless they are given; for a capture, program and cpu.
    Beside OpenGL, the rules that the scene leaves out are measured. `driver_rules` takes all of them, or none.
    The search for causes takes as long as it needs, unless `search_seconds` is given.
    """
    from .compare.comparison import explain, measure
    from .compare.deadline import Deadline
    from .compare.driver import following_driver
    from .compare.reference import read_reference, reference_from
    from .compare.report import Limits
    from .rendering.picture import default_pair

    limits, loaded = Limits(tolerance, budget, budget_counts), _as_scene(scene)
    deadline = None if search_seconds is None else Deadline(search_seconds)
    pair = paths or default_pair(loaded)
    first: str | Picture = pair[0]
    if reference is not None:
        first = (
            read_reference(Path(reference)) if isinstance(reference, str | os.PathLike) else reference_from(reference)
        )

    def compared(drawing: "Paths") -> "Report":
        ruled = following_driver(loaded, drawing, driver_rules, beside_opengl="gpu" in (first, pair[1]))
        report = measure(drawing, ruled, (first, pair[1]), size, limits, versus)
        explain(drawing, report, deadline)
        return report

    return _with_paths(stages, compared, needs_opengl=True)


def debug(scene: "Scene | _File | None" = None, size: tuple[int, int] | None = None) -> "Findings":
    """Find the mistakes in a capture, and what a scene's shaders leave undefined. The result has them as `findings`."""
    from .debugging.mistakes import find_everything
    from .rendering.picture import size_of

    loaded = _as_scene(scene)
    return _with_paths(None, lambda paths: find_everything(paths, loaded, size_of(loaded, size)), needs_opengl=False)


def capture(command: "Sequence[_File] | _File", frame: int | None = None, *, timeout: float = 60) -> "Scene":
    """Run a program, record one frame, and end the program. The frame is taken wherever a scene is.

    `command` is a script, or a list of a program and its arguments. Frames count from 1, and the default is the third.
    """
    from .captures.running import Request
    from .captures.ways import run_and_record
    from .compare.capturing import error_of, with_measured_rules, write_capture

    words = [os.fspath(each) for each in ([command] if isinstance(command, str | os.PathLike) else command)]
    outcome, scene = run_and_record(Request(words, frame, timeout)), None
    if recorded := outcome.capture:
        ruled = _with_paths(None, lambda paths: with_measured_rules(recorded, paths), needs_opengl=True)
        scene = load(write_capture(ruled, None))
    if error := error_of(outcome, None):
        error.frame = scene
        raise error
    assert scene
    return scene


def _as_scene(given: "Scene | _File | None") -> "Scene":
    return load(given) if given is None or isinstance(given, str | os.PathLike) else given


def _with_paths(
    stages: "_File | Functions | None", work: "Callable[[Paths], _Result]", *, needs_opengl: bool
) -> _Result:
    """Do one caller's work at a time.

    An OpenGL context belongs to one thread. With a thread of its own, callers may use any, and keep their contexts.
    """
    lock, opengl_thread, paths = _drawing(os.getpid())

    def run() -> _Result:
        with lock:
            paths.use_stages(Path(stages) if isinstance(stages, str | os.PathLike) else stages)
            return work(paths)

    return opengl_thread.call(run) if needs_opengl else run()


@functools.cache
def _drawing(_process: int) -> "tuple[threading.Lock, OwnerThread, Paths]":
    from .gpu.owner import OwnerThread
    from .rendering.paths import Paths

    return threading.Lock(), OwnerThread(), Paths()
