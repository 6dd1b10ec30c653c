"""`rastertwin pixel`."""

from pathlib import Path

import click

from ..errors import NoOpenGLError
from . import options
from .options import Request

TO_FOLLOW = "To follow a read, give its texel as X and Y, with --image NAME and any --set shader.frame=N."


@click.command()
@click.argument("source")
@click.argument("x", type=int)
@click.argument("y", type=int)
@click.option("--path", type=click.Choice(["cpu", "ray"]), default="cpu", help="With ray, its tree of rays too.")
@options.image_option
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
    image: str | None,
    driver_rules: bool | None,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
) -> None:
    """Tell one pixel's history. X and Y count from the top left."""
    from ..compare import pixel, pixel_text
    from ..compare.driver import following_driver
    from ..rendering.picture import default_pair, size_of

    scene, paths = request.showing(image).scene(), request.paths(stages)
    size, asks_driver = size_of(scene, size), "gpu" in default_pair(scene)
    try:
        scene = following_driver(scene, paths, driver_rules, beside_opengl=asks_driver)
    except NoOpenGLError:
        if driver_rules:
            raise
    history = pixel.pixel_history(paths, scene, size, x, y, rays=path == "ray", is_texel=bool(image))
    try:
        if asks_driver:
            history.gpu = pixel.stored_on_driver(paths, scene, size, (x, y), is_texel=bool(image))
    except NoOpenGLError as error:
        request.terminal.note(f"warning: {error}")
    lines = []
    for index, event in enumerate(history.events):
        details = [detail.text for detail in pixel_text.event_details(event, len(history.samples) > 1)]
        details += pixel_text.space_lines(event) if index == history.winner else []
        lines += [pixel_text.event_title(event, index == history.winner), *(f"    {line}" for line in details)]
    lines = [
        *([f"This is {history.place}."] if history.place else []),
        *(lines or ["No primitive touches this pixel."]),
        *map(pixel_text.read_line, history.reads),
        *([TO_FOLLOW] if history.reads else []),
        *pixel_text.sample_lines(history),
        *pixel_text.ray_lines(history),
        *pixel_text.stored_lines(history),
    ]
    options.show(request.terminal, history.as_dict(), as_json, lines)
