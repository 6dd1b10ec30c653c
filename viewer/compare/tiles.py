"""A trial need only draw the tiles in which pixels still lack a cause."""

import itertools

import numpy as np

from cpu_pipeline.commands import CommandList
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.runtime.blocks import tile_count
from cpu_pipeline.stages.layout import TILE


def tiles_under(commands: CommandList, pixels: Array) -> Array:
    """Give a column of tiles for each pixel, counted from the top left. A supersampled one may lie in four."""
    (width, height), factor, tiles_x = commands.picture_size, commands.supersampling, tile_count(commands.size[0])
    x, y = pixels % width, height - 1 - pixels // width
    corners = itertools.product({0, factor - 1}, repeat=2)
    return np.array([(y * factor + up) // TILE * tiles_x + (x * factor + right) // TILE for right, up in corners])


def boxes_of(commands: CommandList, pixels: Array) -> Array:
    """Give a row for each pixel: the left, bottom, right and top of what is drawn for it."""
    (width, height), factor = commands.picture_size, commands.supersampling
    corners = np.stack([pixels % width, height - 1 - pixels // width], axis=1) * factor
    return np.hstack([corners, corners + factor - 1])
