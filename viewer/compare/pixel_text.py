"""A pixel's history in words, for the terminal and for the window."""

from collections.abc import Sequence

from cpu_pipeline.probe.events import Event

from .pixel import History


def ray_lines(history: History) -> list[str]:
    lines: list[str] = []
    depths: dict[int | None, int] = {None: -1}
    for index, ray in enumerate(history.rays or ()):
        depths[index] = depths[ray.parent] + 1
        hit = f"{ray.hit.name} at {ray.hit.distance:.4g}" if ray.hit else "nothing"
        outcome = (
            f"{ray.weight:.2f} of the light arrives"
            if ray.kind == "shadow"
            else f"weight {ray.weight:.3f}, adds {_numbers(ray.color)}"
        )
        lines.append(f"{'  ' * depths[index]}{ray.kind} ray hits {hit}: {outcome}")
    return lines


def _numbers(values: Sequence[float]) -> str:
    return "(" + ", ".join(str(value) if isinstance(value, int) else f"{value:.3f}" for value in values) + ")"


def stored_lines(history: History) -> list[str]:
    return [
        f"{title:7} colour {_numbers(stored.color)}  depth {stored.depth:.7f}  stencil {stored.stencil}"
        for title, stored in (("OpenGL", history.gpu), ("CPU", history.cpu))
        if stored
    ]


def event_title(event: Event) -> str:
    outcome = f"rejected by {event.rejected_by}" if event.rejected_by else "passed"
    in_pass = "" if event.render_pass == "picture" else f" [{event.render_pass}]"
    return f"{event.name}, {event.shape} {event.primitive} ({event.facing}){in_pass}: {outcome}"


def event_lines(event: Event) -> list[str]:
    lines = [
        f"weights {_numbers(event.weights)}",
        f"depth {event.depth:.7f} against {event.depth_before:.7f}",
        f"stencil {event.stencil_before} -> {event.stencil_after}",
        *(f"{name} {_numbers(values)}" for name, values in (("normal", event.normal), ("uv", event.uv)) if values),
    ]
    for index, light in enumerate(event.lights):
        terms = f"diffuse {_numbers(light.diffuse)}, specular {_numbers(light.specular)}"
        lines.append(f"light {index}: {terms}" + f", shadow leaves {light.shadow:.2f}" * (light.shadow < 1))
    if event.fog is not None:
        lines.append(f"fog leaves {event.fog:.3f}")
    if event.color:
        lines.append(f"shaded {_numbers(event.color)}")
        merge = f"blend {event.blend}" if event.blend else "colour"
        lines.append(f"{merge}: {_numbers(event.color_before)} -> {_numbers(event.color_after)}")
    return lines
