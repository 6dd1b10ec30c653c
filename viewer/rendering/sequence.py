"""A scene with passes, at one size: its frames from the first to the one that is shown, and the image that is shown."""

import dataclasses
from collections.abc import Callable
from functools import cached_property

from cpu_pipeline.commands import Image, RenderPass
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from ..passes.user_passes.frame_plan import PROBED, FramePlan
from ..scene import Scene
from ..scene.clock import at_frame, frame_of, last_frame_of
from ..scene.pass_graph import shown_image
from ..scene.settings import Inspect
from ..scene.user_pass import SCENE
from .buffers import shown_buffer
from .drawing import Drawing
from .feedback import Counting, Loop
from .image_places import averaging_of, fit_of
from .image_view import image_picture
from .pass_sequence import PassSequence, Source, commands_of
from .picture import Size
from .settings import rules_of


class FrameSequence(PassSequence):
    def __init__(self, scene: Scene, size: Size, loop: Loop, algorithms: bool = False) -> None:
        self.scene, self.size, self.loop, self.rules = scene, size, loop, rules_of(scene)
        number = last_frame_of(scene.shader) if scene.has_feedback else frame_of(scene.shader)
        self.frames = range(0 if scene.has_feedback else number, number + 1)
        self.last = FramePlan(
            at_frame(scene, number) if scene.has_feedback else scene, size, number, loop.images, algorithms
        )

        # `image` is the name of what is shown, and `shown` the pass that draws it.
        self._shows_buffer = scene.inspect.buffer != "color" and not self.last.probed
        self.image = PROBED if self.last.probed else SCENE if self._shows_buffer else shown_image(scene)
        makers = [each for each in (*self.last.passes, self.last.probed) if each and self.image in each.drawn]
        self.shown = makers[min(scene.inspect.layer, len(makers) - 1)]
        like = next(each for each in self.last.passes if each.name == self.shown.name)
        self.fit = fit_of(scene, next(iter(like.drawn)), size)
        self._factor = averaging_of(scene, next(iter(like.drawn)), size)

    def plan_at(self, frame: int) -> FramePlan:
        """What the scene inspects bears only on its last frame."""
        if frame == self.last.frame:
            return self.last
        scene = at_frame(self.scene, frame)
        plain = scene.model_copy(update={"inspect": Inspect(image=scene.inspect.image)})
        return FramePlan(plain, self.size, frame, self.loop.images)

    def apart(self) -> "FrameSequence":
        """Give the same frames in images of their own, so that a search leaves the loop that is playing alone."""
        return FrameSequence(self.scene, self.size, Loop(self.scene, self.size))

    def _own_picture(self, buffers: ShownBuffers) -> Array:
        if self._shows_buffer and self.last.ordinary:
            return shown_buffer(self.scene, self.last.ordinary, buffers)
        inspect = Inspect() if self.last.probed else self.scene.inspect
        return image_picture(self.shown.drawn[self.image], inspect, buffers)

    @cached_property
    def unfitted(self) -> Drawing:
        commands = dataclasses.replace(self.last.command_list, shown=self.shown.framebuffer, supersampling=self._factor)
        return Drawing(commands, self.rules, self._own_picture)

    def source_of(self, image: Image, layer: int, reader: RenderPass) -> Source | None:
        if not (name := self.last.name_of(image)):
            return None
        frame = self.last.frame - 1 if self.last.is_of_last_frame(image) else None
        return Source(name, self.scene.graph.makers[name].name, frame)

    @cached_property
    def isolated(self) -> Drawing:
        return dataclasses.replace(self.unfitted, commands=commands_of(self.shown.with_clear, self._factor))

    def run(self, executor: Counting, draw: Callable[[Drawing], object], tell: Callable[[float], None]) -> None:
        loop, shader, wanted = self.loop, self.scene.shader, self.frames[-1]
        first = loop.first_to_draw(executor, shader, wanted) if self.scene.has_feedback else wanted
        for frame in range(first, wanted + 1):
            loop.note(executor, shader, frame, is_finished=False)
            if frame < wanted:
                tell((frame - first) / (wanted - first))
            draw(self.unfitted if frame == wanted else Drawing(self.plan_at(frame).command_list, self.rules))
            is_plain = frame < wanted or not (self._shows_buffer or self.scene.inspect.draws is not None)
            loop.note(executor, shader, frame, is_finished=is_plain)

    def spoil(self, executor: Counting) -> None:
        self.loop.note(executor, self.scene.shader, self.frames[-1], is_finished=False)
