"""Object culling: walk a tree, and drop each branch that lies outside the view volume. The picture is unchanged.

Boxes are (objects, 2, 3): the lowest corner and the highest. OpenGL knows no objects, and clips every triangle.
"""

from typing import NamedTuple

import numpy as np

from ...compiler.arrays import Array

LEAF_SIZE = 16


class Node(NamedTuple):
    box: Array
    objects: Array  # all that are under it
    children: tuple["Node", ...] = ()


class ViewVolume:
    def __init__(self, to_clip: Array) -> None:
        self.planes = np.concatenate([to_clip[3] + to_clip[:3], to_clip[3] - to_clip[:3]])
        corners = np.linalg.pinv(to_clip) @ np.vstack([np.indices((2, 2, 2)).reshape(3, -1) * 2 - 1, np.ones(8)])
        self.corners = (corners[:3] / corners[3]).T
        self.tests = 0
        # Over a box, a plane is greatest at the corner that its normal points to, and least at the opposite one.
        down = np.minimum(self.planes[:, :3], 0)
        up = np.maximum(self.planes[:, :3], 0)
        self._greatest, self._least = np.hstack([down, up]).T, np.hstack([up, down]).T

    def touches(self, boxes: Array) -> Array:
        self.tests += boxes.size // 6
        return np.asarray((boxes.reshape(-1, 6) @ self._greatest + self.planes[:, 3]).min(axis=1) >= 0)

    def holds(self, boxes: Array) -> Array:
        return np.asarray((boxes.reshape(-1, 6) @ self._least + self.planes[:, 3]).min(axis=1) >= 0)


def box_around(boxes: Array) -> Array:
    return np.array([boxes[:, 0].min(axis=0), boxes[:, 1].max(axis=0)])


def reaching_into(cell: Array, boxes: Array, objects: Array) -> Array:
    return np.asarray(objects[((boxes[objects, 0] <= cell[1]) & (boxes[objects, 1] >= cell[0])).all(axis=1)])


def visible(root: Node, boxes: Array, volume: ViewVolume) -> list[Array]:
    """The objects that may be seen. One that lies in several cells may come several times.

    It goes down a level at a time, so that NumPy tests all of a level's boxes at once.
    """
    found, doubtful, level = [], [root.objects[:0]], [root]
    while level:
        cells, below = np.array([node.box for node in level]), list[Node]()
        for node, is_touched, is_held in zip(level, volume.touches(cells), volume.holds(cells), strict=True):
            if is_held:
                found.append(node.objects)
            elif is_touched and node.children:
                below += node.children
            elif is_touched:
                doubtful.append(node.objects)
        level = below
    return [*found, seen_among(np.concatenate(doubtful), boxes, volume)]


def seen_among(objects: Array, boxes: Array, volume: ViewVolume) -> Array:
    return np.asarray(objects[volume.touches(boxes[objects])])
