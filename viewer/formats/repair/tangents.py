"""Tangents for a mesh that came without: the directions in which its texture coordinates run."""

import dataclasses

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.compiler.arrays import Array


def with_tangents(mesh: Mesh) -> Mesh:
    """Average each triangle's directions of u and v at its vertices, and make the first perpendicular to the normal."""
    if mesh.tangents is not None or mesh.normals is None:
        return mesh
    normals = unit_rows(mesh.normals.astype(np.float64))
    along_u, along_v = _directions(mesh, mesh.uvs) if mesh.uvs is not None and mesh.corners == 3 else (0 * normals,) * 2
    tangents = unit_rows(along_u - normals * np.einsum("ij,ij->i", normals, along_u)[:, None])
    any_other = unit_rows(np.cross(np.eye(3)[np.abs(normals).argmin(axis=1)], normals))
    tangents = np.where(tangents.any(axis=1, keepdims=True), tangents, any_other)
    is_mirrored = np.einsum("ij,ij->i", np.cross(normals, tangents), along_v) < 0
    return dataclasses.replace(mesh, tangents=np.column_stack([tangents, np.where(is_mirrored, -1, 1)]))


def _directions(mesh: Mesh, uvs: Array) -> list[Array]:
    corners, coordinates = mesh.positions[mesh.indices, :3].astype(np.float64), uvs[mesh.indices].astype(np.float64)
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    (u1, v1), (u2, v2) = ((coordinates[:, each] - coordinates[:, 0]).T[..., None] for each in (1, 2))
    sign = np.sign(u1 * v2 - u2 * v1)
    sums = []
    for of_triangles in (first * v2 - second * v1, second * u1 - first * u2):
        of_corners = unit_rows(of_triangles * sign).repeat(3, axis=0)
        sums.append(np.column_stack([np.bincount(mesh.indices.ravel(), axis, len(uvs)) for axis in of_corners.T]))
    return sums
