"""Vertex normals: made for meshes that came without, and turned where they disagree with the winding."""

import dataclasses
import math
from collections import defaultdict
from typing import Literal

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.compiler.arrays import Array

from ..model import Part
from ..text import ranges
from ..welding import distinct_rows, weld
from .doubles import sides_around_vertices

NormalSource = Literal["auto", "file", "made"]

MOST_NEIGHBOURS = 128  # pairs grow with the square; a sharp vertex with more faces than this stays faceted
CORNERS_AT_ONCE = 2**16
OPPOSED = -0.5  # a cosine; a scan's slivers and the bent normals of foliage lean less far from their faces


def with_normals(parts: tuple[Part, ...], crease: float, source: NormalSource = "auto") -> list[Mesh]:
    """Give each part's mesh with normals. A mesh whose own normals serve comes back as the same object."""
    bodies: dict[int, dict[Mesh, Part]] = defaultdict(dict)
    changed: dict[Mesh, Mesh] = {}
    for part in parts:
        if part.mesh.corners != 3 or part.mesh in changed:
            continue
        if part.mesh.normals is None or source == "made":
            bodies[part.body][part.mesh] = part
        elif source == "auto":
            changed[part.mesh] = _agreeing_with_winding(part.mesh, part.mesh.normals)
    for members in bodies.values():
        changed |= zip(members, _smooth_body(list(members.values()), crease), strict=True)
    return [changed.get(part.mesh, part.mesh) for part in parts]


def _agreeing_with_winding(mesh: Mesh, normals: Array) -> Mesh:
    """Reverse the normals of faces that are wound against them, and give zero ones their face's.

    Two-sided lighting tells the sides apart by the winding, so such a face would be dark from both.
    """
    directions, faces = unit_rows(normals), mesh.face_normals
    means = unit_rows(directions[mesh.indices].sum(axis=1))
    opposed = np.einsum("ij,ij->i", means, faces) < OPPOSED
    missing = ~normals[mesh.indices].any(axis=2) & faces.any(axis=1, keepdims=True)
    if not (opposed.any() or missing.any()):
        return mesh
    choice = mesh.indices + opposed[:, None] * np.int64(len(normals))
    choice = np.where(missing, 2 * len(normals) + np.arange(len(faces))[:, None], choice)
    return _split(mesh, np.concatenate([normals, -normals, faces]), choice.ravel())


def _smooth_body(parts: list[Part], crease: float) -> list[Mesh]:
    """Smooth across the meshes of one body: within smoothing groups if it has them, or else up to the crease angle."""
    meshes = [part.mesh for part in parts]
    firsts = np.cumsum([0, *(len(mesh.positions) for mesh in meshes)])
    welded = weld(np.concatenate([mesh.positions for mesh in meshes]))[1]
    triangles = np.concatenate([welded[mesh.indices + first] for mesh, first in zip(meshes, firsts, strict=False)])
    hubs = triangles.ravel()  # corners with the same hub may be smoothed together
    doubled = np.repeat([part.doubled for part in parts], [len(mesh.indices) for mesh in meshes])
    if doubled.any():  # the normals of the two sides would cancel
        sides = np.full(len(hubs), len(hubs))
        sides[doubled.repeat(3)] = sides_around_vertices(triangles[doubled])
        hubs = distinct_rows(hubs, sides)[1]
    if groups := [part.smoothing for part in parts if part.smoothing is not None]:
        group = np.concatenate(groups)
        alone = -1 - np.arange(len(group))
        hubs = distinct_rows(hubs, np.where(group > 0, group, alone).repeat(3))[1]
        crease = 180
    faces = np.concatenate([mesh.face_normals for mesh in meshes])
    weights = np.concatenate([_corner_angles(mesh) for mesh in meshes]).ravel()
    normals, choice = _corner_normals(hubs, faces, weights, math.radians(crease))
    ends = np.cumsum([mesh.indices.size for mesh in meshes])
    return [_split(mesh, normals, chosen) for mesh, chosen in zip(meshes, np.split(choice, ends[:-1]), strict=True)]


def _corner_angles(mesh: Mesh) -> Array:
    """Measure each corner's angle. Weighing by it makes the normal independent of how a face was cut into triangles."""
    positions = mesh.positions / np.float32(max(np.abs(mesh.bounds).max(), 1e-30))
    corners = [positions[column] for column in mesh.indices.T]
    edges = [unit_rows(corners[(index + 1) % 3] - corners[index]) for index in range(3)]
    cosines = [-np.einsum("ij,ij->i", edges[index], edges[index - 1]) for index in range(3)]
    return np.asarray(np.arccos(np.clip(np.column_stack(cosines), -1, 1)) + np.float32(1e-6))


def _corner_normals(hubs: Array, faces: Array, weights: Array, crease: float) -> tuple[Array, Array]:
    """Make a table of normals, and give each corner's row in it."""
    sums = [np.bincount(hubs, faces[:, axis].repeat(3) * weights) for axis in range(3)]
    means = unit_rows(np.column_stack(sums)).astype(np.float32)
    # Where every face is within half the crease angle of the mean, no two can be further apart than the whole.
    closeness = np.einsum("fci,fi->fc", means[hubs.reshape(-1, 3)], faces)
    astray = ((closeness < math.cos(crease / 2)) & faces.any(axis=1, keepdims=True)).ravel()
    creased = np.zeros(len(means), bool)
    creased[hubs[astray]] = True
    corners = np.flatnonzero(creased[hubs])
    corners = corners[np.argsort(hubs[corners], kind="stable")]
    at_creases = _creased_normals(hubs[corners], faces[corners // 3], weights[corners], crease)
    kinds, kind_of_corner = distinct_rows(hubs[corners], *at_creases.T)
    choice = hubs.copy()
    choice[corners] = len(means) + kind_of_corner
    return np.concatenate([means, at_creases[kinds]]), choice


def _creased_normals(hubs: Array, faces: Array, weights: Array, crease: float) -> Array:
    """Average the faces at each corner's hub that lie within the angle of its own. Corners are sorted by hub."""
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
    split_normals = normals[np.concatenate([chosen, choice[others[kinds]]])]
    return dataclasses.replace(mesh.with_vertices(source, vertex.reshape(-1, 3)), normals=split_normals)
