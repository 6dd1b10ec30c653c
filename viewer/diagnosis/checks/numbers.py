"""Tells from a buffer's bytes what type of number they were written as."""

import numpy as np

from cpu_pipeline.compiler.arrays import Array

SAMPLE_BYTES = 2**16
SMALL_INTEGER = 2**20


def type_name(number: str) -> str:
    """Give "float32" for "f4"."""
    return np.dtype(number).name


def viewed(content: Array, number: str) -> Array:
    size = np.dtype(number).itemsize
    return content[: len(content) // size * size].view(number)


def _are_ordinary(floats: Array) -> Array:
    """Say for each number whether a person might have meant it."""
    sizes = np.abs(floats)
    return np.asarray((sizes == 0) | ((sizes > 1e-7) & (sizes < 1e7)))


def _holds_doubles(sample: Array) -> bool:
    """As float32, the upper half of an ordinary float64 is near 2. Its lower half is 0 or wild."""
    halves = viewed(sample, "f8").view("f4")
    lower, upper = halves[0::2], np.abs(halves[1::2])
    is_near_2 = (upper > 0.4) & (upper < 16)
    if len(sample) % 8 or not is_near_2.any() or np.mean(is_near_2 | (upper < 0.4)) < 1:
        return False
    is_tiny = (upper > 0) & ~is_near_2  # what is left of a 0 after rounding, such as sin(pi)
    wild = ~_are_ordinary(lower[lower != 0])
    return bool(is_tiny.sum() <= is_near_2.sum() and (wild.mean() > 0.5 if len(wild) else not is_tiny.any()))


def _holds_small_integers(sample: Array, number: str) -> bool:
    integers = viewed(sample, number)
    is_filled = not len(sample) % integers.itemsize and integers.any()
    return bool(is_filled and integers.min() > -SMALL_INTEGER and integers.max() < SMALL_INTEGER)


def guessed_vertex_type(content: Array) -> str | None:
    sample = content[:SAMPLE_BYTES]
    for number in ("i8", "i4"):
        if _holds_small_integers(sample, number):
            return number
    if _holds_doubles(sample):
        return "f8"
    floats = viewed(sample, "f4")
    return "f4" if floats.any() and _are_ordinary(floats).mean() > 0.9 else None


def guessed_index_type(content: Array, read_as: str, vertex_count: int) -> str | None:
    """Give the widest type in which all the indices name vertices that exist."""
    sample = content[:SAMPLE_BYTES]
    for number in ("u8", "u4", "u2", "u1", "f8", "f4"):
        indices = viewed(sample, number)
        if number in ("u8", read_as):  # the largest number of a type restarts a strip
            indices = indices[indices != np.iinfo(number).max]
        is_whole = len(indices) > 2 and not len(sample) % indices.itemsize and (indices == np.floor(indices)).all()
        if is_whole and indices.min() >= 0 and 1 < indices.max() < vertex_count:
            return number
        if number == read_as and indices.max(initial=0) < vertex_count:
            return number
    return None
