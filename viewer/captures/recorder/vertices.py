"""Works out which vertices a draw asks for, and asks the driver where their attributes lie."""

from __future__ import annotations

import array
import ctypes
import struct
from collections.abc import Callable
from typing import NamedTuple

from . import numbers as GL
from .driver import Driver, Unsupported
from .journal import Call
from .log import Row
from .pointers import numbers_at
from .programs import Program
from .resources import Resources, read_buffer
from .words import BUFFER_BINDINGS, NUMBERS, ValueType

INDEX_CODES = {"u1": "B", "u2": "H", "u4": "I"}  # for the module `array`


class Run(NamedTuple):
    """The vertices of one draw. Some calls make several draws."""

    length: int
    first: int = 0  # the first vertex, or what is added to each index
    index_type: int = 0  # OpenGL's number; 0 if there are no indices
    index_offset: int = 0
    instances: int = 1
    first_instance: int = 0


def _listed(code: str, address: int, count: int) -> list[int]:
    return numbers_at(code, address, count) if address else [0] * count


def _multi_arrays(_gl: Driver, firsts: int, counts: int, draws: int) -> list[Run]:
    return list(map(Run, _listed("i", counts, draws), _listed("i", firsts, draws)))


def _multi_elements(_gl: Driver, counts: int, kind: int, offsets: int, draws: int, bases: int = 0) -> list[Run]:
    columns = _listed("i", counts, draws), _listed("i", bases, draws), [kind] * draws
    return list(map(Run, *columns, _listed("N", offsets, draws)))


def _indirect(gl: Driver, kind: int, offset: int, draws: int = 1, stride: int = 0) -> list[Run]:
    """Read the draws that a buffer describes."""
    layout = struct.Struct("=3IiI" if kind else "=4I")
    name = gl.integer(BUFFER_BINDINGS[GL.DRAW_INDIRECT_BUFFER])
    runs = []
    for start in (offset + draw * (stride or layout.size) for draw in range(draws)):
        content = read_buffer(gl, name, start, start + layout.size)[0]
        if len(content) < layout.size:
            raise Unsupported("an indirect draw that no buffer describes")
        count, instances, first, *rest = layout.unpack(content)
        if kind:
            runs.append(Run(count, rest[0], kind, first * int(NUMBERS[kind][1]), instances, rest[1]))
        else:
            runs.append(Run(count, first, 0, 0, instances, rest[0]))
    return runs


def _arrays(_gl: Driver, first: int, count: int, instances: int = 1, first_instance: int = 0) -> list[Run]:
    return [Run(count, first, 0, 0, instances, first_instance)]


def _elements(
    _gl: Driver, count: int, kind: int, offset: int, instances: int = 1, base: int = 0, first_instance: int = 0
) -> list[Run]:
    return [Run(count, base, kind, offset, instances, first_instance)]


def _unbased(_gl: Driver, count: int, kind: int, offset: int, instances: int, first_instance: int) -> list[Run]:
    return [Run(count, 0, kind, offset, instances, first_instance)]


def _based(_gl: Driver, count: int, kind: int, offset: int, base: int = 0) -> list[Run]:
    return [Run(count, base, kind, offset)]


def _ranged(gl: Driver, _lowest: int, _highest: int, *rest: int) -> list[Run]:
    return _based(gl, *rest)


# For each function that draws: what makes runs of its arguments after the first, the topology.
DRAWS: dict[str, Callable[..., list[Run]]] = {
    "glDrawArrays": _arrays,
    "glDrawArraysInstanced": _arrays,
    "glDrawArraysInstancedBaseInstance": _arrays,
    "glDrawElements": _elements,
    "glDrawElementsInstanced": _elements,
    "glDrawElementsInstancedBaseVertex": _elements,
    "glDrawElementsInstancedBaseVertexBaseInstance": _elements,
    "glDrawElementsInstancedBaseInstance": _unbased,
    "glDrawElementsBaseVertex": _based,
    "glDrawRangeElements": _ranged,
    "glDrawRangeElementsBaseVertex": _ranged,
    "glMultiDrawArrays": _multi_arrays,
    "glMultiDrawElements": _multi_elements,
    "glMultiDrawElementsBaseVertex": _multi_elements,
    "glDrawArraysIndirect": lambda gl, *given: _indirect(gl, 0, *given),
    "glMultiDrawArraysIndirect": lambda gl, *given: _indirect(gl, 0, *given),
    "glDrawElementsIndirect": _indirect,
    "glMultiDrawElementsIndirect": _indirect,
}


def runs_of(call: Call) -> list[Run]:
    return DRAWS[call.function](call.gl, *call.arguments[1:])


