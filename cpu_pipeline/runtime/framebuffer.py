"""The buffers that a frame draws into, and the way from their 4x4 blocks to ordinary images."""

import math

import numpy as np

from ..classic.frame import DepthFormat, Frame, Pass
from ..commands.supersampling import averaged, picked
from ..compiler.arrays import Array
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry
from ..compiler.lanes import LANES
from ..stages.layout import BLOCK, TILE, Target
from .memory import aligned
from .pass_setup import block_count, depth_steps, plane_length, tile_count
from .threads import share

OPAQUE = -(1 << 24)
NOTHING_KNOWN = np.empty(0)


@entry
def _unblock(blocks: Array, cleared: Array, set_bits: int, image: Array, jobs: Jobs) -> None:
    """Copy a row of tiles at a time. One that `cleared` knows to hold one value need not be read."""
    height, width = image.shape
    bands, tiles_x = (height + TILE - 1) // TILE, (width + TILE - 1) // TILE
    while True:
        band = next_job(jobs, bands)
        if band >= bands:
            break
        for y in range(band * TILE, min((band + 1) * TILE, height)):
            source = blocks[(y >> 2) * (width >> 2) * LANES + (y & 3) * BLOCK :]
            for tile in range(tiles_x):
                row, part = image[height - 1 - y, tile * TILE : (tile + 1) * TILE], source[tile * TILE * BLOCK :]
                if len(cleared) and not math.isnan(cleared[band * tiles_x + tile]):
                    value = int(cleared[band * tiles_x + tile]) | set_bits
                    for x in range(len(row)):
                        row[x] = value
                    continue
                for block in range(len(row) >> 2):
                    for x in range(BLOCK):
                        row[block * BLOCK + x] = part[block * LANES + x] | set_bits


def to_image(
    blocks: Array, size: tuple[int, int], threads: int = 1, set_bits: int = 0, cleared: Array = NOTHING_KNOWN
) -> Array:
    """A block-ordered buffer of 32-bit values as rows of pixels, top row first."""
    width, height = size
    image = np.empty((height, block_count(width) * BLOCK), np.int32)
    threads = min(threads, tile_count(height))
    share(lambda jobs: _unblock(blocks.view(np.int32), cleared, set_bits, image, jobs), threads)
    return np.ascontiguousarray(image[:, :width]).view(blocks.dtype)


class Framebuffer:
    """The picture's buffers, the light mask and the depth layers."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self.size, self.layer_size, self.depth_format = (0, 0), 0, DepthFormat.BITS_24
        self.samples, self.supersampling, self.is_srgb = 1, 1, False
        self._allocate()
        self.layers = aligned((0, 0), np.float32)
        self.layer_contents: dict[int, Pass] = {}
        self._layers_cleared = np.empty((0, 0))

    def _allocate(self) -> None:
        """Each buffer has a plane for each sample, and the colour one more for their mean."""
        (width, height), self._plane = self.size, plane_length(self.size)
        depth, stencil, self.light_mask = (
            aligned((self._plane * self.samples,), kind) for kind in (np.float32, np.int32, np.int32)
        )
        color = aligned((self._plane * (self.samples + (self.samples > 1)),), np.int32)
        cleared = np.zeros((4, tile_count(width) * tile_count(height)))
        self.picture = Target(color, depth, stencil, (cleared[0], cleared[1], cleared[2]))
        self._masking = Target(self.light_mask, depth, stencil, (cleared[3], cleared[1], cleared[2]))

    def prepare(self, frame: Frame) -> None:
        self.depth_format = frame.passes[-1].depth_format if frame.passes else DepthFormat.BITS_24
        self.supersampling, self.is_srgb = frame.supersampling, frame.is_srgb
        if (frame.size, frame.samples) != (self.size, self.samples):
            self.size, self.samples = frame.size, frame.samples
            self._allocate()
        if frame.layer_count and (frame.layer_size != self.layer_size or frame.layer_count > len(self.layers)):
            self.layer_size, self.layer_contents = frame.layer_size, {}
            self.layers = aligned((frame.layer_count, block_count(frame.layer_size) ** 2 * LANES), np.float32)
            self._layers_cleared = np.zeros((frame.layer_count, tile_count(frame.layer_size) ** 2))

    def target_of(self, render_pass: Pass) -> Target:
        if (layer := render_pass.depth_layer) is None:
            return self._masking if render_pass.to_light_mask else self.picture
        return self.picture._replace(depth=self.layers[layer], cleared=(self._layers_cleared[layer],) * 3)

    def read_color(self) -> Array:
        packed = to_image(self.picture.color[-self._plane :], self.size, self._threads, OPAQUE, self.picture.cleared[0])
        return averaged(packed.view(np.uint8).reshape(self.size[1], self.size[0], 4), self.supersampling, self.is_srgb)

    def read_depth(self) -> Array:
        """Read each pixel's first sample, as `read_stencil` does too."""
        depth = picked(to_image(self.picture.depth, self.size, self._threads), self.supersampling)
        return depth / np.float32(depth_steps(self.depth_format))

    def read_stencil(self) -> Array:
        return picked(to_image(self.picture.stencil, self.size, self._threads), self.supersampling).astype(np.uint8)

    def read_layer(self, layer: int) -> Array:
        steps = np.float32(depth_steps(DepthFormat.BITS_24))
        return to_image(self.layers[layer], (self.layer_size, self.layer_size), self._threads) / steps
