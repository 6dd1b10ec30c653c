"""Normals for meshes that came without: smooth up to a crease angle, or within smoothing groups."""

import dataclasses
import math
from collections import defaultdict

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.frame.mesh import unit_rows

from .model import Part
from .text import ranges

MOST_NEIGHBOURS = 128  # pairs grow with the square; a sharp vertex with more faces than this stays faceted
CORNERS_AT_ONCE = 2**16


def distinct_rows(*keys: Array) -> tuple[Array, Array]:
    """One row of each distinct combination of the keys' values, and each row's place among those."""
    order = np.lexsort(keys)
    fresh = np.zeros(len(order), bool)
    fresh[:1] = True
    for key in keys:
        in_order = key[order]
        fresh[1:] |= in_order[1:] != in_order[:-1]
    place = np.empty(len(order), np.int64)
    place[order] = np.cumsum(fresh) - 1
    return order[fresh], place


def weld(positions: Array) -> tuple[Array, Array]:
    """Like `distinct_rows`, for float32 positions."""
    bits = (positions[:, :3] + np.float32(0)).view(np.uint32)  # adding zero makes -0 and 0 one value
    return distinct_rows(bits[:, 0].astype(np.uint64) << np.uint64(32) | bits[:, 1], bits[:, 2])


def with_normals(parts: tuple[Part, ...], crease: float) -> list[Mesh]:
    """Each part's mesh, with normals made where triangles lack them."""
    bodies: dict[int, dict[Mesh, Array | None]] = defaultdict(dict)
    for part in parts:
        if part.mesh.corners == 3 and part.mesh.normals is None:
            bodies[part.body][part.mesh] = part.smoothing
    made: dict[Mesh, Mesh] = {}
    for meshes in bodies.values():
        made |= zip(meshes, _smooth_body(meshes, crease), strict=True)
    return [made.get(part.mesh, part.mesh) for part in parts]


def _smooth_body(meshes: dict[Mesh, Array | None], crease: float) -> list[Mesh]:
    firsts = np.cumsum([0, *(len(mesh.positions) for mesh in meshes)])
    welded = weld(np.concatenate([mesh.positions for mesh in meshes]))[1]
    hubs = np.concatenate([welded[mesh.indices + first] for mesh, first in zip(meshes, firsts, strict=False)]).ravel()
    if groups := [smoothing for smoothing in meshes.values() if smoothing is not None]:
        group = np.concatenate(groups)
        alone = -1 - np.arange(len(group))
        hubs = distinct_rows(hubs, np.where(group > 0, group, alone).repeat(3))[1]
        crease = 180
    faces = np.concatenate([mesh.face_normals for mesh in meshes])
    weights = np.concatenate([_corner_angles(mesh) for mesh in meshes]).ravel()
    normals, choice = _corner_normals(hubs, faces, weights, math.radians(crease))
    ends = np.cumsum([mesh.indices.size for mesh in meshes])
    return [_split(mesh, normals, own) for mesh, own in zip(meshes, np.split(choice, ends[:-1]), strict=True)]


def _corner_angles(mesh: Mesh) -> Array:
    """Weighing by angle makes the normal independent of how a face was cut into triangles."""
    positions = mesh.positions / np.float32(max(np.abs(mesh.bounds).max(), 1e-30))
    corners = [positions[column] for column in mesh.indices.T]
    edges = [unit_rows(corners[(index + 1) % 3] - corners[index]) for index in range(3)]
    cosines = [-np.einsum("ij,ij->i", edges[index], edges[index - 1]) for index in range(3)]
    return np.asarray(np.arccos(np.clip(np.column_stack(cosines), -1, 1)) + np.float32(1e-6))


def _corner_normals(hubs: Array, faces: Array, weights: Array, crease: float) -> tuple[Array, Array]:
    """A table of normals, and each corner's row in it. Corners with the same hub may be smoothed together."""
    sums = [np.bincount(hubs, faces[:, axis].repeat(3) * weights) for axis in range(3)]
    means = unit_rows(np.column_stack(sums)).astype(np.float32)
    # Where every face is within half the crease angle of the mean, no two can be further apart than the whole.
    closeness = np.einsum("fci,fi->fc", means[hubs.reshape(-1, 3)], faces)
    astray = ((closeness < math.cos(crease / 2)) & faces.any(axis=1, keepdims=True)).ravel()
    creased = np.zeros(len(means), bool)
    creased[hubs[astray]] = True
    corners = np.flatnonzero(creased[hubs])
    corners = corners[np.argsort(hubs[corners], kind="stable")]
    own = _creased_normals(hubs[corners], faces[corners // 3], weights[corners], crease)
    kinds, kind_of_corner = distinct_rows(hubs[corners], *own.T)
    choice = hubs.copy()
    choice[corners] = len(means) + kind_of_corner
    return np.concatenate([means, own[kinds]]), choice


def _creased_normals(hubs: Array, faces: Array, weights: Array, crease: float) -> Array:
    """For corners sorted by hub: the mean over the hub's faces that lie within the angle of the corner's own."""
    first, end = np.searchsorted(hubs, hubs), np.searchsorted(hubs, hubs, side="right")
    crowded = end - first > MOST_NEIGHBOURS
    first, counts = np.where(crowded, np.arange(len(hubs)), first), np.where(crowded, 1, end - first)
    normals = np.empty_like(faces)
    for start in range(0, len(hubs), CORNERS_AT_ONCE):
        some = slice(start, start + CORNERS_AT_ONCE)
        others = ranges(first[some], counts[some])
        near = np.einsum("ij,ij->i", faces[some].repeat(counts[some], axis=0), faces[others]) >= math.cos(crease) - 1e-6
        shares = faces[others] * (weights[others] * near)[:, None]
        normals[some] = np.add.reduceat(shares, np.cumsum(counts[some]) - counts[some])
    return unit_rows(normals)


def _split(mesh: Mesh, normals: Array, choice: Array) -> Mesh:
    """Give each vertex a copy for each further normal that its corners chose."""
    vertex = mesh.indices.ravel().astype(np.int64)
    chosen = np.zeros(len(mesh.positions), np.int64)
    chosen[vertex] = choice
    others = np.flatnonzero(chosen[vertex] != choice)
    kinds, kind_of_corner = distinct_rows(vertex[others], choice[others])
    source = np.concatenate([np.arange(len(chosen)), vertex[others[kinds]]])
    vertex[others] = len(chosen) + kind_of_corner
    copied = {
        name: values[source] for name in ("positions", "colors", "uvs") if (values := getattr(mesh, name)) is not None
    }
    own_normals = normals[np.concatenate([chosen, choice[others[kinds]]])]
    return dataclasses.replace(mesh, indices=vertex.reshape(-1, 3), normals=own_normals, **copied)
