"""Polygons filled by the edge table: solid, with interpolated values, or with a pattern.

OpenGL fills only triangles. It reaches the same pixels by inverting the stencil under a fan of them.
"""

import math
from collections.abc import Sequence
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from ..triangles.edge_table import active_spans, span_pixels, upward_edges
from .outline_fill import pixels_of


def contours_of(polygon: ArrayLike) -> list[Array]:
    """Check a polygon, which may be one contour or a list of them, and give its contours."""
    items = cast(Sequence[Sequence[ArrayLike]], polygon)
    try:
        several = np.ndim(items[0][0]) > 0
    except (TypeError, IndexError, ValueError):
        several = False
    contours = cast(Sequence[ArrayLike], polygon) if several else [polygon]
    return [inputs.points(each, "a polygon", 3) for each in contours]


def polygon_spans(contours: list[Array], size: tuple[int, int] | None = None) -> tuple[Array, Array]:
    """The edges, and their spans. With a size, only those within a picture."""
    edges = np.concatenate([upward_edges(np.ascontiguousarray(contour)) for contour in contours])
    if np.abs(edges[..., :2]).max() > inputs.LARGEST_PIXEL:
        raise ValueError(f"a polygon's coordinates should be no larger than {inputs.LARGEST_PIXEL:,}")
    bottom = math.floor(edges[:, 0, 1].min())
    top = math.ceil(edges[:, 1, 1].max())
    if size:
        bottom, top = max(bottom, 0), min(top, size[1])
    crossings = np.diff(edges[..., 1].clip(bottom, max(top, bottom))).sum()
    inputs.check_count(max(crossings, 4 * (top - bottom)), 4 * inputs.MOST_STEPS, "the outline")
    spans = active_spans(edges, bottom, top)
    if size:
        spans[:, 1:3] = spans[:, 1:3].clip(0, size[0])
    inputs.check_count((spans[:, 2] - spans[:, 1]).sum(dtype=float), inputs.MOST_PIXELS, "the fill")
    return edges, spans


def fill_polygon(polygon: ArrayLike) -> Array:
    """The pixels whose centres are inside by the even-odd rule, each once. A list of contours may stand for it."""
    return pixels_of(polygon_spans(contours_of(polygon))[1])


def shade_polygon(polygon: ArrayLike, values: ArrayLike) -> Array:
    """Fill a polygon and interpolate its corners' values, such as colours. Gives rows of x, y and the values."""
    contours = contours_of(polygon)
    values = inputs.numbers(values, "values")
    ends = np.cumsum([len(contour) for contour in contours])
    if values.shape[:1] != (ends[-1],) or values.ndim > 2:
        raise ValueError("values needs one row for each corner")
    return span_pixels(*polygon_spans(list(map(np.column_stack, zip(contours, np.split(values, ends), strict=False)))))


def patterned(pixels: ArrayLike, pattern: ArrayLike) -> Array:
    """The rows that an 8x8 pattern keeps: 8 bytes from y = 0 up, the highest bit leftmost."""
    rows = np.asarray(pixels)
    pattern = inputs.numbers(pattern, "pattern").astype(np.int64)
    if pattern.shape != (8,):
        raise ValueError("a pattern is 8 bytes, one for each row")
    x, y = rows[:, :2].T.astype(np.int64)
    return np.asarray(rows[pattern[y % 8] >> (7 - x % 8) & 1 == 1])
