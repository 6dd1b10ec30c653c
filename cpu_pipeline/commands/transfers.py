"""The commands that move texels or bytes, and draw nothing."""

from dataclasses import dataclass

import numpy as np

from ..compiler.arrays import Array
from .buffers import Buffer
from .images import Image, Slice, check_texels
from .limits import LARGEST_VIEWPORT_REACH, require
from .samplers import Filtering

Corners = tuple[int, int, int, int]  # x and y of one corner, and of the opposite one


@dataclass(frozen=True, eq=False)
class Upload:
    """Replace a box of one level's texels."""

    image: Image
    texels: Array
    level: int = 0
    origin: tuple[int, int, int] = (0, 0, 0)  # x, y and the layer

    def __post_init__(self) -> None:
        Slice(self.image, self.level)
        require(self.image.samples == 1, "a multisampled image cannot be given texels")
        check_texels(self.texels, self.image.format)
        ends = np.add(self.origin[::-1], self.texels.shape[:3])
        is_inside = min(self.origin) >= 0 and (ends <= self.image.shape_of(self.level)).all()
        require(is_inside, f"the texels at {self.origin} reach outside level {self.level} of their image")


@dataclass(frozen=True, eq=False)
class BufferUpload:
    """Replace some of a buffer's bytes."""

    buffer: Buffer
    content: Array
    offset: int = 0

    def __post_init__(self) -> None:
        object.__setattr__(self, "content", np.ascontiguousarray(self.content).reshape(-1).view(np.uint8))
        is_inside = 0 <= self.offset <= self.buffer.size - len(self.content)
        require(is_inside, f"{len(self.content):,} bytes at {self.offset:,} reach outside their buffer")


@dataclass(frozen=True, eq=False)
class Blit:
    """Copy a rectangle, which may be stretched, mirrored or converted. A multisampled source is resolved.

    Of colours that is their mean; of integers, depths and stencil values it is the first sample.
    """

    source: Slice
    target: Slice
    source_corners: Corners | None = None  # None is the whole slice
    target_corners: Corners | None = None  # what lies outside the target is left out
    filtering: Filtering = Filtering.NEAREST

    def __post_init__(self) -> None:
        source, target = self.source.image, self.target.image
        require(None not in (self.source.layer, self.target.layer), "a blit takes one layer")
        require(self.source != self.target, "a blit cannot copy a slice onto itself")
        require(source.format.is_drawable and target.format.is_drawable, "a blit needs formats that can be drawn into")
        require(target.samples == 1, "a blit cannot write several samples")
        if source.format.is_depth or target.format.is_depth or source.samples > 1:
            require(
                source.format is target.format, "a resolve, or a blit of depths, needs the same format on both sides"
            )
        if source.format.is_integer or target.format.is_integer:
            require(source.format.number == target.format.number, "a blit cannot convert integers")
        if source.format.is_integer or source.format.is_depth:
            require(self.filtering == Filtering.NEAREST, "integers and depths cannot be filtered")
        if source.samples > 1:
            require(self.corners[0] == self.corners[1], "a resolve cannot move or stretch")
        (x0, y0, x1, y1), (width, height) = self.corners[0], self.source.size
        require(min(x0, y0, x1, y1) >= 0 and max(x0, x1) <= width and max(y0, y1) <= height, "a blit reads outside")
        require(max(map(abs, self.corners[1])) <= LARGEST_VIEWPORT_REACH, "a blit's target lies too far out")

    @property
    def corners(self) -> tuple[Corners, Corners]:
        """Those of the source and those of the target, whether or not they were given."""
        return self.source_corners or (0, 0, *self.source.size), self.target_corners or (0, 0, *self.target.size)


@dataclass(frozen=True, eq=False)
class GenerateMips:
    """Make each later level of an image from the one before it, by linear filtering."""

    image: Image
    base_level: int = 0

    def __post_init__(self) -> None:
        Slice(self.image, self.base_level)
        image_format = self.image.format
        can_be_filtered = image_format.is_drawable and not (image_format.is_integer or image_format.is_depth)
        require(can_be_filtered, f"mip levels cannot be made of {image_format}")
