"""`rastertwin info`."""

from typing import TYPE_CHECKING, Any

import click

from . import options
from .options import Request

if TYPE_CHECKING:
    from ..scene import Scene


@click.command()
@options.source_argument
@options.json_option
@options.scene_options
def info(request: Request, as_json: bool) -> None:
    """Say what a file holds."""
    facts, lines = facts_and_lines(request.scene(warn=as_json))
    options.show(request.terminal, facts, as_json, lines)


def facts_and_lines(scene: "Scene") -> tuple[dict[str, Any], list[str]]:
    from ..scene.info import describe

    facts = describe(scene)
    if scene.captured:
        from ..passes.captured.info import capture_facts, capture_lines

        return facts | capture_facts(scene), capture_lines(scene)
    corners = ["({:.6g}, {:.6g}, {:.6g})".format(*corner) for corner in facts["bounds"] or ()]
    shown = {key: f"{facts[key]:,}" for key in ("triangles", "lines", "points", "textures")} | {
        "area": f"{facts['area']:.6g}",
        "bounds": " to ".join(corners) or "none",
        "vertex colours": "yes" if facts["vertex_colors"] else "no",
    }
    if facts["unused_maps"]:
        shown["unused maps"] = ", ".join(facts["unused_maps"]) + " (the classic pipeline does not use these)"
    if facts["cameras"]:
        numbered = (f"{index} {name}".strip() for index, name in enumerate(facts["cameras"]))
        shown["cameras"] = ", ".join(numbered) + " (choose one with --camera N)"
    if facts["lights"]:
        shown["lights"] = ", ".join(f"{each['name']} ({each['type']})".strip() for each in facts["lights"])
    return facts, [
        f"{key:15} {value}" for key, value in [*shown.items(), *(("warning", each) for each in facts["warnings"])]
    ]
