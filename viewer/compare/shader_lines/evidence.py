"""What is known so far of why two pictures of a user's shaders differ."""

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.probe.experiment import Experiment
from cpu_pipeline.runtime.pipeline import Pipeline

from ...rendering.drawing import Drawing
from ...rendering.paths import Paths
from ...rendering.picture import Picture
from ..causes import ShaderLine
from ..deadline import Deadline
from ..tiles import tiles_under

MOST_SPOILT = 0.05  # of the pixels that a guess changes
LEAST_HELPED = 0.75


class Evidence:
    """Every array here is a whole picture. A pixel is *open* while it differs and has no cause."""

    def __init__(
        self, paths: Paths, drawing: Drawing, other: Picture, pixels: Array, tolerance: int, deadline: Deadline
    ) -> None:
        self.paths, self.drawing, self.tolerance, self.deadline = paths, drawing, tolerance, deadline
        self.commands = drawing.commands  # their programs take on whatever the other picture's are found to do
        self.is_of_driver = other.path == "gpu"  # then that driver can be asked again
        self.driver_commands = drawing.commands  # what that driver has drawn, which is `wanted`
        self.wanted = self.levels_of(other.image)
        self.is_open = np.zeros(self.wanted.shape[:2], bool)
        self.is_open.ravel()[pixels] = True
        self.blamed: dict[ShaderLine, Array] = {}
        self._first_count = len(pixels)

    def levels_of(self, image: Array) -> Array:
        """Give the channels that are compared, as numbers that can be subtracted."""
        return image[..., : self.drawing.channels].astype(np.int16)

    def draw(self, commands: CommandList, pipeline: Pipeline) -> None:
        def tell(_share_of_frame: float = 0) -> None:
            self.deadline.check()
            self.paths.progress("Explaining", 1 - np.count_nonzero(self.is_open) / self._first_count)

        tell()
        self.paths.cpu.draw(commands, self.drawing.rules, pipeline, tell)

    def narrow(self, experiment: Experiment, pixels: Array) -> None:
        """Let an experiment draw these pixels, and few others."""
        factor = self.commands.supersampling
        y, x = np.nonzero(pixels[::-1].repeat(factor, axis=0).repeat(factor, axis=1))
        experiment.want_only(x, y)
        experiment.tiles = np.unique(tiles_under(self.commands, np.flatnonzero(pixels)))

    def drawn(self) -> Array:
        """Read the picture that was drawn last."""
        return self.levels_of(self.drawing.show(self.paths.cpu.framebuffer))

    def in_picture(self, marks: Array) -> Array:
        """Say for each pixel whether any part of it is set, in an array that may be supersampled."""
        (width, height), factor = self.commands.picture_size, self.commands.supersampling
        return np.asarray(marks.reshape(height, factor, width, factor).any(axis=(1, 3)))

    def errors(self, picture: Array) -> Array:
        return np.asarray(np.abs(picture - self.wanted).max(axis=2))

    def matches(self, picture: Array) -> Array:
        return self.errors(picture) <= self.tolerance

    def lies_between(self, low: Array, high: Array) -> Array:
        return np.asarray(((self.wanted >= low - self.tolerance) & (self.wanted <= high + self.tolerance)).all(axis=2))

    def is_borne_out(self, without: Array, with_guess: Array) -> bool:
        """Judge a guess at what the other picture's card does.

        A card does the same in every pixel. So the guess has to help nearly wherever it changes anything, and must not
        spoil the pixels that agreed without it.
        """
        before, after = self.errors(without), self.errors(with_guess)
        changed = (np.abs(with_guess - without).max(axis=2) > self.tolerance) | (
            (before > self.tolerance) != (after > self.tolerance)
        )
        spoilt = changed & (before <= self.tolerance) & (after > self.tolerance)
        count, helped = np.count_nonzero(changed), np.count_nonzero(changed & (after < before))
        return bool(count and helped >= LEAST_HELPED * count and np.count_nonzero(spoilt) <= MOST_SPOILT * count)

    def blame(self, pixels: Array, line: ShaderLine) -> None:
        """Settle those of these pixels that are open."""
        if (settled := pixels & self.is_open).any():
            self.blamed[line] = self.blamed.get(line, False) | settled
            self.is_open &= ~settled
