"""Checks for what GLSL allows, but what Mesa's software drivers get wrong: very long loops, and very deep branches."""

from .. import ir
from ..builder import whole
from ..errors import Place
from ..ir import Storage, Variable
from ..program import Program
from ..shader import Shader
from ..workload import deepest_nesting, loop_steps
from .board import Choice
from .checker import Checker, FaultTable
from .faults import FIRST_WAY, Kind, Misuse

MOST_STEPS = 65_535  # of all loops together
MOST_UNROLLED = 34  # a loop that takes no more steps is written out, and does not count
DEEPEST_NESTING = 80

LONG_LOOP = Misuse(
    Kind.ENDLESS, f"loops on past {MOST_STEPS:,} steps, where the driver stops", "Take fewer steps.", results=FIRST_WAY
)
DEEP_BRANCH = Misuse(
    Kind.ENDLESS, f"lies in more than {DEEPEST_NESTING} branches, where the driver loses track", "Use a table."
)


def may_pass_limits(program: Program) -> bool:
    stages = [(each.setup, each.main) for each in program.shaders]
    return any(loop_steps(*roots) > MOST_STEPS or deepest_nesting(*roots) > DEEPEST_NESTING for roots in stages)


class LimitChecker(Checker):
    """Such a driver counts for several pixels together, so these counters heed no mask."""

    def __init__(self, program: Program, shader: Shader, table: FaultTable) -> None:
        super().__init__(program, shader, table)
        self._steps, self._depth = (Variable(name, 1, Storage.GLOBAL) for name in ("driver's steps", "depth"))
        self._is_deep = deepest_nesting(shader.setup, shader.main) > DEEPEST_NESTING
        self._has_gone_round: dict[int, Variable] = {}
        self._last_place = Place(shader.source.file, 1, 1)  # in the user's own files

    def entry(self, old: ir.Function) -> ir.Function:
        checked = super().entry(old)
        checked.body[:0] = [ir.Clear(self._steps), ir.Clear(self._depth)]
        return checked

    def instruction(self, each: ir.Instruction) -> None:
        if self.builder.place.file.is_users:
            self._last_place = self.builder.place
        if isinstance(each, ir.Loop):
            self._has_gone_round[id(each)] = self.builder.temporary("has gone round", [ir.FALSE])
        if isinstance(each, ir.Branch) and self._is_deep:
            self._branch(each, self._last_place)
        else:
            super().instruction(each)

    def _add(self, counter: Variable, amount: int) -> ir.Value:
        with self.added_code() as builder:
            count = builder.operation("int_add", builder.load(counter, word="int"), whole(amount))
            builder.store(counter, 0, count)
        return count

    def _branch(self, branch: ir.Branch, place: Place) -> None:
        is_too_deep = self.builder.operation("int_less", whole(DEEPEST_NESTING), self._add(self._depth, 1))
        self.report(DEEP_BRANCH, place, is_too_deep)
        super().instruction(branch)
        self._add(self._depth, -1)

    def after_head(self, loop: ir.Loop) -> None:
        """Once the steps are used up, the driver still goes through each loop once."""
        if loop.most_trips and loop.most_trips <= MOST_UNROLLED:
            return
        builder, has_gone_round = self.builder, self._has_gone_round[id(loop)]
        builder.mask = running = builder.load(loop.running)
        is_over = builder.operation("int_less", whole(MOST_STEPS), self._add(self._steps, 1))
        if site := self.report(LONG_LOOP, loop.place, builder.both(is_over, builder.load(has_gone_round))):
            builder.store(
                loop.running, 0, builder.both(running, builder.inverse(self.where_chosen(site, Choice.FIRST_WAY)))
            )
        builder.store(has_gone_round, 0, ir.TRUE)
