"""The BSP tree of Fuchs, Kedem and Naylor: split space by planes once, and any eye gets its order from one walk.

Paint the side of a plane that the eye is not on, then what lies in the plane, then the eye's own side. Splitting
leaves T-junctions, through which a pixel can show. OpenGL compares depths at each pixel instead.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .splitting import ACROSS, BEHIND, IN_FRONT, ON, part_on, side_of

CANDIDATES = 5
SPLIT_COST = 3


class Tree(NamedTuple):
    planes: Array
    children: Array  # behind and in front, or -1
    starts: Array  # node n holds triangles[starts[n]:starts[n + 1]]
    triangles: Array


@compiled
def best_plane(triangles: Array, triangle_planes: Array, thickness: float) -> Array:
    """Choose the plane that splits few triangles and leaves even sides.

    Planes along the axes are tried too, since on a convex shape no face divides anything.
    """
    count = len(triangles)
    planes = [triangle_planes[int(triangles[index, 0, -1])] for index in range(0, count, count // CANDIDATES + 1)]
    for axis in range(3 if count > 4 * CANDIDATES else 0):
        planes.append(np.append(np.eye(3)[axis], -np.median(triangles[:, 0, axis])))
    costs = []
    for plane in planes:
        sides = np.zeros(4, np.int64)
        for index in range(count):
            sides[side_of(triangles, index, plane, thickness)] += 1
        larger = max(sides[BEHIND], sides[IN_FRONT])
        helps = sides[ON] > 0 or larger + 2 * sides[ACROSS] < count
        costs.append(larger + SPLIT_COST * sides[ACROSS] if helps else 1 << 60)
    return np.asarray(planes[np.argmin(np.asarray(costs))])


@compiled
def those_on(side: int, triangles: Array, plane: Array, thickness: float) -> Array:
    found, count = np.empty((2 * len(triangles), 3, triangles.shape[2])), 0
    for index in range(len(triangles)):
        lies = side_of(triangles, index, plane, thickness)
        if lies == side:
            found[count], count = triangles[index], count + 1
        elif lies == ACROSS and side != ON:
            for piece in part_on(side, triangles, index, plane, thickness):
                found[count], count = piece, count + 1
    return found[:count].copy()


def build(triangles: Array, progress: Callable[[float], None]) -> Tree:
    """Build the tree of these triangles.

    Each row is x, y, z and attributes. The result has one more column: the index of the original triangle.
    """
    normals = np.cross(triangles[:, 1, :3] - triangles[:, 0, :3], triangles[:, 2, :3] - triangles[:, 0, :3])
    areas = np.linalg.norm(normals, axis=1)
    spans = np.ptp(triangles[..., :3], axis=1).max(axis=1)
    normals /= np.maximum(areas, 1e-300)[:, None]
    triangle_planes = np.column_stack([normals, -(normals * triangles[:, 0, :3]).sum(axis=1)])
    thickness = 1e-7 * np.abs(triangles[..., :3]).max(initial=0)
    numbered = np.dstack([triangles, np.arange(len(triangles)).repeat(3).reshape(-1, 3)])[areas > 1e-8 * spans**2]

    planes: list[Array] = []
    children, held, done = [], [numbered[:0]], 0.0
    waiting = [(np.ascontiguousarray(numbered), [0, 0], 0, 1.0)] if len(numbered) else []
    while waiting:
        triangles, parent, slot, share = waiting.pop()
        parent[slot] = len(planes)
        planes.append(plane := best_plane(triangles, triangle_planes, thickness))
        children.append([-1, -1])
        held.append(those_on(ON, triangles, plane, thickness)[::-1])  # of equals, a z-buffer keeps the first
        sides = [those_on(side, triangles, plane, thickness) for side in (BEHIND, IN_FRONT)]
        share /= len(held[-1]) + len(sides[0]) + len(sides[1])
        waiting += [(each, children[-1], slot, share * len(each)) for slot, each in enumerate(sides) if len(each)]
        progress(done := done + share * len(held[-1]))
    starts = np.cumsum([len(each) for each in held])
    return Tree(np.reshape(planes, (-1, 4)), np.array(children, np.int64).reshape(-1, 2), starts, np.concatenate(held))


@compiled
def back_to_front(planes: Array, children: Array, starts: Array, eye: Array) -> Array:
    """The order of the tree's triangles. The eye is homogeneous, so it may be at infinity."""
    order, stack = [0][:0], [(0, False)][: len(planes)]
    while stack:
        node, visited = stack.pop()
        if visited:
            order.extend(range(starts[node], starts[node + 1]))
        elif node >= 0:
            a, b, c, d = planes[node]
            near = int(a * eye[0] + b * eye[1] + c * eye[2] + d * eye[3] > 0)
            stack.extend([(children[node, near], False), (node, True), (children[node, 1 - near], False)])
    return np.asarray(order, np.int64)
