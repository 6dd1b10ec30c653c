"""Line set-up. A line is a parallelogram that reaches half its width to either side along the minor axis.

With several samples in a pixel, a thin line is a rectangle instead.
"""

import math
from typing import NamedTuple

import numpy as np

from ..commands.state import State
from ..compiler.arrays import float32
from ..compiler.kernel import kernel, large_kernel
from .bindings import Setup
from .layout import Primitive, Shape
from .snap import HALF, Corner, set_box, set_corner, set_snapped, snap

# A wide diagonal looks quite different along x and along y, so rounding must not choose between them.
WIDE_LEANING = float32(1.001)


class Ends(NamedTuple):
    """The middles of the parallelogram's two ends, in sub-pixels."""

    x0: int
    y0: int
    x1: int
    y1: int
    x_major: bool


@kernel
def diamond_exit(major: float32, minor: float32, forward: float32, slope: float32) -> tuple[float32, float32]:
    """Where an end counts as lying. A pixel is drawn when the line leaves the diamond inside it.

    So an end that is past its pixel's centre but still in the diamond moves back to the pixel's border.
    """
    off_major, off_minor = major - np.floor(major) - HALF, minor - np.floor(minor) - HALF
    past_centre = off_major > 0 if forward > 0 else off_major <= 0
    if past_centre and abs(off_major) + abs(off_minor) < HALF:
        back = -off_major - HALF * forward
        return major + back, minor + back * slope
    return major, minor


@kernel
def plain_ends(setup: Setup, a: Corner, b: Corner, x_major: bool) -> Ends:
    return Ends(snap(setup, a.x), snap(setup, a.y), snap(setup, b.x), snap(setup, b.y), x_major)


@kernel
def diamond_ends(setup: Setup, a: Corner, b: Corner, x_major: bool) -> Ends:
    """The specification's ideal: the line keeps its place, and the diamond rule decides its end pixels."""
    dx, dy = b.x - a.x, b.y - a.y
    if x_major:
        ax, ay = diamond_exit(a.x, a.y, np.sign(dx), dy / dx)
        bx, by = diamond_exit(b.x, b.y, np.sign(dx), dy / dx)
    else:
        ay, ax = diamond_exit(a.y, a.x, np.sign(dy), dx / dy)
        by, bx = diamond_exit(b.y, b.x, np.sign(dy), dx / dy)
    return Ends(snap(setup, ax), snap(setup, ay), snap(setup, bx), snap(setup, by), x_major)


@kernel
def bresenham_ends(setup: Setup, a: Corner, b: Corner) -> Ends:
    """The parallelogram that covers just the pixels of Bresenham's algorithm, without the last one."""
    pixel = 1 << int(setup.rules.subpixel_bits)
    x, y = math.floor(a.x), math.floor(a.y)
    dx, dy = math.floor(b.x) - x, math.floor(b.y) - y
    x_major, steps = abs(dx) > abs(dy), max(abs(dx), abs(dy), 1)
    # A quarter of a step back takes the first pixel in and leaves the last out. One sub-pixel sends ties forwards.
    x0 = x * pixel - round(dx * pixel / (4 * steps)) + (0 if x_major else np.sign(dx))
    y0 = y * pixel - round(dy * pixel / (4 * steps)) + (np.sign(dy) if x_major else 0)
    return Ends(x0, y0, x0 + dx * pixel, y0 + dy * pixel, x_major)


@kernel
def moved_back(end: Corner, pixels: float) -> Corner:
    return Corner(float32(end.x - pixels), float32(end.y - pixels), end.depth, end.inverse_w, end.weights)


@kernel
def set_gradients(out: Primitive, a: Corner, b: Corner, x_major: bool, projected: bool) -> None:
    """How the second end's weight and the depth change from pixel to pixel."""
    dx, dy = b.x - a.x, b.y - a.y
    # Along the major axis alone, run times scale is 1 / dx or 1 / dy, rounded as in llvmpipe.
    if projected:
        run_x, run_y = dx, dy
    elif x_major:
        run_x, run_y = dx * (float32(1) + dy / dx * (dy / dx)), float32(0)
    else:
        run_x, run_y = float32(0), dy * (float32(1) + dx / dy * (dx / dy))
    scale = float32(1) / (dx * dx + dy * dy)
    out.gradients[0, 0], out.gradients[0, 1] = run_x * scale, run_y * scale
    out.gradients[1, 0], out.gradients[1, 1] = 0, 0
    depth_dx, depth_dy = (b.depth - a.depth) * run_x * scale, (b.depth - a.depth) * run_y * scale
    out.depth[0] = a.depth - (depth_dx * (a.x - HALF) + depth_dy * (a.y - HALF))
    out.depth[1], out.depth[2] = depth_dx, depth_dy
    out.corner_depth = a.depth - (depth_dx * a.x + depth_dy * a.y)


@large_kernel
def setup_line(out: Primitive, setup: Setup, state: State, a: Corner, b: Corner) -> bool:
    """Fill in the Primitive for the line from a to b. False if it covers no pixel."""
    dx, dy = b.x - a.x, b.y - a.y
    if dx == 0 and dy == 0:
        return False
    x_major = bool(abs(dx) * (WIDE_LEANING if state.line_width > 1 else float32(1)) >= abs(dy))
    is_rectangle = setup.samples > 1 and not state.exact_lines
    if is_rectangle:
        x0, y0, x1, y1, runs_along_x = plain_ends(setup, a, b, x_major)
    elif setup.rules.bresenham_lines and not state.exact_lines:
        x0, y0, x1, y1, runs_along_x = bresenham_ends(setup, a, b)
    else:
        x0, y0, x1, y1, runs_along_x = diamond_ends(setup, a, b, x_major)

    # The step from the middle of the line to its left side.
    half_width = state.line_width << setup.rules.subpixel_bits >> 1
    if is_rectangle:
        scale = half_width / math.sqrt(dx * dx + dy * dy)
        side_x, side_y = round(-dy * scale), round(dx * scale)
    elif runs_along_x:
        side_x, side_y = 0, half_width if dx > 0 else -half_width
    else:
        side_x, side_y = -half_width if dy > 0 else half_width, 0
    keeps_empty = bool(setup.keeps_empty >> Shape.LINE.value & 1)
    if (x1 - x0) * side_y - (y1 - y0) * side_x <= 0 and not keeps_empty:
        return False
    set_snapped(out, 0, x0 - side_x, y0 - side_y)
    set_snapped(out, 1, x1 - side_x, y1 - side_y)
    set_snapped(out, 2, x1 + side_x, y1 + side_y)
    set_snapped(out, 3, x0 + side_x, y0 + side_y)

    out.shape, out.depth_offset = Shape.LINE.value, 0.0
    if is_rectangle:
        a, b = moved_back(a, setup.rules.sampled_line_shift), moved_back(b, setup.rules.sampled_line_shift)
    set_gradients(out, a, b, x_major, bool((setup.rules.projected_lines or is_rectangle) and not state.exact_lines))
    set_corner(out, 0, a)
    set_corner(out, 1, b)
    set_corner(out, 2, b)
    wide, tall = abs(side_x), abs(side_y)
    has_pixels = set_box(out, setup, min(x0, x1) - wide, min(y0, y1) - tall, max(x0, x1) + wide, max(y0, y1) + tall)
    return has_pixels or keeps_empty
