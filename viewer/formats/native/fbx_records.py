"""The tree of an FBX file, in its binary or its text form. Its long arrays are skipped."""

import re
import struct
from typing import NamedTuple

SIGNATURE, FIRST_RECORD, WIDE_VERSION = b"Kaydara FBX Binary", 27, 7500
NUMBERS = {b"Y": "<h", b"C": "<?", b"I": "<i", b"F": "<f", b"D": "<d", b"L": "<q"}
_TOKENS = re.compile(
    rb';[^\n]*|\*\d+\s*\{[^}]*\}|"(?P<text>[^"]*)"|(?P<name>[A-Za-z_][\w|]*):|(?P<number>-?\d[\d.eE+-]*)|(?P<brace>[{}])'
)


class Record(NamedTuple):
    name: bytes
    values: list[object]  # numbers and bytes
    spans: list[tuple[int, int]]  # where each of those lies in the file
    children: "list[Record]"


def is_binary(data: bytes) -> bool:
    return data.startswith(SIGNATURE)


def records_of(data: bytes) -> list[Record]:
    if not is_binary(data):
        return _text_records(data)
    heading = struct.Struct("<QQQB" if int.from_bytes(data[23:FIRST_RECORD], "little") >= WIDE_VERSION else "<IIIB")
    return _binary_records(data, heading, FIRST_RECORD, len(data))


def _binary_records(data: bytes, heading: struct.Struct, at: int, limit: int) -> list[Record]:
    records = []
    while at + heading.size <= limit:
        end, _, values_length, name_length = heading.unpack_from(data, at)
        start = at + heading.size + name_length
        if not start + values_length <= end <= limit:  # a list ends with a record of zeros
            break
        children = _binary_records(data, heading, start + values_length, end)
        records.append(record := Record(data[start - name_length : start], [], [], children))
        _read_values(record, data, start, start + values_length)
        at = end
    return records


def _read_values(record: Record, data: bytes, at: int, end: int) -> None:
    while at < end and ((kind := data[at : at + 1]) in NUMBERS or kind == b"S"):
        if kind == b"S":
            start = at + 5
            at = start + int.from_bytes(data[at + 1 : start], "little")
            record.values.append(data[start:at])
        else:
            start, at = at + 1, at + 1 + struct.calcsize(NUMBERS[kind])
            record.values.append(struct.unpack_from(NUMBERS[kind], data, start)[0])
        record.spans.append((start, at))


def _text_records(data: bytes) -> list[Record]:
    open_lists: list[list[Record]] = [[]]
    for token in _TOKENS.finditer(data):
        if token["name"]:
            open_lists[-1].append(Record(token["name"], [], [], []))
        elif token["brace"] == b"{":
            open_lists.append(open_lists[-1][-1].children)
        elif token["brace"]:
            open_lists.pop()
        elif token.lastgroup:
            number = token["number"]
            record = open_lists[-1][-1]
            record.values.append(
                token["text"] if number is None else int(number) if number.lstrip(b"-").isdigit() else float(number)
            )
            record.spans.append(token.span())
    return open_lists[0]
