"""Turns dataclasses into NumPy records of the same shape, so that a kernel reads `fog.density` as Python does."""

import dataclasses
import functools
import typing
from collections.abc import Callable, Sequence
from typing import Annotated, Any

import numpy as np

from .lanes import UNCOMPILED, Array

Matrix3 = Annotated[Array, "f4", (3, 3)]
Matrix4 = Annotated[Array, "f4", (4, 4)]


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
            Record if UNCOMPILED else np.void,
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


@functools.cache
def _reader(cls: type) -> Callable[[Any], tuple[Any, ...]]:
    """From an instance to the nested tuple that NumPy makes a record of."""
    hints, conversions = field_types(cls), []
    for index, hint in enumerate(hints.values()):
        if isinstance(hint, type) and dataclasses.is_dataclass(hint):
            conversions.append((index, _reader(hint)))
        elif type(None) in typing.get_args(hint):  # of a resource, such as a texture, it says only that it is there
            conversions.append((index, _is_there))

    def read(value: Any) -> tuple[Any, ...]:
        parts = [getattr(value, name) for name in hints]
        for index, convert in conversions:
            parts[index] = convert(parts[index])
        return tuple(parts)

    return read


def _is_there(resource: Any) -> Any:
    return resource is not None


def to_records(cls: type, values: Sequence[Any]) -> Array:
    return np.array(list(map(_reader(cls), values)), record_type(cls))


def empty_records(cls: type, count: int) -> Array:
    return np.zeros(count, record_type(cls))


def changed(records: Array, /, **fields: Any) -> Array:
    """A copy, with these fields set in every record."""
    records = records.copy()
    for name, value in fields.items():
        records[name] = value
    return records
