"""Lets the board choose the lines at which mediump and lowp values are rounded to 16 bits."""

import dataclasses

from .. import ir
from ..ir import TRUE
from ..linking import Program, link
from ..lowering.precision import SHORTENINGS
from ..shader import compile_shader
from . import faults
from .checker import Checker


def may_be_shortened(program: Program) -> bool:
    """Say whether a phone could run one of the stages, and hold some of its values in 16 bits."""
    return any(each.has_short_values for each in (program.vertex, program.fragment))


def with_shortening(program: Program) -> Program:
    """Compile a program again, with a rounding after everything that a phone may round."""
    vertex, fragment = (
        compile_shader(dataclasses.replace(each.source, shortens=each.has_short_values))
        for each in (program.vertex, program.fragment)
    )
    return link(vertex, fragment, program.attribute_rows)


class ShorteningChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        super().instruction(each)
        if isinstance(each, ir.Operation) and each.name in SHORTENINGS.values():
            rounded = self.value(each)
            self.replace(each, self.value(each.operands[0]))
            self.substitute(self.site(faults.TOO_SHORT, each.origin.place, TRUE), each, rounded)
