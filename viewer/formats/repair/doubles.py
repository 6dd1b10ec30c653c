"""Faces that are written twice, once in each winding, as SketchUp and ShapeNet do to give each side a material."""

import dataclasses
from collections import defaultdict

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.compiler.arrays import Array

from ..model import Part
from ..welding import distinct_rows, position_hashes, repeated, scrambled

MOST_DOUBLINGS = 8  # of the steps around a vertex, which is enough for 256 faces


def split_off_doubles(parts: list[Part]) -> list[Part]:
    """Put doubled triangles in parts of their own. Those are drawn from the front only, so neither hides the other."""
    places: dict[int, set[bytes]] = defaultdict(set)
    for part in parts:
        places[part.body].add((part.matrix + 0.0).tobytes())
    # Bodies that stand in the same places share a space, so one may be the other's back.
    keys = {body: frozenset(matrices) for body, matrices in places.items()}
    spaces: dict[frozenset[bytes], dict[tuple[int, Mesh], Part]] = defaultdict(dict)
    for part in parts:
        if part.mesh.corners == 3:
            spaces[keys[part.body]].setdefault((part.body, part.mesh), part)  # instances share their mesh
    pieces: dict[tuple[int, Mesh], list[Part]] = {}
    for members in spaces.values():
        for (key, part), doubled in zip(
            members.items(), _doubled_triangles([mesh for _, mesh in members]), strict=True
        ):
            if doubled.any():
                sides = ((~doubled, False), (doubled, True))
                pieces[key] = [_piece(part, chosen, is_doubled) for chosen, is_doubled in sides if chosen.any()]

    split = []
    for part in parts:
        of_part = pieces.get((part.body, part.mesh))
        split += [dataclasses.replace(each, matrix=part.matrix) for each in of_part] if of_part else [part]
    return split


def _doubled_triangles(meshes: list[Mesh]) -> list[Array]:
    """Say of each mesh's triangles whether any of the meshes holds them in the other winding too."""
    corners = np.concatenate([position_hashes(mesh.positions)[mesh.indices] for mesh in meshes])
    doubled = repeated(corners[:, 0] + corners[:, 1] + corners[:, 2])  # the same corners, in any order
    if doubled.any():
        of_doubled = corners[doubled]
        # These sums do not depend on which corner comes first, but do on the direction.
        forwards = (of_doubled * scrambled(np.roll(of_doubled, 1, axis=1))).sum(axis=1)
        backwards = (of_doubled * scrambled(np.roll(of_doubled, -1, axis=1))).sum(axis=1)
        doubled[doubled] = (forwards != backwards) & np.isin(backwards, forwards)
    return np.split(doubled, np.cumsum([len(mesh.indices) for mesh in meshes])[:-1])


def _piece(part: Part, chosen: Array, doubled: bool) -> Part:
    used, indices = np.unique(part.mesh.indices[chosen], return_inverse=True)
    return dataclasses.replace(
        part,
        mesh=part.mesh.with_vertices(used, indices.reshape(-1, 3)),
        smoothing=None if part.smoothing is None else part.smoothing[chosen],
        doubled=doubled,
    )


def sides_around_vertices(triangles: Array) -> Array:
    """Label the corners of doubled triangles, so that those around a vertex on one side of the surface are alike.

    Two triangles on one side run along their shared edge in opposite directions. So each corner has one neighbour
    around its vertex, apart from its own triangle's double, and following the neighbours never changes sides.
    """
    here, after, before = (np.roll(triangles, shift, axis=1).ravel().astype(np.int64) for shift in (0, -1, 1))
    corners = np.arange(len(here))
    edges = distinct_rows(np.tile(here, 2), np.concatenate([after, before]))[1]
    leaving, arriving = np.split(edges, 2)
    by_arrival = np.argsort(arriving, kind="stable")
    first, end = (np.searchsorted(arriving[by_arrival], leaving, side) for side in ("left", "right"))

    neighbour = corners.copy()
    for candidate in (first, end - 1):
        other = by_arrival[candidate.clip(0, len(corners) - 1)]
        doubles_itself = after[other] == before
        joins = (end > first) & (end - first <= 2) & ~doubles_itself  # where more sheets meet, the edge stays sharp
        neighbour[joins] = other[joins]

    labels = np.where(neighbour == corners, corners - len(corners), corners)  # an open fan takes its last corner's
    for _ in range(MOST_DOUBLINGS):
        labels, neighbour = np.minimum(labels, labels[neighbour]), neighbour[neighbour]
    return labels
