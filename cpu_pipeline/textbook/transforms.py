"""2D transforms, as 3x3 matrices for column vectors: `second @ first` does one after the other.

OpenGL's are 4x4, and its y always points up.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..compiler.arrays import Array
from . import inputs

ORIGIN = (0, 0)


def translation(offset: ArrayLike) -> Array:
    x, y = inputs.point(offset, "offset")
    return np.array([[1, 0, x], [0, 1, y], [0, 0, 1]])


def _about(point: ArrayLike, linear: ArrayLike) -> Array:
    """Move the point to the origin, transform, and move it back."""
    matrix = np.eye(3)
    matrix[:2, :2] = linear
    return np.asarray(translation(point) @ matrix @ translation(-inputs.point(point, "about")))


def scaling(factors: ArrayLike, about: ArrayLike = ORIGIN) -> Array:
    """The matrix that scales about a point, by one factor or by one for each axis."""
    return _about(about, np.diag(inputs.point(factors if np.ndim(factors) else np.repeat(factors, 2), "factors")))


def rotation(angle: float, about: ArrayLike = ORIGIN) -> Array:
    """The matrix that turns counter-clockwise about a point, by an angle in degrees."""
    turn = math.radians(inputs.numbers(angle, "angle"))
    return _about(about, [[math.cos(turn), -math.sin(turn)], [math.sin(turn), math.cos(turn)]])


def shearing(shear: ArrayLike, about: ArrayLike = ORIGIN) -> Array:
    """What is added to x for each unit of y, and to y for each unit of x."""
    along_x, along_y = inputs.point(shear, "shear")
    return _about(about, [[1, along_x], [along_y, 1]])


def mirroring(start: ArrayLike, end: ArrayLike) -> Array:
    """The matrix that reflects in the line through two points."""
    along = inputs.point(end, "end") - inputs.point(start, "start")
    if not along @ along:
        raise ValueError("a mirror's line needs two different points")
    return _about(start, 2 * np.outer(along, along) / (along @ along) - np.eye(2))


def window_to_viewport(window: ArrayLike, viewport: ArrayLike, uniform: bool = False, flip_y: bool = False) -> Array:
    """The matrix that takes a window onto a viewport.

    Both are (left, bottom, right, top). The window is stretched to fit or, if uniform, centred at one scale.
    """
    source, target = (inputs.point(each, "a rectangle", (4,)).reshape(2, 2) for each in (window, viewport))
    if not (source[1] > source[0]).all():
        raise ValueError("the window's left and bottom should be less than its right and top")
    factors = (target[1] - target[0]) / (source[1] - source[0])
    factors = (np.sign(factors) * np.abs(factors).min() if uniform else factors) * (1, -1 if flip_y else 1)
    return np.asarray(translation(target.mean(axis=0)) @ scaling(factors) @ translation(-source.mean(axis=0)))


def transformed(matrix: ArrayLike, points: ArrayLike) -> Array:
    matrix = inputs.points(matrix, "matrix", 3, (3,))
    return np.asarray(inputs.points(points, "points") @ matrix[:2, :2].T + matrix[:2, 2])
