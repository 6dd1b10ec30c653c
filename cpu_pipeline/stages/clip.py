"""Clipping in clip space, before the division by w.

A polygon is rows of x, y, z, w and any attributes, which are cut along with the position. The pipeline's own
attributes are each corner's three weights in the original triangle, since every varying follows from those.
"""

from ..compiler.arrays import Array
from ..compiler.kernel import kernel, large_kernel

PLANES = 6
DISTANCE = 8  # the column that holds a distance which a shader has given; that counts as a seventh plane
MOST_CORNERS = 20  # each plane adds one corner to a convex polygon; the rest is room for rounding


@kernel
def plane_distance(polygon: Array, corner: int, plane: int) -> float:
    """How far inside the plane a corner is. The planes are right, left, top, bottom, near, far."""
    if plane == PLANES:
        return polygon[corner, DISTANCE]
    coordinate, w = polygon[corner, plane >> 1], polygon[corner, 3]
    return w - coordinate if plane == 0 or plane == 2 or plane == 5 else w + coordinate


@kernel
def cut(polygon: Array, start: int, end: int, share: float, out: Array, row: int) -> None:
    for column in range(polygon.shape[1]):
        out[row, column] = polygon[start, column] + share * (polygon[end, column] - polygon[start, column])


@kernel
def copy_corner(polygon: Array, corner: int, out: Array, row: int) -> None:
    for column in range(polygon.shape[1]):
        out[row, column] = polygon[corner, column]


@large_kernel
def clip_polygon(polygon: Array, count: int, planes: int, spare: Array) -> int:
    """Sutherland-Hodgman, in place, against the planes whose bits are set. Gives the number of corners left."""
    for plane in range(PLANES + 1):
        if not planes >> plane & 1:
            continue
        kept = 0
        for here in range(count):
            after = (here + 1) % count
            here_distance, after_distance = plane_distance(polygon, here, plane), plane_distance(polygon, after, plane)
            if kept + 2 > len(spare):
                return 0
            if here_distance >= 0:
                copy_corner(polygon, here, spare, kept)
                kept += 1
            if (here_distance >= 0) != (after_distance >= 0):
                # Start from the end nearer the plane: it is more exact, and both triangles on this edge agree on it.
                here_is_nearer = abs(here_distance) < abs(after_distance)
                if here_is_nearer or (here_distance == -after_distance and here_distance >= 0):
                    cut(polygon, here, after, here_distance / (here_distance - after_distance), spare, kept)
                else:
                    cut(polygon, after, here, after_distance / (after_distance - here_distance), spare, kept)
                kept += 1
        count = kept
        for corner in range(count):
            copy_corner(spare, corner, polygon, corner)
    return count


@large_kernel
def clip_line(ends: Array, planes: int, spare: Array) -> int:
    """Liang-Barsky, in place. Gives 2, or 0 if nothing is left."""
    from_start = from_end = ends[0, 0] - ends[0, 0]  # zero, in the array's own precision
    for plane in range(PLANES + 1):
        if planes >> plane & 1:
            start, end = plane_distance(ends, 0, plane), plane_distance(ends, 1, plane)
            if start < 0 and end < 0:
                return 0
            if start < 0:
                from_start = max(from_start, start / (start - end))
            if end < 0:
                from_end = max(from_end, end / (end - start))
    if from_start + from_end >= 1:
        return 0
    cut(ends, 0, 1, from_start, spare, 0)
    cut(ends, 1, 0, from_end, spare, 1)
    copy_corner(spare, 0, ends, 0)
    copy_corner(spare, 1, ends, 1)
    return 2
