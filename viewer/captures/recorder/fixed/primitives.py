"""Takes quads, polygons, strips and fans apart into lists of points, lines or triangles.

In each primitive the vertex that gives a flat colour comes last.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from . import numbers as OLD


class Block(NamedTuple):
    """What lies between one glBegin and its glEnd."""

    topology: int
    vertices: Sequence[int]

    @property
    def shape(self) -> str:
        return "point" if self.topology == OLD.POINTS else "line" if self.topology <= OLD.LINE_STRIP else "fill"


def lines_of(block: Block) -> Iterator[tuple[int, int]]:
    vertices = block.vertices
    if block.topology == OLD.LINES:
        yield from zip(vertices[::2], vertices[1::2])
        return
    yield from zip(vertices, vertices[1:])
    if block.topology == OLD.LINE_LOOP and len(vertices) > 1:
        yield vertices[-1], vertices[0]


def polygons_of(block: Block) -> Iterator[tuple[Sequence[int], int]]:
    """Give each polygon's corners in order, and the one that has its flat colour."""
    topology, v = block
    if topology == OLD.TRIANGLES:
        yield from ((each, each[2]) for each in zip(v[::3], v[1::3], v[2::3]))
    elif topology == OLD.TRIANGLE_STRIP:
        yield from (((v[i + i % 2], v[i + 1 - i % 2], v[i + 2]), v[i + 2]) for i in range(len(v) - 2))
    elif topology == OLD.TRIANGLE_FAN:
        yield from (((v[0], v[i], v[i + 1]), v[i + 1]) for i in range(1, len(v) - 1))
    elif topology == OLD.QUADS:
        yield from ((each, each[3]) for each in zip(v[::4], v[1::4], v[2::4], v[3::4]))
    elif topology == OLD.QUAD_STRIP:
        yield from (((v[i + 2], v[i], v[i + 1], v[i + 3]), v[i + 3]) for i in range(0, len(v) - 3, 2))
    elif len(v) > 2:
        yield v, v[0]


def triangles_of(block: Block, turns_diagonal: bool) -> Iterator[int]:
    """A quad is cut from its last corner, unless the driver is known to take the other diagonal."""
    for corners, _ in polygons_of(block):
        if block.topology == OLD.POLYGON:
            for index in range(1, len(corners) - 1):
                yield from (corners[index], corners[index + 1], corners[0])
        elif len(corners) == 3:
            yield from corners
        else:
            a, b, c, d = corners
            yield from (a, b, c, a, c, d) if turns_diagonal else (a, b, d, b, c, d)


def edges_of(block: Block, flags: Sequence[bool] | None) -> Iterator[tuple[int, int, int, int]]:
    """Give each edge that is drawn as four vertices: that of the flat colour, its two ends, and one more corner."""
    heeds_flags = flags is not None and block.topology in (OLD.TRIANGLES, OLD.QUADS, OLD.POLYGON)
    for corners, colored in polygons_of(block):
        for index, start in enumerate(corners):
            if not (heeds_flags and flags is not None and not flags[start]):
                yield colored, start, corners[(index + 1) % len(corners)], corners[(index + 2) % len(corners)]
