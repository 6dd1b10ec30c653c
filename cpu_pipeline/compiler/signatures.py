"""Reads a function's annotations as Numba's types, so that it can be compiled before anything has called it."""

import inspect
import typing
from collections.abc import Callable, Iterable
from typing import Annotated

import numba
import numpy as np
from numba import types
from numba.core.typing import Signature, signature

from .arrays import ArrayLayout
from .lanes import LaneRows
from .lanes_llvm import LanesType
from .records import Records, is_record_class, record_type

_SCALARS = {int: types.int64, bool: types.boolean, float: types.float64, np.float32: types.float32}


def numba_type(hint: object) -> types.Type:
    """The type that a kernel gives to a value with this annotation."""
    origin, parts = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated and isinstance(parts[1], ArrayLayout):
        return types.Array(numba.from_dtype(np.dtype(parts[1].number)), parts[1].dimensions, "C")
    if origin is Annotated and isinstance(parts[1], LaneRows):
        return LanesType(types.float32, parts[1].rows)
    if origin is Records:
        return types.Array(numba_type(parts[0]), 1, "C")
    if origin is tuple:
        return types.BaseTuple.from_types([numba_type(part) for part in parts])
    if is_record_class(hint):
        return numba.from_dtype(record_type(hint))
    if isinstance(hint, type) and issubclass(hint, tuple):
        fields = typing.get_type_hints(hint, include_extras=True).values()
        return types.BaseTuple.from_types([numba_type(each) for each in fields], hint)
    if isinstance(hint, type) and hint in _SCALARS:
        return _SCALARS[hint]
    if hint is type(None):
        return types.none
    raise TypeError(f"a unit's annotation has to name one exact type, unlike {hint}")


def signature_of(function: Callable[..., object]) -> Signature:
    hints = typing.get_type_hints(function, include_extras=True)
    result = numba_type(hints.pop("return"))
    return signature(result, *map(numba_type, hints.values())).replace(pysig=inspect.signature(function))


def spelled_out(kinds: Iterable[types.Type]) -> str:
    """A text that changes with the layout of these types. Numba's own names leave a named tuple's fields out."""
    return ", ".join(
        f"{getattr(kind, 'fields', '')}({spelled_out(kind)})" if isinstance(kind, types.BaseTuple) else str(kind)
        for kind in kinds
    )
