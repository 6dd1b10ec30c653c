"""Questions about a polygon: its normal, winding and convexity, what it contains, and where it meets another."""

from collections.abc import Iterator
from fractions import Fraction
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs

Exact = tuple[Fraction, Fraction]


@overload
def turn(a: Exact, b: Exact, c: Exact) -> Fraction: ...
@overload
def turn(a: Array, b: Array, c: Array) -> Array: ...
def turn(a: Exact | Array, b: Exact | Array, c: Exact | Array) -> Fraction | Array:
    """Twice the area of the triangle abc: positive if c lies to the left of the line from a to b."""
    return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])


def exact(point: Array) -> Exact:
    return Fraction(point[0]), Fraction(point[1])


def polygon_normal(polygon: ArrayLike) -> Array:
    """Newell's unit normal, which concave corners do not fool. Corners are 2D or 3D; no area gives zero."""
    corners = inputs.points(polygon, "a polygon", 3, (2, 3))
    corners = np.pad(corners - corners[0], ((0, 0), (0, 3 - corners.shape[1])))
    normal = np.cross(corners, np.roll(corners, -1, axis=0)).sum(axis=0)
    normal /= np.abs(normal).max() or 1
    return np.asarray(normal / (np.linalg.norm(normal) or 1))


def polygon_winding(polygon: ArrayLike) -> int:
    """Which way a polygon turns: 1 for counter-clockwise, -1 for clockwise, and 0 if it has no area."""
    return int(np.sign(polygon_normal(polygon)[2]))


def distinct_corners(polygon: Array) -> Array:
    """The indices of those that do not just repeat the one before."""
    return np.flatnonzero((polygon != np.roll(polygon, 1, axis=0)).any(axis=1))


def is_convex(polygon: ArrayLike) -> bool:
    """Whether it always turns one way, and goes round once."""
    corners = inputs.points(polygon, "a polygon", 3)
    corners = corners[distinct_corners(corners)]
    edges = (np.roll(corners, -1, axis=0) - corners) @ (1, 1j)
    angles = np.angle(np.roll(edges, -1) / edges) * polygon_winding(polygon)
    return bool(len(corners) >= 3 and angles.min() > -1e-12 and abs(angles.sum() - 2 * np.pi) < 1)


def contains(polygon: Array, point: Exact) -> bool:
    """Whether a point is inside, by the even-odd rule and exactly: count the edges that a ray to the right crosses."""
    ends = np.roll(polygon, -1, axis=0)
    near = (np.minimum(polygon, ends)[:, 1] <= float(point[1])) & (np.maximum(polygon, ends)[:, 1] >= float(point[1]))
    edges = zip(map(exact, polygon[near]), map(exact, ends[near]), strict=True)
    return (
        sum((a[1] > point[1]) != (b[1] > point[1]) and (turn(a, b, point) > 0) == (b[1] > a[1]) for a, b in edges) % 2
        == 1
    )


def near_edges(a: Array, b: Array, starts: Array, ends: Array) -> Array:
    """The edges that may meet the segment ab. The others clearly do not, even allowing for rounding."""
    near = np.arange(starts.shape[1])
    for axis in (0, 1):
        near = near[np.maximum(starts[axis, near], ends[axis, near]) >= min(a[axis], b[axis])]
        near = near[np.minimum(starts[axis, near], ends[axis, near]) <= max(a[axis], b[axis])]
    c, d = starts[:, near], ends[:, near]
    error = 1e-14 * (np.abs(c - d).sum(axis=0) + np.abs(a - b).sum()) ** 2
    sides = np.array([(turn(a, b, c), turn(a, b, d)), (turn(c, d, a), turn(c, d, b))])
    return np.asarray(near[~((sides > error).all(axis=1) | (sides < -error).all(axis=1)).any(axis=0)])


def common_points(a: Exact, b: Exact, c: Exact, d: Exact) -> list[Exact]:
    """The points that the segments ab and cd share: none, one, or the ends of their overlap."""
    from_a, from_b = turn(c, d, a), turn(c, d, b)
    if from_a == from_b:
        return [
            each
            for each in {a, b, c, d}
            if not from_a and max(min(a, b), min(c, d)) <= each <= min(max(a, b), max(c, d))
        ]
    if from_a * from_b > 0 or turn(a, b, c) * turn(a, b, d) > 0:
        return []
    share = from_a / (from_a - from_b)
    return [(a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]))]


def meetings(first: Array, second: Array) -> Iterator[tuple[int, int, Exact]]:
    """An edge of each, and a point that the two have in common. Within one polygon each pair comes once."""
    starts = np.ascontiguousarray(second.T)
    ends = np.roll(second.T, -1, axis=1)
    corners, others = list(map(exact, first)), list(map(exact, second))
    for edge, (a, b) in enumerate(zip(first, np.roll(first, -1, axis=0), strict=True)):
        for other in near_edges(a, b, starts, ends).tolist():
            if first is not second or other > edge:
                both = corners[edge], corners[edge + 1 - len(first)], others[other], others[other + 1 - len(second)]
                yield from ((edge, other, point) for point in common_points(*both))


def is_simple(polygon: ArrayLike) -> bool:
    """Whether its edges meet only where one follows another."""
    corners = inputs.points(polygon, "a polygon", 3)
    corners = corners[distinct_corners(corners)]
    joints = {(edge - 1, edge): edge for edge in range(1, len(corners))} | {(0, len(corners) - 1): 0}
    return len(corners) >= 3 and all(
        (edge, other) in joints and point == exact(corners[joints[edge, other]])
        for edge, other, point in meetings(corners, corners)
    )


def simple_corners(polygon: Array, name: str) -> Array:
    """The indices of a simple polygon's distinct corners, counter-clockwise."""
    if not is_simple(polygon):
        raise ValueError(f"the {name} should be simple, but it crosses or touches itself, or has no area")
    indices = distinct_corners(polygon)
    lowest = np.lexsort(polygon[indices].T)[0]  # a corner that is sure to be convex
    around = polygon[indices[[lowest - 1, lowest, lowest + 1 - len(indices)]]]
    return indices if turn(*map(exact, around)) > 0 else indices[::-1]
