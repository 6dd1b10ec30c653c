"""Makes the changed copies of a program."""

import dataclasses
from collections.abc import Mapping, Sequence

from .. import ir
from ..builder import whole
from ..program import Program
from ..rewriting import Rewriter
from ..rows import OUTPUTS, SHARED
from ..shader import Shader
from .arithmetic import ArithmeticChecker
from .board import Substitute
from .bounds import BoundsChecker
from .checker import OUR_CODE, Checker, FaultTable
from .control import ControlChecker
from .faults import Fault
from .precision import ErrorTable, Perturber
from .sampling import SamplingChecker
from .unset import UnsetChecker

Checkers = Sequence[type[Checker]]
OF_UNDEFINED: Checkers = (UnsetChecker, BoundsChecker, SamplingChecker, ControlChecker, ArithmeticChecker)


class IndexGuard(Rewriter):
    """Keeps each index inside its variable, whatever values the board has put in its way."""

    def entry(self, old: ir.Function) -> ir.Function:
        instructions = (each for function in ir.functions_reached(old) for each in ir.walk(function.body))
        return self.function(old) if any(map(_is_indexed, instructions)) else old

    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Load | ir.Store) and each.index and _is_indexed(each):
            index, last = self.value(each.index), whole(each.variable.size - 1 - each.offset)
            self.replace(each.index, self.builder.operation("bounded", index, last))
            super().instruction(each)
            self.replace(each.index, index)
        else:
            super().instruction(each)


def _is_indexed(each: ir.Instruction) -> bool:
    return isinstance(each, ir.Load | ir.Store) and each.index is not None and each.variable not in (SHARED, OUTPUTS)


def with_checks(program: Program, table: FaultTable, checkers: Checkers = OF_UNDEFINED) -> Program:
    """Give a copy that reports the faults of the table."""

    def checked(shader: Shader, entry: ir.Function) -> ir.Function:
        for checker in checkers:
            entry = checker(program, shader, table).entry(entry)
        return IndexGuard(OUR_CODE).entry(entry)

    return dataclasses.replace(program, entries=tuple(map(checked, program.shaders, program.entries)))


def with_results(program: Program, results: Mapping[Fault, Substitute], checkers: Checkers = OF_UNDEFINED) -> Program:
    """Give a copy that always has these results for these faults, as one particular card would."""
    numbers = {fault: number for number, fault in enumerate(results)}
    return with_checks(program, FaultTable(numbers, is_closed=True, fixed=dict(enumerate(results.values()))), checkers)


def with_errors(program: Program, table: ErrorTable) -> Program:
    """Give a copy that makes the errors that the board asks for. The table gets their lines."""

    def perturbed(shader: Shader, entry: ir.Function) -> ir.Function:
        return Perturber(shader, table).function(entry)

    return dataclasses.replace(program, entries=tuple(map(perturbed, program.shaders, program.entries)))
