"""Geomview's Object File Format."""

import re

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import plain_text
from .limits import VERTICES, FormatError, check_limit
from .model import Part, Reading, recentred, unit_colors
from .polygons import triangulate
from .text import Lines, columns, ranges, without_comments

# It may be left out.
_KEYWORD = re.compile(
    rb"\s*(?P<uvs>ST)?(?P<colors>C)?(?P<normals>N)?(?P<late_colors>C)?(?P<w>4)?OFF|\s*(?=\d)", re.IGNORECASE
)


class Rows:
    """A run of the file's lines that hold numbers."""

    def __init__(self, lines: Lines, numbers: Array, least: int, what: str) -> None:
        self.lines, self.numbers, self.what = lines, numbers, what
        self.values, self.counts = lines.numbers(numbers)
        self.require(self.counts >= least, "has too few numbers")

    def require(self, sound: Array, fault: str) -> None:
        if not sound.all():
            raise FormatError(f"{self.what} {fault}", self.lines.number(self.numbers[sound.argmin()]))

    def table(self, first: int, width: int) -> Array:
        return columns(self.values, self.counts, first, width)


def _colors(rows: Rows, first: Array, count: Array) -> Array | None:
    """Read the RGB or RGBA after the other numbers. Rows without are light grey; a lone palette index is ignored."""
    colored = count >= 3
    if not colored.any():
        return None
    start = (np.cumsum(rows.counts) - rows.counts + first)[colored]
    given = rows.values[np.minimum(start[:, None] + np.arange(4), len(rows.values) - 1)]
    full = 255 if given[:, :3].max() > 1.5 else 1
    given[:, 3] = np.where(count[colored] > 3, given[:, 3] * (full if given[:, 3].max() <= 1 else 1), full)
    colors = np.tile(np.array([0.8, 0.8, 0.8, 1], np.float32), (len(count), 1))
    colors[colored] = unit_colors(given, full)
    return colors


def read_off(data: bytes, reading: Reading) -> list[Part]:
    text = without_comments(plain_text(data))
    if not (keyword := _KEYWORD.match(text)):
        raise FormatError("not an OFF file: it does not begin with 'OFF'", 1)
    lines = Lines(re.sub(rb"\S", b" ", keyword[0]) + text[keyword.end() :])
    filled = np.flatnonzero(np.maximum.reduceat(lines.characters, lines.starts) > ord(" "))
    if not len(filled):
        raise FormatError("the file is truncated: it has no counts", len(lines))
    header = Rows(lines, filled[:1], 2, "the line of counts")
    header.require(header.table(0, 2).min(axis=1) >= 0, "has a count below zero")
    check_limit(header.values[:2].max(), VERTICES, "vertices or faces")
    vertex_count, face_count = map(int, header.values[:2])
    if len(filled) <= vertex_count + face_count:
        raise FormatError(
            f"the file is truncated: it ends before its {vertex_count} vertices and {face_count} faces do", len(lines)
        )

    after_position = 4 if keyword["w"] else 3
    after_normal = after_position + 3 * bool(keyword["normals"])
    uv_width = 2 * bool(keyword["uvs"])
    vertices = Rows(lines, filled[1 : 1 + vertex_count], after_normal + uv_width, "a vertex")
    positions, matrix = recentred(vertices.table(0, 3) / (vertices.table(3, 1) if keyword["w"] else 1))
    arrays = {
        "positions": positions,
        "normals": vertices.table(after_position, 3) if keyword["normals"] else None,
        "colors": _colors(vertices, np.full(vertex_count, after_normal), vertices.counts - after_normal - uv_width),
        "uvs": vertices.values[np.cumsum(vertices.counts)[:, None] - (2, 1)] if uv_width else None,
    }
    if not face_count:
        return [Part(reading.mesh(indices=np.arange(vertex_count)[:, None], **arrays)[0], matrix=matrix)]  # type: ignore[arg-type]

    faces = Rows(lines, filled[1 + vertex_count : 1 + vertex_count + face_count], 2, "a face")
    claimed = faces.table(0, 1)[:, 0]
    faces.require((claimed >= 1) & (claimed < faces.counts), "does not have as many corners as it claims")
    sizes = claimed.astype(np.int64)
    corners = faces.values[ranges(np.cumsum(faces.counts) - faces.counts + 1, sizes)]
    starts = np.cumsum(sizes) - sizes
    in_range = np.logical_and.reduceat((corners >= 0) & (corners < vertex_count), starts)
    faces.require(in_range, f"has an index out of range: there are {vertex_count} vertices")
    corners = corners.astype(np.int64)
    face_colors = _colors(faces, sizes + 1, faces.counts - sizes - 1)

    pieces = [triangulate(positions, corners, sizes)]
    pieces += [(starts[sizes == size, None] + np.arange(size), np.flatnonzero(sizes == size)) for size in (2, 1)]
    parts = []
    for places, owners in pieces:
        indices, of_part = corners[places], arrays
        if face_colors is not None:
            of_part = {name: values[indices.ravel()] for name, values in arrays.items() if values is not None}
            of_part["colors"] = face_colors[owners].repeat(places.shape[1], axis=0)
            indices = np.arange(indices.size).reshape(indices.shape)
        mesh = reading.mesh(indices=indices, **of_part)[0]  # type: ignore[arg-type]
        parts.append(Part(mesh, matrix=matrix, face_colors=face_colors is not None))
    return parts
