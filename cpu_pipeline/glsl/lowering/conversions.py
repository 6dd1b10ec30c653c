"""Conversions between types, and constructors."""

from ..builder import Builder, whole
from ..ir import Value, constant
from ..types import ArrayOf, Basic, Struct, Type, holds_sampler
from .context import Context
from .operands import Words

NEEDS_FLOATS = ": this version of GLSL needs 1.0 rather than 1, or float(n)"


def converted(builder: Builder, value: Value, source: str, target: str) -> Value:
    """Convert one number from one kind of scalar to another."""
    if source == target or {source, target} == {"int", "uint"}:
        return value
    if target == "bool":
        is_zero = builder.operation("equal" if source == "float" else "int_equal", value, constant(value.word, 0))
        return builder.inverse(is_zero)
    if source == "bool":
        one, zero = (constant("float", each) if target == "float" else whole(each) for each in (1, 0))
        return builder.operation("select", value, one, zero)
    return builder.operation(f"{source}_to_{target}", value)


def can_convert(context: Context, source: Type, target: Type) -> bool:
    """Say whether a value may stand where another type is wanted.

    Only integers are converted by themselves: to floats, and from GLSL 4.00 on to unsigned integers.
    """
    if source == target:
        return True
    if not (isinstance(source, Basic) and source.scalar in ("int", "uint") and context.dialect.converts_implicitly):
        return False
    return target is source.of("float") or (target is source.of("uint") and context.dialect.core_version >= 400)


def implicitly(context: Context, words: Words, target: Type, purpose: str) -> Words:
    source = words.type
    if source == target:
        return words
    if not (can_convert(context, source, target) and isinstance(source, Basic) and isinstance(target, Basic)):
        is_whole = isinstance(source, Basic) and source.scalar == "int" and source.of("float") is target
        hint = NEEDS_FLOATS if is_whole else ""
        raise context.error(f"{purpose} should be {target.name}, but is {source.name}{hint}")
    if context.dialect.is_for_webgl:
        context.warn("Shadertoy refuses an integer where a float is wanted: write 1.0 rather than 1, or float(n)")
    return Words(target, tuple(converted(context.builder, each, source.scalar, target.scalar) for each in words.values))


def constructed(context: Context, kind: Type, arguments: list[Words]) -> Words:
    if isinstance(kind, Basic):
        return Words(kind, tuple(_basic(context, kind, arguments)))
    if not isinstance(kind, ArrayOf | Struct) or holds_sampler(kind):
        raise context.error(f"{kind.name} has no constructor")
    parts = [kind.element] * kind.length if isinstance(kind, ArrayOf) else list(kind.members.values())
    if len(parts) != len(arguments):
        raise context.error(f"{kind.name} needs {len(parts)} values, but has {len(arguments)}")
    given = [implicitly(context, *pair, f"this part of {kind.name}") for pair in zip(arguments, parts, strict=True)]
    context.builder.spend(kind.size // 16)
    return Words(kind, tuple(value for each in given for value in each.values))


def _basic(context: Context, kind: Basic, arguments: list[Words]) -> list[Value]:
    sources = [each.type for each in arguments if isinstance(each.type, Basic)]
    if len(sources) < len(arguments) or not sources:
        raise context.error(f"{kind.name}() takes numbers, vectors and matrices")
    given = [(value, source.scalar) for each, source in zip(arguments, sources, strict=True) for value in each.values]
    is_from_matrix = kind.columns > 1 and any(source.columns > 1 for source in sources)
    values = [converted(context.builder, *each, kind.scalar) for each in given[: None if is_from_matrix else kind.size]]
    cells = [(column, row) for column in range(kind.columns) for row in range(kind.rows)]
    if len(given) == 1:  # it fills a vector, or a matrix's diagonal
        return [values[0] if kind.columns == 1 or column == row else constant("float", 0) for column, row in cells]
    if is_from_matrix:  # what that lacks comes from the identity
        if len(sources) > 1:
            raise context.error("a matrix that is made from another takes nothing else")
        source = sources[0]
        return [
            values[column * source.rows + row]
            if column < source.columns and row < source.rows
            else constant("float", column == row)
            for column, row in cells
        ]
    if len(given) < kind.size or len(given) - sources[-1].size >= kind.size:
        raise context.error(f"{kind.name} needs {kind.size} numbers, but has {len(given)}")
    return values
