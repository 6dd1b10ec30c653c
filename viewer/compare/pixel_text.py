"""A pixel's history in words, for the terminal and for the window."""

from collections.abc import Sequence
from operator import add
from pathlib import PurePath
from typing import NamedTuple

from cpu_pipeline.probe.events import Event, LightTerms

from .pixel import History
from .texture_reads import Read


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


def exact_numbers(values: Sequence[float]) -> str:
    return "(" + ", ".join(f"{value:.7g}".replace("nan", "NaN") for value in values) + ")"


def read_line(read: Read) -> str:
    source = read.place or "a place that no pass has written"
    start = f"{PurePath(read.file).name}:{read.line}: {read.sampler} gives {exact_numbers(read.value)}"
    if read.place and read.place.image != read.render_pass:
        return f"{start}, from {source}, which the pass '{read.render_pass}' draws"
    return f"{start}, from {source}"


def stored_lines(history: History) -> list[str]:
    return [
        f"{title:7} colour {_numbers(stored.color)}  depth {stored.depth:.7f}  stencil {stored.stencil}"
        + (f"  value {exact_numbers(stored.value)}" if stored.value else "")
        for title, stored in history.stored.items()
    ]


def sample_lines(history: History) -> list[str]:
    """List the samples of a pixel that has several, each with the primitive that owns it."""
    lines = []
    for index, sample in enumerate(history.samples if len(history.samples) > 1 else ()):
        event = None if sample.event is None else history.events[sample.event]
        owner = f"{event.name}, {event.shape} {event.primitive}" if event else "the background"
        lines.append(
            f"sample {index} at {_numbers(sample.position)}: {owner}, colour {_numbers(sample.color)}, "
            f"depth {sample.depth:.7f}, stencil {sample.stencil}"
        )
    return lines


def event_title(event: Event, has_won: bool = False) -> str:
    outcome = f"rejected by {event.rejected_by}" if event.rejected_by else "passed" + (", and won" if has_won else "")
    in_pass = "" if event.render_pass == "picture" else f" [{event.render_pass}]"
    return f"{event.name}, {event.shape} {event.primitive} ({event.facing}){in_pass}: {outcome}"


class Detail(NamedTuple):
    text: str
    color: Sequence[float] | None = None  # that it speaks of, from 0 to 1


def _shadow_reason(light: LightTerms) -> list[str]:
    if light.shadow == 1:
        return []
    if light.stencil_count is not None:
        return [f"its stencil count is {light.stencil_count}, and only 0 is lit"]
    if light.stored_depth is None:
        return []
    return [
        f"its own depth is {light.own_depth:.6f} less a bias of {light.bias:.6f}, "
        f"and the map has {light.stored_depth:.6f}",
        "a smaller depth in the shadow map means that something is nearer to the light",
    ]


def event_details(event: Event, with_samples: bool = False) -> list[Detail]:
    """Tell what happened to a fragment: first its colour and what made that, then its tests."""
    details = []
    if event.color:
        merge = f"blend {event.blend}" if event.blend else "colour"
        after = [level / 255 for level in event.color_after]
        details.append(Detail(f"shaded {_numbers(event.color)}", event.color))
        details.append(Detail(f"{merge}: {_numbers(event.color_before)} -> {_numbers(event.color_after)}", after))
    for index, light in enumerate(event.lights):
        terms = f"diffuse {_numbers(light.diffuse)}, specular {_numbers(light.specular)}"
        shadow = f", shadow leaves {light.shadow:.2f}" if light.shadow < 1 else ""
        details.append(Detail(f"light {index}: {terms}{shadow}", list(map(add, light.diffuse, light.specular))))
        details += map(Detail, _shadow_reason(light))
    details += [Detail(f"in {name} {_numbers(values)}") for name, values in event.inputs.items()]
    if with_samples:
        outcomes = (f"{sample}" + (f" (rejected by {test})" if test else "") for sample, test in event.samples.items())
        details.append(Detail(f"covers samples {', '.join(outcomes)}"))
    if event.fog is not None:
        details.append(Detail(f"fog leaves {event.fog:.3f}"))
    if event.normal:
        details.append(Detail(f"normal {_numbers(event.normal)} in eye space, with y up"))
    if event.uv:
        details.append(Detail(f"uv {_numbers(event.uv)}, with v up"))
    return [
        *details,
        Detail(f"weights {_numbers(event.weights)}"),
        Detail(f"depth {event.depth:.7f} against {event.depth_before:.7f}"),
        Detail(f"stencil {event.stencil_before} -> {event.stencil_after}"),
    ]


SPACE_AXES = {
    "object": "x, y, z",
    "world": "x, y, z",
    "eye": "y up, looking down -z",
    "clip": "x, y, z, w; y up",
    "ndc": "y up, from -1 to 1",
    "window": "pixels with y up, and depth",
}
# Each matrix leads into a space. The division by w, which leads into normalised space, has none.
MATRIX_INTO = {"world": "model", "eye": "view", "clip": "projection", "window": "viewport"}


def space_lines(event: Event) -> list[str]:
    """List a primitive's corners in each space, with the matrix that led there."""
    lines = []
    for space, corners in event.spaces.items():
        matrix = MATRIX_INTO.get(space, "")
        if matrix in event.matrices:  # which matrices a user's vertex shader applies is not known
            lines += [f"times the {matrix} matrix", *table_rows(event.matrices[matrix])]
        if space == "ndc":
            lines.append("divided by w")
        lines += [f"{space} space ({SPACE_AXES[space]})", *table_rows(corners)]
    return lines


def table_rows(rows: Sequence[Sequence[float]]) -> list[str]:
    return ["".join(f"{round(value, 9) + 0.0:10.4g}" for value in row) for row in rows]
