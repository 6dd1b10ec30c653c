"""Checks control flow: for derivatives that are taken after a quad's pixels have parted, and for endless loops."""

import re

from .. import ir
from ..builder import whole
from ..ir import Value, constant
from ..lowering.context import DISCARDED
from ..lowering.library import FRAGMENT_ONLY
from ..rows import FIXED_ROWS, SHARED, FragmentRow, SharedWord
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
        name, place = call.function.name, call.origin.place
        with self.added_code() as builder:
            is_active, is_discarded = builder.load(FIXED_ROWS, FragmentRow.ACTIVE), builder.load(DISCARDED)
            discarded = builder.both(is_active, is_discarded)
            elsewhere = builder.both(is_active, builder.inverse(builder.mask), builder.inverse(is_discarded))
            absences, reasons = [], {False: elsewhere, True: discarded} if self.program.discards else {False: elsewhere}
            for after_discard, lanes in reasons.items():
                misuse = faults.derivative(name, after_discard=after_discard)
                if site := self.report(misuse, place, self._in_quads_of(lanes)):
                    absences.append((site, lanes))
        if name in FRAGMENT_ONLY:
            super().instruction(call)
            for site, _ in absences:
                self.substitute(site, call.results[0])
        else:
            self._sample_with_any_neighbours(call, [site._replace(lanes=lanes) for site, lanes in absences])

    def _in_quads_of(self, lanes: Value) -> Value:
        """Find the lanes that share a 2x2 quad with one of these."""
        build = self.builder.operation
        count = build("select", lanes, constant("float", 1), ZERO)
        for sides in (("left", "right"), ("lower", "upper")):
            count = build("add", *(build(side, count) for side in sides))
        return build("less", ZERO, count)

    def _sample_with_any_neighbours(self, call: ir.Call, absences: list[Site]) -> None:
        """The lanes that have left may hold any coordinates, and the mip level follows from those."""
        builder, arguments = self.builder, self.values(call.arguments)
        for absent in absences:
            lanes, garbage = self.where_chosen(absent, Choice.VALUE), self.chosen_value(absent)
            arguments = tuple(
                builder.operation("select", lanes, garbage, each) if each.word == "float" else each
                for each in arguments
            )
        builder.append(ir.Call(call.function, arguments, call.results, builder.origin))


def _needs_neighbours(function: ir.Function) -> bool:
    return function.is_built_in and (function.name in FRAGMENT_ONLY or bool(PICKS_MIP_LEVEL.fullmatch(function.name)))
