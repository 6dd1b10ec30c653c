"""An octree divides space: each cube into eight. An object is listed in every cube that it reaches into.

OpenGL knows no objects.
"""

import itertools

import numpy as np

from ...compiler.arrays import Array
from .view_volume import LEAF_SIZE, Node, box_around, reaching_into

DEEPEST = 10


def build_octree(boxes: Array, objects: Array, cube: Array | None = None, depth: int = 0) -> Node:
    if cube is None:
        low, high = box_around(boxes[objects])
        cube = np.array([low, np.maximum(low + (high - low).max(), high)])
    if len(objects) <= LEAF_SIZE or depth == DEEPEST:
        return Node(cube, objects)
    walls = np.array([cube[0], cube.mean(axis=0), cube[1]])
    octants = [walls[np.add([[0], [1]], corner), range(3)] for corner in itertools.product((0, 1), repeat=3)]
    inside = [reaching_into(octant, boxes, objects) for octant in octants]
    if sum(map(len, inside)) > 2 * len(objects):  # they are too large for smaller cubes to tell apart
        return Node(cube, objects)
    filled = [(each, octant) for each, octant in zip(inside, octants, strict=True) if len(each)]
    return Node(cube, objects, tuple(build_octree(boxes, each, octant, depth + 1) for each, octant in filled))
