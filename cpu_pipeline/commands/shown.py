"""Reads the framebuffer that a list of commands shows, from whichever executor has run it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..compiler.arrays import Array
from .command_list import CommandList
from .formats import Format
from .images import Slice
from .supersampling import averaged, picked


@dataclass(frozen=True, eq=False)
class Buffers:
    """What a frame left behind, top row first."""

    color: Array  # uint8 (height, width, 4), opaque
    depth: Array  # float32, 0 to 1
    stencil: Array  # uint8


class Readable(Protocol):
    def read(self, part: Slice) -> Array:
        """Give texels as formats.py describes them. Several samples are resolved, as by a Blit."""

    def read_opaque(self, part: Slice) -> Array:
        """Give one layer of four bytes and one sample as a picture: top row first, with every alpha at 255."""


class ShownBuffers:
    """Each of these pictures comes top row first. A buffer that the framebuffer lacks is all zeros."""

    def __init__(self, images: Readable, commands: CommandList) -> None:
        self.images, self.commands = images, commands

    def read_all(self) -> Buffers:
        return Buffers(self.read_color(), self.read_depth(), self.read_stencil())

    def read_color(self) -> Array:
        part = self.commands.picture
        if part is None:
            return as_picture(np.zeros((*self.commands.picture_size[::-1], 1)), None)
        image_format = part.image.format
        if image_format.is_bytes and image_format.channels == 4 and part.image.samples == 1:
            picture = self.images.read_opaque(part)
        else:
            picture = as_picture(self.images.read(part)[0, ::-1], image_format)
        return averaged(picture, self.commands.supersampling, image_format.is_srgb)

    def read_depth(self) -> Array:
        """Read each pixel's first sample, as `read_stencil` does too."""
        return self._depth_stencil(0)

    def read_stencil(self) -> Array:
        return self._depth_stencil(1).astype(np.uint8)

    def _depth_stencil(self, channel: int) -> Array:
        part = self.commands.shown and self.commands.shown.depth_stencil
        if not part or channel >= part.image.format.channels:
            return np.zeros(self.commands.picture_size[::-1], np.float32)
        return np.ascontiguousarray(picked(self.images.read(part)[0, ::-1, :, channel], self.commands.supersampling))


def as_picture(texels: Array, image_format: Format | None) -> Array:
    """Turn one layer's texels into opaque bytes. An integer is taken as a level, and any other number as a share."""
    is_in_levels = image_format is not None and (image_format.is_bytes or image_format.is_integer)
    levels = texels[..., :3] if is_in_levels else np.rint(np.nan_to_num(texels[..., :3]).clip(0, 1) * 255)
    picture = np.zeros((*texels.shape[:2], 4), np.uint8)
    picture[..., : levels.shape[2]] = levels.clip(0, 255)
    picture[..., 3] = 255
    return picture
