"""What can be checked and worked out only when all of a stage's functions are known."""

from . import ir
from .constancy import Constancy
from .errors import MOST_CALL_DEPTH, MOST_PRIVATE_WORDS, MOST_WORK, LinkError, NoMainError, Place, ShaderError
from .lowering import library
from .lowering.context import Context, Overload
from .types import VOID


def checked_main(context: Context, start: Place) -> ir.Function:
    """Find main(), and make sure that all it calls is defined, is not recursive and does not take for ever."""
    entries = (*context.earlier.functions.values(), *context.scopes[0].values())
    overloads = [each for entry in entries if isinstance(entry, list) for each in entry]
    by_function: dict[ir.Function, Overload] = {each.function: each for each in overloads}
    main = next((each for each in overloads if each.function.name == "main" and each.is_defined), None)
    if main is None or main.parameters or main.result is not VOID:
        raise NoMainError(
            f"a {context.dialect.stage} shader needs a function 'void main()'", main.place if main else start
        )
    work: dict[ir.Function, int] = {}

    def measure(function: ir.Function, callers: list[ir.Function]) -> int:
        total = 0
        for each in ir.walk(function.body):
            total += 1
            if isinstance(each, ir.Call):
                name, place = each.function.name, each.origin.place
                if each.function in callers:
                    raise LinkError(
                        f"{context.dialect.original(name)}() calls itself, and GLSL has no recursion", place
                    )
                if len(callers) > MOST_CALL_DEPTH:
                    raise ShaderError(f"the calls are nested more than the limit of {MOST_CALL_DEPTH:,} deep", place)
                if each.function in by_function and not by_function[each.function].is_defined:
                    raise LinkError(f"{context.dialect.original(name)}() is declared, but never defined", place)
                if each.function not in work:
                    work[each.function] = measure(each.function, [*callers, each.function])
                if (total := total + work[each.function]) > MOST_WORK:
                    raise ShaderError(f"the calls add up to more than the limit of {MOST_WORK:,} instructions", place)
        return total

    for root in (context.setup, main.function):
        measure(root, [root])
    return main.function


def mark_constant_powers(functions: list[ir.Function], context: Context) -> None:
    """A driver may treat pow() in another way where it knows the exponent."""
    users = [function for function in dict.fromkeys(functions) if not function.is_built_in]
    calls = [each for function in users for each in ir.walk(function.body) if isinstance(each, ir.Call)]
    powers = [call for call in calls if call.function.is_built_in and call.function.name == "pow"]
    if powers:
        constancy = Constancy(users, inputs={port.variable for port in context.ports})
        for call in powers:
            if constancy.is_constant(call.arguments[1]):
                call.function = library.power_by_constant()


def check_memory(used: set[ir.Variable], start: Place) -> None:
    private = [each for each in used if each.storage in (ir.Storage.LOCAL, ir.Storage.GLOBAL) and each.size > 16]
    if sum(each.size for each in private) > MOST_PRIVATE_WORDS:
        largest = max(private, key=lambda each: each.size).name
        raise ShaderError(
            f"the arrays, such as '{largest}', hold more than the limit of {MOST_PRIVATE_WORDS:,} numbers", start
        )
