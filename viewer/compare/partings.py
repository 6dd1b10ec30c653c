"""Judges one pass that has had the same inputs on both paths, and keeps a list of the images in which they part."""

import dataclasses
from abc import ABC, abstractmethod
from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from .causes import Cause, ShaderLine
from .deadline import Deadline
from .explain import Search
from .image_levels import ImageLevels, are_off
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


class PassJudge(ABC):
    """The search for the causes of some texels of a driver's picture. Its results are at the image's own size."""

    def __init__(self, paths: Paths, picture: Picture, texels: Array, tolerance: int, deadline: Deadline) -> None:
        self._deadline = deadline
        self._paths, self._picture, self._texels, self._tolerance = paths, picture, texels, tolerance
        self.partings: dict[str, Parting] = {}
        self.first_to_differ: str | None = None  # at all, even if by less than the tolerance
        self.lines: dict[ShaderLine, Array] = {}
        self.ran_out = False  # of searches
        self._searches: Counter[str] = Counter()

    @abstractmethod
    def run(self) -> Array:
        """Give each of the texels its cause."""

    def _judge(self, name: str, frame: int, drawing: Drawing, levels: ImageLevels, ours: dict[str, Array]) -> Array:
        """Look for the causes of what differs in the pass of this name. Gives the texels that have no legal one."""
        for image in ours:
            if not np.array_equal(ours[image], levels.theirs[image], equal_nan=True):
                self.first_to_differ = self.first_to_differ or image
        off = {image: are_off(levels.of_image(image, each), self._tolerance) for image, each in ours.items()}
        anywhere = np.logical_or.reduce(list(off.values()))
        texels = np.flatnonzero(anywhere)
        causes = np.where(anywhere, Cause.UNEXPLAINED, Cause.NONE)
        lines: dict[ShaderLine, Array] = {}
        if len(texels) and self._searches[name] < MOST_SEARCHES * next(iter(levels.parts.values())).image.layers:
            self._searches[name] += 1

            def show(buffers: ShownBuffers) -> Array:
                return levels.of(buffers.images)

            measured = dataclasses.replace(drawing, show=show, channels=levels.channels)
            wanted = Picture(self._picture.path, "", np.zeros((*anywhere.shape, levels.channels), np.int16))
            search = Search(self._paths, measured, wanted, texels, self._tolerance, self._deadline)
            causes.ravel()[texels], lines = search.run(), search.lines
            if self._picture.path == "gpu":
                self._paths.draw_on_driver(drawing)  # the search may have let it draw another text
        elif len(texels):
            self.ran_out = True

        for image, where in off.items():
            if where.any():
                parting = self.partings.setdefault(image, Parting(image, frame))
                parting.texels += int(where.sum())
                parting.causes.update({Cause(cause): int(n) for cause, n in enumerate(np.bincount(causes[where])) if n})
                parting.lines.update({line: int(where.ravel()[at].sum()) for line, at in lines.items()})
        return np.asarray(causes >= Cause.ALGORITHM)

    def _causes_in_last_pass(self, drawing: Drawing) -> Array:
        """A texel is inherited if this pass, with the driver's inputs, gives the driver's colour."""
        search = Search(self._paths, drawing, self._picture, self._texels, self._tolerance, self._deadline)
        causes, self.lines = search.run(), search.lines
        causes[causes == Cause.NONE] = Cause.INHERITED
        return causes

    def _are_suspect(self, plain: Array, sound: Array) -> Array:
        """Say which texels depend on one that has no legal cause, given the picture with and without those."""
        is_changed = pixel_errors(sound, plain).ravel()[self._texels] > 0
        is_off = pixel_errors(sound, self._picture.image).ravel()[self._texels] > self._tolerance
        return np.asarray(is_changed & is_off)


def are_changed(first: Array, second: Array) -> Array:
    return np.asarray(((first != second) & ~(np.isnan(first) & np.isnan(second))).any(axis=-1))
