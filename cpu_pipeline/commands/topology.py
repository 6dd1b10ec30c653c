"""How a run of vertices makes points, lines or triangles."""

from enum import IntEnum

import numpy as np

from ..compiler.arrays import Array


class Topology(IntEnum):
    """The values are OpenGL's own."""

    POINTS = 0
    LINES = 1
    LINE_LOOP = 2
    LINE_STRIP = 3
    TRIANGLES = 4
    TRIANGLE_STRIP = 5
    TRIANGLE_FAN = 6
    LINES_ADJACENCY = 10  # with these four, a geometry shader also gets each primitive's neighbours
    LINE_STRIP_ADJACENCY = 11
    TRIANGLES_ADJACENCY = 12
    TRIANGLE_STRIP_ADJACENCY = 13

    @property
    def vertices(self) -> int:
        """The vertices in one primitive, with its neighbours."""
        return _VERTICES[self]

    @property
    def corners(self) -> int:
        """The vertices in one primitive, without its neighbours."""
        return self.vertices if self.vertices <= 3 else self.vertices // 2

    @property
    def is_list(self) -> bool:
        """Whether each primitive has vertices of its own."""
        return self in LISTS.values()


LISTS = {1: Topology.POINTS, 2: Topology.LINES, 3: Topology.TRIANGLES}  # by the vertices in a primitive
LISTS |= {4: Topology.LINES_ADJACENCY, 6: Topology.TRIANGLES_ADJACENCY}
_VERTICES = {topology: vertices for vertices, topology in LISTS.items()} | {
    Topology.LINE_LOOP: 2,
    Topology.LINE_STRIP: 2,
    Topology.TRIANGLE_STRIP: 3,
    Topology.TRIANGLE_FAN: 3,
    Topology.LINE_STRIP_ADJACENCY: 4,
    Topology.TRIANGLE_STRIP_ADJACENCY: 6,
}


def primitive_counts(topology: Topology, lengths: Array) -> Array:
    """Count the primitives in runs of so many vertices each."""
    if topology.is_list:
        return lengths // topology.vertices
    if topology == Topology.LINE_LOOP:
        return np.where(lengths > 1, lengths, 0)
    if topology == Topology.TRIANGLE_STRIP_ADJACENCY:
        return np.maximum((lengths - 4) // 2, 0)
    return np.maximum(lengths - topology.vertices + 1, 0)


def primitives_of(topology: Topology, starts: Array, lengths: Array, first_provokes: bool) -> Array:
    """Give a row for each primitive of some runs of vertices, with its vertices' places.

    The provoking vertex, whose flat varyings the whole primitive gets, comes last; or with `first_provokes`, first.
    """
    counts = primitive_counts(topology, lengths)
    number = np.arange(counts.sum()) - (np.cumsum(counts) - counts).repeat(counts)  # of each primitive, in its run
    is_last = number == counts.repeat(counts) - 1
    return np.asarray(starts.repeat(counts)[:, None] + _places(topology, number, is_last, first_provokes))


def _places(topology: Topology, number: Array, is_last: Array, first_provokes: bool) -> Array:
    if topology.is_list:
        return np.asarray(number[:, None] * topology.vertices + np.arange(topology.vertices))
    if topology == Topology.LINE_LOOP:
        return np.column_stack([number, np.where(is_last, 0, number + 1)])
    if topology == Topology.TRIANGLE_FAN:
        hub, rim = np.zeros_like(number), [number + 1, number + 2]
        return np.column_stack([*rim, hub] if first_provokes else [hub, *rim])
    is_odd = (number % 2 == 1)[:, None]
    if topology == Topology.TRIANGLE_STRIP:  # every other triangle has two corners swapped, to keep the winding
        return np.asarray(number[:, None] + np.where(is_odd, (0, 2, 1) if first_provokes else (1, 0, 2), (0, 1, 2)))
    if topology == Topology.TRIANGLE_STRIP_ADJACENCY:
        steps = np.where(is_odd, (0, 3, 4, 6, 2, -2) if first_provokes else (2, -2, 0, 3, 4, 6), (0, -2, 2, 6, 4, 3))
        steps[(number == 0)[:, None] & (steps == -2)] = 1  # the two ends have a neighbour of their own
        steps[is_last[:, None] & (steps == 6)] = 5
        return np.asarray(2 * number[:, None] + steps)
    return np.asarray(number[:, None] + np.arange(topology.vertices))


def without_neighbours(primitives: Array) -> Array:
    """Keep only the corners of primitives that may have adjacent vertices too."""
    if primitives.shape[1] == Topology.LINES_ADJACENCY.vertices:
        return primitives[:, 1:3]
    return primitives[:, ::2] if primitives.shape[1] == Topology.TRIANGLES_ADJACENCY.vertices else primitives
