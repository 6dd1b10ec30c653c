"""A texture image and its mip chain. Drivers build mip levels differently, so both paths are given these."""

from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..commands.formats import RGBA8, SRGB8_ALPHA8
from ..commands.images import Image, ImageKind
from ..commands.samplers import Filtering, Sampler, Wrap
from ..commands.srgb import decoded, encoded
from ..compiler.arrays import Array


class Filter(IntEnum):
    NEAREST = 0
    BILINEAR = 1
    TRILINEAR = 2
    AREA = 3  # OpenGL has neither of these two, and uses trilinear
    EXACT_AREA = 4


# How OpenGL is asked for each filter: within a level, and between levels.
FILTERINGS = {
    Filter.NEAREST: (Filtering.NEAREST, None),
    Filter.BILINEAR: (Filtering.LINEAR, None),
    Filter.TRILINEAR: (Filtering.LINEAR, Filtering.LINEAR),
}


class Texture:
    """RGBA bytes of shape (height, width, 4). Row 0 is the bottom one, where v = 0.

    The colours of an sRGB texture are decoded to linear light before they are filtered.
    """

    def __init__(self, texels: Array, is_srgb: bool = False) -> None:
        if texels.dtype != np.uint8 or texels.ndim != 3 or texels.shape[2] != 4 or not texels.size:
            raise ValueError("a texture needs uint8 texels of shape (height, width, 4)")
        self.texels, self.is_srgb = np.ascontiguousarray(texels), is_srgb

    @cached_property
    def levels(self) -> list[Array]:
        """The image, then each half-size average of the one before, down to a single texel."""
        levels = [self.texels]
        while max(levels[-1].shape[:2]) > 1:
            last = decoded(levels[-1]) if self.is_srgb else levels[-1]
            halved = _halve_rows(_halve_rows(last).swapaxes(0, 1)).swapaxes(0, 1)
            levels.append(np.ascontiguousarray(encoded(halved) if self.is_srgb else np.rint(halved), np.uint8))
        return levels

    @cached_property
    def image(self) -> Image:
        return self._image_of(ImageKind.TWO_D, [level[None] for level in self.levels])

    def _image_of(self, kind: ImageKind, levels: list[Array]) -> Image:
        layers, height, width, _ = levels[0].shape
        image_format = SRGB8_ALPHA8 if self.is_srgb else RGBA8
        return Image(kind, image_format, (width, height), layers, len(levels), texels=tuple(levels))

    def sampler(self, filtering: Filter, wrap_u: Wrap, wrap_v: Wrap) -> Sampler:
        within, between = FILTERINGS[min(filtering, Filter.TRILINEAR)]
        return Sampler(self.image, within, within, between, (wrap_u, wrap_v, Wrap.REPEAT))

    @cached_property
    def as_srgb(self) -> "Texture":
        return Texture(self.texels, is_srgb=True)

    @cached_property
    def has_alpha(self) -> bool:
        return bool((self.texels[..., 3] < 255).any())

    @cached_property
    def slopes(self) -> "Texture":
        """Read as heights: the rise along u in red and along v in green, with 128 level and 255 the steepest."""
        height = self.texels[..., :3].mean(axis=2, dtype=np.float32)
        rise = np.stack([np.roll(height, -1, axis) - np.roll(height, 1, axis) for axis in (1, 0)], axis=2)
        texels = np.full_like(self.texels, 255)
        texels[..., :2] = np.rint(128 + 127 * rise / max(np.abs(rise).max(), 1))
        return Texture(texels)


class CubeTexture(Texture):
    """Six square faces of one size, in the order +x, -x, +y, -y, +z, -z. As a plain texture it is the first."""

    def __init__(self, faces: Sequence[Texture]) -> None:
        side = len(faces[0].texels)
        if len(faces) != 6 or any(face.texels.shape != (side, side, 4) for face in faces):
            raise ValueError("a cube needs six square faces of one size")
        super().__init__(faces[0].texels, faces[0].is_srgb)
        self.faces = tuple(faces)

    @cached_property
    def image(self) -> Image:
        levels = zip(*(face.levels for face in self.faces), strict=True)
        return self._image_of(ImageKind.CUBE, [np.stack(faces) for faces in levels])


def _halve_rows(image: Array) -> Array:
    rows = len(image)
    if rows == 1:
        return image
    if rows % 2 == 0:
        return np.asarray(np.add(image[0::2], image[1::2], dtype=np.float32) / 2)
    # An odd count: each new row covers a little more than two old ones.
    half = rows // 2
    step = np.arange(half, dtype=np.float32)[:, None, None]
    return np.asarray(((half - step) * image[:-1:2] + np.float32(half) * image[1::2] + (step + 1) * image[2::2]) / rows)
