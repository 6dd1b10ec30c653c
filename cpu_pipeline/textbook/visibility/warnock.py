"""Warnock's algorithm: an area of the picture is either simple enough to fill, or is cut into four.

It is simple if at most one triangle reaches into it, if one surrounds it and is nearer than all the others, or if it
is one pixel. OpenGL compares depths at every pixel instead.
"""

from ...compiler.arrays import Array
from ...compiler.kernel import compiled

DISJOINT, PARTLY, SURROUNDS = 0, 1, 2


@compiled
def extremes(a: float, b: float, c: float, x: int, y: int, size: int) -> tuple[float, float]:
    """The least and the greatest of ax + by + c over a square of pixels."""
    value, across, up = a * x + b * y + c, a * (size - 1), b * (size - 1)
    return value + min(across, 0) + min(up, 0), value + max(across, 0) + max(up, 0)


@compiled
def relation(edges: Array, boxes: Array, triangle: int, x: int, y: int, size: int) -> int:
    if (
        boxes[triangle, 0] >= x + size
        or boxes[triangle, 1] >= y + size
        or boxes[triangle, 2] < x
        or boxes[triangle, 3] < y
    ):
        return DISJOINT
    result = SURROUNDS
    for edge in range(3):
        least, greatest = extremes(
            edges[triangle, edge, 0], edges[triangle, edge, 1], edges[triangle, edge, 2], x, y, size
        )
        result = min(result, DISJOINT if greatest < 0 else PARTLY if least < 0 else SURROUNDS)
    return result


@compiled
def hides(depths: Array, front: int, other: int, x: int, y: int, size: int) -> bool:
    a = depths[other, 0] - depths[front, 0]
    b = depths[other, 1] - depths[front, 1]
    c = depths[other, 2] - depths[front, 2]
    return extremes(a, b, c, x, y, size)[0] >= 0


@compiled
def warnock(edges: Array, depths: Array, boxes: Array, x: int, y: int, size: int, owners: Array) -> int:
    """Write the triangle that is seen at each pixel of a square into `owners`, and give the number of areas tried.

    Edges and depths are linear in the pixel's x and y, and inside is not negative. The size is a power of 2.
    """
    areas, tried = [(x, y, size, list(range(len(edges))))], 0
    while areas:
        x, y, size, candidates = areas.pop()
        tried += 1
        reaching, front = [0][:0], -1
        for triangle in candidates:
            lies = relation(edges, boxes, triangle, x, y, size)
            if lies == SURROUNDS and (front < 0 or not hides(depths, front, triangle, x, y, size)):
                front = triangle
            if lies != DISJOINT:
                reaching.append(triangle)
        if front >= 0:
            reaching = [each for each in reaching if each == front or not hides(depths, front, each, x, y, size)]
        if len(reaching) == 1 or (size == 1 and front >= 0):
            only = front if front >= 0 else reaching[0]
            for row in range(y, min(y + size, owners.shape[0])):
                for column in range(x, min(x + size, owners.shape[1])):
                    if front >= 0 or relation(edges, boxes, only, column, row, 1) != DISJOINT:
                        owners[row, column] = only
        elif reaching:
            half = size // 2
            for dx, dy in ((0, 0), (half, 0), (0, half), (half, half)):
                areas.append((x + dx, y + dy, half, reaching))
    return tried
