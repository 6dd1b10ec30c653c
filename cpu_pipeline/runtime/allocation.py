"""Arrays that lie well in the processor's caches, and working space that is kept."""

import math
from typing import TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike

from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..compiler.records import Item, Records, record_type

Amount = TypeVar("Amount", int, Array)
CACHE_LINES = 128  # bytes in the pair that a processor fetches together


def whole_lanes(count: Amount) -> Amount:
    """Round up to a multiple of 16."""
    return -(-count // LANES) * LANES


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Allocate zeros on cache lines of their own, so that threads do not disturb each other.

    Pages that are never touched cost no memory.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * CACHE_LINES, np.uint8)
    start = -raw.ctypes.data % CACHE_LINES
    return np.ndarray(shape, dtype, raw, start)


def aligned_records(cls: type[Item], count: int) -> Records[Item]:
    return cast("Records[Item]", aligned((count,), record_type(cls)))


def staggered(columns: int) -> int:
    """A row length of an odd number of cache lines, so that the rows do not evict each other."""
    return int(whole_lanes(columns)) | LANES


def address_in(array: Array) -> int:
    """Where an array begins. Whoever hands this to a kernel has to keep the array alive."""
    return int(array.ctypes.data)


class Scratch:
    """Working space that is kept from frame to frame, since fresh pages are slow. Its content is undefined."""

    def __init__(self) -> None:
        self._arrays: dict[str, Array] = {}
        self.growths = 0

    def size_of(self, name: str) -> int:
        """The most elements that have been asked for."""
        return len(self._arrays[name]) * 8 // 9 if name in self._arrays else 0

    def array(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
        size = math.prod(shape)
        if name not in self._arrays or len(self._arrays[name]) < size:
            self._arrays[name] = aligned((size + size // 8,), dtype)
            self.growths += 1
        return self._arrays[name][:size].reshape(shape)

    def records(self, name: str, cls: type[Item], count: int) -> Records[Item]:
        return cast("Records[Item]", self.array(name, (count,), record_type(cls)))
