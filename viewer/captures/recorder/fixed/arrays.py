"""The vertex arrays of OpenGL 1, such as that of glNormalPointer, and the numbered ones beside them."""

from __future__ import annotations

import ctypes
import struct
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .. import numbers as GL
from ..driver import Driver, Loan, Unsupported
from ..log import Row
from ..resources import Resources, read_buffer
from ..words import NUMBERS
from . import numbers as OLD
from .operations import LARGEST, LEFT_OUT, Operation, attribute_slot
from .units import MOST_UNITS

MOST_ATTRIBUTES = 16
CODES = {"i1": "b", "u1": "B", "i2": "h", "u2": "H", "i4": "i", "u4": "I", "f2": "e", "f4": "f", "f8": "d"}
LETTERS = {"i1": "c", "u1": "b", "i2": "s", "u2": "h", "i4": "i", "u4": "u"}


class Questions(NamedTuple):
    """How to ask about one array."""

    capability: int
    components: int  # a question, or the count itself if that is small
    number: int
    stride: int
    pointer: int
    buffer: int
    is_scaled: bool = False


ARRAYS = {
    "position": Questions(0x8074, 0x807A, 0x807B, 0x807C, 0x808E, 0x8896),
    "normal": Questions(0x8075, 3, 0x807E, 0x807F, 0x808F, 0x8897, is_scaled=True),
    "color": Questions(0x8076, 0x8081, 0x8082, 0x8083, 0x8090, 0x8898, is_scaled=True),
    "secondary_color": Questions(0x845E, 0x845A, 0x845B, 0x845C, 0x845D, 0x889C, is_scaled=True),
    "fog_coordinate": Questions(0x8457, 1, 0x8454, 0x8455, 0x8456, 0x889D),
    "edge_flag": Questions(0x8079, 1, 0, 0x808C, 0x8093, 0x889B),
}
COORDINATES = Questions(0x8078, 0x8088, 0x8089, 0x808A, 0x8092, 0x889A)


class Array(NamedTuple):
    components: int
    number: str
    stride: int
    start: int  # an offset into its buffer, or else an address
    buffer: int
    conversion: str
    is_bgra: bool = False
    divisor: int = 0

    @property
    def size(self) -> int:
        return 4 if "_" in self.number else self.components * int(self.number[1])

    def as_row(self, resources: Resources, gl: Driver, last: int) -> Row:
        """`last` is the highest vertex that is drawn."""
        if self.buffer:
            buffer, offset = resources.buffer(gl, self.buffer).index, self.start
        else:
            buffer, offset = resources.client_array(self.start, max(last, 0) * self.stride + self.size), 0
        layout = {
            name: getattr(self, name) for name in ("components", "number", "stride", "conversion", "divisor", "is_bgra")
        }
        return layout | {"buffer": buffer, "offset": offset}

    def read(self, gl: Driver, first: int, last: int) -> bytes:
        start, size = self.start + first * self.stride, (last - first) * self.stride + self.size
        content = (
            read_buffer(gl, self.buffer, start, start + size)[0]
            if self.buffer
            else self.start and ctypes.string_at(start, size)
        )
        if not content or len(content) < size or self.number not in CODES:
            raise Unsupported("an array of vertices that is too short, or packed")
        return content


def _array(components: int, number: int, stride: int, start: int, buffer: int, is_scaled: bool) -> Array:
    if number not in NUMBERS:
        raise Unsupported("an attribute of a type that came after OpenGL 3.3")
    array = Array(
        min(components, 4),
        NUMBERS[number],
        stride,
        start,
        buffer,
        "normalized" if is_scaled else "to_float",
        components == GL.BGRA,
    )
    return array._replace(stride=stride or array.size)


def _asked(gl: Driver, questions: Questions) -> Array:
    pointer = ctypes.c_size_t()
    gl.GetPointerv(questions.pointer, ctypes.byref(pointer))
    components = questions.components if questions.components <= 4 else gl.integer(questions.components)
    number = gl.integer(questions.number) if questions.number else GL.UNSIGNED_BYTE
    return _array(
        components,
        number,
        gl.integer(questions.stride),
        pointer.value,
        gl.integer(questions.buffer),
        questions.is_scaled,
    )


def _numbered(gl: Driver, location: int) -> Array:
    def ask(question: int) -> int:
        return gl.answer(gl.GetVertexAttribiv, location, question)

    pointer = ctypes.c_size_t()
    gl.GetVertexAttribPointerv(location, GL.VERTEX_ATTRIB_ARRAY_POINTER, ctypes.byref(pointer))
    layout = map(ask, (GL.VERTEX_ATTRIB_ARRAY_SIZE, GL.VERTEX_ATTRIB_ARRAY_TYPE, GL.VERTEX_ATTRIB_ARRAY_STRIDE))
    components, number, stride = layout
    array = _array(
        components,
        number,
        stride,
        pointer.value,
        ask(GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING),
        bool(ask(GL.VERTEX_ATTRIB_ARRAY_NORMALIZED)),
    )
    conversion = "none" if ask(GL.VERTEX_ATTRIB_ARRAY_INTEGER) else array.conversion
    return array._replace(conversion=conversion, divisor=ask(GL.VERTEX_ATTRIB_ARRAY_DIVISOR))


def enabled_arrays(gl: Driver) -> dict[str, Array]:
    """Give each by its slot, with the position last. Attribute 0 is the position too, and has the last word."""
    arrays = {slot: _asked(gl, each) for slot, each in ARRAYS.items() if gl.is_on(each.capability)}
    with Loan(gl) as loan:
        loan.callback(gl.ClientActiveTexture, gl.integer(OLD.CLIENT_ACTIVE_TEXTURE))
        for unit in range(MOST_UNITS):
            gl.ClientActiveTexture(GL.TEXTURE0 + unit)
            if gl.is_on(COORDINATES.capability):
                arrays[f"uv{unit}"] = _asked(gl, COORDINATES)
    for location in range(MOST_ATTRIBUTES):
        if gl.answer(gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_ENABLED):
            arrays[attribute_slot(location)] = _numbered(gl, location)
    return dict(sorted(arrays.items(), key=lambda pair: pair[0] == "position"))


class Elements:
    """A copy of some vertices from the arrays that are enabled, as glArrayElement and display lists take them."""

    def __init__(self, gl: Driver, numbers: Sequence[int]) -> None:
        self._first, last = min(numbers, default=0), max(numbers, default=0)
        arrays = enabled_arrays(gl) if numbers else {}
        self._arrays = [(slot, each, each.read(gl, self._first, last)) for slot, each in arrays.items()]

    def operations(self, numbers: Iterable[int]) -> list[Operation]:
        readers = []
        for slot, array, content in self._arrays:
            scale = (
                1 / LARGEST[LETTERS[array.number]]
                if array.conversion == "normalized" and array.number in LETTERS
                else 0
            )
            readers.append(
                (slot, array, content, struct.Struct(f"={array.components}{CODES[array.number]}").unpack_from, scale)
            )
        operations = []
        for number in numbers:
            for slot, array, content, unpack, scale in readers:
                values = unpack(content, (number - self._first) * array.stride)
                if scale:
                    values = tuple(max(each * scale, -1) for each in values)
                if array.is_bgra:
                    values = (values[2], values[1], values[0], values[3])
                operations.append((slot, values + LEFT_OUT[array.components :]))
        return operations
