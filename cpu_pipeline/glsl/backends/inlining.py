"""Decides which calls LLVM is given as the bodies of their functions, and which loops as copies of theirs.

A copy runs faster than a call or a loop, since LLVM can then work out constants and find what is computed twice. But
LLVM's time grows with all that it is given. So the smallest are copied, for as long as the whole stays within a size.
"""

from collections import Counter
from typing import NamedTuple

from .. import ir


class Effort(NamedTuple):
    """How hard to work on a shader. All sizes count instructions."""

    is_thorough: bool
    whole_size: int
    function_sizes: tuple[int, ...]  # the limits for a copied function that are tried, from the most generous
    loop_size: int  # of all the copies of one loop
    variable_size: int  # words, of a copied function's largest variable; each copy takes room on the stack


QUICK = Effort(False, 900, (400, 120, 50, 24, 12), 0, 64)  # LLVM takes about a tenth of a second
THOROUGH = Effort(True, 20_000, (20_000, 6000, 2000, 400, 120, 50, 24, 12), 4000, 256)
MOST_COPIES = 32  # of a loop
MANY_WORDS = 48


class Copies(NamedTuple):
    inlined: set[ir.Function]
    unrolled: set[ir.Loop]
    sizes: dict[ir.Function, int]  # with the copies in them

    @property
    def whole_size(self) -> int:
        return sum(size for function, size in self.sizes.items() if function not in self.inlined)


def weight(instruction: ir.Instruction) -> int:
    """Estimate what an instruction costs. Loads and stores of variables mostly vanish."""
    if isinstance(instruction, ir.Sample):
        return 20
    if isinstance(instruction, ir.Load | ir.Store):
        return 4 if instruction.index else int(isinstance(instruction, ir.Store) and instruction.mask is not ir.TRUE)
    return 3 if isinstance(instruction, ir.Branch | ir.Loop) else int(isinstance(instruction, ir.Operation))


def is_texture_function(function: ir.Function) -> bool:
    return function.is_built_in and any(isinstance(each, ir.Sample) for each in function.body)


def copies_for(entry: ir.Function, effort: Effort) -> Copies:
    functions = ir.functions_reached(entry)
    bodies = {function: list(ir.walk(function.body)) for function in functions}
    callers = Counter(each.function for body in bodies.values() for each in body if isinstance(each, ir.Call))

    def stays_apart(function: ir.Function) -> bool:
        """As a call, a texture function can be seen to be the same as another, or to be unused."""
        if function is entry or (effort.is_thorough and is_texture_function(function)):
            return True
        stores = (each.variable for each in bodies[function] if isinstance(each, ir.Store | ir.Clear))
        return any(each.size > effort.variable_size and each.storage == ir.Storage.LOCAL for each in stores)

    apart = set(filter(stays_apart, functions))
    for largest in effort.function_sizes:
        copies = Copies(set(), set(), {})
        for function in functions:
            size = copies.sizes[function] = _size_of(function.body, copies, min(effort.loop_size, largest))
            if size <= (effort.whole_size if callers[function] == 1 else largest) and function not in apart:
                copies.inlined.add(function)
        if copies.whole_size <= effort.whole_size:
            return copies
    return _with_no_huge_function(functions, copies, effort)


def _with_no_huge_function(functions: list[ir.Function], copies: Copies, effort: Effort) -> Copies:
    """LLVM's time grows faster than a function's length, so a large shader is left in pieces."""
    smallest = effort.function_sizes[-1]
    for function in functions:
        if _size_of(function.body, copies, 0) > effort.whole_size:
            called = {each.function for each in ir.walk(function.body) if isinstance(each, ir.Call)}
            copies.inlined.difference_update([each for each in called if copies.sizes[each] > smallest])
        copies.sizes[function] = _size_of(function.body, copies, smallest if effort.loop_size else 0)
    return copies


def _size_of(block: list[ir.Instruction], copies: Copies, loop_size: int) -> int:
    """Add up a block's instructions, and note the loops in it that are small enough to be copied."""
    total = 0
    for each in block:
        total += weight(each)
        if isinstance(each, ir.Call):
            passed = len(each.arguments) + len(each.results)
            if each.function not in copies.inlined:
                total += 2 + passed // 2
            else:  # a whole array that is passed is copied word by word
                total += copies.sizes[each.function] + (passed if passed > MANY_WORDS else 0)
        elif isinstance(each, ir.Branch):
            total += _size_of(each.body, copies, loop_size)
        elif isinstance(each, ir.Loop):
            size = _size_of(each.head + each.body, copies, loop_size)
            if each.most_trips and each.most_trips <= MOST_COPIES and size * each.most_trips <= loop_size:
                copies.unrolled.add(each)
                size *= each.most_trips
            total += size
    return total
