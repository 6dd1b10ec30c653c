"""Copies the IR, so that a subclass can change some instructions on the way."""

import dataclasses

from . import ir
from .builder import Builder
from .errors import Place
from .ir import Instruction, Value


class Rewriter:
    def __init__(self, place: Place) -> None:
        self.builder = Builder([], place)
        self._values: dict[Value, Value] = {}
        self._functions: dict[ir.Function, ir.Function] = {}

    def function(self, old: ir.Function) -> ir.Function:
        """Give the copy of a function. The built-in ones stay as they are."""
        if old not in self._functions and not old.is_built_in:
            new = self._functions[old] = dataclasses.replace(old, body=[])
            with self.builder.inside(new.body, old.mask):
                self.block(old.body)
            new.results = self.values(old.results)
        return self._functions.get(old, old)

    def value(self, old: Value) -> Value:
        return self._values.get(old, old)

    def values(self, old: tuple[Value, ...]) -> tuple[Value, ...]:
        return tuple(map(self.value, old))

    def replace(self, old: Value, new: Value) -> None:
        """Let all that follows use another value in place of this one."""
        self._values[old] = new

    def replace_function(self, old: ir.Function, new: ir.Function) -> None:
        """Let each call of one function call another."""
        self._functions[old] = new

    def block(self, instructions: list[Instruction]) -> None:
        for each in instructions:
            self.builder.count = 0  # the limit is for what a user writes
            if isinstance(each, ir.Operation | ir.Load | ir.Call | ir.Step):
                self.builder.place, self.builder.mask = each.origin.place, self.value(each.origin.mask)
            self.instruction(each)

    def instruction(self, each: Instruction) -> None:
        builder = self.builder
        index = each.index and self.value(each.index) if isinstance(each, ir.Load | ir.Store) else None
        match each:
            case ir.Operation():
                builder.append(copy := ir.Operation(each.word, each.name, self.values(each.operands), builder.origin))
                self.replace(each, copy)
            case ir.Load():
                self.replace(each, builder.load(each.variable, each.offset, each.word, index))
            case ir.Store():
                builder.store(each.variable, each.offset, self.value(each.value), self.value(each.mask), index)
            case ir.Call():
                origin = builder.origin
                builder.append(ir.Call(self.function(each.function), self.values(each.arguments), each.results, origin))
                builder.place = origin.place
            case ir.Sample():
                builder.append(ir.Sample(self.values(each.arguments), each.results))
            case ir.Branch():
                with builder.branch(self.value(each.mask)):
                    self.block(each.body)
            case ir.Loop():
                builder.append(loop := dataclasses.replace(each, head=[], body=[]))
                with builder.inside(loop.head, ir.TRUE):
                    self.block(each.head)
                    self.after_head(each)
                with builder.inside(loop.body, ir.TRUE):
                    self.block(each.body)
            case ir.Step():
                watched = [
                    dataclasses.replace(one, holder=self.values(one.holder)) if isinstance(one.holder, tuple) else one
                    for one in each.watched
                ]
                builder.append(dataclasses.replace(each, origin=builder.origin, watched=tuple(watched)))
            case ir.Clear():
                builder.append(each)

    def after_head(self, loop: ir.Loop) -> None:
        """Called at the end of a loop's head, when it is known which lanes go round once more."""
