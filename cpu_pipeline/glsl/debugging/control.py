"""Checks control flow: for derivatives that are taken after a quad's pixels have parted, and for endless loops."""

import re

from .. import ir
from ..builder import whole
from ..ir import Value, constant
from ..lowering.context import DISCARDED
from ..lowering.library import FRAGMENT_ONLY
from ..rows import OWN_ROWS, SHARED, FragmentRow, SharedWord
from . import faults
from .board import Choice
from .checker import ZERO, Checker, Site

PICKS_MIP_LEVEL = re.compile(r"texture(Proj)?(Offset)?")


class ControlChecker(Checker):
    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Store) and each.variable is SHARED and each.offset == SharedWord.ENDLESS_LOOP:
            self._blame_loop(self.value(each.value))  # in place of the store, which would end the frame
        elif isinstance(each, ir.Call) and self.stage == "fragment" and _needs_neighbours(each.function):
            self._derivative(each)
        else:
            super().instruction(each)

    def _blame_loop(self, blamed: Value) -> None:
        for number, place in enumerate(self.program.loops, start=1):
            self.report(faults.ENDLESS_LOOP, place, self.builder.operation("int_equal", blamed, whole(number)))

    def _derivative(self, call: ir.Call) -> None:
        with self.added_code() as builder:
            is_here = builder.both(builder.mask, builder.inverse(builder.load(DISCARDED)))
            has_left = builder.both(builder.inverse(is_here), builder.load(OWN_ROWS, FragmentRow.ACTIVE))
            left = builder.operation("select", has_left, constant("float", 1), ZERO)
            for sides in (("left", "right"), ("lower", "upper")):
                left = builder.operation("add", *(builder.operation(side, left) for side in sides))
            is_torn = builder.operation("less", ZERO, left)
            site = self.report(faults.derivative(call.function.name), call.origin.place, is_torn)
        if site and call.function.name not in FRAGMENT_ONLY:
            self._sample_with_any_neighbours(call, Site(site.number, has_left))
        else:
            super().instruction(call)
            self.substitute(site, call.results[0])

    def _sample_with_any_neighbours(self, call: ir.Call, absent: Site) -> None:
        """The lanes that have left may hold any coordinates, and the mip level follows from those."""
        builder, lanes = self.builder, self.where_chosen(absent, Choice.VALUE)
        arguments = [
            builder.operation("select", lanes, self.chosen_value(absent), each) if each.word == "float" else each
            for each in self.values(call.arguments)
        ]
        builder.append(ir.Call(call.function, tuple(arguments), call.results, builder.origin))


def _needs_neighbours(function: ir.Function) -> bool:
    return function.is_built_in and (function.name in FRAGMENT_ONLY or bool(PICKS_MIP_LEVEL.fullmatch(function.name)))
