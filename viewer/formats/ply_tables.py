"""The container of a PLY file: its header, and each element as a table of columns."""

import re
import struct
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import decoded, narrowed, plain_text
from .limits import VERTICES, FormatError, check_limit
from .text import Lines, ranges, without_comments

_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}
_TYPES |= {np.dtype(code).name: code for code in (*_TYPES.values(), "i8", "u8")}  # such as uint8 and float32
_BYTE_ORDERS = {"ascii": "=", "binary_little_endian": "<", "binary_big_endian": ">"}
# NumPy's own letters would not do: they name C's types, whose sizes depend on the system.
_STRUCT_CODES = {
    "i1": "b",
    "u1": "B",
    "i2": "h",
    "u2": "H",
    "i4": "i",
    "u4": "I",
    "i8": "q",
    "u8": "Q",
    "f2": "e",
    "f4": "f",
    "f8": "d",
}


class Property(NamedTuple):
    name: str
    type: str
    count_type: str | None  # for a list


@dataclass
class Element:
    name: str
    count: int
    properties: list[Property] = field(default_factory=list)
    values: dict[str, Array] = field(default_factory=dict)  # a list's values stand end to end
    sizes: dict[str, Array] = field(default_factory=dict)
    row_starts: Array | range = range(0)

    def type_of(self, name: str) -> np.dtype[np.generic]:
        return np.dtype(next(each.type for each in self.properties if each.name == name))


def _without_any_comments(body: bytes) -> bytes:
    """Blank the comments of an ASCII body, which people write in four ways."""
    if any(mark in body for mark in (b"comment", b"obj_info", b"//", b"{")):
        body = re.sub(rb"(?:comment|obj_info|//)[^\n]*|\{[^}\n]*\}", lambda comment: b" " * len(comment[0]), body)
    return without_comments(body)


def _declared_counts(elements: list[Element], numbers: Array, counts: Array) -> Array | None:
    """Work out how many of each line's numbers the header declares. None if the lines are not one to a row."""
    declared, filled, starts = counts.copy(), np.flatnonzero(counts), np.cumsum(counts) - counts
    for element in (each for each in elements if each.properties):
        lines, filled = filled[: element.count], filled[element.count :]
        if len(lines) < element.count:
            return None
        needed = np.zeros(len(lines), np.int64)
        for each in element.properties:
            if (needed >= counts[lines]).any():
                return None
            size = numbers[starts[lines] + needed] if each.count_type else np.zeros(1)
            if not ((size >= 0) & (needed + size < counts[lines])).all():
                return None
            needed += 1 + size.astype(np.int64)
        declared[lines] = needed
    return declared


