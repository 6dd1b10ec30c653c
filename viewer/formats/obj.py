"""Wavefront OBJ."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import decoded, plain_text
from .limits import FormatError
from .model import Part, Progress, Reading, recentred, unit_colors
from .mtl import Library
from .polygons import polylines, triangulate
from .text import LINE_FEED, SPACE, Lines, batches, columns, without_comments, word_starts
from .welding import distinct_rows

_KEYWORDS = (b"v", b"vt", b"vn", b"f", b"l", b"p", b"s", b"usemtl", b"mtllib", b"curv", b"surf")
_NONE = -1


class Elements(NamedTuple):
    """The `f`, `l` or `p` lines. Each corner has a position, a texture and a normal index, or _NONE."""

    lines: Array
    sizes: Array
    corners: Array


class ObjText(Lines):
    """The file with its comments and keywords blanked, and the lines of each keyword."""

    def __init__(self, data: bytes, reading: Reading) -> None:
        self._reading, original = reading, plain_text(data)
        self.polypaint = re.findall(rb"(?m)^#MRGB[ \t]+([0-9a-fA-F]+)", original) if b"#MRGB" in original else []
        text = without_comments(original)
        super().__init__(
            re.sub(rb"\\[ \t]*\n(?!\Z)", lambda m: b" " * len(m[0]), text) if b"\\" in text else text, original
        )
        characters = np.append(self.characters, np.zeros(8, np.uint8))
        firsts = self.starts.copy()
        indented = np.flatnonzero((characters[firsts] <= SPACE) & (characters[firsts] != LINE_FEED))
        if len(indented):
            words = np.append(word_starts(characters), len(self.text))
            firsts[indented] = np.minimum(words[np.searchsorted(words, firsts[indented])], self.ends[indented] - 1)
        self.of: dict[bytes, Array] = {}
        initials = characters[firsts]
        for keyword in _KEYWORDS:
            lines = np.flatnonzero(initials == keyword[0])
            for offset, letter in enumerate(keyword[1:], start=1):
                lines = lines[characters[firsts[lines] + offset] == letter]
            self.of[keyword] = lines = lines[characters[firsts[lines] + len(keyword)] <= SPACE]
            characters[firsts[lines, None] + np.arange(len(keyword))] = SPACE
        self.characters = characters[:-8]
        self.text = self.characters.tobytes()

    def rest(self, line: int) -> str:
        return decoded([*self.original(line).split(None, 1), b""][1])

    def table(self, keyword: bytes, least: int) -> tuple[Array, Array]:
        values, counts = self.numbers(self.of[keyword])
        if len(short := np.flatnonzero(counts < least)):
            cause = f"'{keyword.decode()}' needs {least} numbers but has {counts[short[0]]}"
            raise FormatError(cause, self.number(self.of[keyword][short[0]]))
        return values, counts

    def elements(self, keyword: bytes, least: int, progress: Progress = lambda _: None) -> Elements:
        parts, every = [], batches(self.of[keyword])
        for index, lines in enumerate(every):
            progress(index / len(every))
            parts.append(self._elements(lines, keyword, least))
        return Elements(
            self.of[keyword],
            np.concatenate([each.sizes for each in parts]),
            np.hstack([each.corners for each in parts]),
        )

    def _elements(self, lines: Array, keyword: bytes, least: int) -> Elements:
        text = self.joined(lines)
        if b"/" not in text:
            values, sizes = self.numbers(lines, text, np.int64)
            written = values[:, None]
        else:
            text = re.sub(rb"/(?=[\0- ])", b"/0", text.replace(b"//", b"/0/"))
            characters = np.frombuffer(text, np.uint8)
            words = word_starts(characters)
            sizes = np.diff(np.searchsorted(words, np.flatnonzero(characters == LINE_FEED)), prepend=0)
            widths = np.diff(np.searchsorted(np.flatnonzero(characters == ord("/")), np.append(words, len(text)))) + 1
            values, counts = self.numbers(lines, text.replace(b"/", b" "), np.int64)
            expected = np.bincount(np.repeat(np.arange(len(lines)), sizes), widths, len(lines))
            if len(odd := np.flatnonzero(counts != expected)):
                raise FormatError("a corner has a slash with no index before it", self.number(lines[odd[0]]))
            written = columns(values, widths, 0, 3, missing=0)
        if len(short := np.flatnonzero(sizes < least)):
            self._report_short(keyword, least, lines[short])
        corners = np.full((3, len(written)), _NONE, np.int32)
        for slot, kind in enumerate((b"v", b"vt", b"vn")[: written.shape[1]]):
            if slot == 0 or len(self.of[kind]):  # some exporters refer to lists that they never write
                corners[slot] = self._resolved(written[:, slot], kind, lines, sizes)
        return Elements(lines, sizes, corners)

    def _report_short(self, keyword: bytes, least: int, lines: Array) -> None:
        """Warn of the collapsed faces that exporters leave. On the last line, one means that the file was cut."""
        cause = f"'{keyword.decode()}' has fewer than {least} corners"
        if not self.text[self.ends[lines[-1]] :].strip():
            raise FormatError(f"the file is truncated: {cause}", self.number(lines[-1]))
        self._reading.warn(f"line {self.number(lines[0])}: {cause}; such lines are left out", once_for=keyword)

    def _resolved(self, written: Array, kind: bytes, lines: Array, sizes: Array) -> Array:
        """Make indices count from 0. As written, they count from 1, or back from the line that uses them."""
        indices = written - 1
        if (written < 0).any():
            indices = np.where(written < 0, written + np.searchsorted(self.of[kind], lines).repeat(sizes), indices)
        wrong = (indices >= len(self.of[kind])) | ((indices < 0) & ((written != 0) | (kind == b"v")))
        if wrong.any():
            corner = int(wrong.argmax())
            line = self.number(lines[np.searchsorted(np.cumsum(sizes), corner, side="right")])
            cause = f"index {written[corner]} is out of range: there are {len(self.of[kind])} '{kind.decode()}' lines"
            raise FormatError(cause, line)
        return indices

    def in_force(self, keyword: bytes, lines: Array) -> tuple[list[str | None], Array]:
        """List the distinct values of a statement such as `usemtl`, None first, and which holds at each line."""
        names: dict[str | None, int] = {None: 0}
        chosen = [0, *(names.setdefault(self.rest(line), len(names)) for line in self.of[keyword])]
        return list(names), np.array(chosen)[np.searchsorted(self.of[keyword], lines)]


def _vertex_colors(values: Array, counts: Array) -> Array | None:
    colored = counts >= 6
    if not colored.any():
        return None
    colors = np.ones((len(counts), 3), np.float32)
    colors[colored] = unit_colors(columns(values, counts, 3, 3)[colored])
    return colors


def _polypaint(text: ObjText, count: int, reading: Reading) -> Array | None:
    """Read ZBrush's vertex colours. They stand in comments, as a mask, a red, a green and a blue byte in hex."""
    if not text.polypaint:
        return None
    digits = b"".join(line[: len(line) // 8 * 8] for line in text.polypaint)
    painted = np.frombuffer(bytes.fromhex(digits.decode()), np.uint8).reshape(-1, 4)[:, 1:]
    if len(painted) != count:
        reading.warn(f"its #MRGB lines hold {len(painted):,} colours for {count:,} vertices")
    colors = np.ones((count, 3), np.float32)
    colors[: len(painted)] = painted[:count] / 255
    return colors


def _smoothing(text: ObjText, lines: Array) -> Array | None:
    if not len(text.of[b"s"]):
        return None
    names, chosen = text.in_force(b"s", lines)
    words = [[*(name or "").split("#")[0].split(), "off"][0] for name in names]
    groups = {word: index for index, word in enumerate(dict.fromkeys(words))} | {"off": 0, "0": 0}
    return np.array([groups[word] for word in words])[chosen]


def _primitives(text: ObjText, positions: Array, progress: Progress) -> Iterator[tuple[Elements, Array, Array]]:
    """Yield the faces, the lines and the points: the elements, their primitives, and each primitive's element."""
    faces = text.elements(b"f", 3, lambda share: progress(0.5 + 0.3 * share))
    yield faces, *triangulate(positions, faces.corners[0], faces.sizes)
    lines = text.elements(b"l", 2)
    yield lines, *polylines(lines.sizes)
    points = text.elements(b"p", 1)
    if not len(faces.lines) + len(lines.lines) + len(points.lines):  # a bare point cloud
        corners = np.full((3, len(positions)), _NONE)
        corners[0] = np.arange(len(positions))
        corners[2] = corners[0] if len(text.of[b"vn"]) == len(positions) else _NONE
        points = Elements(text.of[b"v"], np.ones(len(positions), np.int64), corners)
    yield points, np.arange(points.sizes.sum())[:, None], np.arange(len(points.sizes)).repeat(points.sizes)


def _mesh_arrays(corners: Array, tables: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Make one vertex for each combination of indices, as OpenGL needs. OBJ indexes each attribute by itself."""
    vertex, rest = corners[0], corners[1:]
    if (rest == _NONE).all() and len(vertex) * 4 >= len(tables["positions"]):
        return vertex, {name: tables[name] for name in ("positions", "colors") if name in tables}
    sizes = [int(row.max()) + 2 for row in rest]
    kinds, indices = distinct_rows(vertex, (rest[0].astype(np.int64) + 1) * sizes[1] + rest[1] + 1)
    arrays = {}
    for name, slot in (("positions", 0), ("colors", 0), ("uvs", 1), ("normals", 2)):
        wanted = corners[slot, kinds]
        if name in tables and (wanted != _NONE).any():
            arrays[name] = np.where(wanted[:, None] == _NONE, 0, tables[name][wanted])
    return indices, arrays


def read_obj(data: bytes, reading: Reading) -> list[Part]:
    text = ObjText(data, reading)
    reading.progress(0.2)
    values, counts = text.table(b"v", 3)
    positions, matrix = recentred(columns(values, counts, 0, 3))
    tables = {
        "positions": positions,
        "uvs": columns(*text.table(b"vt", 0), 0, 2),
        "normals": columns(*text.table(b"vn", 3), 0, 3),
    }
    for colors in (_polypaint(text, len(positions), reading), _vertex_colors(values, counts)):
        if colors is not None:
            tables["colors"] = colors
    reading.progress(0.5)
    library = Library(reading)
    for names in dict.fromkeys(text.rest(line) for line in text.of[b"mtllib"]):
        library.read(names)
    if len(text.of[b"curv"]) + len(text.of[b"surf"]):
        reading.warn("free-form curves and surfaces are left out")

    parts = []
    for elements, primitives, owners in _primitives(text, positions, reading.progress):
        reading.progress(0.8)
        material_names, materials = text.in_force(b"usemtl", elements.lines)
        smoothing = _smoothing(text, elements.lines) if primitives.shape[1] == 3 else None
        # Faces without normals get a part of their own, so that theirs can be made; and so do faces without UVs.
        lacks_normals = (elements.corners[2][primitives] == _NONE).any(axis=1)
        lacks_uvs = (elements.corners[1][primitives] == _NONE).all(axis=1)
        groups = materials[owners] * 4 + lacks_normals * 2 + lacks_uvs
        order = np.argsort(groups, kind="stable")
        for members in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(order) else []:
            corners = elements.corners.take(primitives[members].ravel(), axis=1)
            if lacks_normals[members[0]]:
                corners[2] = _NONE
            indices, arrays = _mesh_arrays(corners, tables)
            mesh, kept = reading.mesh(indices=indices.reshape(len(members), -1), **arrays)
            material = library.material(material_names[materials[owners[members[0]]]])
            part_smoothing = None if smoothing is None else smoothing[owners[members[kept]]]
            parts.append(Part(mesh, material, matrix, smoothing=part_smoothing))
    return parts
