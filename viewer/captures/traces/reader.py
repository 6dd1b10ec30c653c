"""Reads the calls out of a trace. The file docs/FORMAT.markdown of apitrace specifies the format.

A call is two events: it is entered, with its arguments, and left, with its result and what it has written.
"""

import re
import struct
from collections.abc import Callable, Iterator
from enum import IntEnum
from pathlib import Path
from typing import Any, NamedTuple

from ...formats.limits import FormatError
from .chunks import CutShort, chunks_of

NEWEST_VERSION = 6
ENTER, LEAVE = 0, 1
LARGEST_BLOB, LONGEST_ARRAY, LONGEST_NAME = 2**30, 2**22, 200
MOST_ARGUMENTS, MOST_SIGNATURES, MOST_OPEN_CALLS, DEEPEST_VALUE = 32, 50_000, 1000, 8
SINGLE, DOUBLE = struct.Struct("<f"), struct.Struct("<d")

# Its number, its thread, its function's name, its arguments and its result. A plain tuple is the quickest to make.
TracedCall = tuple[int, int, str, Any, Any]


class Detail(IntEnum):
    END = 0
    ARGUMENT = 1
    RESULT = 2
    THREAD = 3
    BACKTRACE = 4
    FLAGS = 5


class Shortcut(NamedTuple):
    """Most calls of a long trace are like glVertex3f. All of one function's have one layout, and are read in one go."""

    match: Callable[[bytes, int], re.Match[bytes] | None]
    unpack: Callable[[bytes, int], tuple[float, ...]]
    thread: int
    name: str
    is_array: bool  # the numbers are its one argument


