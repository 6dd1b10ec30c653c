"""The edge table and the active edge list: the even-odd fill of any polygon, a row at a time.

An edge holds its lower end but not its upper one, and a span its left end but not its right one. So horizontal edges
drop out, a shared vertex counts once, and neighbours neither overlap nor leave gaps. That is OpenGL's bottom-left
rule, but without its snapping; the other three are its mirror images.
OpenGL also draws nothing of a collapsed triangle.
"""

import math
from collections.abc import Callable

import numpy as np

from ...compiler.arrays import Array
from ...compiler.kernel import compiled
from ..lines.bresenham import bresenham

THINNEST = 1 / 256  # pixels: any thinner, a triangle has collapsed


@compiled
def upward_edges(polygon: Array) -> Array:
    """The polygon's edges, each with its lower end first. The columns after x and y are attributes."""
    edges = np.empty((len(polygon), 2, polygon.shape[1]))
    for corner in range(len(polygon)):
        rises = polygon[corner - 1, 1] < polygon[corner, 1]
        edges[corner, int(not rises)], edges[corner, int(rises)] = polygon[corner - 1], polygon[corner]
    return edges


@compiled
def on_edge(edges: Array, edge: int, column: int, y: int) -> float:
    """The value of x, or of an attribute, where an edge crosses the middle of row y."""
    low, high = edges[edge, 0, column], edges[edge, 1, column]
    return float(low + (y + 0.5 - edges[edge, 0, 1]) * (high - low) / (edges[edge, 1, 1] - edges[edge, 0, 1]))


@compiled
def active_spans(edges: Array, bottom: int, top: int) -> Array:
    """The spans of the rows from `bottom` up to `top`.

    Each is y, the first x, the end x, the left edge and the right edge.
    """
    table = np.argsort(edges[:, 0, 1])  # the edge table: by the row in which they begin
    active = [(0.0, 0)][:0]  # x and edge
    spans: list[int] = []
    taken = 0
    for y in range(bottom, top):
        while taken < len(table) and edges[table[taken], 0, 1] <= y + 0.5:
            active.append((0.0, table[taken]))
            taken += 1
        active = [(on_edge(edges, edge, 0, y), edge) for _, edge in active if edges[edge, 1, 1] > y + 0.5]
        for place in range(1, len(active)):  # an insertion sort, since the order hardly changes from row to row
            while place and active[place][0] < active[place - 1][0]:
                active[place], active[place - 1] = active[place - 1], active[place]
                place -= 1
        for place in range(0, len(active), 2):
            (left, left_edge), (right, right_edge) = active[place], active[place + 1]
            spans.extend((y, math.ceil(left - 0.5), math.ceil(right - 0.5), left_edge, right_edge))
    return np.asarray(spans, np.int64).reshape(-1, 5)


@compiled
def span_pixels(edges: Array, spans: Array) -> Array:
    """Turn spans into rows of x, y and the attributes, interpolated along the edges and then along the row."""
    rows = np.empty(((spans[:, 2] - spans[:, 1]).sum(), edges.shape[2]))
    count = 0
    for y, first, end, left_edge, right_edge in spans:
        left, right = on_edge(edges, left_edge, 0, y), on_edge(edges, right_edge, 0, y)
        for x in range(first, end):
            rows[count + x - first, 0], rows[count + x - first, 1] = x, y
        for column in range(2, edges.shape[2]):
            start, stop = on_edge(edges, left_edge, column, y), on_edge(edges, right_edge, column, y)
            for x in range(first, end):
                rows[count + x - first, column] = start + (stop - start) * (x + 0.5 - left) / (right - left)
        count += end - first
    return rows


@compiled
def edge_table(corners: Array) -> Array:
    """A triangle's rows of x, y, alpha, beta, gamma."""
    edges = upward_edges(np.hstack((corners, np.eye(3))))
    return span_pixels(edges, active_spans(edges, math.floor(corners[:, 1].min()), math.ceil(corners[:, 1].max())))


@compiled
def edge_table_keeping_collapsed(corners: Array) -> Array:
    """Rasterise as `edge_table` does. A triangle that has collapsed is drawn as its longest edge, or as a point."""
    (ax, ay), (bx, by), (cx, cy) = corners
    lengths = np.array([math.hypot(bx - cx, by - cy), math.hypot(cx - ax, cy - ay), math.hypot(ax - bx, ay - by)])
    if abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax)) > THINNEST * lengths.max():
        return edge_table(corners)
    start, end = (lengths.argmax() + 1) % 3, (lengths.argmax() + 2) % 3
    line = bresenham(np.stack((corners[start], corners[end])))
    rows = np.zeros((len(line), 5))
    rows[:, :2], rows[:, 2 + start], rows[:, 2 + end] = line[:, :2], 1 - line[:, 2], line[:, 2]
    return rows


def mirrored(fill: Callable[[Array], Array], right: bool, top: bool, corners: Array) -> Array:
    """Fill a triangle by another tie rule: mirror it, fill it by the bottom-left rule, and mirror the pixels back."""
    flipped = np.array([right, top])
    rows = fill(np.where(flipped, -corners, corners))
    rows[:, :2] = np.where(flipped, -1 - rows[:, :2], rows[:, :2])
    return rows
