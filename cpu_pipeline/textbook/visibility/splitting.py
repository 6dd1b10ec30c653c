"""Triangles on either side of a plane, for the painter and the BSP tree.

A triangle is three rows of x, y, z and attributes. A plane is (a, b, c, d); in front, ax + by + cz + d > 0.
"""

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from ..clipping.sutherland_hodgman import keep_inside

ON, BEHIND, IN_FRONT, ACROSS = 0, 1, 2, 3


@compiled
def distance(triangles: Array, index: int, corner: int, plane: Array, thickness: float) -> float:
    x, y, z = triangles[index, corner, 0], triangles[index, corner, 1], triangles[index, corner, 2]
    value = x * plane[0] + y * plane[1] + z * plane[2] + plane[3]
    return float(value) if abs(value) > thickness else 0.0


@compiled
def side_of(triangles: Array, index: int, plane: Array, thickness: float) -> int:
    side = ON
    for corner in range(3):
        away = distance(triangles, index, corner, plane, thickness)
        side |= BEHIND * (away < 0) | IN_FRONT * (away > 0)
    return side


@compiled
def part_on(side: int, triangles: Array, index: int, plane: Array, thickness: float) -> list[Array]:
    """Cut a triangle that lies across a plane, and give the one or two triangles on this side."""
    distances = np.asarray([distance(triangles, index, corner, plane, thickness) for corner in range(3)])
    polygon = keep_inside(triangles[index], distances if side == IN_FRONT else -distances)
    return [np.stack((polygon[0], polygon[corner - 1], polygon[corner])) for corner in range(2, len(polygon))]
