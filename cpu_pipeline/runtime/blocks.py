"""Images lie in memory as 4x4 blocks. This is the way between those and ordinary rows of pixels."""

import math
from collections.abc import Sequence

import numpy as np

from ..compiler.arrays import Array
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry
from ..compiler.lanes import LANES
from ..stages.layout import BLOCK, TILE
from .threads import share

NOTHING_KNOWN = np.empty(0)


def tile_count(pixels: int) -> int:
    return -(-pixels // TILE)


def block_count(pixels: int) -> int:
    return -(-pixels // BLOCK)


def plane_length(size: Sequence[int]) -> int:
    """The values in a buffer of this size, for one sample."""
    return block_count(size[0]) * block_count(size[1]) * BLOCK * BLOCK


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


def in_rows(blocks: Array) -> Array:
    """Turn an array whose last four axes are a block's y and x, and y and x inside it, into rows of pixels."""
    *others, up, across, _, _ = blocks.shape
    return blocks.swapaxes(-3, -2).reshape(*others, up * BLOCK, across * BLOCK)


def in_blocks(rows: Array) -> Array:
    """Undo `in_rows`."""
    *others, height, width = rows.shape
    return rows.reshape(*others, height // BLOCK, BLOCK, width // BLOCK, BLOCK).swapaxes(-3, -2)
