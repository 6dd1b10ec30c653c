"""3D textures, and Shadertoy's files of them."""

import struct
from functools import cached_property

import numpy as np

from cpu_pipeline import Texture
from cpu_pipeline.commands import Image, ImageKind
from cpu_pipeline.compiler.arrays import Array

from .limits import FormatError

SIGNATURE = b"BIN"
HEADER = struct.Struct("<4s3IBBH")  # the signature, the three sides, the channels, the layout and the format
LARGEST_SIDE = 256


class Volume(Texture):
    """RGBA bytes of shape (depth, height, width, 4). As a plain texture it is its first slice."""

    def __init__(self, slices: Array) -> None:
        super().__init__(slices[0])
        self.slices = np.ascontiguousarray(slices)

    @cached_property
    def image(self) -> Image:
        levels = [self.slices]
        while max(levels[-1].shape[:3]) > 1:
            halved = levels[-1].astype(np.float32)
            for axis, length in enumerate(halved.shape[:3]):
                evens = 2 * np.arange(max(length // 2, 1))
                halved = (halved.take(evens, axis) + halved.take(evens + 1, axis, mode="clip")) / 2
            levels.append(np.rint(halved).astype(np.uint8))
        return self._image_of(ImageKind.THREE_D, levels)


def decode_volume(data: bytes) -> Volume:
    if len(data) < HEADER.size:
        raise FormatError("the volume is cut short")
    _, width, height, depth, channels, _, number_format = HEADER.unpack_from(data)
    if number_format or channels not in (1, 4) or not all(0 < side <= LARGEST_SIDE for side in (width, height, depth)):
        raise FormatError(f"a volume has 1 or 4 bytes to a texel, and at most {LARGEST_SIDE} texels to a side")
    count = width * height * depth * channels
    if len(data) < HEADER.size + count:
        raise FormatError("the volume is cut short")
    slices = np.full((depth, height, width, 4), 255, np.uint8)
    slices[..., : max(channels, 3)] = np.frombuffer(data, np.uint8, count, HEADER.size).reshape(
        depth, height, width, -1
    )
    return Volume(slices)
