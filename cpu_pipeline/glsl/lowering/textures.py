"""Writes the texture functions in GLSL, for each type of sampler.

Every one comes down to one request to the texture unit, whose rows texturing/descriptors.py lists.
"""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from ...commands.images import WITHOUT_MIP_LEVELS, ImageKind
from ..rows import Question
from ..types import SamplerType, vector

NAMES = [
    f"texture{first}{second}{third}"
    for first in ("", "Proj")
    for second in ("", "Lod", "Grad")
    for third in ("", "Offset")
]
NAMES += ["texelFetch", "texelFetchOffset", "textureSize", "textureGather", "textureGatherOffset"]
ARRAYS = (ImageKind.ONE_D_ARRAY, ImageKind.TWO_D_ARRAY, ImageKind.MULTISAMPLE_ARRAY)
MULTISAMPLED = (ImageKind.MULTISAMPLE, ImageKind.MULTISAMPLE_ARRAY)
_AXES = {ImageKind.ONE_D: 1, ImageKind.ONE_D_ARRAY: 1, ImageKind.BUFFER: 1, ImageKind.THREE_D: 3, ImageKind.CUBE: 3}


class Request(NamedTuple):
    """The GLSL for each part of a request."""

    question: Question
    point: str = "vec3(0.0)"
    level: str = "0.0"
    steps: str = "mat2x3(0.0)"
    offset: str = "vec3(0.0)"
    reference: str = "0.0"

    def __str__(self) -> str:
        return f"__sample(s, {int(self.question)}, {', '.join(self[1:])})"


def axes_of(sampler: SamplerType) -> int:
    """Count the coordinates of a place in an image, leaving its layer aside."""
    return _AXES.get(sampler.image_kind, 2)


def size_components(sampler: SamplerType) -> str:
    """Give the swizzle that picks textureSize() out of the width, the height and the layers."""
    sides = "xy" if sampler.image_kind == ImageKind.CUBE else "xyz"[: axes_of(sampler)]
    return f"{sides}z" if sampler.image_kind in ARRAYS else sides


@functools.cache
def texture_overloads(name: str, sampler: SamplerType, is_fragment: bool) -> list[str]:
    if name == "textureSize":
        return [_size(sampler)]
    if name.startswith("texelFetch"):
        overloads = _fetching(name, sampler)
    elif name.startswith("textureGather"):
        overloads = _gathering(name, sampler)
    else:
        overloads = _filtering(name, sampler, is_fragment)
    result, template = (
        vector(sampler.scalar, 4).name,
        {"int": "floatBitsToInt({})", "uint": "floatBitsToUint({})"}.get(sampler.scalar, "{}"),
    )
    if sampler.is_shadow and not name.startswith("textureGather"):
        result, template = "float", "{}.x"
    return [
        f"{result} {name}({', '.join([f'{sampler.name} s', *parameters])}) {{ return {template.format(request)}; }}"
        for parameters, request in overloads
    ]


def _padded(value: str, size: int) -> str:
    return f"vec3({', '.join([value, *['0.0'] * (3 - size)])})"


def _point(sampler: SamplerType, size: int, divisor: str = "") -> str:
    """Give the three coordinates of a request, from the parameter `p` with so many components. A layer goes last."""
    axes, components = axes_of(sampler), [f"p[{index}]" for index in range(size)] if size > 1 else ["p"]
    point = [f"{each} / {divisor}" if divisor else each for each in components[:axes]] + ["0.0"] * (3 - axes)
    if sampler.image_kind in ARRAYS:
        point[2] = components[axes]
    return f"vec3({', '.join(point)})"


def _coordinates_of(sampler: SamplerType) -> int:
    return axes_of(sampler) + (1 if sampler.image_kind in ARRAYS else 0)


def _size(sampler: SamplerType) -> str:
    components, has_levels = size_components(sampler), sampler.image_kind not in WITHOUT_MIP_LEVELS
    parameters = f"{sampler.name} s, int level" if has_levels else f"{sampler.name} s"
    request, result = (
        Request(Question.SIZE, level="float(level)" if has_levels else "0.0"),
        vector("int", len(components)).name,
    )
    return f"{result} textureSize({parameters}) {{ return {result}({request}.{components}); }}"


