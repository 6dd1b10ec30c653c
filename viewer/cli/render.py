"""`rastertwin render`."""

import dataclasses
from pathlib import Path

import click

from ..errors import RastertwinError
from . import options
from .options import Request


@click.command()
@options.source_argument
@click.option("-o", "--output", type=options.FILE, metavar="FILE.png", required=True, help="Where the picture goes.")
@click.option(
    "--path",
    type=click.Choice(["cpu", "gpu", "ray", "program", "repaired"]),
    default="cpu",
    show_default=True,
    help="What draws it.",
)
@click.option(
    "--animate", type=click.Choice(["orbit", "replay", "time"]), help="Write a GIF, a WebP or an animated PNG of that."
)
@click.option("--frames", type=click.IntRange(1, 10_000), metavar="N", help="Of the animation. Default: 48.")
@click.option(
    "--as-shown",
    "shown_at",
    metavar="WxH",
    callback=options.parse_size,
    help="As the window shows it, at this size: with labels, legend and overlays.",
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
    animate: str | None,
    frames: int | None,
    shown_at: tuple[int, int] | None,
    driver_rules: bool | None,
    size: tuple[int, int] | None,
    stages: Path | None,
    as_json: bool,
) -> None:
    """Draw one picture, or an animation."""
    from ..compare.driver import following_driver
    from ..output import image_bytes, write_files
    from ..rendering.animation import DEFAULT_FRAMES, Film, animation_bytes
    from ..rendering.legends import legend_of, why_empty
    from ..rendering.picture import size_of
    from ..rendering.presenting import USUAL_SIZE, drawing_size, observed, presented

    if frames and not animate:
        raise RastertwinError("--frames counts the pictures of an animation, so it needs --animate")
    scene, paths = request.scene(), request.paths(stages)
    if animate and scene.figures and not size:  # its own pixels are too few to see
        shown_at = shown_at or USUAL_SIZE
    if shown_at:
        shown_at, size = size_of(scene, shown_at), size or drawing_size(scene, shown_at)
    if (animate == "replay" or shown_at) and path != "ray":
        scene = observed(scene)
    scene, size = following_driver(scene, paths, driver_rules, beside_opengl=False), size_of(scene, size)
    picture = paths.picture(scene, path, size)
    suffix, frames = output.suffix or ".png", (frames or DEFAULT_FRAMES) if animate else 1
    if animate:
        content = animation_bytes(paths, scene, path, size, Film(animate, frames, shown_at), suffix)
    else:
        content = image_bytes(presented(picture, scene, shown_at) if shown_at else picture.image, suffix)
    write_files(output.parent, {output.name: content}, request.inputs(*scene.arrangement.assets.files))
    if reason := picture.notice or why_empty(scene, picture.image):
        request.terminal.note(f"warning: {reason}")
    result = {
        "output": str(output),
        "size": shown_at or size,
        "path": path,
        "frames": frames,
        "renderer": picture.renderer,
        "counters": picture.counters,
        "replay": picture.replay and dataclasses.asdict(picture.replay),
    }
    steps = (
        [f"{picture.replay.figure}: {picture.replay.state}"] if picture.replay and scene.canvas.step is not None else []
    )
    legend = [str(legend_of(scene, size))] if scene.observer and not animate else []
    options.show(request.terminal, result, as_json, [*steps, *legend, f"Saved {output}"])
