"""The class through which other code takes part in a pass."""

from collections.abc import Callable
from typing import ClassVar

from ..commands.draws import Program
from ..commands.passes import RenderPass
from ..compiler.arrays import Array
from ..stages.layout import Primitives
from ..stages.sequence import run_steps
from .pass_run import PassRun


class Pipeline:
    """The built-in stages, step by step. A subclass puts others in their place, or looks between them."""

    ENTRIES: ClassVar[tuple[Callable[..., object], ...]] = (run_steps,)  # their units are compiled beside the shaders

    def draws_plainly(self, render_pass: RenderPass) -> bool:
        """Say whether it draws a pass with a content key as the built-in stages do, so that the result can be kept."""
        return True

    def stand_in(self, program: Program) -> tuple[Program, Array] | None:
        """Give another program to run where the picture shows this one, and the words that steer it."""
        return None

    def primitives(self, run: PassRun) -> Primitives:
        run.transform()
        return run.assemble()

    def run(self, run: PassRun) -> None:
        run.draw(run.bin(self.primitives(run)))
