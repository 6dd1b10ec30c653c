"""Leads from a fragment's texture reads to the passes and the texels that wrote what it read."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.commands import ImageKind, RenderPass, Sampler
from cpu_pipeline.commands.samplers import Wrap
from cpu_pipeline.probe.steps import Lookup

from ..rendering.image_places import ImagePlace, fit_of

if TYPE_CHECKING:
    from cpu_pipeline.probe.shader_inputs import ShaderInputs

    from ..rendering.pass_sequence import PassSequence

MOST_READS = 256
FOLLOWED_KINDS = (ImageKind.TWO_D, ImageKind.CUBE, ImageKind.MULTISAMPLE)


@dataclass(frozen=True)
class Read:
    """One read of an image that a pass has drawn. The fields are JSON keys of `rastertwin pixel`."""

    file: str
    line: int
    sampler: str
    value: list[float]  # after filtering, which may have mixed in the texels around the place
    render_pass: str  # that draws the image
    place: ImagePlace | None  # None if no pass has written what was read: it is outside, or from before frame 0


def reads_of(inputs: "ShaderInputs", draw: int, sequence: "PassSequence") -> list[Read]:
    """List the reads of one fragment, in their order. A read that repeats an earlier one is left out."""
    from cpu_pipeline.probe.trace import fragment_trace

    render_pass = inputs.render_pass
    samplers = {
        name: render_pass.sampler_of(render_pass.draws[draw], name) for name in inputs.draw.program.sampler_types
    }
    images = [each.image for each in samplers.values() if each.image]
    if not any(
        sequence.source_of(image, layer, render_pass) for image in images for layer in range(min(image.layers, 6))
    ):
        return []
    reads = _reads(fragment_trace(inputs).lookups, samplers, sequence, render_pass)
    return list({(each.file, each.line, each.sampler, each.place): each for each in reads}.values())[:MOST_READS]


def _reads(
    lookups: list[Lookup], samplers: dict[str, Sampler], sequence: "PassSequence", reader: RenderPass
) -> Iterator[Read]:
    for lookup in lookups:
        sampler = samplers[lookup.sampler]
        if not sampler.image or sampler.image.kind not in FOLLOWED_KINDS:
            continue
        point = _point_in_image(lookup, sampler)
        if not (source := sequence.source_of(sampler.image, point[2] if point else 0, reader)):
            continue
        place = None
        if source.frame != -1 and point:
            width, height = fit_of(sequence.scene, source.image, sequence.size).image
            x, y = (min(int(share * side), side - 1) for share, side in zip(point, (width, height), strict=False))
            place = ImagePlace(source.image, (x, height - 1 - y), point[2], source.frame)
        yield Read(lookup.file, lookup.line, lookup.sampler, lookup.value, source.render_pass, place)


def _point_in_image(lookup: Lookup, sampler: Sampler) -> tuple[float, float, int] | None:
    """Give s and t from 0 to 1, and the face."""
    assert sampler.image
    point = np.array(lookup.point)
    if not np.isfinite(point).all():
        return None
    if sampler.image.kind == ImageKind.CUBE:
        return _on_cube(*point) if point.any() else None
    if lookup.is_fetch:
        s, t = (point[:2] + 0.5) / sampler.image.size_of(lookup.level)
        return (s, t, 0) if 0 <= s < 1 and 0 <= t < 1 else None
    return _wrapped(point[0], sampler.wrap[0]), _wrapped(point[1], sampler.wrap[1]), 0


def _wrapped(coordinate: float, wrap: Wrap) -> float:
    if wrap == Wrap.REPEAT:
        return coordinate % 1
    if wrap == Wrap.MIRROR:
        return 1 - abs(coordinate % 2 - 1)
    return min(max(coordinate, 0), 1)


def _on_cube(x: float, y: float, z: float) -> tuple[float, float, int]:
    """Follow the specification's table of faces: +x, -x, +y, -y, +z and -z."""
    faces = [(-z, -y, x), (z, -y, -x), (x, z, y), (x, -z, -y), (x, -y, z), (-x, -y, -z)]
    face = max(reversed(range(len(faces))), key=lambda index: faces[index][2])
    s, t, outwards = faces[face]
    return (s / outwards + 1) / 2, (t / outwards + 1) / 2, face
