"""Sutherland-Hodgman: clip a polygon against one side of a convex window after another.

A concave polygon that falls into pieces stays one loop, joined along the window's sides. OpenGL does the same in
clip space, to triangles; `stages/clip.py` is that, without the allocations.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from .. import inputs
from ..polygons.properties import is_convex, polygon_winding, turn


@compiled
def keep_inside(polygon: Array, distances: Array) -> Array:
    """Clip against one side, in any dimension: keep the part where the corners' distances are not negative.

    Every column is cut along with the position.
    """
    kept, count = np.empty((2 * len(polygon), polygon.shape[1])), 0
    for here in range(len(polygon)):
        before = here - 1
        if min(distances[before], distances[here]) < 0 < max(distances[before], distances[here]):
            inner, outer = (here, before) if distances[here] > 0 else (before, here)
            share = distances[inner] / (distances[inner] - distances[outer])
            kept[count] = polygon[inner] + share * (polygon[outer] - polygon[inner])
            count += 1
        if distances[here] >= 0:
            kept[count] = polygon[here]
            count += 1
    return kept[:count]


def sutherland_hodgman_steps(polygon: Array, window: Array) -> Iterator[Array]:
    """What is left after each side."""
    if not is_convex(window):
        raise ValueError("Sutherland-Hodgman needs a convex window with some area")
    winding = polygon_winding(window)
    for start, end in zip(window, np.roll(window, -1, axis=0), strict=True):
        polygon = keep_inside(polygon, winding * turn(start, end, polygon.T))
        yield polygon


def sutherland_hodgman(subject: ArrayLike, window: ArrayLike) -> Array:
    """The corners of the part inside a convex window; none if nothing is."""
    *_, polygon = sutherland_hodgman_steps(inputs.points(subject, "subject", 3), inputs.points(window, "window", 3))
    return polygon if len(polygon) >= 3 else polygon[:0]
