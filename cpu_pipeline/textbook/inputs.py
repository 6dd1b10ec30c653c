"""Checks what callers pass, so that the algorithms need not."""

import numpy as np
from numpy.typing import ArrayLike

from ..compiler.arrays import Array

LARGEST = 1e100  # products of three coordinates still fit a float
LARGEST_PIXEL = 2**40
MOST_STEPS = 2**24  # along one line or outline
MOST_PIXELS = 2**28


def numbers(values: ArrayLike, name: str) -> Array:
    try:
        array = np.array(values, np.float64, order="C")
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name} should be numbers, in rows of equal length") from None
    if not (np.abs(array) <= LARGEST).all():
        raise ValueError(f"{name} should be finite, and no larger than {LARGEST:g}")
    return array


def point(value: ArrayLike, name: str, sizes: tuple[int, ...] = (2,)) -> Array:
    array = numbers(value, name)
    if array.ndim != 1 or len(array) not in sizes:
        raise ValueError(f"{name} should be a point of {' or '.join(map(str, sizes))} numbers")
    return array


def whole_point(value: ArrayLike, name: str) -> tuple[int, int]:
    x, y = point(value, name).tolist()
    if x % 1 or y % 1 or max(abs(x), abs(y)) > LARGEST_PIXEL:
        raise ValueError(f"{name} should be two whole numbers up to {LARGEST_PIXEL:,}, not ({x:g}, {y:g})")
    return int(x), int(y)


def points(values: ArrayLike, name: str, least: int = 0, sizes: tuple[int, ...] = (2,)) -> Array:
    array = numbers(values, name)
    array = array if array.size else array.reshape(0, sizes[0])
    if array.ndim != 2 or array.shape[1] not in sizes:
        raise ValueError(f"{name} should be rows of {' or '.join(map(str, sizes))} numbers")
    if len(array) < least:
        raise ValueError(f"{name} needs at least {least} corners, but has {len(array)}")
    return array


def length(value: float, name: str, whole: bool = False) -> float:
    array = numbers(value, name)
    if array.ndim or not 0 <= array <= MOST_STEPS / 8 or (whole and array % 1):
        kind = "whole number" if whole else "number"
        raise ValueError(f"{name} should be a {kind} from 0 to {MOST_STEPS // 8:,}, not {value}")
    return float(array)


def check_count(count: float, limit: int, name: str) -> None:
    if count > limit:
        raise ValueError(f"{name} would have {count:,.0f} pixels, and the limit is {limit:,}")


def each_once(pixels: ArrayLike) -> Array:
    """The pixels without repeats, in the order of their first appearance."""
    rows = np.array(pixels, np.int64).reshape(-1, 2)
    return np.asarray(rows[np.sort(np.unique(rows, axis=0, return_index=True)[1])])
