"""A user's own shaders, as a draw carries them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from typing import TYPE_CHECKING

from .texture import Filter, Texture, Wrap

if TYPE_CHECKING:
    from ..glsl.linking import Program


class Image(IntEnum):
    """What a sampler reads."""

    NOTHING = 0  # it gives opaque black
    TEXTURE = 1
    CUBE = 2
    DEPTH_LAYERS = 3
    LIGHT_MASK = 4


@dataclass(frozen=True)
class Sampler:
    image: Image = Image.NOTHING
    texture: Texture | None = None  # a CubeTexture, for a cube
    filtering: Filter = Filter.TRILINEAR
    wrap_u: Wrap = Wrap.REPEAT
    wrap_v: Wrap = Wrap.REPEAT
    start: int = field(default=0, init=False, repr=False)  # in a record: where the CPU executor keeps the texture
    face_size: int = field(default=0, init=False, repr=False)  # and how far apart a cube's faces are there


@dataclass(frozen=True, eq=False)
class UserShaders:
    """A linked program with its textures. The values of its uniforms change with the camera, and are in the Pass."""

    program: "Program"
    attributes: Mapping[str, str]  # for each input that is fed, the Mesh's array that feeds it
    samplers: tuple[Sampler, ...]  # a sampler's uniform holds its index here
    moves_vertices: bool = True  # they may land elsewhere than the draw's matrices would put them
    may_bend: bool = True  # what is flat need not stay so

    @property
    def painted(self) -> "UserShaders | None":
        """Shaders that put the same vertices in the surface's plain colour, or None if the built-in ones do that."""
        return None

    @property
    def decides_coverage(self) -> bool:
        return self.program.discards or self.program.writes_depth
