"""The octree: a cube that holds too many triangles is cut into eight. A triangle is in every cube that it reaches."""

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import compiled
from .tree import as_tree
from .world import Structure, World, triangle_boxes

LEAF_SIZE, DEEPEST = 48, 14
GROWTH = 3  # a cut that lists its triangles this many times over is not worth making


@compiled
def _build(boxes: Array, cube: Array) -> tuple[Array, Array, Array]:
    children, cubes, items = [(0, 0, 0, 0)][:0], [0.0][:0], [0][:0]
    waiting, nodes = [(0, 0, cube, np.arange(len(boxes)), 0)], 1
    while waiting:
        parent, slot, cube, inside, depth = waiting.pop()
        cubes.extend(list(cube))
        octants = [(cube, inside)][:0]
        for octant in range(8 if len(inside) > LEAF_SIZE and depth < DEEPEST else 0):
            part, reaching = cube.copy(), inside
            for axis in range(3):
                part[axis + 3 * (octant >> axis & 1)] = middle = (cube[axis] + cube[axis + 3]) / 2
                reaching = reaching[
                    boxes[reaching, axis] <= middle if octant >> axis & 1 else boxes[reaching, axis + 3] >= middle
                ]
            if len(reaching):
                octants.append((part, reaching))
        if octants and sum([len(reaching) for _, reaching in octants]) < GROWTH * len(inside):
            children.append((parent, slot, -1, nodes))
            waiting.extend(
                [(nodes, place, part, reaching, depth + 1) for place, (part, reaching) in enumerate(octants)]
            )
            nodes += 1
        else:
            children.append((parent, slot, len(items), len(items) + len(inside)))
            items.extend(list(inside))
    return np.asarray(children), np.array(cubes).reshape(-1, 6), np.array(items)


def build_octree(world: World) -> Structure:
    boxes = triangle_boxes(world)
    low, high = boxes[:, :3].min(axis=0), boxes[:, 3:].max(axis=0)
    return as_tree(
        *_build(boxes, np.append(low, np.maximum(low + (high - low).max(), high)).astype(float)), DEEPEST + 2
    )
