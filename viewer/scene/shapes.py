"""The built-in shapes. Each is centred on the origin and reaches from -1 to 1."""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline import Mesh
from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.compiler.arrays import Array

from .transforms import Vector


def _sheet(positions: Array, normals: Array) -> Mesh:
    """Triangles over a grid of (rows, columns, 3) points, with u along a row. None is left collapsed at a pole."""
    rows, columns = positions.shape[:2]
    corner = (np.arange(rows - 1)[:, None] * columns + np.arange(columns - 1)).reshape(-1, 1, 1)
    triangles = (corner + np.array([[0, 1, columns + 1], [0, columns + 1, columns]])).reshape(-1, 3).astype(np.int32)
    positions = positions.round(12).reshape(-1, 3).astype(np.float32)  # so that seams and poles meet exactly
    a, b, c = (positions[column] for column in triangles.T)
    triangles = triangles[(a != b).any(axis=1) & (b != c).any(axis=1) & (c != a).any(axis=1)]
    uvs = np.stack(np.meshgrid(np.linspace(0, 1, columns), np.linspace(0, 1, rows)), axis=2)
    return Mesh(positions, triangles, unit_rows(normals).reshape(-1, 3), uvs=uvs.reshape(-1, 2))


def _lathe(radius: ArrayLike, y: ArrayLike, outward: ArrayLike, upward: ArrayLike, detail: int) -> Mesh:
    """A profile and its normal, from the bottom up, turned about y. u = 0.5 faces +z."""
    angle = np.linspace(-np.pi, np.pi, detail + 1)

    def turned(across: ArrayLike, up: ArrayLike) -> Array:
        across, up, _ = np.broadcast_arrays(across, up, radius)
        return np.stack(
            np.broadcast_arrays(np.outer(across, np.sin(angle)), up[:, None], np.outer(across, np.cos(angle))), axis=2
        )

    return _sheet(turned(radius, y), turned(outward, upward))


def _joined(*meshes: Mesh) -> Mesh:
    firsts = np.cumsum([0, *(len(mesh.positions) for mesh in meshes)])
    arrays = {
        name: np.concatenate([getattr(mesh, name) for mesh in meshes]) for name in ("positions", "normals", "uvs")
    }
    return Mesh(
        indices=np.concatenate([mesh.indices + first for mesh, first in zip(meshes, firsts, strict=False)]), **arrays
    )


def _square(centre: Vector, across: Vector, up: Vector) -> Mesh:
    steps = np.array([-1.0, 1.0])
    positions = np.add(centre, steps[:, None, None] * up + steps[None, :, None] * across)
    return _sheet(positions, np.broadcast_to(np.cross(across, up).astype(float), positions.shape))


def _cap(y: int, detail: int) -> Mesh:
    return _lathe([0.0, 1.0][::-y], y, 0.0, y, detail)


def sphere(detail: int, top: float = np.pi / 2) -> Mesh:
    latitude = np.linspace(-np.pi / 2, top, max(round(detail * (top + np.pi / 2) / (2 * np.pi)), 2) + 1)
    return _lathe(np.cos(latitude), np.sin(latitude), np.cos(latitude), np.sin(latitude), detail)


def tube(detail: int) -> Mesh:
    return _lathe([1.0, 1.0], [-1.0, 1.0], 1.0, 0.0, detail)


def cone(detail: int) -> Mesh:
    share = np.linspace(0, 1, max(detail // 6, 1) + 1)
    return _joined(_lathe(1 - share, 2 * share - 1, 2.0, 1.0, detail), _cap(-1, detail))


def torus(detail: int) -> Mesh:
    angle = np.linspace(-np.pi, np.pi, max(detail // 2, 3) + 1)
    return _lathe(0.7 + 0.3 * np.cos(angle), 0.3 * np.sin(angle), np.cos(angle), np.sin(angle), detail)


def knot(detail: int) -> Mesh:
    """A tube along the (2, 3) torus knot, with 4 * detail * (detail // 3) * 2 triangles."""

    def curve(t: Array) -> Array:
        radius = 0.56 + 0.26 * np.cos(3 * t)
        return np.stack([radius * np.sin(2 * t), radius * np.cos(2 * t), 0.3 * np.sin(3 * t)], axis=1)

    t = np.linspace(0, 2 * np.pi, 4 * detail, endpoint=False)
    along = unit_rows(curve(t + 1e-4) - curve(t - 1e-4))
    side = unit_rows(np.cross(along, (0, 0, 1)))
    angle = np.linspace(0, 2 * np.pi, max(detail // 3, 3), endpoint=False)[:, None, None]
    normals = np.cos(angle) * side - np.sin(angle) * np.cross(along, side)
    closed = [np.pad(grid, ((0, 1), (0, 1), (0, 0)), mode="wrap") for grid in (curve(t) + 0.18 * normals, normals)]
    return _sheet(*closed)


def cube(_detail: int) -> Mesh:
    x, y, z = np.eye(3)
    return _joined(*(_square(np.cross(a, b), a, b) for a, b in ((x, y), (-z, y), (-x, y), (z, y), (x, -z), (x, z))))


def wire_cube(_detail: int) -> Mesh:
    edges = [(a, b) for a, b in itertools.combinations(range(8), 2) if (a ^ b).bit_count() == 1]
    return Mesh(np.array(list(itertools.product((-1, 1), repeat=3))), np.array(edges))


def icosahedron(_detail: int) -> Mesh:
    import trimesh

    solid = trimesh.creation.icosahedron()
    return Mesh(solid.vertices, solid.faces)


_SHAPES: dict[str, Callable[[int], Mesh]] = {
    "sphere": sphere,
    "cube": cube,
    "plane": lambda _: _square((0, 0, 0), (1, 0, 0), (0, 0, -1)),
    "quad": lambda _: _square((0, 0, 0), (1, 0, 0), (0, 1, 0)),
    "cylinder": lambda detail: _joined(tube(detail), _cap(-1, detail), _cap(1, detail)),
    "cone": cone,
    "torus": torus,
    "knot": knot,
    "bowl": lambda detail: sphere(detail, top=0),
    "tube": tube,
    "icosahedron": icosahedron,
    "wire-cube": wire_cube,
}


def shape(name: str, detail: int) -> Mesh:
    return _small_shape(name, detail) if detail <= 128 else _SHAPES[name](detail)


@functools.lru_cache(maxsize=32)
def _small_shape(name: str, detail: int) -> Mesh:
    return _SHAPES[name](detail)


def primitive_count(name: str, detail: int) -> int:
    """Count a shape's triangles or lines without building it. A row that meets a pole has half as many."""
    rows = {
        "sphere": 2 * max(round(detail / 2), 2) - 2,
        "bowl": 2 * max(round(detail / 4), 2) - 1,
        "tube": 2,
        "cylinder": 4,
        "cone": 2 * max(detail // 6, 1),
        "torus": 2 * max(detail // 2, 3),
        "knot": 8 * max(detail // 3, 3),
    }
    fixed = {"cube": 12, "wire-cube": 12, "plane": 2, "quad": 2, "icosahedron": 20}
    return fixed[name] if name in fixed else detail * rows[name]
