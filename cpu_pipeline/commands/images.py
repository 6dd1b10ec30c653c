"""Images. The same Image can be drawn into and sampled."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ..compiler.arrays import Array
from .buffers import Buffer
from .formats import Format
from .limits import LARGEST_SIDE, MOST_BUFFER_TEXELS, MOST_IMAGE_WORDS, require
from .rules import STANDARD_POSITIONS

CUBE_FACES = 6  # a cube's layers: +x, -x, +y, -y, +z and -z


class ImageKind(IntEnum):
    ONE_D = 0
    TWO_D = 1
    THREE_D = 2  # its layers are filtered across, and each mip level has half as many
    CUBE = 3
    RECTANGLE = 4  # it is addressed in texels, rather than from 0 to 1
    ONE_D_ARRAY = 5
    TWO_D_ARRAY = 6
    BUFFER = 7
    MULTISAMPLE = 8
    MULTISAMPLE_ARRAY = 9


_ONE_ROW = (ImageKind.ONE_D, ImageKind.ONE_D_ARRAY, ImageKind.BUFFER)
_LAYERED = (ImageKind.THREE_D, ImageKind.ONE_D_ARRAY, ImageKind.TWO_D_ARRAY, ImageKind.MULTISAMPLE_ARRAY)
_MULTISAMPLED = (ImageKind.MULTISAMPLE, ImageKind.MULTISAMPLE_ARRAY)
WITHOUT_MIP_LEVELS = (ImageKind.RECTANGLE, ImageKind.BUFFER, *_MULTISAMPLED)


@dataclass(frozen=True, eq=False)
class Image:
    """Each executor keeps the image's content for as long as this object lives. What `texels` leaves out is zero."""

    kind: ImageKind
    format: Format
    size: tuple[int, int]  # the width and the height of level 0
    layers: int = 1
    levels: int = 1
    samples: int = 1
    texels: tuple[Array, ...] = ()  # for the first levels, as formats.py describes; they must not be changed
    buffer: Buffer | None = None  # that an image of the kind BUFFER shows
    name: str = ""

    def __post_init__(self) -> None:
        self._check_shape()
        require(len(self.texels) <= self.levels, "an image is given more levels than it has")
        require(not self.texels or self.samples == 1, "a multisampled image cannot be given texels")
        require((self.kind == ImageKind.BUFFER) == bool(self.buffer), "only an image of the kind BUFFER has a buffer")
        if self.buffer:
            self._check_buffer(self.buffer)
        for level, texels in enumerate(self.texels):
            check_texels(texels, self.format)
            wanted = self.shape_of(level)
            require(texels.shape[:3] == wanted, f"level {level} needs {wanted} texels, but has {texels.shape[:3]}")

    def _check_shape(self) -> None:
        (width, height), kind = self.size, self.kind
        widest = MOST_BUFFER_TEXELS if kind == ImageKind.BUFFER else LARGEST_SIDE
        is_fitting = 0 < width <= widest and 0 < height <= LARGEST_SIDE and 0 < self.layers <= LARGEST_SIDE
        require(is_fitting, f"an image of {width}x{height}x{self.layers} is empty, or more than {widest:,} on a side")
        require(height == 1 or kind not in _ONE_ROW, f"an image of the kind {kind.name} has one row")
        if kind == ImageKind.CUBE:
            require(width == height and self.layers == CUBE_FACES, "a cube has six square layers")
        else:
            require(self.layers == 1 or kind in _LAYERED, f"an image of the kind {kind.name} has one layer")
        counts = list(STANDARD_POSITIONS) if kind in _MULTISAMPLED else [1]
        require(self.samples in counts, f"an image of the kind {kind.name} cannot have {self.samples} samples")
        require(0 < self.levels <= self.most_levels, f"this image can have 1 to {self.most_levels} levels")
        require(not self.format.is_depth or kind != ImageKind.THREE_D, "a 3D image cannot hold depths")
        texels = sum(np.prod(self.shape_of(level), dtype=np.int64) for level in range(self.levels))
        require(
            texels * self.samples * self.format.words <= MOST_IMAGE_WORDS,
            f"an image of {width}x{height}x{self.layers} in {self.format} needs over {4 * MOST_IMAGE_WORDS:,} bytes",
        )

    def _check_buffer(self, buffer: Buffer) -> None:
        image_format = self.format
        is_plain = len(set(image_format.bits)) == 1 and image_format.bits[0] % 8 == 0 and image_format.channels != 3
        is_plain &= not (image_format.is_depth or image_format.is_srgb or image_format.name.endswith("snorm"))
        require(is_plain, f"a buffer cannot be read as {image_format}")
        count = buffer.size * 8 // sum(image_format.bits)
        require(self.size[0] == count and not self.texels, f"this image has the {count:,} texels of its buffer")

    @property
    def most_levels(self) -> int:
        """The number of levels in a whole mip chain, down to a single texel."""
        if self.kind in WITHOUT_MIP_LEVELS:
            return 1
        return int(max(*self.size, self.layers if self.kind == ImageKind.THREE_D else 1)).bit_length()

    def size_of(self, level: int) -> tuple[int, int]:
        return max(self.size[0] >> level, 1), max(self.size[1] >> level, 1)

    def layers_of(self, level: int) -> int:
        return max(self.layers >> level, 1) if self.kind == ImageKind.THREE_D else self.layers

    def shape_of(self, level: int) -> tuple[int, int, int]:
        """Give a level's layers, height and width."""
        width, height = self.size_of(level)
        return self.layers_of(level), height, width


def check_texels(texels: Array, image_format: Format) -> None:
    require(
        texels.ndim == 4 and texels.shape[3] == image_format.channels and texels.dtype == image_format.dtype,
        f"texels of {image_format} are {image_format.dtype}, of shape (layers, height, width, {image_format.channels})",
    )


@dataclass(frozen=True)
class Slice:
    """One layer or face of one level of an image. With no layer it is all of them, and a geometry shader chooses."""

    image: Image
    level: int = 0
    layer: int | None = 0

    def __post_init__(self) -> None:
        require(self.image.kind != ImageKind.BUFFER, "an image that shows a buffer can only be sampled")
        require(0 <= self.level < self.image.levels, f"the image has no level {self.level}")
        require(0 <= (self.layer or 0) < self.image.layers_of(self.level), f"the image has no layer {self.layer}")

    @property
    def size(self) -> tuple[int, int]:
        return self.image.size_of(self.level)
