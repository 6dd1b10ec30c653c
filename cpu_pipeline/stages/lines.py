"""Line set-up. A line is a parallelogram that reaches half its width to either side along the minor axis."""

import numpy as np
from numpy import float32

from ..compiler.kernel import kernel, large_kernel
from ..layout import Primitive, Setup, Shape
from ..state import State
from .snap import HALF, Corner, set_box, set_corner, set_snapped, snap

# A wide diagonal looks quite different along x and along y, so rounding must not choose between them.
WIDE_LEANING = float32(1.001)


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


@large_kernel
def setup_line(out: Primitive, setup: Setup, state: State, a: Corner, b: Corner) -> bool:
    dx, dy = b.x - a.x, b.y - a.y
    if dx == 0 and dy == 0:
        return False
    half_width = state.line_width << setup.rules.subpixel_bits >> 1
    if abs(dx) * (WIDE_LEANING if state.line_width > 1 else float32(1)) >= abs(dy):
        ax, ay = diamond_exit(a.x, a.y, np.sign(dx), dy / dx)
        bx, by = diamond_exit(b.x, b.y, np.sign(dx), dy / dx)
        side_x, side_y = 0, half_width if dx > 0 else -half_width
        run_x, run_y = dx * (float32(1) + dy / dx * (dy / dx)), float32(0)
    else:
        ay, ax = diamond_exit(a.y, a.x, np.sign(dy), dx / dy)
        by, bx = diamond_exit(b.y, b.x, np.sign(dy), dx / dy)
        side_x, side_y = -half_width if dy > 0 else half_width, 0
        run_x, run_y = float32(0), dy * (float32(1) + dx / dy * (dx / dy))

    x0, y0, x1, y1 = snap(setup, ax), snap(setup, ay), snap(setup, bx), snap(setup, by)
    keeps_empty = bool(setup.keeps_empty >> Shape.LINE.value & 1)
    if (x1 - x0) * side_y - (y1 - y0) * side_x <= 0 and not keeps_empty:
        return False
    set_snapped(out, 0, x0 - side_x, y0 - side_y)
    set_snapped(out, 1, x1 - side_x, y1 - side_y)
    set_snapped(out, 2, x1 + side_x, y1 + side_y)
    set_snapped(out, 3, x0 + side_x, y0 + side_y)

    # Attributes follow the major axis alone. The run times this is 1 / dx or 1 / dy, rounded as in llvmpipe.
    scale = float32(1) / (dx * dx + dy * dy)
    out.shape, out.depth_offset = Shape.LINE.value, 0.0
    out.gradients[0, 0], out.gradients[0, 1] = run_x * scale, run_y * scale
    out.gradients[1, 0], out.gradients[1, 1] = 0, 0
    depth_dx, depth_dy = (b.depth - a.depth) * run_x * scale, (b.depth - a.depth) * run_y * scale
    out.depth[0] = a.depth - (depth_dx * (a.x - HALF) + depth_dy * (a.y - HALF))
    out.depth[1], out.depth[2] = depth_dx, depth_dy
    set_corner(out, 0, a)
    set_corner(out, 1, b)
    set_corner(out, 2, b)
    wide, tall = abs(side_x), abs(side_y)
    has_pixels = set_box(out, setup, min(x0, x1) - wide, min(y0, y1) - tall, max(x0, x1) + wide, max(y0, y1) + tall)
    return has_pixels or keeps_empty
