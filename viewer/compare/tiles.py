"""A trial need only draw the tiles in which pixels still lack a cause."""

import itertools

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.runtime.pass_setup import tile_count
from cpu_pipeline.stages.layout import TILE


def tiles_under(frame: Frame, pixels: Array) -> Array:
    """Give a column of tiles for each pixel, counted from the top left. A supersampled one may lie in four."""
    (width, height), factor, tiles_x = frame.picture_size, frame.supersampling, tile_count(frame.size[0])
    x, y = pixels % width, height - 1 - pixels // width
    corners = itertools.product({0, factor - 1}, repeat=2)
    return np.array([(y * factor + up) // TILE * tiles_x + (x * factor + right) // TILE for right, up in corners])
