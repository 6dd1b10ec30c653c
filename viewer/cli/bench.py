"""`rastertwin bench`."""

import dataclasses
import importlib
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import RastertwinError
from . import options
from .options import Request

if TYPE_CHECKING:
    from ..bench.measure import Bench, Row

GROUPS = {
    "frames": ("frames", "frame_rows"),
    "script": ("script", "script_rows"),
    "window": ("orbit", "orbit_rows"),
    "samples": ("frames", "sample_rows"),
    "shaders": ("shaders", "shader_rows"),
    "passes": ("passes", "pass_rows"),
    "capture": ("capturing", "capture_rows"),
    "trace": ("traces", "trace_rows"),
    "fairness": ("fairness", "fairness_rows"),
    "scaling": ("frames", "scaling_rows"),
    "memory": ("frames", "memory_rows"),
    "stages": ("frames", "stage_rows"),
    "rays": ("rays", "ray_rows"),
    "2d": ("flat", "flat_rows"),
    "loading": ("loading", "loading_rows"),
    "start": ("loading", "start_rows"),
}
MOST_DIFFERING = 0.1  # percent; beyond it the two did not draw the same picture, and the times mean nothing
HEADING = f"{'':48}{'ours':>12}{'peer':>12}{'':14}{'ratio':>6}  {'quartiles':13}{'target':>6}{'differ':>9}"


def _line(row: "Row") -> str:
    amounts = "".join(f"{value:9.1f} {row.unit}" for value in (row.ours, row.theirs))
    spread = "{:.2f}-{:.2f}".format(*row.spread) if row.spread[0] != row.spread[1] else ""
    target = f"{row.target:.2f}" if row.target else ""
    differing = "" if row.differing is None else f"{row.differing:.3f}%"
    missed = "  missed" if row.target and row.ratio > row.target else ""
    return f"{row.name:48}{amounts}  {row.peer:12}{row.ratio:6.2f}  {spread:13}{target:>6}{differing:>9}{missed}"


def _folder_of(request: Request) -> Path | None:
    from ..scene.loading import built_in_scenes

    if request.source and request.source not in built_in_scenes() and os.path.isdir(request.source):  # noqa: PTH112
        return Path(request.source)
    return None


def _rows(run: "Bench", request: Request, groups: tuple[str, ...], size: tuple[int, int] | None) -> Iterator["Row"]:
    from ..bench.folders import folder_rows
    from ..bench.frames import against_opengl

    if folder := _folder_of(request):
        yield from folder_rows(
            run, folder, size, request.changes, lambda text: request.terminal.note(f"warning: {text}")
        )
        return
    if request.source or request.changes or run.paths.user:
        scene = request.scene()
        sizes = [scene.captured.size] if scene.captured else run.sizes
        yield from (against_opengl(run, Path(request.source or "default").name, scene, size) for size in sizes)
        return
    for module, function in (GROUPS[name] for name in (GROUPS if "all" in groups else groups)):
        yield from getattr(importlib.import_module(f"..bench.{module}", __package__), function)(run)


@click.command()
@options.source_argument
@click.option(
    "--group",
    "groups",
    type=click.Choice([*GROUPS, "all"]),
    multiple=True,
    default=["frames"],
    help="Which rows.",
    show_default=True,
)
@click.option("--only", default="", metavar="TEXT", help="Only the rows with this in their name.")
@click.option(
    "--frames", type=click.IntRange(1, 10_000), default=21, metavar="N", help="Timed for each row.", show_default=True
)
@click.option(
    "--size", metavar="WxH", callback=options.parse_size, help="Default: 960x720 and 1920x1080; in a folder, 640x360."
)
@options.stages_option
@options.json_option
@options.scene_options
def bench(
    request: Request,
    groups: tuple[str, ...],
    only: str,
    frames: int,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
) -> int:
    """Time the CPU path and OpenGL in turn: on SOURCE, on a folder of them, or on the standard frames."""
    from cpu_pipeline.compiler.cores import default_thread_count

    from ..bench.measure import Bench
    from ..rendering.picture import size_of
    from ..scene import Scene

    threads, paths = default_thread_count(), request.paths(stages, expects_repeats=True)
    paths.cpu.expected_repeats = math.inf  # so that shaders are optimised before the timing begins, as a driver's are
    rows: list[Row] = []
    os.environ["LP_NUM_THREADS"] = str(threads)  # llvmpipe reads it when its context is made
    run = Bench(paths, (size_of(Scene(), size),) if size else ((960, 720), (1920, 1080)), frames, only)
    version = paths.gpu.context.info["GL_VERSION"]
    heading = [f"{paths.gpu.renderer}, OpenGL {version}; {threads} threads each; medians of {frames} turns", HEADING]
    with paths.compiling_shown():
        for row in _rows(run, request, groups, size):
            if not as_json:
                options.show(request.terminal, None, False, [_line(row)] if rows else [*heading, _line(row)])
            rows.append(row)
    if not rows:
        raise RastertwinError(f"no row of {', '.join(groups)} has '{only}' in its name")
    same = all((row.differing or 0) <= MOST_DIFFERING for row in rows)
    result = {
        "renderer": paths.gpu.renderer,
        "opengl": version,
        "threads": threads,
        "same_pictures": same,
        "rows": list(map(dataclasses.asdict, rows)),
    }
    options.show(
        request.terminal,
        result,
        as_json,
        ["Both sides drew the same." if same else "The two sides drew different pictures."],
    )
    return 0 if same or _folder_of(request) else 1  # many of other people's shaders turn on a float's last bit
