"""Keeps a copy of each display list. The driver does not tell what is in one, so a recorded frame runs the copy."""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable
from typing import NamedTuple, Union

from .. import numbers as GL
from ..api import Function
from ..driver import Driver, Loan, Unsupported
from ..pointers import numbers_at
from ..sizes import LIST_NAME_BYTES, UNPACKING, Packing, byte_count, is_pixels, packing_of
from ..vertices import DRAWS
from ..words import BUFFER_BINDINGS, NUMBERS
from . import numbers as OLD
from .arrays import CODES
from .meshes import blocks_of_run, copied_draw, with_elements
from .operations import Operation


class Vertices:
    """A run of operations in a list."""

    def __init__(self, make: Callable[[], list[Operation]], *, is_from_arrays: bool = False) -> None:
        self._make, self.is_from_arrays = make, is_from_arrays

    @functools.cached_property
    def operations(self) -> list[Operation]:
        return self._make()

    @functools.cached_property
    def is_whole(self) -> bool:
        """Whether it has a glEnd for each glBegin, and no vertex outside those."""
        marks = [slot for slot, _ in self.operations if slot in ("begin", "end")]
        return bool(marks) and marks == ["begin", "end"] * (len(marks) // 2)


class Copied(NamedTuple):
    """Any other call, with copies of its arrays."""

    hook: Callable[..., object]
    arguments: tuple[object, ...]
    arrays: list[object]
    packing: Packing | None  # of its pixels, if it has any

    def run(self, gl: Driver) -> None:
        if self.packing is None:
            self.hook(*self.arguments)
            return
        with Loan(gl) as loan:
            loan.buffer(GL.PIXEL_UNPACK_BUFFER, 0)
            for setting, value in zip(UNPACKING, self.packing):
                loan.set(gl.PixelStorei, setting, setting, value)
            self.hook(*self.arguments)


Entry = Union[Vertices, Copied]


class DisplayList:
    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.lack = ""  # what it holds that we could not copy
        self._open: list[Operation] | None = None  # those of the last entry, while more may come
        self._is_in_block = False

    def add_operation(self, gl: Driver, operation: Operation) -> None:
        if self._open is None:
            operations: list[Operation] = []
            self._open = operations
            self.entries.append(Vertices(lambda: operations))
        self._is_in_block = operation[0] == "begin" or (self._is_in_block and operation[0] != "end")
        try:
            self._open += with_elements(gl, [operation])
        except Unsupported as error:
            self.lack = str(error)

    def takes_as_operation(self, slot: str) -> bool:
        """Outside glBegin and glEnd, a material is a setting like any other."""
        return slot != "material" or self._is_in_block

    def add_call(
        self, gl: Driver, name: str, function: Function, hook: Callable[..., object], arguments: tuple[int, ...]
    ) -> None:
        self._open = None
        try:
            if name in DRAWS:
                blocks = [
                    each for run in DRAWS[name](gl, *arguments[1:]) for each in blocks_of_run(gl, arguments[0], run)
                ]
                self.entries.append(Vertices(copied_draw(gl, blocks), is_from_arrays=True))
            else:
                self.entries.append(_copied(gl, function, hook, arguments))
        except Unsupported as error:
            self.lack = str(error)


def _copied(gl: Driver, function: Function, hook: Callable[..., object], arguments: tuple[int, ...]) -> Copied:
    kept, arrays, packing = list(arguments), list[object](), None
    for place, parameter in enumerate(function.parameters):
        if parameter.length and is_pixels(parameter):
            if gl.integer(BUFFER_BINDINGS[GL.PIXEL_UNPACK_BUFFER]):
                raise Unsupported("a display list with pixels from a buffer")
            packing = packing_of(gl)
        if parameter.length and arguments[place]:
            size = byte_count(gl, parameter, place, arguments)
            arrays.append(copy := ctypes.create_string_buffer(ctypes.string_at(arguments[place], size), size + 16))
            kept[place] = ctypes.addressof(copy)
    return Copied(hook, tuple(kept), arrays, packing)


class DisplayLists:
    def __init__(self) -> None:
        self._lists: dict[int, dict[int, DisplayList]] = {}  # by name and context
        self.compiling: DisplayList | None = None
        self._name = 0

    def begin(self, name: int) -> None:
        self.compiling, self._name = DisplayList(), name

    def end(self, gl: Driver) -> int:
        """Give the name of the list that is now complete."""
        if self.compiling:
            self._lists.setdefault(self._name, {})[gl.context] = self.compiling
        self.compiling = None
        return self._name

    def delete(self, gl: Driver, first: int, count: int) -> None:
        for name in [each for each in self._lists if first <= each < first + count]:
            self._lists[name].pop(gl.context, None)

    def named(self, gl: Driver, name: int) -> DisplayList | None:
        """It may have been made in a context that shares its lists with this one."""
        made = self._lists.get(name, {})
        return made.get(gl.context) or next(reversed(made.values()), None)


def names_called(gl: Driver, count: int, number: int, address: int) -> list[int]:
    """Give the lists that glCallLists runs."""
    size = LIST_NAME_BYTES.get(number)
    if not (size and address):
        return []
    if number <= GL.FLOAT:
        offsets = numbers_at(CODES[NUMBERS[number]], address, count)
    else:
        offsets = [int.from_bytes(ctypes.string_at(address + size * each, size), "big") for each in range(count)]
    return [gl.integer(OLD.LIST_BASE) + int(each) for each in offsets]
