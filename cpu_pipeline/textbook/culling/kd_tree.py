"""A k-d tree divides space by one plane at a time, across an axis and through the middle of the objects.

OpenGL knows no objects.
"""

import numpy as np

from ...compiler.arrays import Array
from .view_volume import LEAF_SIZE, Node, box_around, reaching_into


def build_kd_tree(boxes: Array, objects: Array, cell: Array | None = None) -> Node:
    cell = box_around(boxes[objects]) if cell is None else cell
    if len(objects) <= LEAF_SIZE:
        return Node(cell, objects)
    centres = boxes[objects].mean(axis=1).clip(cell[0], cell[1])
    axis = np.ptp(centres, axis=0).argmax()
    lower, upper = cell.copy(), cell.copy()
    lower[1, axis] = upper[0, axis] = np.median(centres[:, axis])
    halves = [(reaching_into(half, boxes, objects), half) for half in (lower, upper)]
    if max(len(inside) for inside, _ in halves) > 0.75 * len(objects):  # too many lie across the plane
        return Node(cell, objects)
    return Node(cell, objects, tuple(build_kd_tree(boxes, inside, half) for inside, half in halves))
