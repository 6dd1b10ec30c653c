"""What the comparison, a pixel's history and the debugger need of a picture that several passes make."""

import dataclasses
import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from cpu_pipeline.commands import Command, CommandList, Image, RenderPass
from cpu_pipeline.commands.rules import Rules
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from ..passes.planned_pass import PlannedPass
from ..scene import Scene
from .drawing import Drawing
from .feedback import Counting
from .image_view import Fit
from .picture import Size


class Plan(Protocol):
    """The commands of one frame."""

    frame: int
    passes: list[PlannedPass]

    @property
    def start(self) -> tuple[Command, ...]: ...

    def commands_of(self, passes: Sequence[PlannedPass]) -> tuple[Command, ...]: ...


class Source(NamedTuple):
    """The pass that has drawn what a sampler reads."""

    image: str
    render_pass: str
    frame: int | None = None  # only if it is an earlier one; -1 is before the first


class PassSequence(ABC):
    """The frames of a scene at one size, from the first to the one that is shown. `image` names what `shown` draws."""

    scene: Scene
    size: Size
    rules: Rules
    frames: range
    image: str
    shown: PlannedPass
    fit: Fit

    @abstractmethod
    def plan_at(self, frame: int) -> Plan: ...

    @abstractmethod
    def source_of(self, image: Image, layer: int, reader: RenderPass) -> Source | None:
        """Say which pass has drawn an image, as a pass of the last frame finds it. None if no pass has."""

    @property
    @abstractmethod
    def unfitted(self) -> Drawing:
        """The whole last frame, which shows its image at that image's own size."""

    @property
    @abstractmethod
    def isolated(self) -> Drawing:
        """The pass that is shown, for drawing again and again. An executor has to have drawn the whole first."""

    @property
    def drawing(self) -> Drawing:
        """The picture that is shown."""
        return dataclasses.replace(
            self.unfitted, show=functools.partial(_fitted, self.fit, self.unfitted.show), sequence=self
        )

    def apart(self) -> "PassSequence":
        """Give the same frames in a form that a search may draw in any way."""
        return self

    def run(self, executor: Counting, draw: Callable[[Drawing], object], tell: Callable[[float], None]) -> None:
        """Let an executor draw the frames that it lacks. `draw` is given the last one as `unfitted`."""
        draw(self.unfitted)

    def spoil(self, executor: Counting) -> None:  # noqa: B027  (only a feedback loop cares)
        """Note that the executor's last frame is not the plain one."""


def commands_of(planned: PlannedPass, supersampling: int = 1) -> CommandList:
    return CommandList(planned.commands, planned.framebuffer, supersampling, starts_afresh=True)


def _fitted(fit: Fit, show: Callable[[ShownBuffers], Array], buffers: ShownBuffers) -> Array:
    return fit.fitted(show(buffers))
