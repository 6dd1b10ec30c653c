"""Seed fills. A region is interior-defined (all that has the seed's own value) or boundary-defined (all up to a
boundary value). Either can be walked pixel by pixel or span by span, with the same result.

OpenGL has nothing of the kind.
"""

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from .seed_fill_scanline import spread_by_spans
from .seed_fill_stack import FILLED, OPEN, spread_by_pixels

WALKS = {"stack": spread_by_pixels, "scanline": spread_by_spans}
EVERY_STEP = 2**62


def region_of(image: Array, seed: tuple[int, int], boundary: ArrayLike | None) -> Array:
    """An image that is OPEN wherever a fill may go, whether or not it can get there."""
    (x, y), (height, width) = seed, image.shape[:2]
    if not (0 <= x < width and 0 <= y < height):
        raise ValueError(f"the seed ({x}, {y}) is outside the {width}x{height} image")
    value = np.asarray(image[y, x] if boundary is None else boundary)
    same = image == value if (value == value).all() else (image == value) | ((image != image) & (value != value))
    same = same.all(axis=2) if image.ndim == 3 else same
    return np.ascontiguousarray(same if boundary is None else ~same).view(np.uint8)


def _filled(
    method: str, image: ArrayLike, seed: ArrayLike, value: ArrayLike, connectivity: int, boundary: ArrayLike | None
) -> Array:
    result, (x, y) = np.array(image), inputs.whole_point(seed, "seed")
    if result.ndim not in (2, 3) or connectivity not in (4, 8):
        raise ValueError("a fill needs an image of 2 or 3 dimensions, and a connectivity of 4 or 8")
    if method not in WALKS:
        raise ValueError(f"the method should be stack or scanline, not {method!r}")
    marks = region_of(result, (x, y), boundary)
    if marks[y, x] == OPEN:
        WALKS[method](marks, x, y, int(connectivity), EVERY_STEP)
    try:
        painted = np.array(value, result.dtype)
    except OverflowError:
        raise ValueError(f"{value!s} does not fit an image of {result.dtype}") from None
    np.copyto(result, painted, where=(marks == FILLED).reshape(marks.shape + (1,) * (result.ndim - 2)))
    return result


def flood_fill(
    image: ArrayLike, seed: ArrayLike, value: ArrayLike, connectivity: int = 4, method: str = "scanline"
) -> Array:
    """A new image, with the region of the seed's own value replaced."""
    return _filled(method, image, seed, value, connectivity, None)


def boundary_fill(
    image: ArrayLike,
    seed: ArrayLike,
    value: ArrayLike,
    boundary: ArrayLike,
    connectivity: int = 4,
    method: str = "scanline",
) -> Array:
    """A new image, with all replaced that the seed reaches without crossing the boundary's value."""
    return _filled(method, image, seed, value, connectivity, boundary)
