"""A Primitive's corners, as other stages want them."""

import numpy as np

from ..compiler.arrays import Array
from ..compiler.records import Records
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive, Shape
from .pieces import clip_positions

SHORTFALL = 0.001  # pixels
THIN = 0.01  # square pixels: any smaller, and a triangle's plane of depth is not to be trusted


def twice_area(x: Array, y: Array) -> Array:
    x, y = x.astype(np.float64), y.astype(np.float64)
    return np.asarray((x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (y[:, 1] - y[:, 0]) * (x[:, 2] - x[:, 0]))


def submitted_order(run: PassRun, listed: Records[Primitive]) -> Array:
    """Set-up makes every triangle counter-clockwise. These indices bring back the order in which it came."""
    clockwise = listed["back"] != run.tables.states["clockwise_front"][listed["draw"]]
    clockwise &= twice_area(listed["snapped_x"], listed["snapped_y"]) != 0
    order = np.where(clockwise[:, None], (0, 2, 1), (2, 0, 1))
    return np.where((listed["shape"] == Shape.TRIANGLE)[:, None], order, (0, 1, 2))


def normalised_depths(run: PassRun, listed: Records[Primitive]) -> Array:
    """The depth in normalised device coordinates, z / w, at each corner of these Primitives."""
    return np.asarray((listed["to_source"] @ clip_positions(run, listed["vertices"])[..., 2:3])[..., 0])


def corner_depths(run: PassRun, listed: Records[Primitive]) -> Array:
    """The window depth at each corner.

    It is taken from the Primitive's own plane where it has one, so that the right weights give the built-in depth.
    """
    setup, plane = run.setup, listed["depth"].astype(np.float64)
    with np.errstate(all="ignore"):
        depths = plane[:, :1] + plane[:, 1:2] * (listed["x"] - 0.5) + plane[:, 2:] * (listed["y"] - 0.5)
    thin = (np.abs(twice_area(listed["x"], listed["y"])) < THIN) | ~np.isfinite(depths).all(axis=1)
    depths[thin] = normalised_depths(run, listed[thin]) * setup.scale[2] + setup.offset[2]
    return np.asarray(depths)


def move_to_pixel_centres(run: PassRun, listed: Records[Primitive], chosen: Array) -> None:
    """Put the corners of the chosen Primitives on pixels, as a rasteriser with whole coordinates does.

    Columns count from the left and rows from the top, and each is scaled a little down before it is truncated. So a
    corner on the viewport's right or bottom side falls in its last pixel.
    """
    size, middle = 2 * run.setup.scale[:2].astype(np.float64), run.setup.offset[:2].astype(np.float64)
    for axis, name, direction in ((0, "x", 1), (1, "y", -1)):
        share = 0.5 + direction * (listed[name][chosen] - middle[axis]) / size[axis]
        pixel = np.floor(share * (size[axis] - SHORTFALL)).clip(0, size[axis] - 1)
        listed[name][chosen] = middle[axis] + direction * (pixel + 0.5 - size[axis] / 2)

    # The weights beside a triangle give its textures their derivatives, and have to fit those inside.
    moved = chosen & (listed["shape"] == Shape.TRIANGLE) & (twice_area(listed["x"], listed["y"]) != 0)
    corners = np.stack([listed["x"][moved], listed["y"][moved]], axis=1).astype(np.float64)
    listed["gradients"][moved] = np.linalg.inv(corners[..., 1:] - corners[..., :1])


def drop_perspective(listed: Records[Primitive], chosen: Array) -> None:
    """Give the chosen Primitives' corners a w of 1, so that their attributes are linear in the window."""
    over_w = listed["to_source"][chosen]
    listed["to_source"][chosen] = over_w / over_w.sum(axis=2, keepdims=True)
