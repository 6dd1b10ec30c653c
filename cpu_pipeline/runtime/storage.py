"""An image in the CPU executor's memory.

Each level lies after the one before it. Inside a level come its layers; inside a layer, each word of a texel; inside
that, each sample; and then one plane of 4x4 blocks, with y up.
"""

import dataclasses
import math
from functools import cached_property

import numpy as np

from ..commands.contents import Contents
from ..commands.images import Image
from ..compiler.arrays import Array
from ..stages.layout import BLOCK
from ..texturing.neighbourhoods import MARGIN
from ..texturing.rgba8 import HEADER_WORDS, IS_SRGB, LEVEL_STARTS, fill_in_decoded
from .allocation import aligned
from .blocks import block_count, in_blocks, in_rows, plane_length, tile_count
from .encoding import from_words, to_words

OPAQUE = -(1 << 24)  # a word whose alpha is 255


class StoredImage:
    def __init__(self, image: Image) -> None:
        self.image = dataclasses.replace(image)  # a copy, so that the original can die and take this with it
        self.is_changed = False  # whether a command has written to it, or is about to
        self.contents = Contents()
        self.descriptors: dict[object, bytes] = {}  # of the samplers that have read it
        self._cleared: dict[tuple[int, int, int], Array] = {}
        lengths = [image.layers_of(level) * plane_length(image.size_of(level)) for level in range(image.levels)]
        self.level_starts: list[int] = (np.cumsum([0, *lengths]) * image.format.words * image.samples).tolist()

    @cached_property
    def words(self) -> Array:
        words = self.__dict__["words"] = aligned((self.level_starts[-1] + 2 * MARGIN,), np.int32)[MARGIN:-MARGIN]
        if self.image.format.is_bytes and self.image.format.channels < 4:
            words[:] = OPAQUE
        for level, texels in enumerate(self.image.texels):
            self.write(level, (0, 0, 0), texels)
        return words

    @cached_property
    def rows(self) -> Array:
        """The texels that it was made with, as `texturing.rgba8` reads them."""
        image = self.image
        levels = [to_words(texels, image.format).ravel() for texels in image.texels]
        header = np.zeros(HEADER_WORDS, np.int32)
        header[:LEVEL_STARTS] = *image.size, len(levels) - 1
        header[LEVEL_STARTS:][: len(levels)] = np.cumsum([HEADER_WORDS, *map(len, levels[:-1])])
        header[IS_SRGB] = image.format.is_srgb
        if image.format.is_srgb:
            fill_in_decoded(header)
        return np.concatenate([header, *levels, header[:1]])  # texels are read in pairs, so one more word follows

    def blocks(self, level: int) -> Array:
        """Give a level's words by layer, word, sample, a block's y and x, and y and x inside the block."""
        image, (width, height) = self.image, self.image.size_of(level)
        shape = image.layers_of(level), image.format.words, image.samples, block_count(height), block_count(width)
        return self.words[self.level_starts[level] : self.level_starts[level + 1]].reshape(*shape, BLOCK, BLOCK)

    def cleared(self, level: int, layer: int, word: int) -> Array:
        """Give the table of the value that each tile holds all over. It is NaN where that is not known."""
        if (key := (level, layer, word)) not in self._cleared:
            self._cleared[key] = np.full(math.prod(map(tile_count, self.image.size_of(level))), np.nan)
        return self._cleared[key]

    def mark_changed(self) -> None:
        if not self.is_changed:
            self.is_changed = True
            self.descriptors.clear()

    def forget_contents(self) -> None:
        """Call this after any change that does not go through the tiles."""
        self.contents.clear()
        for table in self._cleared.values():
            table[:] = np.nan

    def read(self, level: int, layers: slice) -> Array:
        """Give texels by sample, layer, y, x and channel."""
        width, height = self.image.size_of(level)
        words = in_rows(self.blocks(level)[layers])[..., :height, :width]
        return from_words(words.transpose(2, 0, 3, 4, 1), self.image.format)

    def read_samples(self, level: int, layer: int, x: int, y: int) -> Array:
        """Give the texel of each of one pixel's samples."""
        words = self.blocks(level)[layer, :, :, y // BLOCK, x // BLOCK, y % BLOCK, x % BLOCK]
        return from_words(words.T, self.image.format)

    def read_grid(self, level: int, layer: int, columns: Array, rows: Array) -> Array:
        """Give the first sample of some texels, by row, column and channel."""
        y, x = rows[:, None], columns
        words = self.blocks(level)[layer, :, 0][:, y // BLOCK, x // BLOCK, y % BLOCK, x % BLOCK]
        return from_words(np.moveaxis(words, 0, 2), self.image.format)

    def write(self, level: int, origin: tuple[int, int, int], texels: Array) -> None:
        """Replace a box of texels, in every sample."""
        (x, y, layer), (layers, height, width) = origin, texels.shape[:3]
        up, across = slice(y // BLOCK, block_count(y + height)), slice(x // BLOCK, block_count(x + width))
        blocks = self.blocks(level)[layer : layer + layers, :, :, up, across]
        rows = in_rows(blocks)
        words = np.moveaxis(to_words(texels, self.image.format), 3, 1)[:, :, None]
        rows[..., y % BLOCK : y % BLOCK + height, x % BLOCK : x % BLOCK + width] = words
        blocks[:] = in_blocks(rows)
        self.forget_contents()

    def encoded(self, level: int, texels: Array) -> list[Array]:
        """Give all of a level's texels as `replace` takes them: for each word, its blocks or its one value."""
        words = np.moveaxis(to_words(texels, self.image.format), 3, 0)
        *_, up, across, _, _ = self.blocks(level).shape
        padding = (0, 0), (0, up * BLOCK - words.shape[2]), (0, across * BLOCK - words.shape[3])
        return [
            each[0, 0, :1].copy()
            if (each == each[0, 0, 0]).all()
            else np.ascontiguousarray(in_blocks(np.pad(each, padding, "edge")))
            for each in words
        ]

    def replace(self, level: int, encoded: list[Array]) -> None:
        """Write a whole level. A depth or a stencil buffer that has one value all over counts as cleared to it."""
        self.contents.clear()
        for word, content in enumerate(encoded):
            tables = [self.cleared(level, layer, word) for layer in range(self.image.layers_of(level))]
            value = math.nan
            if self.image.format.is_depth and content.size == 1:
                value = content.item() if word else content.view(np.float32).item()
            if not all((each == value).all() for each in tables):
                self.blocks(level)[:, word, 0] = content
                for each in tables:
                    each[:] = value

    def fill(self, level: int, origin: tuple[int, int, int], size: tuple[int, int], texel: Array) -> None:
        """Give every texel in a rectangle of one layer the same value."""
        if size != self.image.size_of(level):
            self.write(level, origin, np.broadcast_to(texel, (1, size[1], size[0], len(texel))))
            return
        for word, value in enumerate(to_words(texel, self.image.format)):
            self.lanes(level, origin[2], word)[:] = value
        self.forget_contents()

    def lanes(self, level: int, layer: int, word: int) -> Array:
        """Give the planes of one word, for all samples, as the stages draw into them."""
        return self.blocks(level)[layer, word].reshape(-1)
