"""A captured frame at one size, and the picture that its program really drew."""

import functools
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cpu_pipeline.commands import Command, CommandList, Framebuffer, Image, RenderPass, Slice
from cpu_pipeline.commands.shown import ShownBuffers, as_picture
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..passes.captured.plan import CapturedPlan, plan_of
from ..scene import Scene
from ..scene.settings import Inspect
from .buffers import STENCIL_COLORS, opaque
from .drawing import Drawing
from .image_view import Fit, image_picture
from .pass_sequence import PassSequence, Source
from .picture import Picture, Size
from .settings import rules_of


class StoredImages:
    """Images that have been read from a driver, to be shown as an executor's are. One that is missing is all zeros."""

    def __init__(self, results: Mapping[Slice, Array]) -> None:
        self._results = results

    def read(self, part: Slice) -> Array:
        if part in self._results:
            return self._results[part]
        if part.layer is not None and (whole := Slice(part.image, part.level, None)) in self._results:
            return self._results[whole][part.layer : part.layer + 1]
        return np.zeros((1, *part.size[::-1], part.image.format.channels), part.image.format.dtype)

    def read_opaque(self, part: Slice) -> Array:
        return as_picture(self.read(part)[0, ::-1], part.image.format)


class CapturedSequence(PassSequence):
    frames = range(1)

    def __init__(self, scene: Scene, size: Size) -> None:
        self.scene, self.size, self.rules = scene, size, rules_of(scene)
        self.plan = plan_of(scene)
        self.image, self.shown = self.plan.image, self.plan.passes[-1]
        self.fit = Fit(self.plan.part.size, size, is_stretched=False)

    def plan_at(self, frame: int) -> CapturedPlan:
        return self.plan

    def source_of(self, image: Image, layer: int, reader: RenderPass) -> Source | None:
        before = next((place for place, each in enumerate(self.plan.captured) if each.name == reader.name), 0)
        for captured in reversed(self.plan.captured[:before]):
            for name, part in captured.named.items():
                if part.image is image and part.layer in (None, layer):
                    return Source(name, captured.name)
        return None

    @cached_property
    def unfitted(self) -> Drawing:
        plan = self.plan
        if self.scene.inspect.buffer in ("depth", "stencil"):  # a copy of the colours leaves those behind
            return self._showing((*plan.start, *plan.commands_of(plan.passes)), plan.drawn_in, plan.drawn_part)
        return self._showing((*plan.start, *plan.commands_of(plan.passes)), -1, plan.part)

    @cached_property
    def isolated(self) -> Drawing:
        return self.of_drawing_pass(self.plan.up_to(self.plan.drawn_in))

    def of_drawing_pass(self, commands: tuple[Command, ...]) -> Drawing:
        """Give a drawing of commands that end with the pass which really draws the picture."""
        return self._showing(commands, self.plan.drawn_in, self.plan.drawn_part)

    def _showing(self, commands: tuple[Command, ...], index: int, part: Slice) -> Drawing:
        framebuffer = self.plan.framebuffer_with(index, part)
        inspect = self.scene.inspect
        if inspect.buffer == "depth" and not inspect.range:
            inspect = inspect.model_copy(update={"range": self._depth_span(framebuffer)})
        show = functools.partial(_picture_of, part, inspect)
        return Drawing(CommandList(commands, framebuffer, starts_afresh=True), self.rules, show)

    def _depth_span(self, framebuffer: Framebuffer) -> tuple[float, float]:
        """Depths crowd near 1. White is the nearest that the program has drawn, and black the far plane."""
        results = StoredImages(self.plan.captured[self.plan.drawn_in].results)
        nearest = float(results.read(framebuffer.depth_stencil)[..., 0].min()) if framebuffer.depth_stencil else 0
        return 1.0, nearest if nearest < 1 else 0.0

    @property
    def program_buffers(self) -> ShownBuffers:
        """What the program's own driver has left in the images that are shown."""
        captured = self.plan.captured
        return ShownBuffers(
            StoredImages(captured[self.plan.drawn_in].results | captured[-1].results), self.unfitted.commands
        )


def _picture_of(part: Slice, inspect: Inspect, buffers: ShownBuffers) -> Array:
    depth = buffers.commands.shown.depth_stencil if buffers.commands.shown else None
    if inspect.buffer == "stencil":
        return opaque(STENCIL_COLORS[buffers.read_stencil()])
    if inspect.buffer == "depth":
        return image_picture(depth, inspect, buffers) if depth else opaque(np.zeros(part.size[::-1]))
    return image_picture(part, inspect if inspect.buffer == "color" else Inspect(), buffers)


def program_picture(scene: Scene, size: Size) -> Picture:
    if not (captured := scene.captured):
        raise RastertwinError("only a capture has the path 'program': make one with `rastertwin capture`")
    if reason := captured.why_no_program_picture:
        raise RastertwinError(f"the program has no picture to show, since {reason}: use the path 'gpu'")
    sequence = CapturedSequence(scene, size)
    return Picture("program", captured.tables.renderer, sequence.drawing.show(sequence.program_buffers))
