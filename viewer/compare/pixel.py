"""One pixel's history, with OpenGL's result beside it."""

import dataclasses
from typing import Any

from ..errors import RastertwinError
from ..passes import plan
from ..passes.rays import ray_frame
from ..rendering.paths import Paths, Size, ray_rules, rules_of
from ..scene import Scene

History = dict[str, Any]


def stored_at(framebuffer: Any, x: int, y: int) -> dict[str, Any]:
    return {
        "color": framebuffer.read_color()[y, x, :3].tolist(),
        "depth": float(framebuffer.read_depth()[y, x]),
        "stencil": int(framebuffer.read_stencil()[y, x]),
    }


def pixel_history(paths: Paths, scene: Scene, size: Size, x: int, y: int, rays: bool = False) -> History:
    """For pixel (x, y), counted from the top left. Corners are given in the same way."""
    from cpu_pipeline.probe.history import Recorder

    if not (0 <= x < size[0] and 0 <= y < size[1]):
        raise RastertwinError(f"pixel ({x}, {y}) is outside the {size[0]}x{size[1]} picture, which starts at (0, 0)")
    recorder = Recorder(x, size[1] - 1 - y, paths.pipeline(scene))
    with paths.compiling_shown():
        traced = {"rays": _ray_tree(paths, scene, size, x, y)} if rays else {}
        paths.cpu.draw(plan(scene, size, algorithms=True), rules_of(scene), recorder)
    for event in recorder.events:
        event.corners = [[across, size[1] - up] for across, up in event.corners]
    events = [dataclasses.asdict(event) for event in recorder.events]
    return {
        "pixel": [x, y],
        "size": list(size),
        "events": events,
        "cpu": stored_at(paths.cpu.framebuffer, x, y),
    } | traced


def _ray_tree(paths: Paths, scene: Scene, size: Size, x: int, y: int) -> list[dict[str, Any]]:
    """The rays through the pixel's centre, each after its parent."""
    from cpu_pipeline.raytrace.layout import RayKind

    tracer = paths.ray_tracer(scene, (x, size[1] - 1 - y))
    paths.cpu.draw(ray_frame(scene, size), ray_rules(scene), tracer)
    rays = []
    for ray in tracer.log:
        hit = None
        if ray["thing"] >= 0:
            draw, primitive = tracer.origins[ray["thing"]].tolist()
            hit = {
                "name": scene.arrangement.items[draw].name,
                "primitive": primitive,
                "distance": float(ray["distance"]),
            }
        path = {"origin": (ray["origin"] + tracer.centre).tolist(), "direction": ray["direction"].tolist(), "hit": hit}
        place = {"kind": RayKind(ray["kind"]).name.lower(), "parent": None if ray["parent"] < 0 else int(ray["parent"])}
        rays.append(place | path | {"weight": float(ray["weight"]), "color": ray["color"].tolist()})
    return rays


def ray_lines(history: History) -> list[str]:
    lines: list[str] = []
    depths: dict[int | None, int] = {None: -1}
    for index, ray in enumerate(history.get("rays", ())):
        depths[index] = depths[ray["parent"]] + 1
        hit = "{name} at {distance:.4g}".format(**ray["hit"]) if ray["hit"] else "nothing"
        outcome = (
            f"{ray['weight']:.2f} of the light arrives"
            if ray["kind"] == "shadow"
            else f"weight {ray['weight']:.3f}, adds {_numbers(ray['color'])}"
        )
        lines.append(f"{'  ' * depths[index]}{ray['kind']} ray hits {hit}: {outcome}")
    return lines


def _numbers(values: list[float]) -> str:
    return "(" + ", ".join(str(value) if isinstance(value, int) else f"{value:.3f}" for value in values) + ")"


def stored_lines(history: History) -> list[str]:
    return [
        f"{title:7} colour {_numbers(stored['color'])}  depth {stored['depth']:.7f}  stencil {stored['stencil']}"
        for title, key in (("OpenGL", "gpu"), ("CPU", "cpu"))
        if (stored := history.get(key))
    ]


def event_title(event: dict[str, Any]) -> str:
    outcome = f"rejected by {event['rejected_by']}" if event["rejected_by"] else "passed"
    in_pass = "" if event["render_pass"] == "picture" else f" [{event['render_pass']}]"
    return f"{event['name']}, {event['shape']} {event['primitive']} ({event['facing']}){in_pass}: {outcome}"


def event_lines(event: dict[str, Any]) -> list[str]:
    lines = [
        f"weights {_numbers(event['weights'])}",
        f"depth {event['depth']:.7f} against {event['depth_before']:.7f}",
        f"stencil {event['stencil_before']} -> {event['stencil_after']}",
        *(f"{key} {_numbers(event[key])}" for key in ("normal", "uv") if event[key]),
    ]
    for index, light in enumerate(event["lights"]):
        terms = f"diffuse {_numbers(light['diffuse'])}, specular {_numbers(light['specular'])}"
        lines.append(f"light {index}: {terms}" + f", shadow leaves {light['shadow']:.2f}" * (light["shadow"] < 1))
    if event["fog"] is not None:
        lines.append(f"fog leaves {event['fog']:.3f}")
    if event["color"]:
        lines.append(f"shaded {_numbers(event['color'])}")
        merge = f"blend {event['blend']}" if event["blend"] else "colour"
        lines.append(f"{merge}: {_numbers(event['color_before'])} -> {_numbers(event['color_after'])}")
    return lines
