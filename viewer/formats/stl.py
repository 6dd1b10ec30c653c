"""STL. Its facet normals are ignored, as most programs do: they are often wrong, and never smooth."""

import io
import re

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import narrowed, plain_text
from .limits import PRIMITIVES, FormatError, check_limit
from .model import Part, Reading, recentred
from .normals import weld
from .text import Lines, without_comments

HEADER, FACET = 84, 50


def _binary_corners(data: bytes, reading: Reading) -> Array:
    from trimesh.exchange.stl import load_stl_binary

    if len(data) < HEADER:
        raise FormatError(f"the file is truncated: a binary STL has a header of {HEADER} bytes")
    count = int.from_bytes(data[80:HEADER], "little")
    room, rest = divmod(len(data) - HEADER, FACET)
    count = count or (0 if rest else room)  # a program that streams its output cannot go back to fill in the count
    check_limit(count, PRIMITIVES, "triangles")
    if room < count:
        raise FormatError(f"the file is truncated: it holds {room:,} of its {count:,} triangles")
    if room > count:
        reading.warn(f"it holds more data than its {count:,} triangles; the rest is left out")
    if not count:
        return np.empty((0, 3))
    # trimesh wants no bytes after the last facet, and a header that it can decode.
    tidy = bytes(80) + count.to_bytes(4, "little") + data[HEADER : HEADER + count * FACET]
    return np.asarray(load_stl_binary(io.BytesIO(tidy))["vertices"])


def _ascii_corners(data: bytes) -> Array:
    text = without_comments(plain_text(data)).lower()
    lines = Lines(text)
    found = list(re.finditer(rb"^[ \t]*(?:facet[^\n]*?)?\bvertex\b", text, re.MULTILINE))
    numbers = np.searchsorted(lines.ends, np.array([match.start() for match in found], np.int64), side="right")
    values, counts = lines.numbers(numbers, re.sub(rb"(?m)^.*?vertex", b"", lines.joined(numbers)))
    if (counts != 3).any():
        raise FormatError("a vertex needs 3 numbers", lines.number(numbers[(counts != 3).argmax()]))
    if text.rfind(b"endsolid") < text.rfind(b"vertex"):
        raise FormatError("the file is truncated: it has no 'endsolid'", len(lines))
    loop_ends = np.array([match.start() for match in re.finditer(rb"(?m)^[ \t]*end ?loop", text)] + [len(text)])
    sizes = np.diff(np.searchsorted(lines.starts[numbers], loop_ends), prepend=0)
    if len(odd := np.flatnonzero((sizes != 3) & (sizes != 0))):
        raise FormatError(f"a facet has {sizes[odd[0]]} vertices, not 3", lines.number(numbers[sizes[: odd[0]].sum()]))
    return values.reshape(-1, 3)


def read_stl(data: bytes, reading: Reading) -> list[Part]:
    # A binary header may begin with "solid" too, but the count and facets after it hold zero bytes.
    exact = len(data) == HEADER + FACET * int.from_bytes(data[80:HEADER], "little")
    start = b"" if exact else narrowed(data[:4096])
    is_text = re.search(rb"(?mi)^\s*solid", start.replace(b"\r", b"\n")) and b"\0" not in start
    corners, matrix = recentred(_ascii_corners(data) if is_text else _binary_corners(data, reading))
    reading.progress(0.6)
    distinct, indices = weld(corners.astype(np.float32))
    return [Part(reading.mesh(corners[distinct], indices.reshape(-1, 3))[0], matrix=matrix)]
