"""Pictures of the light that arrives from every direction, and Radiance's .hdr files of them."""

import re
from functools import cached_property

import numpy as np

from cpu_pipeline import Texture
from cpu_pipeline.commands import FORMATS, Image, ImageKind, Sampler
from cpu_pipeline.commands.samplers import Filtering, Wrap
from cpu_pipeline.commands.srgb import to_display, to_linear
from cpu_pipeline.compiler.arrays import Array

from .limits import IMAGE_PIXELS, IMAGE_SIDE, FormatError, check_limit

SIGNATURE = b"#?"
NARROWEST, WIDEST = 128, 2048  # texels; a panorama is scaled to a power of two between these
BRIGHTEST = 60_000.0  # a 16-bit float holds little more
LONGEST_HEADER = 2**16
CUT_SHORT = "the .hdr file is cut short"


class Panorama:
    """Linear light, of shape (height, width, 3). Its columns go once round, and row 0 looks straight down."""

    def __init__(self, radiance: Array) -> None:
        width = min(max(1 << (radiance.shape[1] - 1).bit_length(), NARROWEST), WIDEST)
        self.radiance = _scaled(radiance, (width, width // 2)).clip(0, BRIGHTEST)

    @classmethod
    def of_texture(cls, texture: Texture) -> "Panorama":
        linear = to_linear(np.arange(256) / 255).astype(np.float32)
        return cls(linear[texture.texels[..., :3]])

    @cached_property
    def texture(self) -> Texture:
        """The same picture in bytes, for a material. What is brighter than white becomes white."""
        texels = np.full((*self.radiance.shape[:2], 4), 255, np.uint8)
        texels[..., :3] = np.rint(255 * to_display(self.radiance.clip(0, 1)))
        return Texture(texels)

    @cached_property
    def sampler(self) -> Sampler:
        levels = [np.dstack([self.radiance, np.ones_like(self.radiance[..., 0])])]
        while (last := levels[-1]).shape[0] > 1:
            levels.append((last[::2, ::2] + last[::2, 1::2] + last[1::2, ::2] + last[1::2, 1::2]) / 4)
        levels.append(last.mean(axis=1, keepdims=True))
        height, width = self.radiance.shape[:2]
        texels = tuple(level[None].astype(np.float16).astype(np.float32) for level in levels)
        image = Image(ImageKind.TWO_D, FORMATS["rgba16f"], (width, height), 1, len(levels), texels=texels)
        smooth = Filtering.LINEAR
        return Sampler(image, smooth, smooth, smooth, (Wrap.REPEAT, Wrap.CLAMP, Wrap.CLAMP))


def _scaled(radiance: Array, size: tuple[int, int]) -> Array:
    from PIL import Image as Picture

    # Both filters keep the sum of the light, and neither rings around a sun.
    how = Picture.Resampling.BOX if radiance.shape[1] > size[0] else Picture.Resampling.BILINEAR
    channels = (np.ascontiguousarray(radiance[..., index], np.float32) for index in range(3))
    return np.dstack([np.asarray(Picture.fromarray(channel).resize(size, how)) for channel in channels])


def decode_hdr(data: bytes) -> Panorama:
    """Read a Radiance file. Each pixel is three bytes of colour, and a fourth with the power of two that they share."""
    found = re.match(rb"(.*?)\n\r?\n([-+])Y (\d{1,9}) ([-+])X (\d{1,9})\r?\n", data[:LONGEST_HEADER], re.DOTALL)
    if not found:
        raise FormatError("the .hdr file has no size in its header, such as '-Y 512 +X 1024'")
    header, height, width = found[1], int(found[3]), int(found[5])
    if b"32-bit_rle_xyze" in header:
        raise FormatError("the .hdr file holds XYZ colours, and only RGB is read")
    if not width or not height:
        raise FormatError("the .hdr file has no pixels")
    check_limit(max(width, height), IMAGE_SIDE, "pixels a side")
    check_limit(width * height, IMAGE_PIXELS, "pixels")

    rows, place = [], found.end()
    for _ in range(height):
        pixels, place = _read_row(data, place, width)
        exponents = pixels[:, 3:].astype(np.int32)
        scale = np.ldexp(np.float32(1), exponents - 136) * (exponents > 0)
        rows.append(np.minimum(pixels[:, :3] * scale, np.float32(1e12)))
    radiance = np.array(rows[::-1] if found[2] == b"-" else rows)
    return Panorama(radiance if found[4] == b"+" else radiance[:, ::-1])


def _read_row(data: bytes, place: int, width: int) -> tuple[Array, int]:
    """Give a row's bytes, of shape (width, 4), and the place of the next row."""
    if data[place : place + 4] != bytes([2, 2, width >> 8, width & 255]):
        if place + 4 * width > len(data):
            raise FormatError(CUT_SHORT)
        return np.frombuffer(data, np.uint8, 4 * width, place).reshape(width, 4), place + 4 * width

    # The four channels follow each other. A count above 128 repeats one byte, and any other copies that many.
    row, place = bytearray(), place + 4
    while len(row) < 4 * width:
        if place + 1 >= len(data):
            raise FormatError(CUT_SHORT)
        count = data[place]
        if count > 128:
            row += data[place + 1 : place + 2] * (count - 128)
            place += 2
        else:
            row += data[place + 1 : place + 1 + count]
            place += 1 + count
    if len(row) > 4 * width:
        raise FormatError("the .hdr file is damaged: a run passes the end of its row")
    return np.frombuffer(row, np.uint8).reshape(4, width).T, place
