"""Lets the board choose the lines at which mediump and lowp values are rounded to 16 bits."""

import dataclasses

from .. import ir
from ..ir import TRUE
from ..linking import relinked
from ..lowering.precision import SHORTENINGS
from ..program import Program
from ..shader import compile_shader
from . import faults
from .checker import Checker


def may_be_shortened(program: Program) -> bool:
    """Say whether a phone could run one of the stages, and hold some of its values in 16 bits."""
    return any(each.has_short_values for each in program.shaders)


def with_shortening(program: Program) -> Program:
    """Compile a program again, with a rounding after everything that a phone may round."""
    sources = [dataclasses.replace(each.source, shortens=each.has_short_values) for each in program.shaders]
    return relinked(program, [compile_shader(source) for source in sources])


class ShorteningChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        super().instruction(each)
        if isinstance(each, ir.Operation) and each.name in SHORTENINGS.values():
            rounded = self.value(each)
            self.replace(each, self.value(each.operands[0]))
            self.substitute(self.site(faults.TOO_SHORT, each.origin.place, TRUE), each, rounded)
