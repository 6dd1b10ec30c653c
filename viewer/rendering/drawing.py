"""All that it takes to draw a picture again, whether it came from a scene or from anywhere else."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cpu_pipeline.commands import CommandList
from cpu_pipeline.commands.rules import Rules
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from .picture import check_pixel

if TYPE_CHECKING:
    from .pass_sequence import PassSequence


@dataclass(frozen=True)
class Drawing:
    """A pixel's history, the search for causes and the debugger each work on one of these."""

    commands: CommandList
    rules: Rules = Rules()
    show: Callable[[ShownBuffers], Array] = ShownBuffers.read_color  # makes the picture, once the commands have run
    channels: int = 3  # how many of that picture's channels are compared
    sequence: "PassSequence | None" = None  # if it has passes: `Paths` then draws the frames that come before it

    def texel_at(self, pixel: tuple[int, int], *, is_texel: bool = False) -> tuple[int, int]:
        """Give the texel that a pixel of the picture shows. With `is_texel` it is one already, and is only checked."""
        if self.sequence is None:
            check_pixel(*pixel, self.commands.picture_size)
            return pixel
        fit = self.sequence.fit
        check_pixel(*pixel, fit.image if is_texel else fit.picture)
        return pixel if is_texel else fit.texel_at(pixel)
