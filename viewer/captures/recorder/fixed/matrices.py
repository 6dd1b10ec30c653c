"""A little arithmetic on 4x4 matrices, which are lists with a column after each column. There may be no NumPy."""

from __future__ import annotations

from collections.abc import Sequence

Matrix = Sequence[float]


def applied(matrix: Matrix, vector: Sequence[float]) -> list[float]:
    return [sum(matrix[4 * column + row] * vector[column] for column in range(4)) for row in range(4)]


def product(first: Matrix, second: Matrix) -> list[float]:
    return [each for column in range(4) for each in applied(first, second[4 * column : 4 * column + 4])]


def transposed(matrix: Matrix) -> list[float]:
    return [matrix[4 * row + column] for column in range(4) for row in range(4)]


def inverse(matrix: Matrix) -> list[float]:
    """Use Gauss and Jordan's elimination. A matrix that has no inverse gives the identity, as in Mesa."""
    rows = [[*matrix[row::4], *(float(row == each) for each in range(4))] for row in range(4)]
    for column in range(4):
        pivot = max(range(column, 4), key=lambda row: abs(rows[row][column]))
        if not rows[pivot][column]:
            return [float(each % 5 == 0) for each in range(16)]
        rows[column], rows[pivot] = rows[pivot], rows[column]
        rows[column] = [each / rows[column][column] for each in rows[column]]
        for row in set(range(4)) - {column}:
            rows[row] = [each - rows[row][column] * other for each, other in zip(rows[row], rows[column])]
    return [rows[row][4 + column] for column in range(4) for row in range(4)]


def is_perspective(matrix: Matrix) -> bool:
    return any(matrix[3:12:4])
