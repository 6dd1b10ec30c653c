"""The painter's algorithm: paint from back to front, and let what is nearer cover the rest.

Sorting by one depth for each triangle goes wrong where they overlap in depth, and no order at all is right for a
cycle. Newell, Newell and Sancha test the overlaps, and split a triangle to break a cycle. OpenGL compares depths at
each pixel instead.
"""

from collections.abc import Iterator

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from ..clipping.sutherland_hodgman import keep_inside
from .splitting import ACROSS, BEHIND, IN_FRONT, part_on, side_of

THICKNESS = 1e-7  # depths this close count as equal
SLIVER = 1e-3  # pixels: an overlap this thin counts as touching


def by_centroid(depths: Array) -> Array:
    """The order of painting, from each corner's depth. Of equals the first is painted last, as a z-buffer keeps it."""
    return np.argsort(depths.sum(axis=1), kind="stable")[::-1]


@compiled
def plane_of(triangle: Array) -> Array:
    """A triangle's plane, scaled to measure depth: what is in front of it is nearer."""
    (x, y, z), (bx, by, bz), (cx, cy, cz) = triangle[:, :3]
    area = (bx - x) * (cy - y) - (by - y) * (cx - x)
    along_x = ((bz - z) * (cy - y) - (cz - z) * (by - y)) / area
    along_y = ((cz - z) * (bx - x) - (bz - z) * (cx - x)) / area
    return np.array([along_x, along_y, -1.0, z - along_x * x - along_y * y])


@compiled
def obscures(triangles: Array, p: int, q: int) -> bool:
    """Whether p hides any of q. Both are counter-clockwise, and the cheap tests come first."""
    plane = plane_of(triangles[q])
    if not side_of(triangles, p, plane, THICKNESS) & IN_FRONT:
        return False
    if not side_of(triangles, q, plane_of(triangles[p]), THICKNESS) & BEHIND:
        return False
    overlap = triangles[p, :, :3].copy()
    for edge in range(3):
        (x0, y0), (x1, y1) = triangles[q, edge - 1, :2], triangles[q, edge, :2]
        inside = (x1 - x0) * (overlap[:, 1] - y0) - (y1 - y0) * (overlap[:, 0] - x0)
        overlap = keep_inside(overlap, inside - SLIVER * np.hypot(x1 - x0, y1 - y0))
    return bool((overlap[:, 0] * plane[0] + overlap[:, 1] * plane[1] + plane[3] - overlap[:, 2] > THICKNESS).any())


@compiled
def first_obscured(triangles: Array, boxes: Array, waiting: Array, count: int, in_order: int) -> int:
    """The place of a waiting triangle that the last one hides, or -1. The first `in_order` go from near to far."""
    p = waiting[count - 1]
    for place in range(count - 2, -1, -1):
        q = waiting[place]
        if boxes[q, 1, 2] <= boxes[p, 0, 2]:  # wholly nearer
            if place < in_order:
                break
        elif (
            boxes[p, 0, 0] < boxes[q, 1, 0]
            and boxes[q, 0, 0] < boxes[p, 1, 0]
            and boxes[p, 0, 1] < boxes[q, 1, 1]
            and boxes[q, 0, 1] < boxes[p, 1, 1]
            and obscures(triangles, p, q)
        ):
            return place
    return -1


def by_overlap(triangles: Array) -> Iterator[Array]:
    """Give the triangles from back to front, splitting those that cannot be ordered whole.

    They are counter-clockwise in the window, and each corner is x, y, depth and attributes.
    """
    total = count = in_order = len(triangles)
    boxes = np.stack([triangles[..., :3].min(axis=1), triangles[..., :3].max(axis=1)], axis=1)
    waiting = np.argsort(boxes[:, 1, 2], kind="stable")  # a stack, with the furthest on top
    held: list[int] = []  # each of these waits for the next; they are on the stack just under the top
    while count:
        top = waiting[count - 1]
        place = first_obscured(triangles, boxes, waiting, count, in_order)
        if 0 <= place < count - 1 - len(held):  # that one has to go first
            waiting[place : count - 1], waiting[count - 1] = waiting[place + 1 : count].copy(), waiting[place]
            held.append(top)
            in_order -= place < in_order
            continue
        if place >= 0:  # a cycle: the plane of any of its members cuts through another
            plane = plane_of(triangles[waiting[place]])
            cut = [at for at in range(place + 1, count) if side_of(triangles, waiting[at], plane, THICKNESS) == ACROSS]
            if cut:
                pieces = [
                    piece
                    for side in (BEHIND, IN_FRONT)
                    for piece in part_on(side, triangles, waiting[cut[0]], plane, THICKNESS)
                ]
                while total + len(pieces) > len(triangles):
                    triangles, boxes, waiting = (np.concatenate([each] * 2) for each in (triangles, boxes, waiting))
                waiting[cut[0] : count - 1] = waiting[cut[0] + 1 : count].copy()
                count = count - 1
                in_order, held = in_order - (cut[0] < in_order), []
                for piece in pieces:
                    triangles[total] = piece
                    boxes[total] = (piece[:, :3].min(axis=0), piece[:, :3].max(axis=0))
                    waiting[count], total, count = total, total + 1, count + 1
                continue
        yield triangles[top]
        count, in_order, held = count - 1, min(in_order, count - 1), held[:-1]
