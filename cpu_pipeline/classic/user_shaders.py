"""A user's shaders, in the place of a Surface's built-in ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..commands.samplers import Sampler

if TYPE_CHECKING:
    from ..glsl.program import Program


@dataclass(frozen=True, eq=False)
class UserShaders:
    """A linked program with its textures. The values of its uniforms change with the camera, and are in the Pass."""

    program: "Program"
    attributes: Mapping[str, str]  # for each input that is fed, the Mesh's array that feeds it
    samplers: Mapping[str, Sampler]
    moves_vertices: bool = True  # they may land elsewhere than the draw's matrices would put them
    may_bend: bool = True  # what is flat need not stay so
    instances: int = 1

    @property
    def is_drawn_whole(self) -> bool:
        """Whether its primitives can be neither sorted nor drawn apart."""
        return self.instances > 1 or self.program.makes_primitives

    @property
    def painted(self) -> "UserShaders | None":
        """Shaders that put the same vertices in the surface's plain colour, or None if the built-in ones do that."""
        return None

    @property
    def decides_coverage(self) -> bool:
        return self.program.discards or self.program.writes_depth or self.program.makes_primitives
