"""A tree of boxes with up to sixteen children to a node, which one step over lanes tests together.

For each node, `bounds` has six rows of 16 (the children's lowest x, y, z, then their highest) and `links` has two:
a child's first item and its end; or -1 and the child's node.
"""

from dataclasses import dataclass

import numpy as np

from ..compiler.arrays import Array, float32
from ..compiler.kernel import kernel
from ..compiler.lanes import LANES, Lanes, lane, load, lowest_bit, pack_mask, splat
from ..compiler.records import Records
from ..compiler.vectors import maximum, minimum
from .intersect import Hit, Ray, hit_items, inverse
from .world import Kind, Structure, World

SLACK = float32(1.000002)  # distances to boxes and to triangles round differently


@dataclass
class Waiting:
    """A child of a tree that the ray enters, and has yet to visit."""

    distance: float
    link: int


def as_tree(children: Array, boxes: Array, items: Array, depth: int) -> Structure:
    """Pack a tree for the kernels. Each child has a box, and a row of its parent, its slot there and its two links."""
    nodes = children[:, 0].max(initial=0) + 1
    bounds = np.full((nodes, 6, LANES), np.inf, np.float32)
    links = np.zeros((nodes, 2, LANES), np.int32)
    bounds[:, 3:] = -np.inf
    bounds[children[:, 0], :, children[:, 1]] = boxes
    links[children[:, 0], :, children[:, 1]] = children[:, 2:]
    return Structure(
        int(Kind.TREE), bounds.ravel(), links.ravel(), np.pad(items, (0, LANES)).astype(np.int32), depth=depth
    )


@kernel
def _to_walls(bounds: Array, start: int, ray: Ray, axis: int, scale: float32, far: bool) -> Lanes:
    return (load(bounds, start + (axis + 3 * ((scale < 0) != far)) * LANES) - ray.origin[axis]) * scale


@kernel
def walk_tree(ray: Ray, world: World, tree: Structure, stack: Records[Waiting], best: Hit) -> tuple[Hit, int]:
    """Find the first hit, and count the tests. Nearer children are visited first, so that a hit rules out the rest."""
    x, y, z = inverse(ray.direction[0]), inverse(ray.direction[1]), inverse(ray.direction[2])
    first, second, waiting, tests = -1, 0, 0, 0
    while True:
        if first >= 0:
            best = hit_items(ray, world, tree, first, second, best)
            tests = tests + second - first
        else:
            at, bounds, tests = second * 6 * LANES, tree.bounds, tests + LANES
            near = maximum(_to_walls(bounds, at, ray, 0, x, False), _to_walls(bounds, at, ray, 1, y, False))
            near = maximum(near, maximum(_to_walls(bounds, at, ray, 2, z, False), splat(ray.after.distance)))
            far = minimum(_to_walls(bounds, at, ray, 0, x, True), _to_walls(bounds, at, ray, 1, y, True))
            far = minimum(far, minimum(_to_walls(bounds, at, ray, 2, z, True), splat(best.distance)))
            entered, floor = pack_mask(near <= far * SLACK), waiting
            while entered:
                distance, place = lane(near, lowest_bit(entered)), waiting
                while place > floor and stack[place - 1].distance < distance:
                    stack[place].distance, stack[place].link = stack[place - 1].distance, stack[place - 1].link
                    place -= 1
                stack[place].distance = distance
                stack[place].link = second * 2 * LANES + lowest_bit(entered)
                entered, waiting = entered & (entered - 1), waiting + 1
        while waiting and stack[waiting - 1].distance > best.distance * SLACK:
            waiting -= 1
        if not waiting:
            return best, tests
        waiting -= 1
        first, second = tree.links[stack[waiting].link] + 0, tree.links[stack[waiting].link + LANES] + 0
