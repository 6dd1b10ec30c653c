"""Shows any image of a frame as a picture: numbers become colours, and the image is fitted to the picture's size."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cpu_pipeline.commands import Format, Slice
from cpu_pipeline.commands.shown import ShownBuffers
from cpu_pipeline.commands.supersampling import averaged
from cpu_pipeline.compiler.arrays import Array

from ..scene.settings import Inspect
from .picture import Size

NAN_COLOR, INFINITE_COLOR, BESIDE_COLOR = (255, 0, 255), (255, 128, 0), (30, 30, 30)
Pixel = tuple[int, int]  # from the top left


def as_colors(texels: Array, image_format: Format, inspect: Inspect) -> Array:
    """Turn rows of texels into opaque bytes. One channel is grey, and NaN and infinity have colours of their own."""
    count = len(image_format.bits)
    if inspect.channel == "rgb":
        chosen = texels[..., : min(count, 3)]
    elif (index := "rgba".index(inspect.channel)) < count:
        chosen = texels[..., index : index + 1]
    else:  # as a shader reads a channel that the format lacks
        chosen = np.full_like(texels[..., :1], (255 if image_format.is_bytes else 1) if inspect.channel == "a" else 0)

    low, high = inspect.range or (0, 1)
    with np.errstate(all="ignore"):
        levels = (chosen * np.float32(1 if image_format.is_bytes else 255) - 255 * low) / np.float32(high - low)
    picture = np.zeros((*texels.shape[:2], 4), np.uint8)
    picture[..., : 2 if chosen.shape[2] == 2 else 3] = np.rint(np.nan_to_num(levels).clip(0, 255))
    picture[..., 3] = 255
    if not image_format.is_bytes and not np.isfinite(chosen).all():
        picture[np.isinf(chosen).any(axis=2), :3] = INFINITE_COLOR
        picture[np.isnan(chosen).any(axis=2), :3] = NAN_COLOR
    return picture


@dataclass(frozen=True)
class Fit:
    """Where an image lies in a picture of another size. Each pixel shows the texel under its centre."""

    image: Size
    picture: Size
    is_stretched: bool = True  # otherwise it keeps its shape, in the middle

    @cached_property
    def _area(self) -> tuple[Pixel, Size]:
        if self.is_stretched:
            return (0, 0), self.picture
        zoom = min(whole / side for whole, side in zip(self.picture, self.image, strict=True))
        width, height = (max(round(side * zoom), 1) for side in self.image)
        return ((self.picture[0] - width) // 2, (self.picture[1] - height) // 2), (width, height)

    def _along(self, axis: int) -> Array:
        start, length = self._area[0][axis], self._area[1][axis]
        return (2 * (np.arange(self.picture[axis]) - start) + 1) * self.image[axis] // (2 * length)

    def texels_along(self, axis: int) -> Array:
        """Give the texel that each column or each row of the picture shows. Beside the image it is -1."""
        texels = self._along(axis)
        return np.where((texels >= 0) & (texels < self.image[axis]), texels, -1)

    def fitted(self, image: Array) -> Array:
        if self.image == self.picture:
            return image
        columns, rows = self.texels_along(0), self.texels_along(1)
        picture = image[rows[:, None], columns]
        picture[rows < 0, :, :3] = picture[:, columns < 0, :3] = BESIDE_COLOR
        return np.asarray(picture)

    def texels_under(self, pixels: Array) -> Array:
        """Both pixels and texels are counted through their whole images. Beside the image, the nearest texel counts."""
        y, x = np.divmod(pixels, self.picture[0])
        rows, columns = (self._along(axis).clip(0, self.image[axis] - 1) for axis in (1, 0))
        return np.asarray(rows[y] * self.image[0] + columns[x])

    def texel_at(self, pixel: Pixel) -> Pixel:
        """Give the texel that a pixel shows. Beside the image, it is the nearest."""
        y, x = divmod(int(self.texels_under(np.array(pixel[1] * self.picture[0] + pixel[0]))), self.image[0])
        return x, y

    def in_picture(self, point: Sequence[float]) -> list[float]:
        """Turn a place that is measured in texels into one that is measured in pixels."""
        corner, size = self._area
        return [corner[axis] + point[axis] * size[axis] / self.image[axis] for axis in (0, 1)]

    def pixel_of(self, texel: Pixel) -> Pixel:
        x, y = self.in_picture((texel[0] + 0.5, texel[1] + 0.5))
        return int(x), int(y)


def image_picture(part: Slice, inspect: Inspect, buffers: ShownBuffers) -> Array:
    """Read an image as a picture of its own size, top row first."""
    image_format = part.image.format
    is_plain = image_format.is_bytes and image_format.channels == 4 and inspect.channel == "rgb" and not inspect.range
    if is_plain and part.image.samples == 1:
        picture = buffers.images.read_opaque(part)
    else:
        picture = as_colors(buffers.images.read(part)[0, ::-1], image_format, inspect)
    return averaged(picture, buffers.commands.supersampling, image_format.is_srgb)
