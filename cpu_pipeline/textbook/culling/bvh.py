"""A bounding-volume hierarchy divides the objects: each is in one leaf, and the boxes of branches may overlap.

OpenGL knows no objects.
"""

import numpy as np

from ...compiler.arrays import Array
from .view_volume import LEAF_SIZE, Node, box_around


def build_bvh(boxes: Array, objects: Array) -> Node:
    if len(objects) <= LEAF_SIZE:
        return Node(box_around(boxes[objects]), objects)
    centres = boxes[objects].mean(axis=1)
    ordered = objects[np.argsort(centres[:, np.ptp(centres, axis=0).argmax()], kind="stable")]
    return Node(
        box_around(boxes[objects]), objects, tuple(build_bvh(boxes, half) for half in np.array_split(ordered, 2))
    )
