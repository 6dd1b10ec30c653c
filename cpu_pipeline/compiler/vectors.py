"""GLSL's built-in functions, over lanes."""

import math

from .arrays import Array
from .kernel import kernel
from .lanes import (
    Lanes,
    Value,
    Vec,
    bits_float,
    float_bits,
    fma,
    load,
    rint,
    select,
    sqrt,
    stack,
    store,
    to_float,
    to_int,
)

TINY = 1e-30  # keeps a zero vector or a zero base from becoming NaN


@kernel
def minimum(a: Lanes, b: Value) -> Lanes:
    return select(a < b, a, b)


@kernel
def maximum(a: Lanes, b: Value) -> Lanes:
    """The larger of the two, or `b` where `a` is NaN."""
    return select(a > b, a, b)


@kernel
def clamp(x: Lanes, low: Value, high: Value) -> Lanes:
    above = select(x > low, x, low)
    return select(above < high, above, high)


@kernel
def saturate(x: Lanes) -> Lanes:
    return clamp(x, 0.0, 1.0)


@kernel
def mix(a: Lanes, b: Lanes, share: Value) -> Lanes:
    return a + (b - a) * share


@kernel
def dot(a: Vec, b: Vec) -> Lanes:
    return fma(a[2], b[2], fma(a[1], b[1], a[0] * b[0]))


@kernel
def cross(a: Vec, b: Vec) -> Vec:
    return stack(a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0])


@kernel
def normalize(v: Vec) -> Vec:
    return v * (1.0 / sqrt(maximum(dot(v, v), TINY)))


@kernel
def reflect(incoming: Vec, normal: Vec) -> Vec:
    return incoming - normal * (2.0 * dot(normal, incoming))


@kernel
def rgb(v: Vec) -> Vec:
    return stack(v[0], v[1], v[2])


@kernel
def rgba(color: Vec, alpha: Value) -> Vec:
    return stack(color[0], color[1], color[2], alpha)


@kernel
def _row_times(matrix: Array, row: int, v: Vec) -> Lanes:
    return v[0] * matrix[row, 0] + v[1] * matrix[row, 1] + v[2] * matrix[row, 2] + v[3] * matrix[row, 3]


@kernel
def transform(matrix: Array, v: Vec) -> Vec:
    """Multiply a mat4 by a vec4.

    It is summed from the left and never fused, so that positions equal the driver's to the last bit.
    """
    return stack(_row_times(matrix, 0, v), _row_times(matrix, 1, v), _row_times(matrix, 2, v), _row_times(matrix, 3, v))


@kernel
def turn(matrix: Array, v: Vec) -> Vec:
    """Multiply a mat3 by a vec3."""
    return stack(
        v[0] * matrix[0, 0] + v[1] * matrix[0, 1] + v[2] * matrix[0, 2],
        v[0] * matrix[1, 0] + v[1] * matrix[1, 1] + v[2] * matrix[1, 2],
        v[0] * matrix[2, 0] + v[1] * matrix[2, 1] + v[2] * matrix[2, 2],
    )


@kernel
def exp2(x: Lanes) -> Lanes:
    """Raise 2 to a power. The whole part goes into the float's exponent; the rest is a Taylor series, good to 2e-7."""
    x = clamp(x, -60.0, 60.0)  # far below one level, and far from the slow denormals
    whole = rint(x)
    r = (x - whole) * math.log(2.0)
    series = fma(fma(fma(fma(fma(fma(r, 1 / 720, 1 / 120), r, 1 / 24), r, 1 / 6), r, 0.5), r, 1.0), r, 1.0)
    return series * bits_float((to_int(whole) + 127) << 23)


@kernel
def log2(x: Lanes) -> Lanes:
    """The float's exponent, plus the series of 2 atanh((m - 1) / (m + 1)) for a mantissa m near 1."""
    exponent = (float_bits(x) - 0x3F3504F3) >> 23  # the bits of 1 / sqrt(2)
    mantissa = bits_float(float_bits(x) - (exponent << 23))
    r = (mantissa - 1.0) / (mantissa + 1.0)
    square = r * r
    series = fma(fma(fma(square, 1 / 7, 1 / 5), square, 1 / 3), square, 1.0)
    return fma(series * r, 2.0 / math.log(2.0), to_float(exponent))


@kernel
def exp(x: Lanes) -> Lanes:
    return exp2(x * (1.0 / math.log(2.0)))


@kernel
def power(base: Lanes, exponent: float) -> Lanes:
    return exp2(log2(maximum(base, TINY)) * exponent)


@kernel
def atan(y: Lanes, x: Lanes) -> Lanes:
    """The angle of (x, y). Symmetries bring it under 22.5 degrees, where five terms of the series give 5e-6."""
    ratio = minimum(abs(x), abs(y)) / maximum(maximum(abs(x), abs(y)), TINY)
    wide = ratio > math.tan(math.pi / 8)
    r = select(wide, (ratio - 1.0) / (ratio + 1.0), ratio)
    square = r * r
    angle = r * fma(fma(fma(fma(square, 1 / 9, -1 / 7), square, 1 / 5), square, -1 / 3), square, 1.0)
    angle = select(wide, angle + math.pi / 4, angle)
    angle = select(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = select(x < 0.0, math.pi - angle, angle)
    return select(y < 0.0, -angle, angle)


@kernel
def load3(rows: Array, row: int, column: int) -> Vec:
    return stack(load(rows[row], column), load(rows[row + 1], column), load(rows[row + 2], column))


@kernel
def load4(rows: Array, row: int, column: int) -> Vec:
    return rgba(load3(rows, row, column), load(rows[row + 3], column))


@kernel
def store3(rows: Array, row: int, column: int, v: Vec) -> None:
    store(rows[row], column, v[0])
    store(rows[row + 1], column, v[1])
    store(rows[row + 2], column, v[2])


@kernel
def store4(rows: Array, row: int, column: int, v: Vec) -> None:
    store3(rows, row, column, rgb(v))
    store(rows[row + 3], column, v[3])
