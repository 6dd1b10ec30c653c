"""The outputs of a fragment shader, and the framebuffer's colours that they go to."""

from collections.abc import Mapping
from typing import NamedTuple

from ...commands.limits import MOST_OUTPUTS
from ..errors import LinkError, ShaderError
from ..lowering.context import Port
from ..shader import Shader
from ..types import Basic, innermost


class ColorOutput(NamedTuple):
    """An output, or one element of an array of outputs."""

    port: Port
    type: Basic
    element: int
    location: int
    is_second_source: bool  # it goes to no colour, but to the blender of location 0


def color_outputs(fragment: Shader, locations: Mapping[str, int]) -> list[ColorOutput]:
    """An output that neither its layout nor `locations` places gets the first room that is free."""

    def stated(port: Port) -> int | None:
        return port.qualifiers.get("location", locations.get(fragment.dialect.original(port.name)))

    ports = [port for name, port in fragment.ports_of("out").items() if not name.startswith("gl_")]
    outputs: list[ColorOutput] = []
    for port in sorted(ports, key=lambda each: stated(each) is None):
        kind, is_second = innermost(port.type), port.qualifiers.get("index") == 1
        if not isinstance(kind, Basic) or kind.columns > 1 or port.block:
            raise ShaderError(f"a colour has to be a number or a vector, but is {kind.name}", port.place)
        count, taken = (
            port.type.size // kind.size,
            {each.location for each in outputs if each.is_second_source == is_second},
        )
        first = stated(port)
        if first is None:
            first = next(start for start in range(MOST_OUTPUTS + 1) if taken.isdisjoint(range(start, start + count)))
        if first < 0 or first + count > MOST_OUTPUTS or not taken.isdisjoint(range(first, first + count)):
            shown = fragment.dialect.original(port.name)
            raise LinkError(f"'{shown}' overlaps another output, or goes past the limit of {MOST_OUTPUTS}", port.place)
        outputs += [ColorOutput(port, kind, element, first + element, is_second) for element in range(count)]
    if any(each.is_second_source for each in outputs) and any(each.location for each in outputs):
        raise LinkError("a shader with a second source for the blender has only location 0", outputs[-1].port.place)
    return [each for each in outputs if each.port.type is each.type or _is_written(each, fragment)]


def _is_written(output: ColorOutput, fragment: Shader) -> bool:
    start = output.element * output.type.size
    return any((output.port.variable, start + word) in fragment.stored for word in range(output.type.size))
