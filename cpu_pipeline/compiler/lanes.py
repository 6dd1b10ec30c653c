"""Lanes: sixteen values that take every step together, as a GPU runs a shader.

A `Lanes` holds one number for each pixel of a 4x4 block, or for each of 16 vertices. A `Vec` is two to four of them,
like GLSL's vec2 to vec4. The functions here define the meaning in NumPy, and run as they stand under
`NUMBA_DISABLE_JIT=1`. `lanes_llvm` compiles the same operations to vector instructions that give the same bits.
"""

import ctypes
import math
import os
import threading
import time
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array

UNCOMPILED = os.environ.get("NUMBA_DISABLE_JIT", "") not in ("", "0")

LANES = 16
ALL_LANES = (1 << LANES) - 1  # as a packed mask
ANY_LENGTH = 1 << 31  # of an array at an address, whose indices are known to be good

Lanes = Array  # shape (16,): float32, int32, int64 or bool
Vec = Array  # shape (rows, 16)
Value = Lanes | float


class LaneRows(NamedTuple):
    """How many rows of float32 lanes a value has. Plain Lanes have none."""

    rows: int


FloatLanes = Annotated[Lanes, LaneRows(0)]
Vec2 = Annotated[Vec, LaneRows(2)]
Vec3 = Annotated[Vec, LaneRows(3)]
Vec4 = Annotated[Vec, LaneRows(4)]

INTERPRETED: dict[int, Callable[[int, Array, Array, Array], None]] = {}  # stands in for shaders' machine code
_counter_lock = threading.Lock()


def lane_index() -> Lanes:
    return np.arange(LANES, dtype=np.int32)


def splat(value: Value) -> Lanes:
    """Put the same float in every lane."""
    return np.full(LANES, value, np.float32)


def vec(uniform: ArrayLike) -> Vec:
    """A record's short array, such as a light's colour, in every lane."""
    return np.repeat(np.asarray(uniform)[:, None], LANES, axis=1)


def stack(*rows: Value) -> Vec:
    """Make a Vec of these rows, as GLSL's vec2(), vec3() and vec4() do."""
    return np.array([splat(row) for row in rows])


def select(mask: Lanes, chosen: Value, otherwise: Value) -> Lanes:
    return np.where(mask, chosen, otherwise)


def sqrt(x: Lanes) -> Lanes:
    return np.sqrt(x)


def floor(x: Lanes) -> Lanes:
    return np.floor(x)


def rint(x: Lanes) -> Lanes:
    """The nearest whole number, a half going to the even one."""
    return np.rint(x)


def fma(a: Value, b: Value, c: Value) -> Lanes:
    """Work out a * b + c with a single rounding, as a fused multiply-add does."""
    wide_a, wide_b, wide_c = (np.asarray(x, np.float32).astype(np.float64) for x in (a, b, c))
    return np.asarray(wide_a * wide_b + wide_c, np.float32)


def to_float(x: Lanes) -> Lanes:
    return x.astype(np.float32)


def to_int(x: Lanes) -> Lanes:
    return x.astype(np.int32)


def to_long(x: Lanes) -> Lanes:
    return x.astype(np.int64)


def float_bits(x: Lanes) -> Lanes:
    return x.view(np.int32)


def bits_float(x: Lanes) -> Lanes:
    return x.astype(np.int32, copy=False).view(np.float32)


def pack_mask(mask: Lanes) -> int:
    """Turn a mask into an integer with one bit for each lane, lane 0 lowest."""
    return int((mask << lane_index()).sum())


def unpack_mask(bits: int) -> Lanes:
    return np.asarray((bits >> lane_index()) & 1 == 1)


def lowest_bit(bits: int) -> int:
    """The position of the lowest bit that is set."""
    return (int(bits) & -int(bits)).bit_length() - 1


def lane(x: Lanes, index: int) -> Any:
    """The number in one lane, of whichever type the lanes hold."""
    return x[index]


def shuffle(x: Lanes, source: Lanes) -> Lanes:
    """Each lane takes the value of the lane that `source` names. The pattern should be a constant."""
    return x[..., source]


def look_up(table: Lanes, index: Lanes) -> Lanes:
    """A shuffle whose pattern is known only when it runs."""
    return table[index]


def load(array: Array, start: int) -> Lanes:
    """Read sixteen neighbouring values of a contiguous array."""
    return array[start : start + LANES].copy()


def store(array: Array, start: int, x: Lanes) -> None:
    array[start : start + LANES] = x


def store_where(mask: Lanes, array: Array, start: int, x: Value) -> None:
    """Write the lanes that the mask picks.

    The other lanes are written back as they were, so no other thread may be using them.
    """
    store(array, start, select(mask, x, load(array, start)))


def gather(array: Array, index: Lanes) -> Lanes:
    return array[index]


def gather_pairs(array: Array, index: Lanes) -> Vec:
    """Read each indexed 32-bit integer and the one after it, for the price of one load."""
    return np.array([array[index], array[index + 1]])


def words_at(address: int, count: int) -> Array:
    """The array of 32-bit integers that lies at an address."""
    return np.ctypeslib.as_array((ctypes.c_int32 * count).from_address(int(address)))


def array_at(address: int, shape: tuple[int, ...], dtype: "np.dtype[Any]") -> Any:
    """The array of any shape and type, even of records, that lies at an address."""
    memory = (ctypes.c_char * (math.prod(map(int, shape)) * dtype.itemsize)).from_address(int(address))
    return np.frombuffer(memoryview(memory), dtype).reshape(shape)


def run_code(
    address: int, environment: int, inputs: Array, fixed: Array, outputs: Array, columns: tuple[int, int, int]
) -> None:
    """Call a user's compiled shader. `columns` has the first of the inputs, the first of the other two, and a count."""
    for offset in range(0, columns[2], LANES):
        given, written = columns[0] + offset, columns[1] + offset
        INTERPRETED[address](environment, inputs[:, given:], fixed[:, written:], outputs[:, written:])


def run_code_on_records(address: int, environment: int, records: Array, first_fixed_row: int) -> None:
    """Call such a shader once for all of some records. Each begins with its rows: the inputs, and then the others."""
    assert records.dtype.names
    for rows in records[records.dtype.names[0]]:
        INTERPRETED[address](environment, rows, rows[first_fixed_row:], rows[first_fixed_row:])


def prefetch(array: Array, index: int) -> None:
    """A hint that this element will soon be wanted. The index may lie outside the array."""


def take_next(counter: Array) -> int:
    """Add one to a counter that threads share, and give its value from before. Earlier writes go with it."""
    with _counter_lock:
        counter[0] += 1
        return int(counter[0]) - 1


def clock() -> int:
    """The processor's ticks, of no stated length."""
    return time.perf_counter_ns()


def is_raised(counter: Array) -> bool:
    """Whether a counter that threads share has left zero. Made to be asked in a loop."""
    return bool(counter[0])
