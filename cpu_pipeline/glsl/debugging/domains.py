"""The arguments for which GLSL leaves a built-in function's result undefined."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..builder import Builder, whole
from ..ir import Value, constant
from .board import Substitute
from .faults import FIRST_WAY, LARGE, SECOND_WAY, Kind, Misuse, repaired, values

ZERO, ONE = constant("float", 0), constant("float", 1)
Test = Callable[[Builder, Sequence[Value]], Value]
LARGEST_FOR_TANH = 44.0  # beyond it, e to the power of twice as much overflows


class Domain(NamedTuple):
    is_outside: Test  # never for a NaN, which has its origin elsewhere
    misuse: Misuse
    repair: Callable[[Builder, Sequence[Value]], list[Value]] | None = None  # what some cards do to the arguments
    ways: tuple[int, ...] = ()  # the arguments that some cards give as the result


def _mirrored(builder: Builder, given: Sequence[Value]) -> list[Value]:
    return [builder.operation("abs", given[0]), *given[1:]]


def _to_unit(builder: Builder, given: Sequence[Value]) -> list[Value]:
    return [builder.operation("select", builder.operation("less", given[0], ZERO), constant("float", -1), ONE)]


def _limits_swapped(_builder: Builder, given: Sequence[Value]) -> list[Value]:
    """A card that takes the middle one of the three numbers comes to this."""
    x, low, high = given
    return [x, high, low]


def _edges_equal(x_too: bool) -> Test:
    def test(builder: Builder, given: Sequence[Value]) -> Value:
        is_on_edge = builder.operation("equal", given[0], given[2])
        return builder.both(
            builder.operation("equal", *given[:2]), is_on_edge if x_too else builder.inverse(is_on_edge)
        )

    return test


def _first(comparison: str, bound: Value) -> Test:
    return lambda builder, given: builder.operation(comparison, given[0], bound)


def _beyond(comparison: str, bound: float) -> Test:
    limit = constant("float", bound)
    return lambda builder, given: builder.operation(comparison, limit, builder.operation("abs", given[0]))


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

    def of(what: str, cure: str, results: tuple[Substitute, ...] = (), comfort: str = "") -> Misuse:
        return Misuse(Kind.DOMAIN, f"takes {name}() {what}", cure, example, results, comfort)

    def negative(cure: str, results: tuple[Substitute, ...]) -> Domain:
        return Domain(_first("less", ZERO), of("of a negative number", cure, results), _mirrored)

    keep_positive, zero, nan = "Use max(x, 1e-6).", values(0), values(math.nan)
    match name, count:
        case "sqrt", 1:
            return [negative("Use max(x, 0.0) or abs(x).", repaired(1) + zero)]
        case "pow", 2:
            of_zero = of("of zero, to a power that is not positive", keep_positive, values(1, 0, LARGE) + nan)
            return [
                negative("Use max(x, 0.0) or abs(x).", repaired(1, -1) + zero + nan),
                Domain(_zero_and("at_most"), of_zero),
            ]
        case "inversesqrt" | "log" | "log2", 1:
            limit = values(LARGE if name == "inversesqrt" else -LARGE)
            return [
                negative(keep_positive, repaired(1) + limit),
                Domain(_first("equal", ZERO), of("of zero", keep_positive, limit)),
            ]
        case "asin" | "acos", 1:
            beyond = of("of a number beyond 1 or -1", "Use clamp(x, -1.0, 1.0).", repaired(1) + zero)
            return [Domain(_beyond("less", 1), beyond, _to_unit)]
        case "atanh", 1:
            beyond = of("of a number at or beyond 1 or -1", "Clamp it to less.", values(LARGE, -LARGE, 0))
            return [Domain(_beyond("at_most", 1), beyond)]
        case "acosh", 1:
            return [Domain(_first("less", ONE), of("of less than 1", "Use max(x, 1.0).", zero))]
        case "tanh", 1:
            large = of(
                "of a number beyond 44 or -44", "Use clamp(x, -20.0, 20.0).", nan, "Only Apple's cards give NaN."
            )
            return [Domain(_beyond("less", LARGEST_FOR_TANH), large)]
        case "atan", 2:
            angles = values(*(eighths * math.pi / 4 for eighths in (2, 1, 3, 4, -2)))
            return [Domain(_zero_and("equal"), of("of two zeros", "Test for the origin first.", angles + nan))]
        case "clamp", 3:
            results = FIRST_WAY + SECOND_WAY + repaired(1)
            crossed = of("with its lower limit above its upper", "Write clamp(x, low, high).", results)
            return [Domain(_limits_crossed, crossed, _limits_swapped, ways=(1, 0))]
        case "smoothstep", 3:
            # Cards use the formula that GLSL gives, which is at a loss only where it divides zero by zero.
            works, keep_apart = "Nearly every card does what was meant.", "Keep them apart, or use step()."
            reversed_edges = of("with its edges reversed", "Write 1.0 - smoothstep(low, high, x).", comfort=works)
            return [
                Domain(lambda builder, given: builder.operation("less", given[1], given[0]), reversed_edges),
                Domain(_edges_equal(x_too=False), of("with two equal edges", keep_apart, comfort=works)),
                Domain(
                    _edges_equal(x_too=True), of("with two equal edges, and x on them", keep_apart, values(1) + nan)
                ),
            ]
    return []
