"""4x4 matrices for column vectors, in float64. pyrr's are for row vectors, so each is transposed on the way in."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.classic.surface import Triple
from cpu_pipeline.compiler.arrays import Array

from ..formats.model import Z_UP_TO_Y_UP
from .objects import Object

with warnings.catch_warnings(action="ignore"):  # Python warns of an escape sequence in one of pyrr's docstrings
    from pyrr import matrix44

Vector = Sequence[float] | Array


def _floats(vector: Vector) -> Sequence[float]:
    """A vector as plain floats. With three numbers at a time, NumPy would take a tenth of a small frame's time."""
    return vector.tolist() if isinstance(vector, np.ndarray) else vector


def _unit(vector: Vector) -> Triple:
    x, y, z = _floats(vector)
    length = math.hypot(x, y, z) or 1
    return x / length, y / length, z / length


def unit(vector: Vector) -> Array:
    return np.array(_unit(vector))


def translation(offset: Vector) -> Array:
    x, y, z = offset
    return np.array([(1, 0, 0, x), (0, 1, 0, y), (0, 0, 1, z), (0, 0, 0, 1)], np.float64)


def scaling(factors: Vector) -> Array:
    return np.asarray(matrix44.create_from_scale(np.asarray(factors, np.float64)))


def rotation(axis: Vector, degrees: float) -> Array:
    return np.asarray(matrix44.create_from_axis_rotation(unit(axis), math.radians(degrees)).T)


def about(point: Vector, matrix: Array) -> Array:
    """The same transform, leaving this point in place rather than the origin."""
    return translation(point) @ matrix @ translation(np.negative(point)) if any(point) else matrix


def _dot(first: Vector, second: Vector) -> float:
    return float(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def _cross(first: Triple, second: Triple) -> Triple:
    (a, b, c), (x, y, z) = first, second
    return b * z - c * y, c * x - a * z, a * y - b * x


def look_along(eye: Vector, forward: Vector, up: Vector) -> Array:
    """A view matrix. Where `up` is no help, because it lies along the view, another axis stands in."""
    (x, y, z), up = (forward := _unit(forward)), _unit(up)
    if abs(_dot(forward, up)) > 1 - 1e-12:
        up = (0.0, 0.0, math.copysign(1, y)) if abs(y) > 0.5 else (0.0, 1.0, 0.0)
    side = _unit(_cross(forward, up))
    axes, eye = (side, _cross(side, forward), (-x, -y, -z)), _floats(eye)
    return np.array([*((*axis, -_dot(axis, eye)) for axis in axes), (0, 0, 0, 1)])


def frustum(half_width: float, half_height: float, near: float, far: float) -> Array:
    """A perspective projection that shows this much at a distance of 1."""
    right, top = half_width * near, half_height * near
    return np.asarray(
        matrix44.create_perspective_projection_from_bounds(-right, right, -top, top, near, far, np.float64).T
    )


def box_projection(left: float, right: float, bottom: float, top: float, near: float, far: float) -> Array:
    return np.asarray(matrix44.create_orthogonal_projection(left, right, bottom, top, near, far, np.float64).T)


def moved(matrix: Array, points: ArrayLike) -> Array:
    """Apply an affine matrix to points."""
    return np.asarray(np.asarray(points) @ matrix[:3, :3].T + matrix[:3, 3])


def moved_one(matrix: Array, vector: Vector, w: int) -> Triple:
    """A point, whose w is 1, or a direction, whose w is 0."""
    vector = _floats(vector)
    x, y, z, _ = [_dot(row, vector) + row[3] * w for row in matrix.tolist()]
    return x, y, z


def object_matrix(settings: Object) -> Array:
    matrix = about(settings.scale_about, scaling(settings.scale))
    if settings.up == "z":
        matrix = matrix @ Z_UP_TO_Y_UP
    if s := settings.shear:
        matrix = np.array([[1, s.xy, s.xz, 0], [s.yx, 1, s.yz, 0], [s.zx, s.zy, 1, 0], [0, 0, 0, 1]]) @ matrix
    if settings.mirror:
        normal = np.append(unit(settings.mirror.normal), 0)
        matrix = about(settings.mirror.point, np.eye(4) - 2 * np.outer(normal, normal)) @ matrix
    if settings.rotate:
        matrix = about(settings.rotate.point, rotation(settings.rotate.axis, settings.rotate.angle)) @ matrix
    if settings.matrix:
        matrix = np.array(settings.matrix) @ matrix
    return np.asarray(translation(settings.translate) @ matrix)


def copy_offsets(settings: Object) -> Array:
    if settings.repeat is None:
        return np.zeros((1, 3))
    count = np.array(settings.repeat.count)
    return np.asarray((np.indices(settings.repeat.count).reshape(3, -1).T - (count - 1) / 2) * settings.repeat.step)
