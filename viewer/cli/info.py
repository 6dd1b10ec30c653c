"""`rastertwin info`."""

import click

from . import options
from .options import Request


@click.command()
@options.source_argument
@options.json_option
@options.scene_options
def info(request: Request, as_json: bool) -> None:
    """Say what a file holds."""
    from ..scene.info import describe

    facts = describe(request.scene(warn=as_json))
    corners = ["({:.6g}, {:.6g}, {:.6g})".format(*corner) for corner in facts["bounds"] or ()]
    shown = {key: f"{facts[key]:,}" for key in ("triangles", "lines", "points", "textures")} | {
        "area": f"{facts['area']:.6g}",
        "bounds": " to ".join(corners) or "none",
        "vertex colours": "yes" if facts["vertex_colors"] else "no",
    }
    if facts["unused_maps"]:
        shown["unused maps"] = ", ".join(facts["unused_maps"]) + " (the classic pipeline does not use these)"
    lines = [f"{key:15} {value}" for key, value in [*shown.items(), *(("warning", each) for each in facts["warnings"])]]
    options.show(request.terminal, facts, as_json, lines)
