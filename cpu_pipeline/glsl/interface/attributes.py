"""The inputs of a vertex shader, and the attributes that feed them."""

from typing import NamedTuple

from ...commands.limits import MOST_ATTRIBUTES
from ...commands.program_inputs import INSTANCE_ID, VERTEX_ID, VertexInput
from ..errors import LinkError, ShaderError
from ..lowering.context import Port
from ..shader import Shader
from ..types import Basic, innermost


class AttributeSlot(NamedTuple):
    """One attribute's part of an input. A matrix takes one for each column, and an array one for each element."""

    input: VertexInput
    port: Port
    number: int  # among those of the port


def attribute_slots(vertex: Shader) -> list[AttributeSlot]:
    slots = []
    for name, port in vertex.ports_of("in").items():
        element, shown = innermost(port.type), vertex.dialect.original(name)
        if not isinstance(element, Basic) or port.block:
            raise ShaderError("an input of a vertex shader cannot be a struct or a block", port.place)
        count = port.type.size // element.rows if port.variable in vertex.used else 0
        for number in range(count):
            slot_name = shown if port.type is element and count == 1 else f"{shown}[{number}]"
            slots.append(AttributeSlot(VertexInput(slot_name, element.rows, element.scalar != "float"), port, number))
        if sum(slot.input.name not in (VERTEX_ID, INSTANCE_ID) for slot in slots) > MOST_ATTRIBUTES:
            raise LinkError(f"the inputs need more than the limit of {MOST_ATTRIBUTES} attributes", port.place)
    return slots
