"""Checks the indices of arrays, vectors and matrices."""

from .. import ir
from ..ir import Value
from ..program import Program
from ..shader import Shader
from . import faults
from .board import Choice
from .checker import Checker, FaultTable, Site

INDEXING = ("int_multiply", "int_add", "int_equal", "select")  # these lead from an index to an element


class BoundsChecker(Checker):
    def __init__(self, program: Program, shader: Shader, table: FaultTable) -> None:
        super().__init__(program, shader, table)
        self._strays: dict[Value, Site] = {}  # the indices that may have been out of bounds, and what is made of them

    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Load | ir.Store) and each.index in self._strays:
            self._access(each, each.index)
            return
        super().instruction(each)
        with self.added_code():
            if isinstance(each, ir.Operation) and each.name == "bounded":
                self._index(each)
            elif isinstance(each, ir.Operation) and each.name in INDEXING:
                self._follow(each)

    def _index(self, bounded: ir.Operation) -> None:
        build, (index, last) = self.builder.operation, self.values(bounded.operands)
        lanes = build("uint_less", last, index)  # without its sign, a negative index is huge
        if site := self.report(faults.OUTSIDE_ARRAY, bounded.origin.place, lanes, (index, last)):
            other = build("bounded", self.chosen_value(site, "int"), last)
            self.replace(bounded, build("select", self.where_chosen(site, Choice.REPAIRED), other, self.value(bounded)))
            self._strays[bounded] = site

    def _follow(self, operation: ir.Operation) -> None:
        """An element is picked from memory; or, among a few, by comparing the index with each number."""
        site = next((self._strays[each] for each in operation.operands if each in self._strays), None)
        if site and operation.name == "select":
            self.substitute(site, operation)
        elif site:
            self._strays[operation] = site

    def _access(self, access: ir.Load | ir.Store, index: Value) -> None:
        builder, site = self.builder, self._strays[index]
        if isinstance(access, ir.Load):
            super().instruction(access)
            self.substitute(site, access)
        else:  # a card may drop the write
            mask = builder.both(self.value(access.mask), builder.inverse(self.where_chosen(site, Choice.VALUE)))
            builder.store(access.variable, access.offset, self.value(access.value), mask, self.value(index))
