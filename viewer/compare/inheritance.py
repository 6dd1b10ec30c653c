"""Explains the difference between two pictures that several passes have made.

Once two images differ, all that is computed from them may differ too, and no search of the last pass could say why. So
both paths go through the passes again, in step, and after each pass the CPU takes over the driver's images. Each pass
is then judged on the same inputs. A pixel is *inherited* if the last pass is right for its inputs.

An inherited difference is legal only if its source is. Where a pass differs with no legal cause, the CPU keeps its own
texels. Those that this changes in later images are *suspect*, and a suspect pixel stays unexplained.
"""

import dataclasses

import numpy as np

from cpu_pipeline.commands import Command, CommandList, GenerateMips, Slice, Upload
from cpu_pipeline.compiler.arrays import Array

from ..passes.planned_pass import PlannedPass
from ..passes.user_passes.frame_plan import FramePlan
from ..rendering.drawing import Drawing
from ..rendering.pass_sequence import commands_of
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from ..rendering.sequence import FrameSequence
from .causes import Cause
from .deadline import Deadline
from .image_levels import ImageLevels, texels_of
from .partings import GOING_THROUGH, PassJudge, are_changed


class Inheritance(PassJudge):
    def __init__(
        self, paths: Paths, sequence: FrameSequence, picture: Picture, texels: Array, tolerance: int, deadline: Deadline
    ) -> None:
        super().__init__(paths, picture, texels, tolerance, deadline)
        self._sequence = sequence.apart()
        self._suspects: dict[Slice, Upload] = {}  # the images as they would be with no suspect texel

    def run(self) -> Array:
        paths, sequence = self._paths, self._sequence
        for frame in sequence.frames:
            plan = sequence.plan_at(frame)
            self._on_both(plan.start)
            for planned in plan.passes:
                paths.progress(GOING_THROUGH, (frame - sequence.frames.start) / len(sequence.frames))
                if planned is sequence.shown:
                    return self._last_causes()
                self._go_through(planned, plan)
        return self._last_causes()

    def _on_both(self, commands: tuple[Command, ...]) -> None:
        if commands:
            self._paths.gpu.draw(CommandList(commands, starts_afresh=True))
            self._on_cpu(commands)

    def _on_cpu(self, commands: tuple[Command, ...]) -> None:
        self._paths.draw_on_cpu(Drawing(CommandList(commands, starts_afresh=True), self._sequence.rules))

    def _go_through(self, planned: PlannedPass, plan: FramePlan) -> None:
        paths, drawing = self._paths, Drawing(commands_of(planned), self._sequence.rules)
        paths.draw_on_driver(drawing)
        paths.draw_on_cpu(drawing, doing=GOING_THROUGH)
        is_read = {each.image for each in plan.scene.graph.reads}
        parts = {name: part for name, part in planned.drawn.items() if name in is_read}
        if not parts:
            return
        levels = ImageLevels(parts, paths.gpu.framebuffer.images)
        ours = {name: texels_of(paths.cpu.framebuffer.images, part) for name, part in parts.items()}
        illegal = self._judge(planned.name, plan.frame, drawing, levels, ours)
        self._note_suspects(planned, plan, drawing, ours, illegal)

        if planned.finishing:
            paths.gpu.draw(CommandList(planned.finishing, starts_afresh=True))
        results = [Slice(image, level, None) for image in planned.results for level in range(image.levels)]
        self._on_cpu(tuple(Upload(each.image, paths.gpu.read(each), each.level) for each in results))

    def _note_suspects(
        self, planned: PlannedPass, plan: FramePlan, drawing: Drawing, ours: dict[str, Array], illegal: Array
    ) -> None:
        """Work out this pass's images as they would be if no texel so far had differed without a legal cause."""
        paths = self._paths
        if not (self._suspects or illegal.any()):
            return
        self._draw_with_sound_inputs(drawing)
        for name, plain in ours.items():
            part = planned.drawn[name]
            sound, theirs = paths.cpu.read(part), paths.gpu.read(part)
            changed = texels_of(paths.cpu.framebuffer.images, part)
            is_suspect = illegal | are_changed(changed, plain)
            handed_on = Slice(plan.images[name], layer=part.layer)
            self._suspects.pop(handed_on, None)
            if is_suspect.any():
                texels = np.where(is_suspect[None, ::-1, :, None], sound, theirs)
                self._suspects[handed_on] = Upload(handed_on.image, texels, origin=(0, 0, part.layer or 0))

    def _draw_with_sound_inputs(self, drawing: Drawing) -> None:
        """Draw a pass on the CPU with its own values in the suspect texels, and then give it back the driver's."""
        paths, drawn = self._paths, set(drawing.commands.passes[-1].framebuffer.images)
        suspects = {part: upload for part, upload in self._suspects.items() if part.image not in drawn}
        images = {part.image for part in suspects}
        whole = [Slice(image, level, None) for image in images for level in range(image.levels)]
        saved = tuple(Upload(each.image, paths.cpu.read(each), each.level) for each in whole)
        self._on_cpu((*suspects.values(), *(GenerateMips(image) for image in images if image.levels > 1)))
        commands = dataclasses.replace(drawing.commands, commands=(*drawing.commands.commands, *saved))
        paths.draw_on_cpu(dataclasses.replace(drawing, commands=commands), doing=GOING_THROUGH)

    def _last_causes(self) -> Array:
        paths, drawing = self._paths, self._sequence.isolated
        paths.draw_on_driver(drawing)
        causes = self._causes_in_last_pass(drawing)
        if self._suspects:
            paths.draw_on_cpu(drawing)
            plain = drawing.show(paths.cpu.framebuffer)
            self._draw_with_sound_inputs(drawing)
            causes[self._are_suspect(plain, drawing.show(paths.cpu.framebuffer))] = Cause.UNEXPLAINED
        return causes
