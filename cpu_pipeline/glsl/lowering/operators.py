"""GLSL's operators, on values of any type."""

import functools

from ..builder import Builder, whole
from ..ir import Value
from ..types import BOOL, Basic, Type, holds_sampler, matrix
from .context import Context
from .conversions import NEEDS_FLOATS, can_convert, implicitly
from .operands import Words

ARITHMETIC = {"+": "add", "-": "subtract", "*": "multiply", "/": "divide"}
BITWISE = {"&": "and", "|": "or", "^": "xor"}
INTEGERS = ("int", "uint")


def unary(context: Context, operator: str, operand: Words) -> Words:
    kind, operation = operand.type, context.builder.operation
    allowed = {"!": ("bool",), "~": INTEGERS}.get(operator, ("float", *INTEGERS))
    if not isinstance(kind, Basic) or kind.scalar not in allowed or (operator == "!" and kind is not BOOL):
        raise context.error(f"'{operator}' cannot be applied to {kind.name}")

    def apply(value: Value) -> Value:
        if operator == "!":
            return context.builder.inverse(value)
        if operator == "~":
            return operation("xor", value, whole(-1))
        return operation("negate", value) if value.word == "float" else operation("int_subtract", whole(0), value)

    return operand if operator == "+" else Words(kind, tuple(map(apply, operand.values)))


def balanced(context: Context, left: Words, right: Words) -> tuple[Words, Words]:
    """Where one of two operands can be converted to the other's kind of number, do that."""

    def like(words: Words, other: Type) -> Words:
        if isinstance(words.type, Basic) and isinstance(other, Basic) and words.type.scalar in INTEGERS:
            target = words.type.of(other.scalar)
            if can_convert(context, words.type, target):
                return implicitly(context, words, target, "")
        return words

    return like(left, right.type), like(right, left.type)


def binary(context: Context, operator: str, left: Words, right: Words) -> Words:
    """Apply any operator but those that may skip their right side."""
    builder, is_shift = context.builder, operator in ("<<", ">>")
    names = f"{left.type.name} and {right.type.name}"
    left, right = (left, right) if is_shift else balanced(context, left, right)
    first, second = left.type, right.type
    if operator in ("==", "!=") and first == second and first.size and not holds_sampler(first):
        equal = builder.both(*map(functools.partial(_equal, builder), left.values, right.values))
        return Words(BOOL, (equal if operator == "==" else builder.inverse(equal),))
    if isinstance(first, Basic) and isinstance(second, Basic) and _suits(operator, first, second):
        if operator == "*" and max(first.columns, second.columns) > 1 and min(first.size, second.size) > 1:
            return _product(builder, left, right, first, second)
        kind = first if first.size >= second.size else second
        pairs = zip(*(each.values * (kind.size // len(each.values)) for each in (left, right)), strict=True)
        values = tuple([_on_scalars(builder, operator, first.scalar, *pair) for pair in pairs])
        return Words(BOOL if operator in ("<", ">", "<=", ">=") else kind, values)
    is_mixed = {getattr(each, "scalar", "") for each in (first, second)} == {"float", "int"}
    hint = NEEDS_FLOATS if is_mixed and operator in ARITHMETIC else ""
    hint = ": use mod() for floats" if operator == "%" and "float" in left.type.words else hint
    raise context.error(f"'{operator}' cannot be applied to {names}{hint}")


def _suits(operator: str, first: Basic, second: Basic) -> bool:
    if operator in ("<<", ">>"):
        return first.scalar in INTEGERS and second.scalar in INTEGERS and second.size in (1, first.size)
    if operator == "^^":
        return first is second is BOOL
    if first.scalar != second.scalar or first.scalar == "bool" or operator in ("==", "!="):
        return False
    if operator in ("<", ">", "<=", ">="):
        return first.size == second.size == 1
    if operator == "*" and max(first.columns, second.columns) > 1 and min(first.size, second.size) > 1:
        return (first.columns if first.columns > 1 else first.rows) == second.rows
    return (first is second or 1 in (first.size, second.size)) and (operator in ARITHMETIC or first.scalar in INTEGERS)


def _equal(builder: Builder, a: Value, b: Value) -> Value:
    if a.word == "bool":
        return builder.inverse(builder.operation("xor", a, b))
    return builder.operation("equal" if a.word == "float" else "int_equal", a, b)


def _on_scalars(builder: Builder, operator: str, scalar: str, a: Value, b: Value) -> Value:
    operation = builder.operation
    if operator in (">", ">="):
        operator, a, b = operator.replace(">", "<"), b, a
    if scalar == "float":
        return operation(ARITHMETIC.get(operator) or {"<": "less", "<=": "at_most"}[operator], a, b)
    if operator == "<=":
        return builder.inverse(operation(f"{scalar}_less", b, a))
    if operator == "%":
        return operation("int_subtract", a, operation("int_multiply", operation(f"{scalar}_divide", a, b), b))
    by_sign = {"/": f"{scalar}_divide", "<": f"{scalar}_less", ">>": f"{scalar}_shift_right"}
    others = {"<<": "shift_left", "^^": "xor", **BITWISE}
    return operation(by_sign.get(operator) or others.get(operator) or f"int_{ARITHMETIC[operator]}", a, b)


def _product(builder: Builder, left: Words, right: Words, first: Basic, second: Basic) -> Words:
    """Multiply as in linear algebra. A vector is a row on the left, and a column on the right."""
    rows, inner = (first.rows if first.columns > 1 else 1), second.rows
    order = range(inner) if first.columns > 1 else range(inner)[::-1]  # a row gives dot products, summed as dot() does

    def cell(column: int, row: int) -> Value:
        terms = [
            builder.operation("multiply", left.values[k * rows + row], right.values[column * inner + k]) for k in order
        ]
        return functools.reduce(functools.partial(builder.operation, "add"), terms)

    cells = tuple(cell(column, row) for column in range(second.columns) for row in range(rows))
    return Words(matrix(second.columns, rows), cells)
