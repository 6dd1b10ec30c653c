"""Geometry as OpenGL takes it: arrays of vertex attributes, and indices into them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..commands.buffers import Buffer
from ..commands.geometry import Attribute, Constant, Geometry
from ..commands.topology import LISTS
from ..compiler.arrays import Array

MISSING = {"colors": (1.0, 1.0, 1.0, 1.0), "tangents": (0.0, 0.0, 0.0, 0.0)}  # what stands in for these arrays
_BOX_CORNERS = np.indices((2, 2, 2)).reshape(3, -1).T


@dataclass(frozen=True, eq=False)
class Mesh:
    """Points, lines or triangles, according to whether `indices` has one, two or three columns.

    Executors keep a mesh loaded for as long as it lives, so its arrays must not be changed.
    """

    positions: Array  # (n, 3), or (n, 4) with w
    indices: Array
    normals: Array | None = None  # (n, 3)
    colors: Array | None = None  # (n, 4); three columns mean opaque
    uvs: Array | None = None  # (n, 2)
    tangents: Array | None = None  # (n, 4): the way that u runs, and the sign of cross(normal, tangent) as that of v
    more_uvs: Array | None = None  # (n, 4): two further sets, which only a user's shaders read

    def __post_init__(self) -> None:
        for name in ("positions", "normals", "colors", "uvs", "tangents", "more_uvs"):
            if (values := getattr(self, name)) is not None:
                if len(values) != len(self.positions):
                    raise ValueError(f"a mesh has {len(self.positions)} positions but {len(values)} {name}")
                object.__setattr__(self, name, np.ascontiguousarray(values, np.float32))
        if self.colors is not None and self.colors.shape[1] == 3:
            object.__setattr__(self, "colors", np.pad(self.colors, ((0, 0), (0, 1)), constant_values=1))
        indices = np.asarray(self.indices)
        if indices.ndim != 2 or indices.shape[1] not in (1, 2, 3):
            raise ValueError("a mesh's indices need one, two or three columns")
        if indices.size and not 0 <= indices.min() <= indices.max() < len(self.positions):
            raise ValueError("a mesh's index is out of range")
        object.__setattr__(self, "indices", np.ascontiguousarray(indices, np.int32))

    @property
    def corners(self) -> int:
        """The number of vertices in each primitive: 1, 2 or 3."""
        return int(self.indices.shape[1])

    def geometry(self, arrays: Mapping[str, str]) -> Geometry:
        """Give the mesh as a draw call takes it. `arrays` names the array for each input of a vertex shader."""
        if (key := tuple(arrays.items())) not in self._geometries:
            attributes = {name: self._attribute(array) for name, array in arrays.items()}
            indices = self.indices.reshape(-1).view(np.uint32)
            self._geometries[key] = Geometry(attributes, LISTS[self.corners], indices=indices)
        return self._geometries[key]

    def _attribute(self, array: str) -> Attribute | Constant:
        if (values := getattr(self, array)) is None:
            return MISSING.get(array, (0.0, 0.0, 0.0, 1.0))
        if array not in self._attributes:
            self._attributes[array] = Attribute(Buffer(values), values.shape[1])
        return self._attributes[array]

    @cached_property
    def _geometries(self) -> dict[Hashable, Geometry]:
        return {}

    @cached_property
    def _attributes(self) -> dict[str, Attribute]:
        return {}

    @cached_property
    def bounds(self) -> Array:
        """The lowest and the highest corner of the box around the positions."""
        if not len(self.positions):
            return np.zeros((2, 3))
        return np.array([(axis.min(), axis.max()) for axis in self.positions.T[:3]], np.float64).T

    @cached_property
    def has_alpha(self) -> bool:
        return self.colors is not None and bool((self.colors[:, 3] < 1).any())

    @cached_property
    def bitangents(self) -> Array | None:
        if self.normals is None or self.tangents is None:
            return None
        return np.asarray(np.cross(self.normals, self.tangents[:, :3]) * self.tangents[:, 3:])

    @cached_property
    def centroids(self) -> Array:
        return self._mean_of_corners(self.positions[:, :3])

    @cached_property
    def face_normals(self) -> Array:
        """Unit normals by the right-hand rule; zero for a triangle with no area."""
        first, second, third = (self.positions[corner, :3].astype(np.float64) for corner in self.indices.T)
        return unit_rows(np.cross(second - first, third - first)).astype(np.float32)

    def faces(self, mean_color: bool) -> "Mesh":
        """One point for each triangle, which flat shading lights in place of the corners."""
        if mean_color not in self._faces:
            colors = self.colors
            if colors is not None:
                colors = self._mean_of_corners(colors) if mean_color else colors[self.indices[:, 2]]
            points = np.arange(len(self.indices), dtype=np.int32)[:, None]
            self._faces[mean_color] = Mesh(self.centroids, points, self.face_normals, colors)
        return self._faces[mean_color]

    def unwelded(self) -> "Mesh":
        """The same primitives, sharing no vertex."""
        return self.with_vertices(self.indices.ravel(), np.arange(self.indices.size).reshape(self.indices.shape))

    def with_vertices(self, chosen: Array, indices: Array) -> "Mesh":
        """Make a mesh of some of these vertices. `indices` counts among the chosen ones."""
        arrays = (self.normals, self.colors, self.uvs, self.tangents, self.more_uvs)
        return Mesh(self.positions[chosen], indices, *(None if each is None else each[chosen] for each in arrays))

    @cached_property
    def _faces(self) -> dict[bool, "Mesh"]:
        return {}

    def _mean_of_corners(self, values: Array) -> Array:
        return np.asarray(sum(values[corner] for corner in self.indices.T) / np.float32(self.corners))


def unit_rows(vectors: Array) -> Array:
    """Scale each row to length 1. A row of zeros stays as it is."""
    lengths = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))[..., None]
    return np.asarray(vectors / np.where(lengths > 0, lengths, 1))


def box_corners(meshes: list[Mesh], matrices: list[Array]) -> Array:
    """The eight corners of each mesh's own box once it is placed, in an array of shape (meshes, 8, 3)."""
    local = np.array([mesh.bounds for mesh in meshes]).reshape(-1, 2, 3)[:, _BOX_CORNERS, np.arange(3)]
    placed = np.array(matrices).reshape(-1, 4, 4)
    return np.asarray(local @ placed[:, :3, :3].transpose(0, 2, 1) + placed[:, None, :3, 3])
