"""Decides which calls LLVM is given as the bodies of their functions.

A copy runs faster than a call, but LLVM's time grows with all that it is given. So the smallest functions are copied,
for as long as the whole stays quick to compile.
"""

from collections import Counter

from .. import ir

SIZES_TO_TRY = (400, 120, 50, 24, 12)  # instructions, from the most generous
QUICK_SIZE = 900  # instructions that LLVM compiles in about a tenth of a second
LARGEST_COPIED_VARIABLE = 64  # words; each copy takes room on the stack


def weight(instruction: ir.Instruction) -> int:
    """Estimate what an instruction costs. Loads and stores of variables mostly vanish."""
    if isinstance(instruction, ir.Sample):
        return 20
    if isinstance(instruction, ir.Load | ir.Store):
        return 4 if instruction.index else int(isinstance(instruction, ir.Store) and instruction.mask is not ir.TRUE)
    return 3 if isinstance(instruction, ir.Branch | ir.Loop) else int(isinstance(instruction, ir.Operation))


def inlined_functions(entry: ir.Function) -> set[ir.Function]:
    functions = ir.functions_reached(entry)
    bodies = {function: list(ir.walk(function.body)) for function in functions}
    calls = {function: [each for each in body if isinstance(each, ir.Call)] for function, body in bodies.items()}
    sizes_alone = {function: sum(map(weight, body)) for function, body in bodies.items()}
    callers = Counter(call.function for listed in calls.values() for call in listed)

    def is_bulky(function: ir.Function) -> bool:
        stores = (each.variable for each in bodies[function] if isinstance(each, ir.Store | ir.Clear))
        return any(each.size > LARGEST_COPIED_VARIABLE and each.storage == ir.Storage.LOCAL for each in stores)

    bulky = set(filter(is_bulky, functions))
    for largest in SIZES_TO_TRY:
        sizes: dict[ir.Function, int] = {}
        inlined: set[ir.Function] = set()
        for function in functions:
            sizes[function] = sizes_alone[function] + sum(
                sizes[call.function] if call.function in inlined else 2 + (len(call.arguments) + len(call.results)) // 2
                for call in calls[function]
            )
            is_worth_it = sizes[function] <= (QUICK_SIZE if callers[function] == 1 else largest)
            if is_worth_it and function is not entry and function not in bulky:
                inlined.add(function)
        if sum(size for function, size in sizes.items() if function not in inlined) <= QUICK_SIZE:
            break
    return inlined
