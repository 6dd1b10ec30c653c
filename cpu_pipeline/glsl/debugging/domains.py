"""The arguments for which GLSL leaves a built-in function's result undefined."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..builder import Builder, whole
from ..ir import Value, constant
from .faults import Kind, Misuse

ZERO, ONE = constant("float", 0), constant("float", 1)
Test = Callable[[Builder, Sequence[Value]], Value]


class Domain(NamedTuple):
    is_outside: Test  # never for a NaN, which has its origin elsewhere
    misuse: Misuse
    repair: Callable[[Builder, Value], Value] | None = None  # what some cards do to the first argument


def _mirrored(builder: Builder, x: Value) -> Value:
    return builder.operation("abs", x)


def _to_unit(builder: Builder, x: Value) -> Value:
    return builder.operation("select", builder.operation("less", x, ZERO), constant("float", -1), ONE)


def _first(comparison: str, bound: Value) -> Test:
    return lambda builder, given: builder.operation(comparison, given[0], bound)


def _beyond_one(comparison: str) -> Test:
    return lambda builder, given: builder.operation(comparison, ONE, builder.operation("abs", given[0]))


def _zero_and(comparison: str) -> Test:
    return lambda builder, given: builder.both(
        builder.operation("equal", given[0], ZERO), builder.operation(comparison, given[1], ZERO)
    )


def _limits_crossed(builder: Builder, given: Sequence[Value]) -> Value:
    _, low, high = given
    if low.word == "float":
        return builder.operation("less", high, low)
    # Integers with the same top bit compare alike, whether they have a sign or not.
    differ_in_sign = builder.operation("int_less", builder.operation("xor", low, high), whole(0))
    return builder.both(builder.operation("int_less", high, low), builder.inverse(differ_in_sign))


def domains_of(name: str, count: int) -> list[Domain]:
    """List what can be wrong with a call of this built-in function, with so many numbers as its arguments."""
    example = f"{name}({', '.join(f'{{{index}}}' for index in range(count))})"

    def of(what: str, cure: str, *, is_tolerated: bool = False) -> Misuse:
        return Misuse(Kind.DOMAIN, f"takes {name}() {what}", cure, example, is_tolerated)

    negative = Domain(_first("less", ZERO), of("of a negative number", "Use max(x, 0.0) or abs(x)."), _mirrored)
    match name, count:
        case "sqrt", 1:
            return [negative]
        case "pow", 2:
            zero = of("of zero, to a power that is not positive", "Use max(x, 1e-6).")
            return [negative, Domain(_zero_and("at_most"), zero)]
        case "inversesqrt" | "log" | "log2", 1:
            return [Domain(_first("at_most", ZERO), of("of zero or less", "Use max(x, 1e-6)."), _mirrored)]
        case "asin" | "acos", 1:
            return [Domain(_beyond_one("less"), of("of a number beyond 1 or -1", "Use clamp(x, -1.0, 1.0)."), _to_unit)]
        case "atanh", 1:
            return [Domain(_beyond_one("at_most"), of("of a number at or beyond 1 or -1", "Clamp it to less."))]
        case "acosh", 1:
            return [Domain(_first("less", ONE), of("of less than 1", "Use max(x, 1.0)."))]
        case "atan", 2:
            return [Domain(_zero_and("equal"), of("of two zeros", "Test for the origin first."))]
        case "clamp", 3:
            return [Domain(_limits_crossed, of("with its lower limit above its upper", "Write clamp(x, low, high)."))]
        case "smoothstep", 3:
            reversed_edges = of("with its edges reversed", "Write 1.0 - smoothstep(low, high, x).", is_tolerated=True)
            return [
                Domain(lambda builder, given: builder.operation("less", given[1], given[0]), reversed_edges),
                Domain(
                    lambda builder, given: builder.operation("equal", given[0], given[1]),
                    of("with two equal edges", "Keep them apart, or use step()."),
                ),
            ]
    return []
