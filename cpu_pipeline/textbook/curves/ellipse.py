"""Ellipses. An upright one has 4-way symmetry and a whole-number method; a rotated one has neither.

OpenGL has no ellipses.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ...compiler.arrays import Array
from .. import inputs


def four_ways(x: int, y: int) -> list[tuple[int, int]]:
    return [(x, y), (x, -y), (-x, -y), (-x, y)]


def midpoint_steps(a: int, b: int) -> Iterator[tuple[int, int, int]]:
    """Step along a quarter of the ellipse, and give x, y and the decision value at each pixel.

    That value is four times the equation's at the midpoint between the next two candidates.
    """

    def equation(twice_x: int, twice_y: int) -> int:
        return (b * twice_x) ** 2 + (a * twice_y) ** 2 - (2 * a * b) ** 2

    x, y = 0, b
    while y > 0:
        below, beside = equation(2 * x + 2, 2 * y - 1), equation(2 * x + 1, 2 * y - 2)
        yield x, y, below if b * b * x < a * a * y else beside
        if below < 0:  # flat: only x moves
            x += 1
        else:
            x, y = x + (beside < 0), y - 1
    for rest in range(x, a + 1):  # the tip of a thin ellipse
        yield rest, 0, equation(2 * rest, 0)


def midpoint_ellipse(center: ArrayLike, radii: ArrayLike) -> Array:
    """The outline's pixels, each once."""
    a, b = (int(inputs.length(each, "a radius", whole=True)) for each in inputs.point(radii, "radii"))
    offsets = inputs.each_once([pixel for x, y, _ in midpoint_steps(a, b) for pixel in four_ways(x, y)])
    return np.asarray(offsets + inputs.whole_point(center, "center"))


def parametric_steps(axes: Array) -> Array:
    """Points at most a pixel apart on the image of the unit circle under a 2x2 matrix."""
    angles = np.linspace(0, 2 * np.pi, 4 * math.ceil(np.pi * np.linalg.norm(axes, 2) / 2) or 1, endpoint=False)
    return np.asarray(np.column_stack([np.cos(angles), np.sin(angles)]) @ axes.T)


def ellipse_axes(radii: ArrayLike, angle: float) -> Array:
    """Make the matrix that scales the unit circle by the radii, and then turns it by an angle in degrees."""
    a, b = (inputs.length(each, "a radius") for each in inputs.point(radii, "radii"))
    turn = math.radians(inputs.numbers(angle, "angle"))
    return np.array([[a * math.cos(turn), -b * math.sin(turn)], [a * math.sin(turn), b * math.cos(turn)]])


def rotated_ellipse(center: ArrayLike, radii: ArrayLike, angle: float) -> Array:
    """Find the outline's pixels, each once, with a sine and a cosine for each. The angle is in degrees."""
    offsets = inputs.each_once(np.rint(parametric_steps(ellipse_axes(radii, angle))))
    return np.asarray(offsets + inputs.whole_point(center, "center"))
