"""What primitive assembly does with each primitive, worked out for whole arrays."""

from enum import IntEnum

import numpy as np

from cpu_pipeline import Draw
from cpu_pipeline.commands.state import Cull
from cpu_pipeline.compiler.arrays import Array

from .spaces import homogeneous

# A point in clip space is inside the view volume if its product with each of these is not negative.
PLANES = np.array([(*(sign * np.eye(3)[axis]), 1.0) for axis in range(3) for sign in (1, -1)])


class Fate(IntEnum):
    KEPT = 0
    CLIPPED = 1  # it crosses a side of the frustum, and the part inside is drawn
    CULLED = 2  # it faces the wrong way
    OUTSIDE = 3


FATE_COLORS = {
    Fate.KEPT: (0.3, 0.8, 0.45),
    Fate.CLIPPED: (1.0, 0.75, 0.2),
    Fate.CULLED: (0.9, 0.25, 0.3),
    Fate.OUTSIDE: (0.55, 0.58, 0.66),
}


def fates_of(draw: Draw, to_clip: Array) -> tuple[Array, Array]:
    """Give the Fate of each of a draw's primitives, and whether it crosses a side of the frustum."""
    clip = homogeneous(draw.mesh.positions[:, :3]) @ (to_clip @ draw.model).T
    outcodes = np.packbits(clip @ PLANES.T < 0, axis=1)[:, 0][draw.mesh.indices]
    outside = np.bitwise_and.reduce(outcodes, axis=1) != 0
    crosses = (np.bitwise_or.reduce(outcodes, axis=1) != 0) & ~outside
    fates = np.where(crosses, Fate.CLIPPED, Fate.KEPT)
    if draw.mesh.corners == 3 and draw.state.cull != Cull.NONE:
        # This determinant has the sign of the area in the window, and needs no division by w.
        first, second, third = (clip[corner][:, (0, 1, 3)] for corner in draw.mesh.indices.T)
        is_back = (np.einsum("ij,ij->i", first, np.cross(second, third)) < 0) != draw.state.clockwise_front
        fates[np.where(is_back, Cull.BACK, Cull.FRONT) & draw.state.cull != 0] = Fate.CULLED
    fates[outside] = Fate.OUTSIDE
    return fates, crosses


def cut_by_frustum(primitives: Array, to_clip: Array) -> tuple[Array, Array]:
    """Cut lines or triangles, given by their corners in the world, into the parts inside and those outside."""
    outside = []
    for plane in PLANES @ to_clip:
        distances = homogeneous(primitives) @ plane
        outside.append(_positive_parts(primitives, -distances, ties=False))
        primitives = _positive_parts(primitives, distances, ties=True)
    return primitives, np.concatenate(outside)


def _positive_parts(primitives: Array, distances: Array, ties: bool) -> Array:
    """Keep the parts on the positive side of a plane, given each corner's distance from it."""
    corners = primitives.shape[1]
    inside = distances >= 0 if ties else distances > 0
    count = inside.sum(axis=1)
    parts = [primitives[count == corners]]
    for kept in range(1, corners):
        chosen = np.flatnonzero(count == kept)[:, None]
        # The corner that is alone on its side comes first.
        lone = np.argmax(inside[chosen[:, 0]] == (kept == 1), axis=1)
        turned = (lone[:, None] + np.arange(corners)) % corners
        points, away = primitives[chosen, turned], distances[chosen, turned][..., None]
        crossings = points[:, :1] + (points[:, 1:] - points[:, :1]) * away[:, :1] / (away[:, :1] - away[:, 1:])
        if kept == 1:
            parts.append(np.concatenate([points[:, :1], crossings], axis=1))
        else:
            quadrilateral = np.concatenate([crossings[:, :1], points[:, 1:], crossings[:, 1:]], axis=1)
            parts += [quadrilateral[:, (0, 1, 2)], quadrilateral[:, (0, 2, 3)]]
    return np.concatenate(parts)
