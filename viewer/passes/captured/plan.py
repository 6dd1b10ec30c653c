"""The commands of a captured frame, pass by pass, up to the pass that is shown."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from cpu_pipeline.commands import (
    Blit,
    Buffer,
    BufferUpload,
    Clears,
    Command,
    Framebuffer,
    Image,
    ImageKind,
    RenderPass,
    Slice,
)
from cpu_pipeline.commands.command_list import needed_for, written_by
from cpu_pipeline.compiler.arrays import Array

from ...captures.frame import CapturedFrame, CapturedPass
from ...captures.painting import filled_with, framebuffer_of
from ...captures.steps import Step
from ...scene import Scene
from ..planned_pass import PlannedPass
from .views import pass_to_look_into, with_view

Results = Mapping[Slice, Array]  # what one pass leaves in its images
TAKEN, FOUND = "taken from the program", "left by the last frame"


def plan_of(scene: Scene) -> "CapturedPlan":
    captured = scene.captured
    assert captured
    key = scene.capture, scene.inspect.model_copy(update={"channel": "rgb"})

    def make() -> CapturedPlan:
        image = pass_to_look_into(captured, scene.inspect) or captured.shown_image
        plan = CapturedPlan(captured.frame, captured.steps, image, captured.stop, scene.inspect.layer)
        if scene.inspect.buffer not in ("color", "depth", "stencil"):
            drawing = slice(plan.drawn_in + 1)
            plan.passes[drawing] = with_view(plan.passes[drawing], plan.drawn_part, captured, scene.inspect)
        return plan

    return scene.arrangement.remember(("captured plan", scene.capture.as_window), key, make)


class CapturedPlan:
    """It begins by putting back all that it changes, so it can be drawn any number of times."""

    frame = 0

    def __init__(
        self, frame: CapturedFrame, steps: list[Step], image: str, stop: int | None = None, layer: int = 0
    ) -> None:
        """`image` names what is shown, and `stop` is the index of the last command that is drawn."""
        self._frame, self._steps, self._stop, self._layer = frame, steps, stop, layer
        self.image = image
        self.captured = self._frame.passes[: self._frame.makers[self.image].number]
        self.passes = [self._planned(each) for each in self.captured]
        self.part = self.one_layer(self._frame.part_named(self.image))
        self.passes[-1] = dataclasses.replace(self.passes[-1], framebuffer=self.framebuffer_with(-1, self.part))

        # A pixel's history and its causes lie where it was drawn, and not where it was copied to.
        self.drawn_in, self.drawn_part = self._before_copies()

    def one_layer(self, part: Slice, layer: int | None = None) -> Slice:
        if part.layer is not None:
            return part
        return Slice(
            part.image, part.level, min(self._layer if layer is None else layer, part.image.layers_of(part.level) - 1)
        )

    def _planned(self, captured: CapturedPass) -> PlannedPass:
        end = captured.commands.stop if self._stop is None else min(captured.commands.stop, self._stop + 1)
        steps = self._steps[captured.commands.start : end]
        commands = list(_joined((each for step in steps for each in (*step.uploads, *step.commands)), captured.name))
        if end == captured.commands.stop and any(step.lack for step in steps):
            commands += self._taken_from_program(captured)
        drawn = {name: self.one_layer(part) for name, part in captured.named.items()}
        framebuffer = _framebuffer_with(commands, next(iter(drawn.values()), self._frame.spare))
        return PlannedPass(captured.name, tuple(commands), framebuffer, drawn)

    def _taken_from_program(self, captured: CapturedPass) -> Iterator[Command]:
        """Take over only the texels that a pass has changed, so that the earlier passes are still compared."""
        for part, after in captured.results.items():
            before = self._texels_before(captured, part)
            is_same = None if before is None else np.equal(before, after)
            if is_same is None or (part.image.format.has_stencil and not is_same[..., 1].all()):
                yield from filled_with(part, after, TAKEN)  # a stencil value can only be uploaded, with the whole image
            else:
                yield from filled_with(part, after, TAKEN, np.asarray(is_same.all(axis=3)))

    def _texels_before(self, captured: CapturedPass, part: Slice) -> Array | None:
        earlier = [
            each for each in self._frame.passes[: captured.number - 1] if part.image in {a.image for a in each.written}
        ]
        if earlier:
            return earlier[-1].results.get(part)
        levels = self._frame.first_texels[part.image]
        if part.level >= len(levels):
            return None
        return levels[part.level] if part.layer is None else levels[part.level][part.layer : part.layer + 1]

    def framebuffer_with(self, index: int, part: Slice) -> Framebuffer:
        """Give the framebuffer through which a pass draws one layer of one of its images."""
        return _framebuffer_with(self.passes[index].commands, part)

    def _before_copies(self) -> tuple[int, Slice]:
        index, part = len(self.passes) - 1, self.part
        while source := _whole_source(self.passes[index].commands, part):
            writers = [place for place in range(index) if source in self.captured[place].written]
            if not writers:
                break
            index, part = writers[-1], source
        return index, part

    @cached_property
    def start(self) -> tuple[Command, ...]:
        """The commands that give the images and the buffers what the frame found in them."""
        commands: list[Command] = []
        written = dict.fromkeys(each for command in self.commands_of(self.passes) for each in written_by(command))
        for resource in written | {self.part.image: None}:
            if isinstance(resource, Buffer):
                commands.append(BufferUpload(resource, resource.content))
                continue
            levels = self._frame.first_texels.get(resource, ())
            if not levels and resource is self.part.image and self._stop is not None:  # its clear may be yet to come
                levels = (np.zeros((*resource.shape_of(0), resource.format.channels), resource.format.dtype),)
            for level, texels in enumerate(levels):
                commands += filled_with(Slice(resource, level, None), texels, FOUND)
        return _of_use((*commands, *self.commands_of(self.passes)), len(commands))

    def commands_of(self, passes: Sequence[PlannedPass]) -> tuple[Command, ...]:
        return tuple(command for each in passes for command in each.commands)

    def up_to(self, index: int) -> tuple[Command, ...]:
        """Give the commands that are needed for the images of one pass."""
        wanted = {part.image for part in self.captured[index].written} | {self.part.image}
        return needed_for((*self.start, *self.commands_of(self.passes[: index + 1])), wanted)

    def given_inputs(self, index: int, results: Sequence[Results]) -> tuple[Command, ...]:
        """Give the commands of one pass, after those that let it find these results of the earlier passes.

        An image with several samples cannot be given, nor can what is fed back, so the passes that make those are kept.
        """
        commands: list[Command] = list(self.start)
        resolved: dict[Slice, Slice] = {}
        for place, planned in enumerate(self.passes[: index + 1]):
            commands += [_from_resolved(each, resolved) for each in planned.commands]
            for part, texels in results[place].items() if place < index else ():
                if part.image.samples == 1:
                    commands += filled_with(part, texels, TAKEN)
                elif len(texels) == 1:
                    resolved[part] = Slice(Image(ImageKind.TWO_D, part.image.format, part.size, texels=(texels,)))
            if place < index and _is_replaced(self.captured[place], results[place]):
                first = len(commands) - len(planned.commands) - len(results[place])
                commands[first:] = [each for each in commands[first:] if not _draws_only(each)]
        return needed_for(commands, {part.image for part in self.captured[index].written})


def _of_use(commands: tuple[Command, ...], count: int) -> tuple[Command, ...]:
    """Of the first few commands, leave out those whose work is overwritten before anything has used it."""
    needed = set(needed_for(commands, {each for command in commands for each in written_by(command)}))
    return tuple(each for each in commands[:count] if each in needed)


def _is_replaced(captured: CapturedPass, results: Results) -> bool:
    return all(part in results and part.image.samples == 1 for part in captured.written)


def _draws_only(command: Command) -> bool:
    return isinstance(command, Blit) or (isinstance(command, RenderPass) and not command.calls.buffers_fed)


def _from_resolved(command: Command, resolved: Mapping[Slice, Slice]) -> Command:
    if isinstance(command, Blit) and command.source in resolved:
        return dataclasses.replace(command, source=resolved[command.source])
    return command


def _whole_source(commands: Sequence[Command], part: Slice) -> Slice | None:
    """Give the image that these commands end by copying, texel for texel, over all of another."""
    source = None
    for command in reversed(commands):
        if part.image not in written_by(command):
            continue
        is_whole = isinstance(command, Blit) and command.corners == ((0, 0, *part.size),) * 2
        if not (isinstance(command, Blit) and is_whole and command.target == part and command.source.size == part.size):
            return None
        formats = command.source.image.format, part.image.format
        if (
            not all(each.is_bytes and each.channels >= 3 for each in formats)
            or formats[0].is_srgb != formats[1].is_srgb
        ):
            return None
        source = part = command.source
    return source


def _framebuffer_with(commands: Sequence[Command], part: Slice) -> Framebuffer:
    drawn = [each.framebuffer for each in commands if isinstance(each, RenderPass)]
    layers = [
        each.at_layer(part.layer or 0) if each.is_layered else each for each in drawn if part.image in each.images
    ]
    return max(
        (each for each in layers if part in each.slices),
        key=lambda each: len(each.slices),
        default=framebuffer_of(part),
    )


def _joined(commands: Iterable[Command], name: str) -> Iterator[Command]:
    """Put each run of draws that can share a RenderPass into one."""
    run: list[RenderPass] = []
    for command in (*commands, None):
        if run and not (isinstance(command, RenderPass) and _can_follow(run[0], command)):
            draws = tuple(draw for each in run for draw in each.draws)
            yield dataclasses.replace(run[0], draws=draws, name=name)
            run = []
        if isinstance(command, RenderPass):
            run.append(command)
        elif command:
            yield command


def _can_follow(first: RenderPass, other: RenderPass) -> bool:
    is_alike = (first.framebuffer, first.viewport, first.depth_range) == (
        other.framebuffer,
        other.viewport,
        other.depth_range,
    )
    stands_alone = any(
        each.calls.buffers_fed or not each.framebuffer.images.isdisjoint(each.calls.sampled_images)
        for each in (first, other)
    )
    return is_alike and other.clears == Clears() and not stands_alone
