"""STL. Its facet normals are ignored, as most programs do: they are often wrong, and never smooth."""

import contextlib
import re

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import narrowed, plain_text
from .limits import PRIMITIVES, FormatError, check_limit
from .model import Part, Reading, recentred
from .text import Lines, without_comments
from .welding import weld

HEADER = 84
FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("attribute", "<u2")])
_TOP_BIT = 0x8000
UNPAINTED = 0.8


def _binary_facets(data: bytes, reading: Reading) -> Array:
    if len(data) < HEADER:
        raise FormatError(f"the file is truncated: a binary STL has a header of {HEADER} bytes")
    count = int.from_bytes(data[80:HEADER], "little")
    room, rest = divmod(len(data) - HEADER, FACET.itemsize)
    count = count or (0 if rest else room)  # a program that streams its output cannot go back to fill in the count
    if room < count:
        if not re.search(rb"[\x01-\x08\x0e-\x1f]|\0\0", data[:4096]):
            raise FormatError("not an STL file: it is text, but has no facets")
        if count > PRIMITIVES:
            raise FormatError(
                f"not an STL file, or a damaged one: it claims {count:,} triangles but has room for {room:,}"
            )
        raise FormatError(f"the file is truncated: it holds {room:,} of its {count:,} triangles")
    check_limit(count, PRIMITIVES, "triangles")
    if room > count:
        reading.warn(f"it holds more data than its {count:,} triangles; the rest is left out")
    return np.frombuffer(data, FACET, count, HEADER)


def _facet_colors(header: bytes, attributes: Array) -> Array | None:
    """Read five bits a channel from each facet's spare bytes. The two conventions for them are each other's reverse.

    Materialise Magics writes "COLOR=" and a default in the header, has red in the low bits, and clears the top bit of
    a facet with its own colour. VisCAM and SolidView have blue in the low bits, and set the top bit.
    """
    magics = re.search(rb"COLOR=(...)", header, re.DOTALL)
    if magics:
        shifts, default = (0, 5, 10), np.frombuffer(magics[1], np.uint8) / 255
        painted = (attributes < _TOP_BIT) & attributes.any()  # all zero is a writer that knows nothing of colour
    else:
        shifts, default = (10, 5, 0), np.full(3, UNPAINTED)
        painted = attributes >= _TOP_BIT
    if not (magics or painted.any()):
        return None
    colors = np.where(painted[:, None], ((attributes[:, None] >> shifts) & 31) / 31, default)
    return colors if colors.any() else None


def _ascii_corners(data: bytes, reading: Reading) -> Array:
    text = plain_text(data)
    if b"\0" not in text:
        return _written_corners(text)
    stray = "line {}: it holds a stray NUL byte".format(text.count(b"\n", 0, text.index(b"\0")) + 1)
    for stand_in in (b"", b" "):  # it may have been put between two characters, or in the place of a space
        with contextlib.suppress(FormatError):
            corners = _written_corners(text.replace(b"\0", stand_in))
            reading.warn(f"{stray}, which is left out")
            return corners
    raise FormatError(f"{stray}, and is damaged or cut short")


def _written_corners(text: bytes) -> Array:
    text = without_comments(text).lower()
    lines = Lines(text)
    found = list(re.finditer(rb"^[ \t]*(?:facet[^\n]*?)?\bvertex\b", text, re.MULTILINE))
    numbers = np.searchsorted(lines.ends, np.array([match.start() for match in found], np.int64), side="right")
    values, counts = lines.numbers(numbers, re.sub(rb"(?m)^.*?vertex", b"", lines.joined(numbers)))
    if (counts != 3).any():
        raise FormatError("a vertex needs 3 numbers", lines.number(numbers[(counts != 3).argmax()]))
    if not re.search(rb"end[ \t_]*solid", text[found[-1].end() if found else 0 :]):
        raise FormatError("the file is truncated: it has no 'endsolid'", len(lines))
    loop_ends = np.array([match.start() for match in re.finditer(rb"(?m)^[ \t]*end[ \t]*loop", text)] + [len(text)])
    sizes = np.diff(np.searchsorted(lines.starts[numbers], loop_ends), prepend=0)
    if len(odd := np.flatnonzero((sizes != 3) & (sizes != 0))):
        raise FormatError(f"a facet has {sizes[odd[0]]} vertices, not 3", lines.number(numbers[sizes[: odd[0]].sum()]))
    return values.reshape(-1, 3)


def _is_text(data: bytes) -> bool:
    """Tell the two encodings apart. A binary header may begin with "solid" too."""
    if len(data) == HEADER + FACET.itemsize * int.from_bytes(data[80:HEADER], "little"):
        return False
    start = narrowed(data[:4096]).replace(b"\r", b"\n")
    if re.search(rb"(?i)outer\s+loop\s+vertex\s", start.replace(b"\0", b"")):
        return True
    return bool(re.search(rb"(?mi)^\s*solid", start)) and b"\0" not in start


def read_stl(data: bytes, reading: Reading) -> list[Part]:
    colors = None
    if _is_text(data):
        corners = _ascii_corners(data, reading)
    else:
        facets = _binary_facets(data, reading)
        corners, colors = facets["corners"].reshape(-1, 3), _facet_colors(data[:80], facets["attribute"])
    corners, matrix = recentred(corners)
    reading.progress(0.6)
    if colors is None:
        distinct, indices = weld(corners.astype(np.float32))
        return [Part(reading.mesh(corners[distinct], indices.reshape(-1, 3))[0], matrix=matrix)]
    mesh = reading.mesh(corners, np.arange(len(corners)).reshape(-1, 3), colors=colors.repeat(3, axis=0))[0]
    return [Part(mesh, matrix=matrix, face_colors=True)]
