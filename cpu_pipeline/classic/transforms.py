"""The matrices that carry a draw's positions and normals from one space to the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ..compiler.arrays import Array
from ..compiler.records import Matrix3, Matrix4

FEW_MATRICES = 16  # up to here plain floats are quicker than NumPy, by 1 to 3% of a small frame
LEAST_SCALE = 1e-300

Entry = TypeVar("Entry", float, Array)  # of one matrix, or of many side by side


@dataclass(frozen=True, eq=False)
class Transforms:
    """One draw's matrices. They multiply column vectors."""

    to_clip: Matrix4
    to_eye: Matrix4
    normal_to_eye: Matrix3
    eye_to_mapping: Matrix4
    normal_to_mapping: Matrix3


def _cofactors(rows: Sequence[Sequence[Entry]]) -> tuple[list[Entry], Entry]:
    """The nine cofactors of a 4x4 matrix's upper left 3x3 part, row by row, and that part's determinant."""
    (a, b, c, _), (d, e, f, _), (g, h, i, _), _last_row = rows
    first = [e * i - f * h, f * g - d * i, d * h - e * g]
    second = [h * c - i * b, i * a - g * c, g * b - h * a]
    third = [b * f - c * e, c * d - a * f, a * e - b * d]
    return first + second + third, a * first[0] + b * first[1] + c * first[2]


def normal_matrices(matrices: Array) -> Array:
    """The matrices for normals: the inverse transposes, up to a positive scale.

    They are made of cofactors, which exist even where a scale of zero leaves a matrix with no inverse.
    """
    if len(matrices) <= FEW_MATRICES:
        scaled: list[float] = []
        for rows in matrices.tolist():
            cofactors, determinant = _cofactors(rows)
            largest = max(*map(abs, cofactors), LEAST_SCALE)
            scaled += [each / (-largest if determinant < 0 else largest) for each in cofactors]
        return np.array(scaled).reshape(-1, 3, 3)
    cofactors, determinant = _cofactors(list(matrices.transpose(1, 2, 0)))
    stacked = np.array(cofactors)
    largest = np.abs(stacked).max(axis=0, initial=LEAST_SCALE)
    stacked /= np.where(determinant < 0, -largest, largest)
    return stacked.T.reshape(-1, 3, 3)
