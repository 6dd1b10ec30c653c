"""A filled circle or ellipse: on each row, a span from the outline's leftmost pixel to its rightmost.

The outline is part of the fill, so it is half a pixel larger than OpenGL's fan of triangles.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def outline_spans(outline: Array) -> Array:
    """The spans that fill an outline, as rows of y, the first x and the x after the last."""
    ordered = outline[np.lexsort(outline.T)]
    ys, firsts, counts = np.unique(ordered[:, 1], return_index=True, return_counts=True)
    return np.column_stack([ys, ordered[firsts, 0], ordered[firsts + counts - 1, 0] + 1])


def pixels_of(spans: Array) -> Array:
    lengths = spans[:, 2] - spans[:, 1]
    inputs.check_count(lengths.sum(dtype=float), inputs.MOST_PIXELS, "the fill")
    pixels = np.column_stack([spans[:, 1] - (np.cumsum(lengths) - lengths), spans[:, 0]]).repeat(lengths, axis=0)
    pixels[:, 0] += np.arange(len(pixels))
    return pixels


def fill_outline(outline: ArrayLike) -> Array:
    """The pixels on and inside a convex outline, each once."""
    return pixels_of(outline_spans(inputs.points(outline, "outline").astype(np.int64)))
