"""Makes sure that every shader ends. One whose loops cannot be shown to end gets a count of their steps."""

from . import ir
from .builder import whole
from .errors import MOST_LOOP_STEPS, Place
from .ir import Storage, Variable
from .rewriting import Rewriter
from .rows import SHARED, SharedWord
from .workload import loop_steps

STEPS = Variable("steps", 1, Storage.GLOBAL)
# The number of the loop that has gone round the most, and how often it has.
BLAMED = Variable("blamed loop", 2, Storage.GLOBAL)


def may_not_end(*roots: ir.Function) -> bool:
    """Say whether the loops may take more steps than the limit, as far as the text tells."""
    return loop_steps(*roots) > MOST_LOOP_STEPS


class StepCounter(Rewriter):
    """Lets a lane leave every loop once it is past the limit. `loops` gets their places, in order of number."""

    def __init__(self, place: Place, loops: list[Place]) -> None:
        super().__init__(place)
        self._loops = loops
        self._trips: dict[int, Variable] = {}

    def instruction(self, each: ir.Instruction) -> None:
        if isinstance(each, ir.Loop):
            self._trips[id(each)] = self.builder.temporary("trips", [whole(0)])
        super().instruction(each)

    def after_head(self, loop: ir.Loop) -> None:
        builder, running = self.builder, self.builder.load(loop.running)
        self._loops.append(loop.place)

        def counted(variable: Variable) -> ir.Value:
            builder.store(
                variable, 0, builder.operation("int_add", builder.load(variable, word="int"), whole(1)), running
            )
            return builder.load(variable, word="int")

        steps, trips = counted(STEPS), counted(self._trips[id(loop)])
        is_over = builder.operation("int_less", builder.load(SHARED, SharedWord.STEP_LIMIT, "int"), steps)
        with builder.branch(stopped := builder.both(running, is_over)):
            # The limit may be reached in a short loop inside the endless one, so each loop on the way out has its say.
            is_worse = builder.both(stopped, builder.operation("int_less", builder.load(BLAMED, 1, "int"), trips))
            builder.store(BLAMED, 0, whole(len(self._loops)), is_worse)
            builder.store(BLAMED, 1, trips, is_worse)
            builder.store(loop.running, 0, builder.both(running, builder.inverse(is_over)))
