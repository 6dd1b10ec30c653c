"""The words through which a changed program is steered, and reports. They follow those of `rows.SharedWord`.

After the heading comes a table, with an `Entry` for each fault or a number for each error. After that come the marks:
one for each vertex, by the low bits of its index, and then one for each pixel.
"""

from enum import IntEnum
from typing import NamedTuple

from ..rows import SharedWord

VERTEX_MARKS = 1 << 16
NUMBERS_NOTED = 3


class Heading(IntEnum):
    MARKS = SharedWord.END  # where they begin
    LAST_MARK = MARKS + 1
    WATCHED = MARKS + 2  # the number of the fault whose pixels are marked
    FOCUS = MARKS + 3  # the mark at which that fault's numbers are to be noted, the first time that it happens
    NUMBERS = MARKS + 4
    TABLE = NUMBERS + NUMBERS_NOTED


class Entry(IntEnum):
    HAS_HAPPENED = 0
    CHOICE = 1
    VALUE = 2  # a float
    SIZE = 3


class Choice(IntEnum):
    """What takes the place of an undefined result."""

    OURS = 0
    VALUE = 1
    REPAIRED = 2  # the result for the nearest good argument, times VALUE; or an array's element number VALUE
    FIRST_WAY = 3  # other ways of working the result out, which depend on the fault
    SECOND_WAY = 4


class Substitute(NamedTuple):
    choice: Choice
    value: float = 0.0


class Mark(IntEnum):
    FAULT = 1
    TESTED = 2  # isnan() or isinf() has said yes
    COLOR_NOT_FINITE = 4
    UNWANTED = 8  # set from outside: a program with errors in it spares this pixel its loops


def entry_of(number: int, field: Entry) -> int:
    return Heading.TABLE + number * Entry.SIZE + field
