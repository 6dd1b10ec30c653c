"""Follows the names that a program looks up, and the values that it sends, to see which never arrive."""

from __future__ import annotations

import ctypes
import re
from typing import NamedTuple

from . import numbers as GL
from .callers import Place, caller
from .journal import Call, Journal
from .log import Row
from .pointers import numbers_at

FORM = re.compile(r"gl(Program)?Uniform(Matrix)?(\d)(?:x(\d))?(f|i|ui)(v?)")
CODES = {"f": "f", "i": "i", "ui": "I"}  # for the module `struct`
MOST_MISSES, MOST_NUMBERS, MOST_ELEMENTS = 64, 256, 4096
NOT_FOUND = -1


class LookUp(NamedTuple):
    program: int
    name: str
    location: int
    place: Place


class UniformCalls:
    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._names: dict[int, dict[int, str]] = {}  # by program and location
        self._listed: set[int] = set()  # the programs whose uniforms a library has listed, and so cannot misspell
        self._fresh: LookUp | None = None  # the last, unless a value has been sent since
        self._places: dict[int, dict[int, Place]] = {}  # by program and location: where a value was last sent from
        self._misses: dict[int, dict[tuple[str, Place], Row]] = {}  # by the program that they were meant for

    def places_of(self, program: int) -> dict[int, Place]:
        return self._places.get(program, {})

    def misses_of(self, program: int) -> list[Row]:
        return list(self._misses.get(program, {}).values())

    def forget(self, program: int) -> None:
        """Linking gives each uniform its first value again."""
        self._listed.discard(program)
        for table in (self._names, self._places, self._misses):
            table.pop(program, None)

    def note_listing(self, call: Call) -> None:
        self._listed.add(call.arguments[0])

    def note_look_up(self, call: Call, location: int) -> None:
        program, address = call.arguments
        name = ctypes.string_at(address).decode(errors="replace")[:200] if address else ""
        is_uniform = call.function == "glGetUniformLocation"
        if is_uniform and location != NOT_FOUND:
            self._names.setdefault(program, {})[location] = name
        if program in self._listed:
            return
        place = caller(name)
        if is_uniform:
            self._fresh = LookUp(program, name, location, place)
        if location == NOT_FOUND:
            self._journal.note_incident("name", call._replace(place=place), name, program=program)

    def note_value(self, call: Call, has_failed: bool) -> None:
        is_direct = call.function.startswith("glProgram")
        program = call.arguments[0] if is_direct else call.gl.integer(GL.CURRENT_PROGRAM)
        location, *rest = call.arguments[is_direct:]
        fresh, self._fresh = self._fresh, None
        fresh = fresh if fresh and fresh.location == location else None
        name = self._names.get(program, {}).get(location)
        if location == NOT_FOUND:
            self._miss(fresh.program if fresh else program, fresh.name if fresh else "", "unknown_name", call)
            return
        elsewhere = "other_program" if program else "no_program"
        if fresh and fresh.program != program:
            self._miss(fresh.program, fresh.name, elsewhere, call)
            if program and name != fresh.name:
                self._journal.note_incident(
                    "astray", call._replace(place=fresh.place), fresh.name, program=fresh.program
                )
        elif name is None:  # the location was looked up some time ago, and not in this program
            for other in self._names.keys() - self._listed:
                if location in self._names[other]:
                    self._miss(other, self._names[other][location], elsewhere, call)
        elif has_failed:
            self._miss(program, name, "refused", call)
        if not has_failed:
            count = min(rest[0], MOST_ELEMENTS) if call.function.endswith("v") else 1
            place = caller(name) if name else call.place
            for miss in self._misses.get(program, {}).values():
                if name and name not in miss["followed_by"]:
                    miss["followed_by"].append(name)
            self._places.setdefault(program, {}).update(dict.fromkeys(range(location, location + count), place))

    def _miss(self, program: int, name: str, reason: str, call: Call) -> None:
        misses, place = self._misses.setdefault(program, {}), caller(name)
        if len(misses) < MOST_MISSES or (name, place) in misses:
            row = {"name": name, "reason": reason, "call": call.function, "place": place}
            misses.pop((name, place), None)  # so that the latest comes last
            misses[name, place] = row | {"numbers": _numbers_of(call), "followed_by": []}


def _numbers_of(call: Call) -> list[float]:
    """Give the numbers that a call sends, with a matrix column by column."""
    form = FORM.fullmatch(call.function)
    assert form
    is_direct, is_matrix, first, second, letters, has_address = form.groups()
    _location, *rest = call.arguments[bool(is_direct) :]
    if not has_address:
        return list(rest)
    columns, rows = (int(first), int(second or first)) if is_matrix else (1, int(first))
    size = columns * rows
    numbers = numbers_at(CODES[letters], rest[-1], min(rest[0], MOST_NUMBERS // size) * size) if rest[-1] else []
    if is_matrix and rest[1]:
        places = [row * columns + column for column in range(columns) for row in range(rows)]
        return [numbers[start + each] for start in range(0, len(numbers), size) for each in places]
    return numbers
