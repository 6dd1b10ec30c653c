"""What rays can hit: every triangle in one space, and the spheres that are hit exactly."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Annotated, NamedTuple

import numpy as np

from ..classic.frame import Draw
from ..classic.mesh import box_corners
from ..compiler.arrays import Array, ArrayLayout, FloatRows, Floats, IntRows, Ints
from ..compiler.lanes import LANES

PADDING = 4e-6  # of the scene's size, around each box: the triangle test rounds differently from the box test


class World(NamedTuple):
    """A thing's number counts the triangles first, then the spheres."""

    corners: FloatRows  # (9, triangles + 16): x, y and z of each corner
    origins: IntRows  # for each thing, its draw and its index in the mesh
    spheres: Annotated[
        Array, ArrayLayout(np.float32, 4)
    ]  # (spheres, 2, 4, 4): the matrix to the unit sphere, and the one back


class Kind(IntEnum):
    NONE = 0
    SPHERES = 1
    SLABS = 2
    GRID = 3
    TREE = 4


class Structure(NamedTuple):
    """Any acceleration structure, in arrays of the same types. Each file says what it keeps in them."""

    kind: int
    bounds: Floats = np.empty(0, np.float32)
    links: Ints = np.empty(0, np.int32)
    items: Ints = np.empty(0, np.int32)  # triangles' numbers, with 16 to spare at the end
    packets: Floats = np.empty(0, np.float32)  # the items' corners, 16 triangles at a time; may be empty
    depth: int = 0


def centre_of(draws: Sequence[Draw]) -> Array:
    """The middle of the draws.

    Rays are traced about this point, since far from the origin float32 would ruin the shapes.
    """
    corners = box_corners([draw.mesh for draw in draws], [draw.model for draw in draws])
    return np.asarray(np.median(corners.mean(axis=1), axis=0) if len(draws) else np.zeros(3))


def build_world(draws: Sequence[Draw], exact: Sequence[bool], centre: Array) -> World:
    """Place every triangle in the world, about the centre.

    Lines, points and triangles with no area are left out: no ray can hit them.
    """
    corners = []
    origins = [np.empty((0, 2))]
    spheres = []
    of_spheres = []
    for index, (draw, is_sphere) in enumerate(zip(draws, exact, strict=True)):
        model = draw.model.copy()
        model[:3, 3] -= centre
        if is_sphere and np.linalg.cond(model[:3, :3]) < 1e4:
            spheres.append((np.linalg.inv(model), model))
            of_spheres.append([(index, 0)])
        elif draw.mesh.corners == 3:
            placed = (model[:3, :3] @ draw.mesh.positions.T[:3] + model[:3, 3:]).astype(np.float32)
            a, b, c = (placed[:, corner] for corner in draw.mesh.indices.T)
            kept = np.flatnonzero(
                np.cross((b - a).astype(float), c - a, axis=0).any(axis=0) & np.isfinite(a + b + c).all(axis=0)
            )
            corners.append(np.vstack([a, b, c])[:, kept])
            origins.append(np.column_stack([np.full(len(kept), index), kept]))
    return World(
        np.ascontiguousarray(np.hstack([*corners, np.full((9, LANES), np.nan, np.float32)])),
        np.concatenate(origins + of_spheres).astype(np.int32),
        np.array(spheres, np.float32).reshape(-1, 2, 4, 4),
    )


def triangle_boxes(world: World) -> Array:
    """A slightly padded box around each triangle, as a row of its lowest corner and then its highest."""
    corners = world.corners[:, :-LANES].reshape(3, 3, -1)
    margin = PADDING * np.abs(corners).max(initial=0)
    return np.ascontiguousarray(np.vstack([corners.min(axis=0) - margin, corners.max(axis=0) + margin]).T, np.float32)
