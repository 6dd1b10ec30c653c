"""One pass of a frame, as commands."""

import dataclasses
from dataclasses import dataclass

from cpu_pipeline.commands import Clears, Command, Framebuffer, Image, RenderPass, Slice

NOTHING = (0.0, 0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class PlannedPass:
    """A pass, one face of a cube, or the ordinary picture with its shadows.

    A scene's pass changes nothing that it reads, so it can be drawn again and again. A captured pass may.
    """

    name: str
    commands: tuple[Command, ...]
    framebuffer: Framebuffer
    drawn: dict[str, Slice]  # where the commands leave each image
    finishing: tuple[Command, ...] = ()  # these make copies and mip levels, for those who read the images
    results: tuple[Image, ...] = ()  # what later passes read
    skips_clear: bool = False

    @property
    def with_clear(self) -> "PlannedPass":
        """The same pass for a pixel's history, which would otherwise begin with what the last run has left."""
        if not self.skips_clear:
            return self
        clearing = RenderPass(self.framebuffer, clears=Clears((NOTHING,) * len(self.framebuffer.colors)))
        return dataclasses.replace(self, commands=(clearing, *self.commands))
