"""Explains the difference between two pictures that several passes have made.

Once two images differ, all that is computed from them may differ too, and no search of the last pass could say why. So
both paths go through the passes again, in step, and after each pass the CPU takes over the driver's images. Each pass
is then judged on the same inputs. A pixel is *inherited* if the last pass is right for its inputs.

An inherited difference is legal only if its source is. Where a pass differs with no legal cause, the CPU keeps its own
texels. Those that this changes in later images are *suspect*, and a suspect pixel stays unexplained.
"""

import dataclasses
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cpu_pipeline.commands import Command, CommandList, GenerateMips, Slice, Upload
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from ..passes.user_passes.frame_plan import FramePlan, PlannedPass
from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from ..rendering.sequence import FrameSequence, commands_of
from .causes import Cause, ShaderLine
from .explain import Search
from .image_levels import ImageLevels, are_off, texels_of
from .metrics import pixel_errors

MOST_SEARCHES = 12  # of one pass, over all frames; what differs in it after that is not explained
GOING_THROUGH = "Going through the passes"


@dataclass
class Parting:
    """An image in which the paths part, although its pass had the same inputs on both."""

    image: str
    frame: int  # the first in which they do
    texels: int = 0  # over all frames
    causes: Counter[Cause] = field(default_factory=Counter)
    lines: Counter[ShaderLine] = field(default_factory=Counter)


class Inheritance:
    """The search for the causes of some pixels of the driver's picture. Its results are at the image's own size."""

    def __init__(self, paths: Paths, sequence: FrameSequence, picture: Picture, texels: Array, tolerance: int) -> None:
        self._paths, self._sequence, self._tolerance = paths, sequence.apart(), tolerance
        self._picture, self._texels = picture, texels
        self.partings: dict[str, Parting] = {}
        self.first_to_differ: str | None = None  # at all, even if by less than the tolerance
        self.lines: dict[ShaderLine, Array] = {}
        self.ran_out = False  # of searches
        self._searches: Counter[str] = Counter()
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
        illegal = self._judge(planned, plan.frame, drawing, levels, ours)
        self._note_suspects(planned, plan, drawing, ours, illegal)

        if planned.finishing:
            paths.gpu.draw(CommandList(planned.finishing, starts_afresh=True))
        results = [Slice(image, level, None) for image in planned.results for level in range(image.levels)]
        self._on_cpu(tuple(Upload(each.image, paths.gpu.read(each), each.level) for each in results))

    def _judge(
        self, planned: PlannedPass, frame: int, drawing: Drawing, levels: ImageLevels, ours: dict[str, Array]
    ) -> Array:
        """Look for the causes of what differs in one pass. Gives the texels that have no legal one."""
        for name in ours:
            if not np.array_equal(ours[name], levels.theirs[name], equal_nan=True):
                self.first_to_differ = self.first_to_differ or name
        off = {name: are_off(levels.of_image(name, each), self._tolerance) for name, each in ours.items()}
        anywhere = np.logical_or.reduce(list(off.values()))
        texels = np.flatnonzero(anywhere)
        causes = np.where(anywhere, Cause.UNEXPLAINED, Cause.NONE)
        lines: dict[ShaderLine, Array] = {}
        if len(texels) and self._searches[planned.name] < MOST_SEARCHES * planned.framebuffer.slices[0].image.layers:
            self._searches[planned.name] += 1

            def show(buffers: ShownBuffers) -> Array:
                return levels.of(buffers.images)

            measured = dataclasses.replace(drawing, show=show, channels=levels.channels)
            wanted = Picture("gpu", "", np.zeros((*anywhere.shape, levels.channels), np.int16))
            search = Search(self._paths, measured, wanted, texels, self._tolerance)
            causes.ravel()[texels], lines = search.run(), search.lines
            self._paths.draw_on_driver(drawing)  # the search may have let it draw another text
        elif len(texels):
            self.ran_out = True

        for name, where in off.items():
            if where.any():
                parting = self.partings.setdefault(name, Parting(name, frame))
                parting.texels += int(where.sum())
                parting.causes.update({Cause(cause): int(n) for cause, n in enumerate(np.bincount(causes[where])) if n})
                parting.lines.update({line: int(where.ravel()[at].sum()) for line, at in lines.items()})
        return np.asarray(causes >= Cause.ALGORITHM)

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
            is_suspect = illegal | ((changed != plain) & ~(np.isnan(changed) & np.isnan(plain))).any(axis=2)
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
        paths, drawing, texels = self._paths, self._sequence.isolated, self._texels
        paths.draw_on_driver(drawing)
        search = Search(paths, drawing, self._picture, texels, self._tolerance)
        causes, self.lines = search.run(), search.lines
        is_inherited = causes == Cause.NONE
        causes[is_inherited] = Cause.INHERITED
        if self._suspects:
            paths.draw_on_cpu(drawing)
            plain = drawing.show(paths.cpu.framebuffer)
            self._draw_with_sound_inputs(drawing)
            sound = drawing.show(paths.cpu.framebuffer)
            is_changed = pixel_errors(sound, plain).ravel()[texels] > 0
            is_off = pixel_errors(sound, self._picture.image).ravel()[texels] > self._tolerance
            causes[is_changed & is_off] = Cause.UNEXPLAINED
        return causes
