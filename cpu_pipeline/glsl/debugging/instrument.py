"""Makes the changed copies of a program."""

import dataclasses

from .. import ir
from ..builder import whole
from ..linking import Program
from ..rewriting import Rewriter
from ..rows import SHARED
from ..shader import Shader
from .arithmetic import ArithmeticChecker
from .bounds import BoundsChecker
from .checker import OUR_CODE, FaultTable
from .control import ControlChecker
from .precision import ErrorTable, Perturber
from .unset import UnsetChecker


class IndexGuard(Rewriter):
    """Keeps each index inside its variable, whatever values the board has put in its way."""

    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Load | ir.Store) and each.index and each.variable is not SHARED:
            index, last = self.value(each.index), whole(each.variable.size - 1 - each.offset)
            self.replace(each.index, self.builder.operation("bounded", index, last))
            super().instruction(each)
            self.replace(each.index, index)
        else:
            super().instruction(each)


def with_checks(program: Program, table: FaultTable) -> Program:
    """Give a copy that reports the faults of the table."""

    def checked(shader: Shader, entry: ir.Function) -> ir.Function:
        for checker in (UnsetChecker, BoundsChecker, ControlChecker, ArithmeticChecker):
            entry = checker(program, shader, table).function(entry)
        return IndexGuard(OUR_CODE).function(entry) if table.is_closed else entry

    vertex, fragment = map(checked, (program.vertex, program.fragment), program.entries)
    return dataclasses.replace(program, changed_entries=(vertex, fragment))


def with_errors(program: Program, table: ErrorTable) -> Program:
    """Give a copy that makes the errors that the board asks for. The table gets their lines."""

    def perturbed(shader: Shader, entry: ir.Function) -> ir.Function:
        return Perturber(shader, table).function(entry)

    vertex, fragment = map(perturbed, (program.vertex, program.fragment), program.entries)
    return dataclasses.replace(program, changed_entries=(vertex, fragment))
