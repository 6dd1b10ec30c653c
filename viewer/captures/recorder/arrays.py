"""Finds the array of Python's that an upload's address points at. OpenGL is told neither its type nor its length."""

from __future__ import annotations

import ctypes
import sys
from typing import Any, NamedTuple

from .callers import PLAYING, callers_values

PAGE = 4096
WORD = ctypes.sizeof(ctypes.c_void_p)
BEFORE_BYTES = bytes.__basicsize__ - 1  # how far into a bytes object its content begins
LETTERS = {**dict.fromkeys("efd", "f"), **dict.fromkeys("bhilq", "i"), **dict.fromkeys("BHILQ", "u")}


class Found(NamedTuple):
    size: int  # in bytes
    number: str  # in NumPy's codes, such as f8; empty if they are plain bytes


def array_at(address: int) -> Found | None:
    if PLAYING.call:  # the array is the player's own copy
        return None
    for value in callers_values():
        if _address_of(value) == address:
            view = memoryview(value)  # type: ignore[arg-type]
            letter = LETTERS.get(view.format.lstrip("<=@"))
            return Found(view.nbytes, f"{letter}{view.itemsize}" if letter else "")
    return _bytes_at(address)


def _address_of(value: Any) -> int | None:
    """Only known types are asked, since another object's attributes could run the user's code."""
    kind = type(value)
    if kind.__name__ not in ("ndarray", "array") and not issubclass(kind, ctypes.Array):
        return None
    if issubclass(kind, ctypes.Array):
        return ctypes.addressof(value)
    if kind.__module__ == "numpy" and value.flags.c_contiguous and value.dtype.kind in "fiu":
        return int(value.ctypes.data)
    if kind.__module__.endswith("glm"):
        return int(value.address)
    return int(value.buffer_info()[0]) if kind.__module__ == "array" else None


def _bytes_at(address: int) -> Found | None:
    """What `tobytes()` gives is often in no variable. But a bytes object has its type and its length just before it."""
    if sys.implementation.name != "cpython" or address % PAGE < BEFORE_BYTES:  # the page before may not be there
        return None
    kind, length = (ctypes.c_size_t * 2).from_address(address - BEFORE_BYTES + object.__basicsize__ - WORD)
    return Found(length, "") if kind == id(bytes) else None