def vertices_of(resources: Resources, gl: Driver, program: Program, run: Run) -> Row:
    row: Row = {"count": max(run.length, 0), "first": run.first, "instances": max(run.instances, 0)}
    if run.index_type:
        row["indices"] = _indices(resources, gl, run)
    row["attributes"] = {
        name: _attribute(resources, gl, location, kind, run) for name, (location, kind) in program.attributes.items()
    }
    return row


def restart_index(gl: Driver, number: str) -> int | None:
    if gl.is_es or (gl.version >= (4, 3) and gl.is_on(GL.PRIMITIVE_RESTART_FIXED_INDEX)):
        return int(256 ** int(number[1])) - 1
    return gl.integer(GL.PRIMITIVE_RESTART_INDEX) & 0xFFFFFFFF if gl.is_on(GL.PRIMITIVE_RESTART) else None


def _indices(resources: Resources, gl: Driver, run: Run) -> Row:
    number = NUMBERS.get(run.index_type, "")
    if number not in INDEX_CODES:
        raise Unsupported("indices that are not unsigned integers")
    if name := gl.integer(BUFFER_BINDINGS[GL.ELEMENT_ARRAY_BUFFER]):
        buffer, offset = resources.buffer(gl, name).index, run.index_offset
    else:
        buffer, offset = resources.client_array(run.index_offset, max(run.length, 0) * int(number[1])), 0
    return {"buffer": buffer, "offset": offset, "number": number, "restart": restart_index(gl, number)}


def _last_vertex(gl: Driver, run: Run) -> int:
    if not run.index_type:
        return run.first + run.length - 1
    number = NUMBERS[run.index_type]
    size = run.length * int(number[1])
    if name := gl.integer(BUFFER_BINDINGS[GL.ELEMENT_ARRAY_BUFFER]):
        content = read_buffer(gl, name, run.index_offset, run.index_offset + size)[0]
    else:
        content = ctypes.string_at(run.index_offset, size)
    indices = set(array.array(INDEX_CODES[number], content)) - {restart_index(gl, number)}
    return run.first + max(indices, default=0)


def _attribute(resources: Resources, gl: Driver, location: int, kind: ValueType, run: Run) -> Row:
    if gl.answer(gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_ENABLED):
        return array_of(resources, gl, location, run)
    if kind.letters == "f":
        return {"constant": gl.float_answers(4, gl.GetVertexAttribfv, location, GL.CURRENT_VERTEX_ATTRIB)}
    return {"constant": gl.answers(4, gl.GetVertexAttribIiv, location, GL.CURRENT_VERTEX_ATTRIB)}


def array_of(resources: Resources, gl: Driver, location: int, run: Run) -> Row:
    """Describe the array of one attribute, whether or not it is enabled."""

    def ask(question: int) -> int:
        return gl.answer(gl.GetVertexAttribiv, location, question)

    number, components = NUMBERS.get(ask(GL.VERTEX_ATTRIB_ARRAY_TYPE)), ask(GL.VERTEX_ATTRIB_ARRAY_SIZE)
    if number is None:
        raise Unsupported("an attribute of a type that came after OpenGL 3.3")
    is_bgra, components = components == GL.BGRA, min(components, 4)
    size = 4 if "_" in number else components * int(number[1])
    name, divisor = ask(GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), ask(GL.VERTEX_ATTRIB_ARRAY_DIVISOR)
    if name and gl.version >= (4, 3):  # from then on, the layout and the buffer can be set apart
        binding = ask(GL.VERTEX_ATTRIB_BINDING)
        offset = gl.indexed(GL.VERTEX_BINDING_OFFSET, binding) % 2**32 + ask(GL.VERTEX_ATTRIB_RELATIVE_OFFSET)
        stride = gl.indexed(GL.VERTEX_BINDING_STRIDE, binding) or size
    else:
        pointer = ctypes.c_size_t()
        gl.GetVertexAttribPointerv(location, GL.VERTEX_ATTRIB_ARRAY_POINTER, ctypes.byref(pointer))
        offset, stride = pointer.value, ask(GL.VERTEX_ATTRIB_ARRAY_STRIDE) or size
    offset += run.first_instance * stride if divisor else 0
    if name:
        buffer = resources.buffer(gl, name).index
    else:
        last = (run.instances - 1) // divisor if divisor else _last_vertex(gl, run)
        buffer, offset = resources.client_array(offset, max(last, 0) * stride + size), 0
    if ask(GL.VERTEX_ATTRIB_ARRAY_INTEGER):
        conversion = "none"
    else:
        conversion = "normalized" if ask(GL.VERTEX_ATTRIB_ARRAY_NORMALIZED) else "to_float"
    return {
        "buffer": buffer,
        "components": components,
        "number": number,
        "offset": offset,
        "stride": stride,
        "conversion": conversion,
        "divisor": divisor,
        "is_bgra": is_bgra,
    }
