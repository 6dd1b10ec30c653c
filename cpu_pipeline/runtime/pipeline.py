"""The class through which other code takes part in a pass."""

from ..stages.layout import Primitives
from .pass_run import PassRun


class Pipeline:
    """The built-in stages, step by step. A subclass puts others in their place, or looks between them."""

    keeps_layers = True  # whether the depth layers that it draws may serve later frames

    def primitives(self, run: PassRun) -> Primitives:
        run.transform()
        return run.assemble()

    def run(self, run: PassRun) -> None:
        run.draw(run.bin(self.primitives(run)))
