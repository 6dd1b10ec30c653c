"""Circles and ellipses by recurrence: with c and s the cosine and sine of one step, (x, y) becomes (xc - ys, xs + yc).

One sine and one cosine serve the whole curve. Few steps, joined by lines, give an N-gon. Steps of 1 / r are a pixel
long, and need to cover only an octant. An ellipse is the unit circle's points, scaled to (a x, b y) and then turned.
OpenGL has no curves, and draws an N-gon too.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs
from ..lines.bresenham import bresenham_line
from .circle_symmetric import eight_ways
from .ellipse import ellipse_axes

MOST_SIDES = 2**16


def turning(x: float, y: float, step: float) -> Iterator[tuple[float, float]]:
    """Yield a point again and again, each time turned about the origin by one more step, in radians."""
    cos, sin = math.cos(step), math.sin(step)
    while True:
        yield x, y
        x, y = x * cos - y * sin, x * sin + y * cos


def nearest_pixels(points: ArrayLike) -> Array:
    """Round points. The recurrence's own rounding is removed first, or it would decide which way a half goes."""
    return np.asarray(np.rint(np.asarray(points).round(6)), np.int64)


def octant_steps(radius: float) -> Iterator[tuple[float, float]]:
    """Step from the x axis to the diagonal. The last step may pass it, so that the octants meet."""
    for x, y in turning(radius, 0.0, 1 / max(radius, 1)):
        yield x, y
        if y >= x:
            return


def ellipse_steps(axes: Array, count: int | None = None) -> Array:
    """Step around the unit circle, and move each point by a 2x2 matrix. With no count, steps are a pixel at most."""
    count = count or 4 * math.ceil(np.pi * np.linalg.norm(axes, 2) / 2) or 1
    return np.asarray(np.array(list(itertools.islice(turning(1.0, 0.0, 2 * math.pi / count), count))) @ axes.T)


def sides_of(corners: Array) -> list[Array]:
    """Join each corner's pixel to the next one's by Bresenham's line."""
    pixels = nearest_pixels(corners)
    return [bresenham_line(start, end) for start, end in zip(pixels, np.roll(pixels, -1, axis=0), strict=True)]


def octant_circle(center: ArrayLike, radius: float) -> Array:
    """Find the outline's pixels, each once, from one octant and 8-way symmetry."""
    octant = nearest_pixels(list(octant_steps(inputs.length(radius, "radius")))).tolist()
    offsets = inputs.each_once([pixel for x, y in octant for pixel in eight_ways(x, y)])
    return np.asarray(offsets + inputs.whole_point(center, "center"))


def ngon_circle(center: ArrayLike, radius: float, sides: int) -> Array:
    """Find the pixels of a regular polygon's outline, each once. Its first corner lies on the x axis."""
    return recurrence_ellipse(center, (inputs.length(radius, "radius"),) * 2, sides=sides)


def recurrence_ellipse(center: ArrayLike, radii: ArrayLike, angle: float = 0, sides: int | None = None) -> Array:
    """Find the outline's pixels, each once: point by point, or as so many sides. The angle is in degrees."""
    if sides is not None and sides not in range(3, MOST_SIDES + 1):
        raise ValueError(f"sides should be a whole number from 3 to {MOST_SIDES:,}, not {sides}")
    points = ellipse_steps(ellipse_axes(radii, angle), sides and int(sides))
    offsets = np.concatenate(sides_of(points)) if sides else nearest_pixels(points)
    return np.asarray(inputs.each_once(offsets) + inputs.whole_point(center, "center"))
