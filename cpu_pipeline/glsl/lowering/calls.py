"""Chooses among a function's overloads, and calls it."""

from collections.abc import Sequence

from ..backends.interpreter import Interpreter
from ..ir import Constant, Value, constant
from ..types import Type
from .context import Context, Overload
from .conversions import can_convert, implicitly
from .operands import Operand, Words


def best_overload(context: Context, overloads: Sequence[Overload], types: list[Type]) -> Overload | None:
    """Find the overload that takes these types as they are, or else with the fewest conversions."""

    def accepts(overload: Overload) -> bool:
        return len(types) == len(overload.parameters) and all(
            (direction == "out" or can_convert(context, given, wanted))
            and (direction == "in" or can_convert(context, wanted, given))
            for given, (wanted, direction) in zip(types, overload.parameters, strict=True)
        )

    def conversions(overload: Overload) -> int:
        return sum(given != wanted for given, wanted in zip(types, overload.types, strict=True))

    return min(filter(accepts, overloads), key=conversions, default=None)


def called(context: Context, overload: Overload, operands: Sequence[Operand], read: Sequence[Words | None]) -> Words:
    """Copy the arguments in, make the call, and copy the out parameters back. `read` has those that were loaded."""
    arguments: list[Value] = []
    for operand, words, (kind, direction) in zip(operands, read, overload.parameters, strict=True):
        if direction != "out":
            arguments += implicitly(context, words or context.read(operand), kind, "this argument").values
    outputs = [
        (operand, kind) for operand, (kind, way) in zip(operands, overload.parameters, strict=True) if way != "in"
    ]
    kinds = [word for kind in (overload.result, *(kind for _, kind in outputs)) for word in kind.words]

    numbers = [each.number for each in arguments if isinstance(each, Constant)]
    if overload.function.is_built_in and len(numbers) == len(arguments) and _must_fold(context, overload):
        context.builder.spend(20)
        computed = Interpreter({}).run(overload.function, numbers)
        results: Sequence[Value] = [constant(word, each.flat[0]) for word, each in zip(kinds, computed, strict=True)]
    else:
        results = context.builder.call(overload.function, arguments, kinds)

    start = overload.result.size
    for operand, kind in outputs:
        given = Words(kind, tuple(results[start : start + kind.size]))
        context.write(operand, implicitly(context, given, operand.type, "this out argument"))
        start += kind.size
    return Words(overload.result, tuple(results[: overload.result.size]))


def _must_fold(context: Context, overload: Overload) -> bool:
    """A call is worked out at once only where a constant is asked for. Elsewhere the debugger should see it."""
    return context.builder.folds_everything and not overload.function.name.startswith(("dFd", "fwidth"))
