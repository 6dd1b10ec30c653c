"""All that the checks know of a frame: its rows, its picture, and what has become of each draw."""

import collections
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.probe.census import Fate
from cpu_pipeline.probe.tallies import Tally

from ..captures import tables as rows
from ..captures.frame import CapturedFrame
from ..captures.programs import CapturedProgram

_Key = TypeVar("_Key", bound=Hashable)
NO_CLUES = rows.CluesRow(places={})
FAR_PLANE = 0.9999  # a backdrop lies this far away
OVER = (("src_alpha", "one_minus_src_alpha", "add"), ("one", "one_minus_src_alpha", "add"))
NEARLY_OPAQUE = 250  # an alpha, in levels


@dataclass(eq=False)
class Draw:
    """One draw whose program we can run."""

    index: int  # among the commands
    row: rows.DrawRow
    state: rows.StateRow
    target: rows.TargetRow
    vertices: rows.VerticesRow
    clues: rows.CluesRow
    captured: CapturedProgram
    program: Program
    fate: Fate | None  # unless it has not been drawn
    lack: str  # then, why not
    reaches: bool = False  # what it writes can matter to the picture
    cleared_by: int | None = None  # the index of the command that wipes it out first
    is_post: bool = False  # it is flat, and reads an image that this frame has drawn

    @property
    def place(self) -> rows.Place:
        return self.row.file, self.row.line

    def place_of(self, *subjects: str) -> rows.Place:
        """Give the line that has set the first of these things that any line has. Otherwise give the draw's own."""
        return next((self.clues.places[each] for each in subjects if each in self.clues.places), self.place)

    @cached_property
    def image(self) -> int | None:
        """The first image that it draws into."""
        return next((each.image for each in (*self.target.colors, self.target.depth) if each), None)

    @cached_property
    def writes_color(self) -> bool:
        return any(self.target.colors) and any(self.state.channels) and not self.row.feedback

    @property
    def written(self) -> int:
        """The fragments that pass every test."""
        return self.fate.written if self.fate else 0

    def count(self, tally: Tally) -> int:
        return self.fate.tally[tally] if self.fate else 0

    @property
    def is_black(self) -> bool:
        """Whether it writes pixels, and all of them are black, or blended with an alpha of 0."""
        is_clear = self.blends_over and not self.count(Tally.MOST_ALPHA)
        return bool(self.count(Tally.SHADED)) and (is_clear or not self.count(Tally.COLORED))

    @cached_property
    def is_in_perspective(self) -> bool:
        return (
            bool(self.fate and self.fate.vertices)
            and self.fate is not None
            and (self.fate.low[3], self.fate.high[3]) != (1, 1)
        )

    @property
    def is_backdrop(self) -> bool:
        return self.fate is not None and self.fate.low[2] >= FAR_PLANE and self.fate.high[2] <= 2 - FAR_PLANE

    @property
    def blends_over(self) -> bool:
        return bool(self.state.blend.outputs) and self.state.blend.color in OVER

    @property
    def least_alpha(self) -> int:
        return 255 - self.count(Tally.MOST_CLEARNESS)

    @property
    def is_opaque(self) -> bool:
        is_replacing = not self.state.blend.outputs or self.state.blend.color == ("one", "zero", "add")
        return is_replacing or (self.blends_over and self.least_alpha >= NEARLY_OPAQUE)

    @property
    def tests_depth(self) -> bool:
        return self.state.depth_test and self.target.depth is not None and self.state.depth_compare != "always"

    def value_of(self, uniform: Uniform) -> Array:
        """Give a uniform's words."""
        assert self.fate
        assert self.fate.uniforms is not None
        return self.fate.uniforms[uniform.offset : uniform.offset + uniform.type.size]


def grouped(draws: Iterable[Draw], key: Callable[[Draw], _Key]) -> dict[_Key, list[Draw]]:
    groups: dict[_Key, list[Draw]] = collections.defaultdict(list)
    for draw in draws:
        groups[key(draw)].append(draw)
    return groups


