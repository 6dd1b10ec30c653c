"""Appends instructions to a function. What can be worked out at once is, and nothing is worked out twice."""

import contextlib
from collections.abc import Iterator, Sequence

import numpy as np

from ..compiler.arrays import Array
from . import ir
from .errors import MOST_INSTRUCTIONS, Place, ShaderError
from .ir import FALSE, TRUE, Constant, Instruction, Value, Variable, constant
from .operations import OPERATIONS
from .types import BOOL_WORD, INT_WORD


class Builder:
    def __init__(self, block: list[Instruction], place: Place, mask: Value = TRUE) -> None:
        self.block = block
        self.place, self.mask = place, mask  # the origin of the next instructions
        self.count = 0
        self.folds_everything = False  # even what the debugger should find, such as 1.0 / 0.0
        self._known: dict[tuple[object, ...], Value] = {}  # the operations in this block

    @property
    def origin(self) -> ir.Origin:
        return ir.Origin(self.place, self.mask)

    def append(self, instruction: Instruction) -> None:
        self.block.append(instruction)
        self.spend(1)

    def spend(self, count: int) -> None:
        self.count += count
        if self.count > MOST_INSTRUCTIONS:
            raise ShaderError(f"the shader needs more than the limit of {MOST_INSTRUCTIONS:,} instructions", self.place)

    def operation(self, name: str, *operands: Value) -> Value:
        meaning = OPERATIONS[name]
        word = meaning.result or operands[-1].word
        numbers = [each.number for each in operands if isinstance(each, Constant)]
        if len(numbers) == len(operands):
            self.spend(1)
            with np.errstate(all="ignore"):
                number = meaning.numpy(*numbers)
            if self.folds_everything or not _is_suspect(name, numbers, number):
                return constant(word, number)
        elif numbers and (simpler := _simplified(name, operands)):
            return simpler
        # What may be undefined is done again under each mask, so that the debugger sees the use that has no guard.
        key = (name, *operands, self.mask if name.endswith(("divide", "bounded")) else None)
        if (known := self._known.get(key)) is None:
            known = self._known[key] = ir.Operation(word, name, operands, self.origin)
            self.append(known)
        return known

    def both(self, *masks: Value) -> Value:
        result: Value = TRUE
        for mask in masks:
            result = self.operation("and", result, mask)
        return result

    def inverse(self, mask: Value) -> Value:
        return self.operation("xor", mask, TRUE)

    def load(self, variable: Variable, offset: int = 0, word: str = BOOL_WORD, index: Value | None = None) -> Value:
        self.append(load := ir.Load(word, variable, offset, index, self.origin))
        return load

    def store(
        self, variable: Variable, offset: int, value: Value, mask: Value = TRUE, index: Value | None = None
    ) -> None:
        if mask is not FALSE:
            self.append(ir.Store(variable, offset, index, value, mask))

    def temporary(self, name: str, values: Sequence[Value]) -> Variable:
        """Make a variable of the compiler's own that holds these values."""
        variable = Variable(name, len(values))
        for offset, value in enumerate(values):
            self.store(variable, offset, value)
        return variable

    def call(self, function: ir.Function, arguments: Sequence[Value], words: Sequence[str]) -> tuple[Value, ...]:
        results = tuple(map(Value, words))
        self.spend(len(arguments) + len(results))
        self.append(ir.Call(function, tuple(arguments), results, self.origin))
        return results

    @contextlib.contextmanager
    def inside(self, block: list[Instruction], mask: Value) -> Iterator[None]:
        """Build another block for a while. Its values cannot be used outside it, since it may not be run."""
        outer = self.block, self.mask, self._known
        self.block, self.mask, self._known = block, mask, {}
        yield
        self.block, self.mask, self._known = outer

    def branch(self, mask: Value) -> contextlib.AbstractContextManager[None]:
        branch = ir.Branch(mask, [])
        if mask is not FALSE:  # then the code is only checked
            self.append(branch)
        return self.inside(branch.body, mask)


def whole(number: int) -> Constant:
    return constant(INT_WORD, number)


def _simplified(name: str, operands: tuple[Value, ...]) -> Value | None:
    """Find the operand that an operation on masks comes to, when another one is constant."""
    if name == "select" and isinstance(operands[0], Constant):
        return operands[1] if operands[0].number else operands[2]
    if name in ("and", "or") and operands[0].word == BOOL_WORD:
        neutral = TRUE if name == "and" else FALSE
        known, other = operands if isinstance(operands[0], Constant) else operands[::-1]
        return other if known is neutral else known
    return None


def _is_suspect(name: str, operands: list[Array], result: Array) -> bool:
    if name in ("int_divide", "uint_divide"):
        return not operands[1]
    return name in ("divide", "multiply") and not np.isfinite(result)
