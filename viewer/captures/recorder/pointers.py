"""The addresses of C functions, as ctypes holds them."""

from __future__ import annotations

import ctypes
import struct
import sys
from typing import Any

if sys.platform == "win32":
    FunctionType = ctypes.WINFUNCTYPE
else:
    FunctionType = ctypes.CFUNCTYPE

_function_in = ctypes.CDLL.__getitem__  # as it is before libraries.py hooks it


class UntypedFunction(ctypes._CFuncPtr):  # type: ignore[name-defined]
    """It takes any arguments. On Windows, a FunctionType takes only as many as it has declared."""

    _flags_ = FunctionType(None)._flags_
    _restype_ = ctypes.c_int


def pointer_of(function: object) -> ctypes.c_void_p:
    """Give the very word in which a ctypes function keeps its address. Writing to it makes that call another."""
    return ctypes.c_void_p.from_address(ctypes.addressof(function))  # type: ignore[arg-type]


def address_in(library: ctypes.CDLL, name: str) -> int:
    """Give the address of a library's function, or 0 if it has none of that name."""
    try:
        function = _function_in(library, name)
    except AttributeError:
        return 0
    return pointer_of(function).value or 0


def numbers_at(code: str, address: int, count: int) -> list[Any]:
    """Read an array that the program has passed. The code is one of the module `struct`."""
    layout = struct.Struct(f"{max(count, 0)}{code}")
    return list(layout.unpack(ctypes.string_at(address, layout.size)))