class Evidence:
    def __init__(
        self, frame: CapturedFrame, programs: list[CapturedProgram], draws: list[Draw], picture: Array
    ) -> None:
        self.frame, self.tables, self.programs, self.picture = frame, frame.tables, programs, picture
        self.draws = draws
        self.drawn = [each for each in draws if each.fate]
        self._by_index = {each.index: each for each in draws}
        shown = frame.tables.shown
        self.shown = shown.image if shown else None  # the index of the picture's image
        self.has_unknown_draws = False  # that we cannot follow, and that reach the picture
        self.remembered: dict[str, list[object]] = {}  # what several checks need
        self._find_what_reaches()

    def words(self, moderngl: str, opengl: str) -> str:
        """Choose the words of the program's library."""
        return moderngl if self.tables.library == "moderngl" else opengl

    def images_read_by(self, draw: Draw) -> set[int]:
        images = (self.tables.samplers[each].image for each in draw.row.samplers.values())
        return {each for each in images if each is not None}

    @cached_property
    def sampled_images(self) -> set[int]:
        return {image for draw in self.draws for image in self.images_read_by(draw)}

    @cached_property
    def drawn_images(self) -> set[int]:
        return {part.image for each in self.tables.targets for part in (*each.colors, each.depth) if part}

    @cached_property
    def changed_buffers(self) -> set[int]:
        changes = (each for command in self.tables.commands for each in command.changes)
        return {each.buffer for each in changes if isinstance(each, rows.NewBytes)}

    @cached_property
    def fed_buffers(self) -> set[int]:
        """Those that transform feedback writes. What they held before says nothing."""
        return {each.buffer for draw in self.draws for each in draw.row.feedback if each}

    @cached_property
    def by_program(self) -> dict[int, list[Draw]]:
        return grouped(self.drawn, lambda each: each.row.program)

    def _find_what_reaches(self) -> None:
        """Go backwards through the commands, with the images that the picture still depends on."""
        live, cleared = {self.shown}, dict[int | None, int]()
        for index, command in reversed(list(enumerate(self.tables.commands))):
            if draw := self._by_index.get(index):
                read = self.images_read_by(draw)
                draw.reaches = any(each.image in live for each in (*draw.target.colors, draw.target.depth) if each)
                draw.is_post = not draw.is_in_perspective and not read.isdisjoint(self.drawn_images)
                draw.cleared_by = None if draw.reaches else cleared.get(draw.image)
                if draw.reaches and (draw.written or not draw.fate):
                    live |= read
                    live |= {draw.target.depth.image} if draw.target.depth and draw.tests_depth else set()
            elif isinstance(command, rows.CopyRow):
                live |= {source.image for source, target in command.copies if target.image in live}
            elif isinstance(command, rows.ClearRow):
                for image in self._wiped_by(command) & live:
                    live.remove(image)
                    cleared[image] = index
            elif isinstance(command, rows.DrawingRow) and not command.lacks:
                self.has_unknown_draws = True
                live |= self.drawn_images

    def _wiped_by(self, clear: rows.ClearRow) -> set[int]:
        target = self.tables.targets[clear.target]
        colors = zip(target.colors, clear.colors, clear.channels, strict=True)
        parts = [part for part, color, channels in colors if color and channels & 0b111 == 0b111]
        parts.append(target.depth if clear.depth is not None else None)
        wiped = set()
        for part in filter(None, parts if not clear.error else ()):
            image = self.tables.images[part.image]
            if image.layers == 1 and not part.level and covers(clear.scissor, image.size):
                wiped.add(part.image)
        return wiped

    @cached_property
    def showing(self) -> list[Draw]:
        """The draws that put colours where they can reach the picture."""
        return [each for each in self.drawn if each.written and each.writes_color and each.reaches]

    @cached_property
    def is_empty(self) -> bool:
        """Whether the picture shows nothing but its background."""
        return not self.has_unknown_draws and not any(not each.is_post for each in self.showing) and self.is_plain

    @cached_property
    def is_plain(self) -> bool:
        """Whether the picture has one colour all over."""
        pixels = self.picture.view(np.int32)
        return bool((pixels == pixels.flat[0]).all())

    @cached_property
    def _shows_perspective(self) -> bool:
        return any(each.is_in_perspective and not each.is_backdrop for each in self.showing)

    @cached_property
    def _shows_anything(self) -> bool:
        return any(not each.is_post for each in self.showing)

    def is_missed(self, draw: Draw) -> bool:
        """Say whether it is a mistake that a draw shows nothing. One object that is out of view is none."""
        if self.has_unknown_draws or not any(draw.target.colors) or draw.row.feedback:
            return False
        if draw.is_post:
            return self.is_plain
        if draw.is_in_perspective:
            return not self._shows_perspective
        return not self._shows_anything


def covers(area: rows.Box | None, size: tuple[int, int]) -> bool:
    if area is None:
        return True
    left, bottom, width, height = area
    return left <= 0 and bottom <= 0 and left + width >= size[0] and bottom + height >= size[1]
