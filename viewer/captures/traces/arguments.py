"""Turns a traced call's values into arguments that are safe to give to the driver.

Every address that the driver gets is that of our own copy, which is as long as the call's other arguments imply. A
number from the trace is only ever an offset into a buffer that is bound.
"""

import ctypes
from collections.abc import Sequence
from typing import Any

from ..recorder import numbers as GL
from ..recorder.api import TYPES, Function, Parameter
from ..recorder.driver import Driver, Unsupported
from ..recorder.sizes import byte_count, is_pixels
from ..recorder.words import BUFFER_BINDINGS
from .names import GENERATORS, Names

LARGEST_READ, MOST_STRINGS = 2**30, 2**16
SPARE_BYTES = 128  # after each copy, in case a setting takes more numbers than we know of
MAY_HAVE_NO_DATA = ("glTexImage", "glCompressedTexImage", "glBufferData", "glBufferStorage", "glBitmap")


class TooLittleData(Exception):
    """A call's array is shorter than its other arguments say."""


class Arguments:
    """The arguments of one call. The copies last as long as this does."""

    def __init__(self, gl: Driver, names: Names, name: str, function: Function, values: Sequence[Any]) -> None:
        self._gl, self._names, self._name, self._values = gl, names, name, values
        self._copies: list[object] = []
        self._program = names.program
        pairs = list(zip(function.parameters, values, strict=True))
        self.numbers = [0 if each.length else self._number(each, value) for each, value in pairs]
        for place, (parameter, value) in enumerate(pairs):
            if parameter.length:
                self.numbers[place] = self._array(parameter, place, value)

    def _number(self, parameter: Parameter, value: Any) -> Any:
        kind = parameter.kind
        if kind in ("f", "d"):
            return float(value)
        if type(value) is not int or not -(2**31) <= value < 2**31:
            value = TYPES[parameter.letter](value or 0).value  # sizes are checked as the driver will see them
        if kind in TYPES:
            return value
        if kind in ("location", "block"):
            return self._names.location(kind, self._program, value)
        ours = self._names.ours(self._gl, kind, value)
        if kind == "program":
            self._program = ours
        return ours

    def _array(self, parameter: Parameter, place: int, value: Any) -> int:
        word = parameter.length
        if word in ("lengths", "vertices"):  # the strings are cut to their lengths, and vertices go into buffers
            return 0
        if word == "string":
            return self._copy(value + b"\0")
        if word == "strings":
            return self._strings(place, value)
        if (target := _buffer_target(parameter)) and self._gl.integer(BUFFER_BINDINGS[target]):
            if word == "offsets":
                return self._checked([each or 0 for each in value], parameter._replace(length="#4"), place)
            return value if isinstance(value, int) else 0
        if word in ("offsets", "indirect"):
            raise Unsupported("it reads the program's own memory")
        if word == "read":
            if (size := byte_count(self._gl, parameter, place, self.numbers)) > LARGEST_READ:
                raise Unsupported("it reads too much")
            return self._copy(bytes(size))
        if not value and self._name.startswith(MAY_HAVE_NO_DATA):
            return 0
        if value is None or isinstance(value, int):
            if byte_count(self._gl, parameter, place, self.numbers):
                raise Unsupported("the trace lacks its data")
            value = b""
        return self._checked(value, parameter, place)

    def _checked(self, value: Any, parameter: Parameter, place: int) -> int:
        if parameter.kind in GENERATORS:  # they are about to be deleted
            value = [self._names.of_kind(parameter.kind).pop(each, 0) for each in value]
        if not isinstance(value, bytes):
            value = bytes((TYPES[parameter.letter] * len(value))(*value))
        if len(value) < byte_count(self._gl, parameter, place, self.numbers):
            raise TooLittleData
        return self._copy(value)

    def _strings(self, place: int, texts: list[bytes]) -> int:
        """The trace has each text as long as the call's lengths have said."""
        if not self.numbers[place - 1] <= len(texts) <= MOST_STRINGS:
            raise TooLittleData
        addresses = [self._copy((each or b"") + b"\0") for each in texts]
        return self._copy(bytes((ctypes.c_size_t * len(texts))(*addresses)))

    def _copy(self, content: bytes) -> int:
        self._copies.append(copy := ctypes.create_string_buffer(content, len(content) + SPARE_BYTES))
        return ctypes.addressof(copy)


def _buffer_target(parameter: Parameter) -> int:
    """Give the target whose buffer, if one is bound, holds an array in place of the program's memory."""
    if is_pixels(parameter):
        return GL.PIXEL_PACK_BUFFER if parameter.length == "read" else GL.PIXEL_UNPACK_BUFFER
    if parameter.length in ("indices", "offsets"):
        return GL.ELEMENT_ARRAY_BUFFER
    return GL.DRAW_INDIRECT_BUFFER if parameter.length == "indirect" else 0
