"""Turns dataclasses into NumPy records of the same shape, so that a kernel reads `fog.density` as Python does."""

import dataclasses
import functools
import os
import typing
from collections.abc import Sequence
from typing import Annotated, Any, cast

import numpy as np

from .lanes import Array

Matrix3 = Annotated[Array, "f4", (3, 3)]
Matrix4 = Annotated[Array, "f4", (4, 4)]

_PLAIN = (int, float, tuple, np.ndarray, np.number)


class Record(np.record):  # type: ignore[misc]
    """For uncompiled kernels. In NumPy's own, attributes such as `base` and `shape` hide fields of the same name."""

    def __getattribute__(self, name: str) -> Any:
        if name in np.void.__getattribute__(self, "dtype").fields:
            return self[name]
        return super().__getattribute__(name)


@functools.cache
def field_types(cls: type) -> dict[str, Any]:
    hints = typing.get_type_hints(cls, include_extras=True)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls)}


@functools.cache
def record_type(cls: type) -> np.dtype[Any]:
    return np.dtype(
        (
            Record if os.environ.get("NUMBA_DISABLE_JIT") else np.void,
            [(name, _field_type(hint)) for name, hint in field_types(cls).items()],
        )
    )


def _field_type(hint: Any) -> Any:
    parts = typing.get_args(hint)
    if typing.get_origin(hint) is Annotated:
        return parts[1:]
    if typing.get_origin(hint) is tuple:
        return _field_type(parts[0]), (len(parts),)
    if isinstance(hint, type) and dataclasses.is_dataclass(hint):
        return record_type(hint)
    return np.float32 if hint is float else np.int32


def _fields(value: Any) -> Any:
    if not dataclasses.is_dataclass(value):
        return int(value is not None)  # of a resource, such as a texture, the record says only that it is there
    parts = [getattr(value, name) for name in field_types(cast(type, type(value)))]
    return tuple([part if isinstance(part, _PLAIN) else _fields(part) for part in parts])


def to_records(cls: type, values: Sequence[Any]) -> Array:
    return np.array([_fields(value) for value in values], record_type(cls))


def empty_records(cls: type, count: int) -> Array:
    return np.zeros(count, record_type(cls))


def changed(records: Array, /, **fields: Any) -> Array:
    """A copy, with these fields set in every record."""
    records = records.copy()
    for name, value in fields.items():
        records[name] = value
    return records
