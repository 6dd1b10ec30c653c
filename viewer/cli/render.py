"""`rastertwin render`."""

import dataclasses
from pathlib import Path

import click

from . import options
from .options import Request


@click.command()
@options.source_argument
@click.option("-o", "--output", type=options.FILE, metavar="FILE.png", required=True, help="Where the picture goes.")
@click.option(
    "--path", type=click.Choice(["cpu", "gpu", "ray"]), default="cpu", show_default=True, help="What draws it."
)
@options.rules_option
@options.size_option
@options.stages_option
@options.json_option
@options.scene_options
def render(
    request: Request,
    output: Path,
    path: str,
    driver_rules: bool | None,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
) -> None:
    """Draw one picture."""
    from ..compare.driver import following_driver
    from ..output import image_bytes, write_files
    from ..rendering.picture import size_of

    scene, paths = request.scene(), request.paths(stages)
    scene, size = following_driver(scene, paths, driver_rules, beside_opengl=False), size_of(scene, size)
    picture = paths.picture(scene, path, size)
    inputs = request.inputs(*scene.arrangement.assets.paths.values())
    write_files(output.parent, {output.name: image_bytes(picture.image, output.suffix or ".png")}, inputs)
    result = {
        "output": str(output),
        "size": size,
        "path": path,
        "renderer": picture.renderer,
        "counters": picture.counters,
        "replay": picture.replay and dataclasses.asdict(picture.replay),
    }
    steps = (
        [f"{picture.replay.figure}: {picture.replay.state}"] if picture.replay and scene.canvas.step is not None else []
    )
    options.show(request.terminal, result, as_json, [*steps, f"Saved {output}"])
