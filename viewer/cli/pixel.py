"""`rastertwin pixel`."""

from pathlib import Path

import click

from ..errors import NoOpenGLError
from . import options
from .options import Request


@click.command()
@click.argument("source")
@click.argument("x", type=int)
@click.argument("y", type=int)
@click.option("--path", type=click.Choice(["cpu", "ray"]), default="cpu", help="With ray, its tree of rays too.")
@options.rules_option
@options.size_option
@options.stages_option
@options.json_option
@options.scene_options
def pixel(
    request: Request,
    x: int,
    y: int,
    path: str,
    driver_rules: bool | None,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
) -> None:
    """Tell one pixel's history. X and Y count from the top left."""
    from ..compare import pixel, pixel_text
    from ..compare.driver import following_driver
    from ..rendering.picture import size_of

    scene, paths = request.scene(), request.paths(stages)
    size = size_of(scene, size)
    try:
        scene = following_driver(scene, paths, driver_rules, beside_opengl=True)
    except NoOpenGLError:
        if driver_rules:
            raise
    history = pixel.pixel_history(paths, scene, size, x, y, rays=path == "ray")
    try:
        paths.picture(scene, "gpu", size)
        history.gpu = pixel.stored_at(paths.gpu.framebuffer, x, y)
    except NoOpenGLError as error:
        request.terminal.note(f"warning: {error}")
    lines = []
    for index, event in enumerate(history.events):
        details = [detail.text for detail in pixel_text.event_details(event, len(history.samples) > 1)]
        details += pixel_text.space_lines(event) if index == history.winner else []
        lines += [pixel_text.event_title(event, index == history.winner), *(f"    {line}" for line in details)]
    lines = [
        *(lines or ["No primitive touches this pixel."]),
        *pixel_text.sample_lines(history),
        *pixel_text.ray_lines(history),
        *pixel_text.stored_lines(history),
    ]
    options.show(request.terminal, history.as_dict(), as_json, lines)
