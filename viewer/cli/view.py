"""`rastertwin view`, which is also the command when none is named."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import NoOpenGLError, RastertwinError
from ..output import DEFAULT_FOLDER, image_bytes, unused_folder, write_files
from . import options
from .diff import check_pair, explain_in_time, paths_option, tolerance_option, versus_option
from .options import Request

if TYPE_CHECKING:
    from ..ui.launch import Launch


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(os.environ.get("DISPLAY"))


@click.command()
@options.source_argument
@options.more_sources_argument
@click.option(
    "-o",
    "--output",
    type=options.FILE,
    metavar="DIR",
    default=DEFAULT_FOLDER,
    help="Screenshots go to new folders under it.",
    show_default=True,
)
@click.option(
    "--size", metavar="WxH", callback=options.parse_size, help="Of the pictures. Default: they fit the panes."
)
@options.reference_option
@paths_option
@versus_option
@tolerance_option
@options.rules_option
@options.stages_option
@options.scene_options
def view(
    request: Request,
    more: tuple[str, ...],
    output: Path,
    size: tuple[int, int] | None,
    reference: Path | None,
    pair: tuple[str, str] | None,
    versus: dict[str, object],
    tolerance: int,
    driver_rules: bool | None,
    stages: Path | None,
) -> None:
    """Open the window. Several sources are slides. With no display, write the comparison instead."""
    from ..compare.reference import read_reference
    from ..rendering.picture import size_of
    from ..scene import Scene
    from ..scene.loading import built_in_scenes
    from ..ui.launch import Launch

    check_pair(pair, versus)
    picture = read_reference(reference) if reference else None
    if stages and not stages.is_file():
        raise RastertwinError(f"{stages}: no such file")
    for each in more:  # a lecture should not fail in its middle
        if not (os.path.lexists(each) or each in built_in_scenes()):
            raise RastertwinError(f"{each}: no such file or built-in scene")
    launch = Launch(
        source=request.source,
        slides=(request.source, *more) if request.source and more else (),
        changes=request.changes,
        versus=versus,
        output=output,
        size=size and size_of(Scene(), size),
        reference=picture,
        pair=pair,
        tolerance=tolerance,
        driver_rules=driver_rules,
        stages=stages,
    )
    open_or_compare(request, launch)


def open_or_compare(request: Request, launch: "Launch") -> None:
    from ..ui.launch import NoWindowError

    try:
        if not has_display():
            raise NoWindowError("there is no display")
        from ..ui.window import Window

        with request.terminal.paused():  # the window shows its own progress
            Window(launch).run()
    except NoWindowError as error:
        _write_comparison(request, launch, str(error))


def _write_comparison(request: Request, launch: "Launch", reason: str) -> None:
    from ..compare.comparison import measure
    from ..compare.driver import following_driver
    from ..compare.report import Limits
    from ..rendering.picture import default_pair, size_of

    scene, size = request.scene(), launch.size
    first, second = launch.pair or default_pair(scene)
    pair = launch.reference or first, second
    paths = request.paths(launch.stages)
    folder = unused_folder(launch.output)
    request.terminal.note(f"No window: {reason}.")
    try:
        scene = following_driver(scene, paths, launch.driver_rules, beside_opengl="gpu" in pair)
        report = measure(paths, scene, pair, size, Limits(launch.tolerance), launch.versus)
        explain_in_time(request.terminal, paths, report)
        report.save(folder)
        lines = [report.verdict, f"Saved the comparison in {folder}"]
    except NoOpenGLError as error:
        request.terminal.note(f"warning: {error}")
        write_files(folder, {"cpu.png": image_bytes(paths.picture(scene, "cpu", size_of(scene, size)).image)})
        lines = [f"Saved the CPU picture as {folder / 'cpu.png'}"]
    options.show(request.terminal, None, False, lines)
