"""GLSL's types. Every value is a flat list of 32-bit words, with a matrix column by column."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from ..commands.images import ImageKind

FLOAT_WORD, INT_WORD, BOOL_WORD = "float", "int", "bool"  # an unsigned integer differs only in its operations


class Precision(IntEnum):
    """How exactly GLSL ES has to hold a number."""

    NONE = 0  # of a literal or a bool
    LOW = 1
    MEDIUM = 2
    HIGH = 3


@dataclass(frozen=True, eq=False)
class Basic:
    """A scalar, a vector or a matrix. There is one object for each."""

    name: str
    scalar: str
    rows: int = 1
    columns: int = 1

    @cached_property
    def size(self) -> int:
        return self.rows * self.columns

    @cached_property
    def words(self) -> tuple[str, ...]:
        return (INT_WORD if self.scalar == "uint" else self.scalar,) * self.size

    def of(self, scalar: str) -> "Basic":
        """The scalar or the vector of the same size, of another kind of number."""
        return self if scalar == self.scalar else vector(scalar, self.rows)


@dataclass(frozen=True, eq=False)
class Opaque:
    """A sampler, which is one word that says where its description lies; or void, which is none."""

    name: str
    size: int = 1

    @property
    def words(self) -> tuple[str, ...]:
        return (INT_WORD,) * self.size


@dataclass(frozen=True, eq=False, kw_only=True)
class SamplerType(Opaque):
    image_kind: ImageKind
    scalar: str  # of the texels that it gives
    is_shadow: bool = False  # it compares a depth with a reference, and gives the share that passes


@dataclass(frozen=True)
class ArrayOf:
    element: "Type"
    length: int

    @property
    def name(self) -> str:
        innermost, bracket, lengths = self.element.name.partition("[")
        return f"{innermost}[{self.length}]{bracket}{lengths}"

    @cached_property
    def size(self) -> int:
        return self.element.size * self.length

    @cached_property
    def words(self) -> tuple[str, ...]:
        return self.element.words * self.length


@dataclass(frozen=True, eq=False)
class Struct:
    name: str
    members: dict[str, "Type"]

    @cached_property
    def size(self) -> int:
        return sum(member.size for member in self.members.values())

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple(word for member in self.members.values() for word in member.words)

    def offset_of(self, name: str) -> int:
        earlier = list(self.members)[: list(self.members).index(name)]
        return sum(self.members[each].size for each in earlier)


Type = Basic | Opaque | ArrayOf | Struct

_PREFIXES = {"float": "", "int": "i", "uint": "u", "bool": "b"}
_BASIC = [Basic(scalar, scalar) for scalar in _PREFIXES]
_BASIC += [Basic(f"{prefix}vec{rows}", scalar, rows) for scalar, prefix in _PREFIXES.items() for rows in (2, 3, 4)]
_BASIC += [
    Basic(f"mat{columns}" if rows == columns else f"mat{columns}x{rows}", "float", rows, columns)
    for columns in (2, 3, 4)
    for rows in (2, 3, 4)
]
_BY_SHAPE = {(each.scalar, each.rows, each.columns): each for each in _BASIC}
FLOAT, INT, UINT, BOOL = _BASIC[:4]
VOID = Opaque("void", 0)
_SAMPLED = {
    "1D": ImageKind.ONE_D,
    "2D": ImageKind.TWO_D,
    "3D": ImageKind.THREE_D,
    "Cube": ImageKind.CUBE,
    "2DRect": ImageKind.RECTANGLE,
    "1DArray": ImageKind.ONE_D_ARRAY,
    "2DArray": ImageKind.TWO_D_ARRAY,
    "Buffer": ImageKind.BUFFER,
    "2DMS": ImageKind.MULTISAMPLE,
    "2DMSArray": ImageKind.MULTISAMPLE_ARRAY,
}
SAMPLERS = [
    SamplerType(f"{_PREFIXES[scalar]}sampler{ending}", image_kind=image_kind, scalar=scalar)
    for scalar in ("float", "int", "uint")
    for ending, image_kind in _SAMPLED.items()
]
SAMPLERS += [
    SamplerType(f"sampler{ending}Shadow", image_kind=_SAMPLED[ending], scalar="float", is_shadow=True)
    for ending in ("1D", "2D", "Cube", "2DRect", "1DArray", "2DArray")
]

BUILT_IN_TYPES: dict[str, Type] = {each.name: each for each in _BASIC} | {each.name: each for each in (VOID, *SAMPLERS)}
BUILT_IN_TYPES |= {f"mat{side}x{side}": _BY_SHAPE["float", side, side] for side in (2, 3, 4)}


def vector(scalar: str, rows: int) -> Basic:
    return _BY_SHAPE[scalar, rows, 1]


def matrix(columns: int, rows: int) -> Basic:
    """A matrix; or a vector, if one of its sides is 1."""
    return _BY_SHAPE["float", rows, columns] if min(rows, columns) > 1 else vector("float", rows * columns)


def leaves(kind: Type, name: str, offset: int = 0) -> Iterator[tuple[str, Basic | Opaque, int]]:
    """List the parts of a variable that are neither arrays nor structs, each with its full name and its offset."""
    if isinstance(kind, ArrayOf):
        for index in range(kind.length):
            yield from leaves(kind.element, f"{name}[{index}]", offset + index * kind.element.size)
    elif isinstance(kind, Struct):
        for member, inner in kind.members.items():
            yield from leaves(inner, f"{name}.{member}", offset)
            offset += inner.size
    else:
        yield name, kind, offset


def innermost(kind: Type) -> Type:
    """Give the type of an array's elements, however many dimensions it has. Any other type stays as it is."""
    return innermost(kind.element) if isinstance(kind, ArrayOf) else kind


def lengths_of(kind: Type) -> tuple[int, ...]:
    """Give an array's length in each dimension, from the outermost on."""
    return (kind.length, *lengths_of(kind.element)) if isinstance(kind, ArrayOf) else ()


def holds_sampler(kind: Type) -> bool:
    element = innermost(kind)
    if isinstance(element, Struct):
        return any(map(holds_sampler, element.members.values()))
    return isinstance(element, SamplerType)


def spelled_out(kind: Type) -> str:
    """Describe a type so that those of two shaders can be compared."""
    if isinstance(kind, Struct):
        return "{" + " ".join(f"{spelled_out(inner)} {name};" for name, inner in kind.members.items()) + "}"
    return f"{spelled_out(kind.element)}[{kind.length}]" if isinstance(kind, ArrayOf) else kind.name
