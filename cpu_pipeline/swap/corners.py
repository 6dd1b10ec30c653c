"""A Primitive's corners, as other stages want them."""

import numpy as np

from ..compiler.arrays import Array
from ..compiler.records import Records
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive, Shape
from .pieces import clip_positions

THIN = 0.01  # square pixels: any smaller, and a triangle's plane of depth is not to be trusted


def twice_area(x: Array, y: Array) -> Array:
    x, y = x.astype(np.float64), y.astype(np.float64)
    return np.asarray((x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (y[:, 1] - y[:, 0]) * (x[:, 2] - x[:, 0]))


def submitted_order(run: PassRun, listed: Records[Primitive]) -> Array:
    """Set-up makes every triangle counter-clockwise. These indices bring back the order in which it came."""
    clockwise = listed["back"] != run.uniforms.states["clockwise_front"][listed["draw"]]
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
