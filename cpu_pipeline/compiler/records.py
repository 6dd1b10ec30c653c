"""Turns dataclasses into NumPy records of the same shape, so that a kernel reads `fog.density` as Python does."""

import dataclasses
import functools
import typing
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Generic, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from .arrays import Array

Item = TypeVar("Item")

# Fields that are no plain int or float say what they hold: NumPy's code for the type of number, and a shape.
Matrix3 = Annotated[Array, "f4", (3, 3)]
Matrix4 = Annotated[Array, "f4", (4, 4)]
Floats3 = Annotated[Array, "f4", (3,)]
Floats4 = Annotated[Array, "f4", (4,)]
Ints3 = Annotated[Array, "i4", (3,)]
Ints4 = Annotated[Array, "i4", (4,)]
Long = Annotated[int, "i8", ()]

if TYPE_CHECKING:

    class Records(np.ndarray[tuple[int], np.dtype[Any]], Generic[Item]):
        """An array of records with the fields of one dataclass. A field's name picks that field of them all."""

        @overload  # type: ignore[override]
        def __getitem__(self, key: int) -> Item: ...
        @overload
        def __getitem__(self, key: str) -> Array: ...
        @overload
        def __getitem__(self, key: slice | Array | list[int]) -> Self: ...
        def __getitem__(self, key: object) -> object: ...
        def __iter__(self) -> Iterator[Item]: ...

else:

    class Records(Generic[Item]):
        """Only annotations use this class. The values are NumPy's own arrays."""


class Record(np.record):  # type: ignore[misc]
    """One record, outside a compiled kernel. In NumPy's own class, `base` or `shape` would hide a field so named."""

    def __getattribute__(self, name: str) -> object:
        if name in np.void.__getattribute__(self, "dtype").fields:
            return self[name]
        return super().__getattribute__(name)


_record_types: dict[type, np.dtype[np.void]] = {}


def is_record_class(hint: object) -> typing.TypeGuard[type]:
    return isinstance(hint, type) and dataclasses.is_dataclass(hint)


@functools.cache
def field_types(cls: type) -> dict[str, object]:
    """The annotation of each of a dataclass's fields, in order."""
    hints = typing.get_type_hints(cls, include_extras=True)
    return {field.name: hints[field.name] for field in dataclasses.fields(cls)}


def record_type(cls: type) -> np.dtype[np.void]:
    """The dtype of a dataclass's records. Floats take 32 bits, and so do integers, flags and enumerations."""
    if cls not in _record_types:
        fields = [(name, _field_type(hint)) for name, hint in field_types(cls).items()]
        _record_types[cls] = np.dtype((Record, fields))
    return _record_types[cls]


def _field_type(hint: object) -> DTypeLike:
    parts = typing.get_args(hint)
    if typing.get_origin(hint) is Annotated:
        return parts[1], parts[2]
    if typing.get_origin(hint) is tuple:
        return _field_type(parts[0]), (len(parts),)
    if is_record_class(hint):
        return record_type(hint)
    return np.float32 if hint is float else np.int32


@functools.cache
def _tuple_maker(cls: type) -> Callable[[object], tuple[object, ...]]:
    """A function from an instance to the nested tuple that NumPy makes a record of."""
    hints = field_types(cls)
    conversions: list[tuple[int, Callable[[object], object]]] = []
    for index, hint in enumerate(hints.values()):
        if is_record_class(hint):
            conversions.append((index, _tuple_maker(hint)))
        elif type(None) in typing.get_args(hint):  # of a resource, such as a texture, a record says only if it is there
            conversions.append((index, lambda resource: resource is not None))

    def as_tuple(value: object) -> tuple[object, ...]:
        parts = [getattr(value, name) for name in hints]
        for index, convert in conversions:
            parts[index] = convert(parts[index])
        return tuple(parts)

    return as_tuple


def to_records(cls: type[Item], values: Sequence[Item]) -> Records[Item]:
    tuples = list(map(_tuple_maker(cast(type, cls)), values))
    return cast("Records[Item]", np.array(tuples, record_type(cls)))


def empty_records(cls: type[Item], count: int) -> Records[Item]:
    """Records in which every field is zero."""
    return cast("Records[Item]", np.zeros(count, record_type(cls)))


def records_from_bytes(cls: type[Item], parts: Iterable[bytes]) -> Records[Item]:
    """New, writable records from those that `tobytes` has packed."""
    return cast("Records[Item]", np.frombuffer(bytearray().join(parts), record_type(cls)))


def joined(parts: Sequence[Records[Item]]) -> Records[Item]:
    """The records of all the parts, one after the other."""
    return cast("Records[Item]", np.concatenate(parts, dtype=parts[0].dtype))


def picked(records: Records[Item], places: Array) -> Records[Item]:
    """Copy the records at these places. Indexing would copy them field by field, which is several times slower."""
    return cast("Records[Item]", records.take(places))


def changed(records: Records[Item], /, **fields: ArrayLike) -> Records[Item]:
    """A copy, with these fields set in every record."""
    records = records.copy()
    for name, value in fields.items():
        records[name] = value
    return records