class Reader:
    """Raises CutShort or a FormatError where it can read no further."""

    def __init__(self, path: Path) -> None:
        self._chunks = chunks_of(path)
        self._data, self._at = b"", 0
        self._version = 0
        self._functions: dict[int, tuple[str, int]] = {}  # the name and the count of parameters
        self._structures: dict[int, list[str]] = {}
        self._spelt_out: set[tuple[str, int]] = set()  # the enumerations, bit masks and stack frames that have come
        self._shortcuts: dict[bytes, Shortcut | None] = {}  # by the first bytes of a call
        self._depth = 0
        self._value_readers: tuple[Callable[[], Any], ...] = (  # by the byte that a value begins with
            lambda: None,
            lambda: 0,
            lambda: 1,
            lambda: -self._number(),
            self._number,
            lambda: SINGLE.unpack(self._bytes(4))[0],
            lambda: DOUBLE.unpack(self._bytes(8))[0],
            self._blob,  # a text
            self._blob,
            self._enumerated,
            self._bit_mask,
            lambda: self._values(self._number()),
            self._structure,
            self._number,  # an address
            lambda: self._values(2)[1],  # a value for people, and the real one
            lambda: [self._number() for _ in range(_at_most(self._number(), LONGEST_ARRAY))],  # a wide text
        )

    def calls(self) -> Iterator[TracedCall]:
        self._heading()
        shortcuts, count = self._shortcuts, 0
        entered: dict[int, tuple[int, str, list[Any]]] = {}
        while self._at < len(self._data) or self._next_chunk():
            data, start = self._data, self._at
            shortcut = shortcuts.get(data[start : start + 4])
            if shortcut and not entered and (found := shortcut.match(data, start)):
                self._at, numbers = found.end(), shortcut.unpack(data, start)
                yield count, shortcut.thread, shortcut.name, [numbers] if shortcut.is_array else numbers, None
                count += 1
            elif (event := self._byte()) == ENTER:
                is_known = len(self._functions)
                entered[count] = call = self._entering()
                if data is self._data and is_known == len(self._functions):
                    self._learn(data[start : min(self._at, start + 256)], *call)
                count += 1
                _at_most(len(entered), MOST_OPEN_CALLS)
            elif event == LEAVE:
                number = self._number()
                thread, name, arguments = entered.pop(number, (0, "", [None] * MOST_ARGUMENTS))
                result = self._details(arguments)
                if name:
                    yield number, thread, name, arguments, result
            else:
                raise FormatError("is damaged: it has an unknown event")

    def _heading(self) -> None:
        self._version = meaning = self._number()
        if self._version >= 6:
            meaning = self._number()
        if not 3 <= meaning <= NEWEST_VERSION or self._version > NEWEST_VERSION:
            raise FormatError(f"has version {self._version}, but Rastertwin reads traces of versions 3 to 6")
        while self._version >= 6 and self._blob():  # properties, such as the program's path
            self._blob()

    def _entering(self) -> tuple[int, str, list[Any]]:
        thread = self._number() if self._version >= 4 else 0
        function = self._number()
        if function not in self._functions:
            self._functions[function] = self._name(), len(self._names(MOST_ARGUMENTS))
            _at_most(len(self._functions), MOST_SIGNATURES)
        name, count = self._functions[function]
        arguments: list[Any] = [None] * count
        self._details(arguments)
        return thread, name, arguments

    def _learn(self, event: bytes, thread: int, name: str, arguments: list[Any]) -> None:
        """Make a shortcut for a function whose arguments are all floats, or are one array of floats."""
        if event[:4] in self._shortcuts or len(self._shortcuts) > MOST_SIGNATURES:
            return
        self._shortcuts[event[:4]] = None
        is_array = len(arguments) == 1 and isinstance(arguments[0], list)
        count = len(arguments[0] if is_array else arguments)
        if count > 16 or not (start := re.match(rb"\0[\0-\x7f][\x80-\xff]?[\0-\x7f]", event)):
            return
        for tag, code, size in ((5, "f", 4), (6, "d", 8)):
            before = [bytes([tag] if is_array else [Detail.ARGUMENT, place, tag]) for place in range(count)]
            head = start[0] + (bytes([Detail.ARGUMENT, 0, 0x0B, count]) if is_array else b"")
            entering = re.escape(head) + b"".join(re.escape(each) + b".{%d}" % size for each in before) + b"\0"
            if re.fullmatch(entering, event, re.DOTALL):
                pattern = re.compile(entering + rb"\x01[\x80-\xff]{0,9}[\0-\x7f]\0", re.DOTALL)
                layout = struct.Struct(f"<{len(head)}x" + "".join(f"{len(each)}x{code}" for each in before))
                self._shortcuts[event[:4]] = Shortcut(pattern.match, layout.unpack_from, thread, name, is_array)

    def _details(self, arguments: list[Any]) -> object:
        """Fill in arguments, and give the result."""
        result = None
        while detail := self._byte():
            if detail == Detail.ARGUMENT:
                place = _at_most(self._number(), len(arguments) - 1)
                arguments[place] = self._value()
            elif detail == Detail.RESULT:
                result = self._value()
            elif detail == Detail.BACKTRACE:
                self._skip_backtrace()
            elif detail in (Detail.THREAD, Detail.FLAGS):
                self._number()
            else:
                raise FormatError("is damaged: a call has an unknown part")
        return result

    def _skip_backtrace(self) -> None:
        for _ in range(self._number()):
            is_new = self._is_new("frame")
            while is_new and (detail := self._byte()):
                (self._blob if detail <= 3 else self._number)()

    def _value(self) -> Any:
        kind = self._byte()
        if kind >= len(self._value_readers):
            raise FormatError("is damaged: a value has an unknown type")
        return self._value_readers[kind]()

    def _values(self, count: int) -> list[Any]:
        self._depth = _at_most(self._depth + 1, DEEPEST_VALUE)
        values = [self._value() for _ in range(_at_most(count, LONGEST_ARRAY))]
        self._depth -= 1
        return values

    def _enumerated(self) -> Any:
        for _ in range(self._number() if self._is_new("enumeration") else 0):
            self._blob()
            self._values(1)
        return self._values(1)[0]

    def _bit_mask(self) -> int:
        for _ in range(self._number() if self._is_new("mask") else 0):
            self._blob()
            self._number()
        return self._number()

    def _structure(self) -> dict[str, Any]:
        if (structure := self._number()) not in self._structures:
            self._name()
            self._structures[structure] = self._names(1000)
            _at_most(len(self._structures), 1000)
        members = self._structures[structure]
        return dict(zip(members, self._values(len(members)), strict=True))

    def _is_new(self, kind: str) -> bool:
        key = kind, self._number()
        if key in self._spelt_out:
            return False
        self._spelt_out.add(key)
        _at_most(len(self._spelt_out), 20 * MOST_SIGNATURES)
        return True

    def _names(self, most: int) -> list[str]:
        return [self._name() for _ in range(_at_most(self._number(), most))]

    def _name(self) -> str:
        return self._bytes(_at_most(self._number(), LONGEST_NAME)).decode("ascii", "replace")

    def _blob(self) -> bytes:
        return self._bytes(_at_most(self._number(), LARGEST_BLOB))

    def _number(self) -> int:
        """Each byte has seven of its bits, the lowest first. The eighth says whether more follow."""
        if (byte := self._byte()) < 0x80:
            return byte
        number = byte & 0x7F
        for shift in range(7, 70, 7):
            byte = self._byte()
            number |= (byte & 0x7F) << shift
            if byte < 0x80:
                return number
        raise FormatError("is damaged: a number has no end")

    def _byte(self) -> int:
        try:
            byte = self._data[self._at]
        except IndexError:
            return self._bytes(1)[0]
        self._at += 1
        return byte

    def _bytes(self, count: int) -> bytes:
        pieces = []
        while count > len(self._data) - self._at:
            pieces.append(self._data[self._at :])
            count -= len(pieces[-1])
            if not self._next_chunk():
                raise CutShort
        self._at += count
        return b"".join([*pieces, self._data[self._at - count : self._at]])

    def _next_chunk(self) -> bool:
        self._data, self._at = next(filter(None, self._chunks), b""), 0
        return bool(self._data)


def _at_most(count: int, most: int) -> int:
    if count > most:
        raise FormatError("is damaged: a count or a length is too large")
    return count
