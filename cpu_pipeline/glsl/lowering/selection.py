"""Picks a part of a value: a member, a swizzle or an element."""

import dataclasses
import difflib
import functools

import numpy as np

from ..backends.interpreter import as_bits
from ..builder import whole
from ..ir import Constant, Storage, Value, Variable
from ..types import INT, UINT, ArrayOf, Basic, Struct, Type, vector
from .context import Context
from .operands import Operand, Reference, Words

SWIZZLE_LETTERS = ("xyzw", "rgba", "stpq")
FEW_ELEMENTS = 4  # among these, selecting is quicker than going through memory


def _part(operand: Operand, kind: Type, offset: int) -> Operand:
    if isinstance(operand, Words):
        return Words(kind, operand.values[offset : offset + kind.size])
    start = operand.swizzle[offset] if operand.swizzle else offset
    return dataclasses.replace(operand, type=kind, offset=operand.offset + start, swizzle=None)


def member(context: Context, operand: Operand, name: str) -> Operand:
    kind = operand.type
    if isinstance(kind, Struct) and name in kind.members:
        return _part(operand, kind.members[name], kind.offset_of(name))
    fewest_rows = 1 if context.dialect.core_version >= 420 else 2  # since then a scalar has a swizzle too
    if isinstance(kind, Basic) and kind.columns == 1 and kind.rows >= fewest_rows and len(name) <= 4:
        for letters in SWIZZLE_LETTERS:
            if set(name) <= set(letters[: kind.rows]):
                picks, result = [letters.index(letter) for letter in name], vector(kind.scalar, len(name))
                if isinstance(operand, Words):
                    return Words(result, tuple([operand.values[pick] for pick in picks]))
                earlier = operand.swizzle or range(kind.rows)
                return dataclasses.replace(operand, type=result, swizzle=tuple([earlier[pick] for pick in picks]))
    close = difflib.get_close_matches(name[:100], kind.members if isinstance(kind, Struct) else (), n=1)
    hint = f": did you mean '{close[0]}'?" if close else ""
    raise context.error(f"{kind.name} has no '{name}'{hint}")


def element(context: Context, operand: Operand, index: Words, is_constant: bool) -> Operand:
    """Pick an array's element, a matrix's column or a vector's component."""
    kind, builder, (position, *_) = operand.type, context.builder, (*index.values, whole(0))
    if isinstance(kind, ArrayOf):
        inner, length = kind.element, kind.length
    elif isinstance(kind, Basic) and kind.size > 1:
        inner, length = (
            (vector("float", kind.rows), kind.columns) if kind.columns > 1 else (vector(kind.scalar, 1), kind.rows)
        )
    else:
        raise context.error(f"{kind.name} cannot be indexed")
    if index.type not in (INT, UINT):
        raise context.error(f"an index should be int, but is {index.type.name}")
    if isinstance(position, Constant):
        if 0 <= position.number < length:
            return _part(operand, inner, int(position.number) * inner.size)
        if is_constant:
            raise context.error(f"the index {position.number} is outside {kind.name}, which has 0 to {length - 1}")
        position = builder.load(builder.temporary("index", [position]), word="int")  # so that the debugger sees it
    position = builder.operation("bounded", position, whole(length - 1))

    def chosen(candidates: list[Value]) -> Value:
        result = candidates[0]
        for number, candidate in enumerate(candidates[1:], start=1):
            result = builder.operation(
                "select", builder.operation("int_equal", position, whole(number)), candidate, result
            )
        return result

    if isinstance(operand, Words) and length <= FEW_ELEMENTS:
        return Words(inner, tuple(chosen(list(operand.values[word :: inner.size])) for word in range(inner.size)))
    reference = operand if isinstance(operand, Reference) else _in_memory(context, operand)
    if reference.swizzle:
        step = chosen([whole(pick) for pick in reference.swizzle])
    else:
        step = builder.operation("int_multiply", position, whole(inner.size)) if inner.size > 1 else position
    total = step if reference.index is None else builder.operation("int_add", reference.index, step)
    return dataclasses.replace(reference, type=inner, index=total, swizzle=None)


def _in_memory(context: Context, words: Words) -> Reference:
    is_table = all(isinstance(value, Constant) for value in words.values)
    variable = _table(words.values) if is_table else context.builder.temporary("array", words.values)
    return Reference(words.type, variable, read_only="a constant")


@functools.lru_cache(maxsize=32)
def _table(values: tuple[Constant, ...]) -> Variable:
    return Variable("table", len(values), Storage.CONSTANT, np.array([as_bits(value.number) for value in values]))
