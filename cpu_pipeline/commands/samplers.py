"""A Sampler is an image, and how a shader is to read it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum

from .images import WITHOUT_MIP_LEVELS, Image, ImageKind
from .limits import require
from .state import Compare

SWIZZLE_LETTERS = "rgba01"
LARGEST_ANISOTROPY = 16


class Wrap(IntEnum):
    """What lies outside the image."""

    REPEAT = 0
    CLAMP = 1  # its outermost texels
    MIRROR = 2
    BORDER = 3


class Filtering(IntEnum):
    NEAREST = 0
    LINEAR = 1


@dataclass(frozen=True)
class Sampler:
    """A sampler with no image, or with an incomplete one, gives opaque black."""

    image: Image | None = None
    minify: Filtering = Filtering.LINEAR  # where a pixel is larger than a texel
    magnify: Filtering = Filtering.LINEAR
    between_levels: Filtering | None = None  # None uses no mip levels
    wrap: tuple[Wrap, Wrap, Wrap] = (Wrap.REPEAT, Wrap.REPEAT, Wrap.REPEAT)
    border: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 0.0)
    base_level: int = 0  # the image is used as if it had only the levels from this to `max_level`
    max_level: int = 1000
    min_lod: float = -1000.0  # the level of detail counts from the base level, and is kept between these two
    max_lod: float = 1000.0
    lod_bias: float = 0.0
    swizzle: str = "rgba"  # for each channel that the shader gets: r, g, b, a, 0 or 1
    compare: Compare | None = None  # for a shadow sampler: reference <compare> depth
    anisotropy: int = 1  # the most samples to take along a slanted footprint
    reads_same_pixel: bool = False  # a promise: each fragment fetches only the texel at its own place

    def __post_init__(self) -> None:
        require(self.base_level >= 0 and self.max_level >= 0, "a sampler's levels cannot be negative")
        require(not any(map(math.isnan, (self.min_lod, self.max_lod, self.lod_bias))), "a level of detail is NaN")
        is_swizzle = len(self.swizzle) == 4 and set(self.swizzle) <= set(SWIZZLE_LETTERS)
        require(is_swizzle, f"a swizzle is four of the letters {SWIZZLE_LETTERS}, unlike {self.swizzle!r}")
        require(1 <= self.anisotropy <= LARGEST_ANISOTROPY, f"anisotropy goes from 1 to {LARGEST_ANISOTROPY}")
        if self.image and self.image.kind in WITHOUT_MIP_LEVELS:
            has_levels = self.base_level or self.between_levels is not None
            require(not has_levels, f"an image of the kind {self.image.kind.name} has no mip levels")
        if self.image and self.image.kind == ImageKind.RECTANGLE:
            require({*self.wrap[:2]} <= {Wrap.CLAMP, Wrap.BORDER}, "a rectangle cannot be repeated or mirrored")

    @property
    def heeds_footprint(self) -> bool:
        """Whether it matters how large a pixel is in the image."""
        return self.between_levels is not None or self.minify != self.magnify or self.anisotropy > 1

    @property
    def levels(self) -> range:
        """The levels that a shader can reach. If the image is incomplete, there are none."""
        image = self.image
        if image is None:
            return range(0)
        last = min(self.max_level, image.most_levels - 1)
        if self.between_levels is not None and last >= image.levels:
            return range(0)
        is_filtered = Filtering.LINEAR in (self.minify, self.magnify, self.between_levels)
        if image.format.is_integer and is_filtered and image.samples == 1 and not image.buffer:
            return range(0)
        return range(self.base_level, min(last, image.levels - 1) + 1)

    @property
    def sampled_levels(self) -> range:
        """The levels that filtering can reach."""
        return self.levels[:1] if self.between_levels is None else self.levels


def check_views(samplers: Iterable[Sampler]) -> None:
    """OpenGL keeps the range of levels and the swizzle with the image, so one draw cannot see it in two ways."""
    views: dict[Image | None, object] = {}
    for each in samplers:
        view = each.base_level, each.max_level, each.swizzle
        is_alike = each.image is None or views.setdefault(each.image, view) == view
        require(is_alike, "a draw reads one image with two ranges of levels, or with two swizzles")
