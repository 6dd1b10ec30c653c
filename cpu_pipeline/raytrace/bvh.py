"""The bounding-volume hierarchy, built by the surface-area heuristic.

A ray that enters a box enters a smaller one inside it in proportion to their areas. So the best split has the least
sum, over both sides, of area times the cost of what is inside.
"""

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import compiled
from ..compiler.lanes import LANES
from ..runtime.memory import aligned
from .tree import as_tree
from .world import Structure, World, triangle_boxes

BINS = 16
EMPTY = np.array([np.inf] * 3 + [-np.inf] * 3, np.float32)


@compiled
def _grow(boxes: Array, row: int, others: Array, other: int) -> None:
    for axis in range(3):
        boxes[row, axis] = min(boxes[row, axis], others[other, axis])
        boxes[row, 3 + axis] = max(boxes[row, 3 + axis], others[other, 3 + axis])


@compiled
def _area(boxes: Array, row: int) -> float:
    x = boxes[row, 3] - boxes[row, 0] + 0.0
    y = boxes[row, 4] - boxes[row, 1] + 0.0
    z = boxes[row, 5] - boxes[row, 2] + 0.0
    return float(x * y + y * z + z * x)


@compiled
def _enclose(out: Array, row: int, boxes: Array, first: int, end: int) -> None:
    out[row] = EMPTY
    for index in range(first, end):
        _grow(out, row, boxes, index)


@compiled
def _bin(boxes: Array, index: int, axis: int, low: float, scale: float) -> int:
    return min(int((boxes[index, axis] + boxes[index, 3 + axis] - low) * scale), BINS - 1)


@compiled
def split(boxes: Array, items: Array, first: int, end: int) -> int:
    """Reorder both arrays so that the best split's sides lie before and after the place that is returned."""
    bins, sides = np.empty((BINS, 6), np.float32), np.empty((2, 6), np.float32)
    least, best = np.inf, (-1, 0, 0.0, 0.0)
    for axis in range(3):
        low, high = np.inf, -np.inf
        for index in range(first, end):
            low = min(low, boxes[index, axis] + boxes[index, 3 + axis])
            high = max(high, boxes[index, axis] + boxes[index, 3 + axis])
        if not high > low:
            continue
        scale = BINS / (high - low)
        counts = np.zeros(BINS, np.int64)
        costs = np.zeros(BINS)
        bins[:], sides[:] = EMPTY, EMPTY
        for index in range(first, end):
            place = _bin(boxes, index, axis, low, scale)
            counts[place] += 1
            _grow(bins, place, boxes, index)
        before = after = 0
        for step in range(1, BINS):  # a packet of 16 triangles costs as much as one
            before, after = before + counts[step - 1], after + counts[BINS - step]
            _grow(sides, 0, bins, step - 1)
            _grow(sides, 1, bins, BINS - step)
            costs[step] += _area(sides, 0) * -(-before // LANES)
            costs[BINS - step] += _area(sides, 1) * -(-after // LANES)
        for step in range(1, BINS):
            if costs[step] < least:
                least, best = costs[step], (axis, step, low, scale)
    axis, step, low, scale = best
    if axis < 0:  # all their centres coincide
        return (first + end) // 2
    for index in range(first, end):
        if _bin(boxes, index, axis, low, scale) < step:
            for column in range(6):
                boxes[index, column], boxes[first, column] = boxes[first, column], boxes[index, column]
            items[index], items[first] = items[first], items[index]
            first += 1
    return first


@compiled
def _build(boxes: Array) -> tuple[Array, Array, Array, int]:
    items, slot_boxes = np.arange(len(boxes)), np.empty((LANES, 6), np.float32)
    children = [(0, 0, 0, 0)][:0]
    child_boxes = [0.0][:0]
    waiting = [(0, 0, len(boxes), 1)]
    nodes, deepest = 1, 1
    while waiting:
        node, first, end, depth = waiting.pop()
        ranges, deepest = [(first, end)], max(deepest, depth)
        _enclose(slot_boxes, 0, boxes, first, end)
        while len(ranges) < LANES:  # split the largest child, until the node is full
            sizes = np.asarray(
                [_area(slot_boxes, slot) if end - first > LANES else -1.0 for slot, (first, end) in enumerate(ranges)]
            )
            slot = int(sizes.argmax())
            if sizes[slot] < 0:
                break
            first, end = ranges[slot]
            middle = split(boxes, items, first, end)
            _enclose(slot_boxes, slot, boxes, first, middle)
            _enclose(slot_boxes, len(ranges), boxes, middle, end)
            ranges[slot] = (first, middle)
            ranges.append((middle, end))
        for slot, (first, end) in enumerate(ranges):
            child_boxes.extend([slot_boxes[slot, column] + 0.0 for column in range(6)])
            children.append((node, slot, first, end) if end - first <= LANES else (node, slot, -1, nodes))
            if end - first > LANES:
                waiting.append((nodes, first, end, depth + 1))
                nodes += 1
    return np.asarray(children), np.asarray(child_boxes).reshape(-1, 6), items, deepest


def build_bvh(world: World) -> Structure:
    children, boxes, order, depth = _build(triangle_boxes(world))
    # Each leaf gets one packet to itself, filled up with a triangle that is never hit.
    leaves = np.flatnonzero(children[:, 2] >= 0)
    places = children[leaves, 2:3] + np.arange(LANES)
    items = np.append(order, len(order))[np.where(places < children[leaves, 3:], places, len(order))]
    children[leaves, 2:] += (np.arange(len(leaves)) * LANES - children[leaves, 2])[:, None]
    packets = aligned((len(leaves), 9, LANES), np.float32)
    for row in range(9):
        packets[:, row] = world.corners[row, items]
    return as_tree(children, boxes, items.ravel(), depth)._replace(packets=packets.ravel())
