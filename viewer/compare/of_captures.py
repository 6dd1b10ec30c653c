"""Explains the difference between two pictures of a captured frame, pass by pass.

It reasons as inheritance.py does. But a program's driver cannot be asked again, and a captured pass may draw over what
it finds. So each pass is run by itself, after uploads of the images that the other path had at that point.
"""

import dataclasses

import numpy as np

from cpu_pipeline.commands import BufferUpload, Command, CommandList, Slice, Upload
from cpu_pipeline.commands.command_list import read_by, written_by
from cpu_pipeline.compiler.arrays import Array

from ..passes.captured.plan import Results
from ..rendering.captured import CapturedSequence, StoredImages
from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from .causes import Cause
from .deadline import Deadline
from .image_levels import ImageLevels, are_off, texels_of
from .partings import GOING_THROUGH, Parting, PassJudge, are_changed


class CapturedInheritance(PassJudge):
    def __init__(
        self,
        paths: Paths,
        sequence: CapturedSequence,
        picture: Picture,
        texels: Array,
        tolerance: int,
        deadline: Deadline,
    ) -> None:
        super().__init__(paths, picture, texels, tolerance, deadline)
        self._sequence, self._plan = sequence, sequence.plan
        is_of_program = picture.path == "program"
        self._theirs: list[Results] = (
            [each.results for each in self._plan.captured] if is_of_program else self._on_driver()
        )
        self._sound = list(self._theirs)  # as they would be if no texel had differed without a legal cause
        self._has_suspects = False

    def _on_driver(self) -> list[Results]:
        paths, plan = self._paths, self._plan
        paths.draw_on_driver(self._drawing(plan.start))
        results: list[Results] = []
        for planned, captured in zip(plan.passes, plan.captured, strict=True):
            paths.gpu.draw(CommandList(planned.commands, starts_afresh=True))
            results.append({part: paths.gpu.read(part) for part in captured.written})
        return results

    def _drawing(self, commands: tuple[Command, ...]) -> Drawing:
        return Drawing(CommandList(commands, starts_afresh=True), self._sequence.rules)

    def run(self) -> Array:
        plan = self._plan
        for index, parts in self._images_that_matter():
            self._paths.progress(GOING_THROUGH, index / len(plan.passes))
            self._go_through(index, parts)
        drawing = self._sequence.of_drawing_pass(self._prepared(plan.drawn_in, self._theirs))
        if self._picture.path == "gpu":
            self._paths.draw_on_driver(drawing)
        causes = self._causes_in_last_pass(drawing)
        if self._has_suspects:
            plain, sound = (self._last_picture(inputs) for inputs in (self._theirs, self._sound))
            causes[self._are_suspect(plain, sound)] = Cause.UNEXPLAINED
        return causes

    def _last_picture(self, inputs: list[Results]) -> Array:
        drawing = self._sequence.of_drawing_pass(self._plan.given_inputs(self._plan.drawn_in, inputs))
        self._paths.draw_on_cpu(drawing, doing=GOING_THROUGH)
        return drawing.show(self._paths.cpu.framebuffer)

    def _images_that_matter(self) -> list[tuple[int, list[Slice]]]:
        """List the earlier passes that the picture depends on, each with those of its images that a later pass uses."""
        plan = self._plan
        needed = set(plan.up_to(plan.drawn_in))
        used: set[object] = set()
        found = []
        for index in reversed(range(plan.drawn_in + 1)):
            commands = [each for each in plan.passes[index].commands if each in needed]
            if commands and (parts := [part for part in self._theirs[index] if part.image in used]):
                found.append((index, parts))
            for command in reversed(commands):
                written = written_by(command)
                used = used - written.keys() | {each for each, is_replaced in written.items() if not is_replaced}
                used |= read_by(command)
        return found[::-1]

    def _prepared(self, index: int, inputs: list[Results]) -> tuple[Command, ...]:
        """Upload what a pass only reads, once. Gives the rest, which is the part that has to be repeated."""
        commands = self._plan.given_inputs(index, inputs)
        first = max(len(commands) - len(self._plan.passes[index].commands), 0)
        if not all(isinstance(each, Upload | BufferUpload) for each in commands[:first]):
            return commands
        changed = {each for command in commands[first:] for each in written_by(command)}
        once = self._drawing(tuple(each for each in commands[:first] if changed.isdisjoint(written_by(each))))
        self._paths.draw_on_cpu(once, doing=GOING_THROUGH)
        if self._picture.path == "gpu":
            self._paths.draw_on_driver(once)
        return tuple(each for each in commands if not changed.isdisjoint(written_by(each)))

    def _drawn(self, commands: tuple[Command, ...], parts: list[Slice]) -> dict[Slice, Array]:
        self._paths.draw_on_cpu(self._drawing(commands), doing=GOING_THROUGH)
        return {part: self._paths.cpu.read(part) for part in parts}

    def _go_through(self, index: int, parts: list[Slice]) -> None:
        plan, theirs = self._plan, self._theirs[index]
        commands = self._prepared(index, self._theirs)
        plain = self._drawn(commands, parts)
        if not plan.captured[index].named:
            self._note_mips(plain, theirs)
            illegal = np.zeros((), bool)
        else:
            layers = range(len(plain[parts[0]]))
            illegal = np.array([self._judge_layer(index, layer, commands, plain) for layer in layers])
            illegal = illegal[:, ::-1]  # images have their bottom row first
        if not (self._has_suspects or illegal.any()):
            return
        self._has_suspects = True
        sound = self._drawn(plan.given_inputs(index, self._sound), parts)
        self._sound[index] = dict(theirs) | {
            part: np.where((illegal | are_changed(sound[part], plain[part]))[..., None], sound[part], theirs[part])
            for part in parts
        }

    def _judge_layer(self, index: int, layer: int, commands: tuple[Command, ...], plain: Results) -> Array:
        plan, captured = self._plan, self._plan.captured[index]
        parts = {name: plan.one_layer(part, layer) for name, part in captured.named.items() if part in plain}
        levels = ImageLevels(parts, StoredImages(self._theirs[index]))
        ours = {name: texels_of(StoredImages(plain), part) for name, part in parts.items()}
        drawing = self._drawing(commands)
        shown = dataclasses.replace(drawing.commands, shown=plan.framebuffer_with(index, next(iter(parts.values()))))
        return self._judge(captured.name, 0, dataclasses.replace(drawing, commands=shown), levels, ours)

    def _note_mips(self, plain: Results, theirs: Results) -> None:
        """OpenGL lets a driver make mip levels with any filter, so whatever differs in them is legal."""
        for part in plain:
            name, first = f"{part.image.name}, level {part.level}", Slice(part.image, part.level)
            levels = ImageLevels({name: first}, StoredImages(theirs))
            if count := int(are_off(levels.of(StoredImages(plain)), self._tolerance).sum()):
                self.partings.setdefault(name, Parting(name, 0, count)).causes[Cause.FILTER] += count
