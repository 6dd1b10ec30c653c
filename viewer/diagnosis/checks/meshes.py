"""Groups the draws that read the same arrays, and measures how much a set of triangles looks like a surface."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpu_pipeline.commands.topology import Topology, primitives_of
from cpu_pipeline.compiler.arrays import Array

from ...captures import tables as rows
from ..evidence import Draw, Evidence
from .numbers import viewed

MOST_MESHES = 300
MOST_MEASURED = 3000  # triangles


@dataclass(eq=False)
class Mesh:
    """Draws with the same attributes and the same buffer of indices. They may take different parts of those."""

    evidence: Evidence
    draws: list[Draw]

    @property
    def first(self) -> Draw:
        return self.draws[0]

    @cached_property
    def arrays(self) -> dict[str, rows.AttributeRow]:
        attributes = self.first.vertices.attributes.items()
        return {name: each for name, each in attributes if isinstance(each, rows.AttributeRow)}

    @cached_property
    def by_buffer(self) -> dict[int, dict[str, rows.AttributeRow]]:
        """The arrays in each buffer, in the order of their offsets."""
        buffers: dict[int, dict[str, rows.AttributeRow]] = {}
        for name, array in sorted(self.arrays.items(), key=lambda pair: pair[1].offset):
            buffers.setdefault(array.buffer, {})[name] = array
        return buffers

    def content_of(self, buffer: int) -> Array:
        frame = self.evidence.frame
        is_uploaded_to = buffer in self.evidence.changed_buffers
        return frame.bytes_before(buffer, self.first.index) if is_uploaded_to else frame.buffers[buffer].content

    def size_of(self, buffer: int) -> int:
        return self.evidence.frame.buffers[buffer].size

    def place_of(self, buffer: int) -> rows.Place:
        return self.evidence.tables.buffers[buffer].made_at or self.first.place

    def capacity_of(self, array: rows.AttributeRow) -> int:
        """Count the values that an array's buffer has."""
        return max((self.size_of(array.buffer) - array.offset - size_of(array)) // max(array.stride, 1) + 1, 0)

    @cached_property
    def capacity(self) -> int:
        """The vertices that all its arrays have."""
        return min((self.capacity_of(each) for each in self.arrays.values() if not each.divisor), default=2**31)

    @cached_property
    def indices(self) -> Array | None:
        """All those that its draws read, as far as the buffer has them."""
        if not (row := self.first.vertices.indices):
            return None
        start, size = (
            min(each.vertices.indices.offset for each in self.draws if each.vertices.indices),
            int(row.number[1]),
        )
        indices = viewed(self.content_of(row.buffer)[start:], row.number)[: self.end - start // size]
        return indices[indices != row.restart]

    @cached_property
    def end(self) -> int:
        """The number after the last vertex that is drawn, or with indices, after the last index."""

        def end_of(vertices: rows.VerticesRow) -> int:
            indices = vertices.indices
            return vertices.count + (indices.offset // int(indices.number[1]) if indices else vertices.first)

        return max(end_of(each.vertices) for each in self.draws)

    @cached_property
    def vertex_count(self) -> int:
        """The vertices that its draws need."""
        if self.indices is None:
            return self.end
        return int(self.indices.max(initial=0)) + 1 + max(each.vertices.first for each in self.draws)

    def roughness(self, array: rows.AttributeRow, count: int) -> float | None:
        """Measure the triangles that `count` positions of an array would make. None if they cannot be read."""
        topology = Topology[self.first.row.topology.upper()]
        if topology.vertices != 3 or array.number != "f4" or array.components < 2 or count > self.capacity_of(array):
            return None
        numbers = np.arange(count) if self.indices is None else self.indices.astype(np.int64)
        numbers = numbers[: 3 * MOST_MEASURED]
        triangles = numbers[primitives_of(topology, np.zeros(1, int), np.array([len(numbers)]), False)]
        if not len(triangles) or triangles.max() >= count:
            return None
        starts = array.offset + array.stride * triangles.reshape(-1, 1)
        corners = self.content_of(array.buffer)[starts + np.arange(4 * min(array.components, 3))].view("f4")
        return roughness_of(corners.reshape(len(triangles), 3, -1))


def size_of(array: rows.AttributeRow) -> int:
    return 4 if "_" in array.number else array.components * int(array.number[1])


def meshes_of(evidence: Evidence) -> list[Mesh]:
    if "meshes" not in evidence.remembered:
        keys: dict[int, object] = {}
        groups: dict[object, list[Draw]] = {}
        for draw in evidence.draws:
            if draw.row.vertices not in keys:
                indices = draw.vertices.indices
                keys[draw.row.vertices] = hash(
                    (*draw.vertices.attributes.items(), indices and (indices.buffer, indices.number))
                )
            if not draw.row.error:
                groups.setdefault((keys[draw.row.vertices], draw.row.topology), []).append(draw)
        evidence.remembered["meshes"] = [Mesh(evidence, each) for each in list(groups.values())[:MOST_MESHES]]
    return [each for each in evidence.remembered["meshes"] if isinstance(each, Mesh)]


def shared_edges(corners: Array) -> float:
    """Give the share of the edges that exactly two triangles have. `corners` goes by triangle, corner and axis."""
    points = np.ascontiguousarray(np.round(corners, 5) + 0.0).reshape(-1, corners.shape[2])
    numbers = np.unique(points.view(f"V{points.itemsize * points.shape[1]}"), return_inverse=True)[1].reshape(-1, 3)
    starts, ends = numbers.ravel(), np.roll(numbers, 1, axis=1).ravel()
    edges = (np.minimum(starts, ends) * len(points) + np.maximum(starts, ends))[starts != ends]
    counts = np.unique(edges, return_counts=True)[1]
    return float(2 * np.count_nonzero(counts == 2) / max(len(edges), 1))


def roughness_of(corners: Array) -> float:
    """A surface has few flat triangles, shares its edges, and has short ones. It gives about 0, and noise over 1."""
    if not np.isfinite(corners).all():
        return 3.0
    corners = np.pad(corners.astype(float), ((0, 0), (0, 0), (0, 3 - corners.shape[2])))
    edges = corners - np.roll(corners, 1, axis=1)
    is_flat = ~np.cross(edges[:, 0], edges[:, 1]).any(axis=1)
    diagonal = np.linalg.norm(np.ptp(corners, axis=(0, 1))) or 1.0
    return float(is_flat.mean() + 1 - shared_edges(corners) + np.linalg.norm(edges, axis=2).mean() / diagonal)