def _fetching(name: str, sampler: SamplerType) -> Iterator[tuple[list[str], Request]]:
    kind, size = sampler.image_kind, _coordinates_of(sampler)
    if sampler.is_shadow or kind == ImageKind.CUBE:
        return
    parameters, request = [f"{vector('int', size).name} p"], Request(Question.FETCH, _point(sampler, size))
    if kind not in (ImageKind.RECTANGLE, ImageKind.BUFFER):
        parameters, request = [*parameters, "int level"], request._replace(level="float(level)")
    if name == "texelFetch":
        yield parameters, request
    elif kind not in (ImageKind.BUFFER, *MULTISAMPLED):
        moved = f"{request.point} + {_padded('by', axes_of(sampler))}"
        yield [*parameters, f"{vector('int', axes_of(sampler)).name} by"], request._replace(point=moved)


def _gathering(name: str, sampler: SamplerType) -> Iterator[tuple[list[str], Request]]:
    kind, size = sampler.image_kind, _coordinates_of(sampler)
    kinds = (ImageKind.TWO_D, ImageKind.TWO_D_ARRAY, ImageKind.RECTANGLE)
    if kind not in kinds and (name, kind) != ("textureGather", ImageKind.CUBE):
        return
    parameters, request = [f"{vector('float', size).name} p"], Request(Question.GATHER, _point(sampler, size))
    if sampler.is_shadow:
        parameters, request = [*parameters, "float reference"], request._replace(reference="reference")
    if name.endswith("Offset"):
        parameters, request = [*parameters, "ivec2 by"], request._replace(offset=_padded("by", 2))
    yield parameters, request
    if not sampler.is_shadow:
        yield [*parameters, "int channel"], request._replace(level="float(channel)")


def _filtering(name: str, sampler: SamplerType, is_fragment: bool) -> Iterator[tuple[list[str], Request]]:
    kind, axes, has_levels = sampler.image_kind, axes_of(sampler), sampler.image_kind not in WITHOUT_MIP_LEVELS
    if kind in (ImageKind.BUFFER, *MULTISAMPLED) or ("Lod" in name and not has_levels):
        return
    if ("Proj" in name and kind in (*ARRAYS, ImageKind.CUBE)) or ("Offset" in name and kind == ImageKind.CUBE):
        return
    # Only a fragment has neighbours to take a mip level from. Any other stage gets level 0.
    parameters, request = [], Request(Question.IMPLICIT if is_fragment else Question.AT_LEVEL)
    if "Lod" in name:
        parameters, request = ["float level"], Request(Question.AT_LEVEL, level="level")
    elif "Grad" in name:
        parameters = [f"{vector('float', axes).name} {step}" for step in ("dx", "dy")]
        request = Request(Question.BY_STEPS, steps=f"{_padded('dx', axes)}, {_padded('dy', axes)}")
    if "Offset" in name:
        parameters, request = (
            [*parameters, f"{vector('int', axes).name} by"],
            request._replace(offset=_padded("by", axes)),
        )
    for size, point, reference in _places(sampler, is_projected="Proj" in name):
        given, at_place = (
            [f"{vector('float', size).name} p", *parameters],
            request._replace(point=point, reference=reference),
        )
        yield given, at_place
        if has_levels and "Lod" not in name and "Grad" not in name:
            yield [*given, "float bias"], at_place._replace(level="bias")


def _places(sampler: SamplerType, is_projected: bool) -> Iterator[tuple[int, str, str]]:
    """List each size that the parameter `p` may have, with the point and the reference that it then stands for."""
    size = _coordinates_of(sampler)
    if sampler.is_shadow and is_projected:
        yield 4, _point(sampler, 4, "p.w"), "p.z / p.w"
    elif sampler.is_shadow:
        size = max(size + 1, 3)
        yield size, _point(sampler, size), f"p[{size - 1}]"
    elif is_projected:
        for each in sorted({size + 1, 4}):
            yield each, _point(sampler, each, f"p[{each - 1}]"), "0.0"
    else:
        yield size, _point(sampler, size), "0.0"