class PlyFile:
    """A file's elements. ASCII numbers are parsed into an array of doubles, which is then read like a binary body."""

    def __init__(self, data: bytes) -> None:
        data = narrowed(data)
        if not data.lstrip()[:3].lower() == b"ply":
            raise FormatError("not a PLY file: it does not begin with 'ply'", 1)
        end = re.search(rb"[\r\n][ \t]*end_header[^\r\n]*(\r\n|\r|\n|\Z)", data)
        if end is None:
            raise FormatError("the file is truncated: its header has no 'end_header'", plain_text(data).count(b"\n"))
        header = decoded(plain_text(data[: end.start()] + b"\r\n")).split("\n")[:-1]
        self.elements: dict[str, Element] = {}
        self.texture_files: list[str] = []
        self._format = ""
        self._lines: Lines | None = None
        listed = self._parse_header(header)
        self._body = memoryview(data)[end.end() :]
        self.has_extra_columns = False
        if self._format == "ascii":
            first_line = plain_text(data[: end.end()]).count(b"\n") + 1
            self._lines = Lines(_without_any_comments(plain_text(data[end.end() :])), first_number=first_line)
            numbers, counts = self._lines.numbers(np.arange(len(self._lines)))
            declared = _declared_counts(listed, numbers, counts)
            if declared is not None and (declared < counts).any():
                numbers, counts = numbers[ranges(np.cumsum(counts) - counts, declared)], declared
                self.has_extra_columns = True
            self._body = numbers.data.cast("B") if len(numbers) else memoryview(b"")
            self._line_ends = np.cumsum(counts) * 8
        offset = 0
        for element in listed:
            offset = self._read(element, offset) if element.count and element.properties else offset
            if element.values:
                self.elements[element.name] = element
        self.has_leftovers = (
            bool(bytes(self._body[offset : offset + 64]).strip()) if self._lines is None else offset < len(self._body)
        )

    def line_of(self, element: Element, row: int) -> int | None:
        return self._line_at(element.row_starts[row])

    def _line_at(self, offset: int) -> int | None:
        if self._lines is None:
            return None
        return self._lines.number(min(int(np.searchsorted(self._line_ends, offset, "right")), len(self._lines) - 1))

    def _parse_header(self, header: list[str]) -> list[Element]:
        listed: list[Element] = []
        for number, line in enumerate(header, start=1):
            match line.split("#")[0].lower().split():
                case ["format", kind, *_] if kind in _BYTE_ORDERS:
                    self._format = kind
                case ["comment", "texturefile", _, *_]:
                    self.texture_files.append(line.split(None, 2)[2].strip())
                case ["element", name, count, *_] if count.isdecimal() and len(count) < 30:
                    check_limit(int(count), VERTICES, f"'{name}' elements")
                    listed.append(Element(name, int(count)))
                case ["property", "list", counter, kind, name, *_] if listed and {counter, kind} <= set(_TYPES):
                    listed[-1].properties.append(Property(name, _TYPES[kind], _TYPES[counter]))
                case ["property", kind, name, *_] if listed and kind in _TYPES:
                    listed[-1].properties.append(Property(name, _TYPES[kind], None))
                case [word, *_] if re.search("format|element|property", word):  # other stray lines are harmless
                    raise FormatError(f"'{line.strip()[:60]}' is not a valid header line", number)
        if not self._format:
            raise FormatError("the header has no 'format' line", 2)
        return listed

    def _stored(self, code: str) -> np.dtype[np.generic]:
        return np.dtype("f8" if self._lines else _BYTE_ORDERS[self._format] + code)

    def _truncated(self, element: Element) -> FormatError:
        cause = f"the file is truncated: it ends before its {element.count:,} '{element.name}' elements do"
        return FormatError(cause, self._line_at(len(self._body)))

    def _read(self, element: Element, offset: int) -> int:
        """Fill in the element's columns, and give the offset after it."""
        least = sum(self._stored(each.count_type or each.type).itemsize for each in element.properties)
        if offset + least * element.count > len(self._body):
            raise self._truncated(element)

        # Nearly always each list is as long as in the first row, and the rows are a plain table.
        starts, sizes, end = self._walk(element, offset, 1)
        stride = end - offset
        if offset + stride * element.count <= len(self._body):

            def column(code: str, start: int, width: int) -> Array:
                dtype = self._stored(code)
                return np.ndarray((element.count, width), dtype, self._body, start, (stride, dtype.itemsize))

            for index, each in enumerate(element.properties):
                start, size = int(starts[0, index]), int(sizes[0, index])
                element.values[each.name] = column(each.type, start, size).ravel()
                if each.count_type:
                    counts = column(each.count_type, start - self._stored(each.count_type).itemsize, 1)
                    if (counts != size).any():
                        break
                    element.sizes[each.name] = np.full(element.count, size)
            else:
                element.row_starts = range(offset, offset + stride * element.count, stride)
                return offset + stride * element.count

        starts, sizes, end = self._walk(element, offset, element.count)
        for index, each in enumerate(element.properties):
            dtype = self._stored(each.type)
            at_any_byte = np.ndarray((max(len(self._body) - dtype.itemsize + 1, 0),), dtype, self._body, 0, (1,))
            element.values[each.name] = at_any_byte[ranges(starts[:, index], sizes[:, index], dtype.itemsize)]
            if each.count_type:
                element.sizes[each.name] = sizes[:, index]
        element.row_starts = starts[:, 0]
        return end

    def _walk(self, element: Element, offset: int, rows: int) -> tuple[Array, Array, int]:
        """Find where each row's properties begin, how many values each has, and the offset after the last row."""
        steps = []
        for each in element.properties:
            counter = self._stored(each.count_type) if each.count_type else None
            code = counter and _BYTE_ORDERS[self._format] + _STRUCT_CODES[counter.str[1:]]
            steps.append((struct.Struct(code) if code else None, self._stored(each.type).itemsize))
        starts, sizes, body = [], [], self._body
        try:
            for _ in range(rows):
                for unpacker, width in steps:
                    size = 1
                    if unpacker:
                        size = unpacker.unpack_from(body, offset)[0]
                        if not (size >= 0 and size % 1 == 0):
                            raise FormatError(f"a list of '{element.name}' claims {size} values", self._line_at(offset))
                        size, offset = int(size), offset + unpacker.size
                    starts.append(offset)
                    sizes.append(size)
                    offset += size * width
        except (struct.error, OverflowError):
            raise self._truncated(element) from None
        if offset > len(body):
            raise self._truncated(element)
        return np.array(starts).reshape(rows, -1), np.array(sizes).reshape(rows, -1), offset
