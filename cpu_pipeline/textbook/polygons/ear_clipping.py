"""Ear clipping: a convex corner whose triangle holds no other corner can be cut off. Every simple polygon has two.

OpenGL takes only triangles, so a program has to do this itself.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .. import inputs
from .properties import polygon_winding, simple_corners


@compiled
def _turn(polygon: Array, a: int, b: int, c: int) -> float:
    x, y = polygon[a, 0], polygon[a, 1]
    return float((polygon[b, 0] - x) * (polygon[c, 1] - y) - (polygon[b, 1] - y) * (polygon[c, 0] - x))


@compiled
def is_ear(polygon: Array, following: Array, a: int, b: int, c: int) -> bool:
    if _turn(polygon, a, b, c) <= 0:
        return False
    other = following[c]
    while other != a:
        if min(_turn(polygon, a, b, other), _turn(polygon, b, c, other), _turn(polygon, c, a, other)) >= 0:
            return False
        other = following[other]
    return True


@compiled
def clip_ears(polygon: Array) -> Array:
    """Cut ears off a counter-clockwise polygon until one triangle is left."""
    count = len(polygon)
    previous, following = (np.arange(count) - 1) % count, (np.arange(count) + 1) % count
    triangles, b, tried = [], 0, 0
    while count >= 3:
        a, c = previous[b], following[b]
        if tried < count and not is_ear(polygon, following, a, b, c):
            b, tried = c, tried + 1
            continue
        if tried == count:  # rounding has hidden the ears, so the flattest corner goes
            for _ in range(count):
                b = (
                    c
                    if abs(_turn(polygon, previous[c], c, following[c]))
                    < abs(_turn(polygon, previous[b], b, following[b]))
                    else b
                )
                c = following[c]
            a, c = previous[b], following[b]
        triangles.append((a, b, c))
        following[a], previous[c] = c, a
        b, tried, count = a, 0, count - 1
    return np.asarray(triangles)


def triangulate(polygon: ArrayLike) -> Array:
    """Cut a simple polygon into triangles, as rows of three indices that are wound like it."""
    corners = inputs.points(polygon, "a polygon", 3)
    indices = simple_corners(corners, "polygon")
    return np.asarray(indices[clip_ears(corners[indices])][:, :: polygon_winding(corners) or 1])
