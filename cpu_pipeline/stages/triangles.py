"""Triangle set-up: snap, cull, and work out the planes of depth and of the weights."""

import math

from ..commands.state import State
from ..compiler.arrays import float32
from ..compiler.kernel import kernel
from .bindings import Setup
from .cull import faces_back, is_culled
from .layout import Primitive, Shape
from .snap import HALF, Corner, on_grid, set_box, set_corner, set_snapped, snap

CULLED, EMPTY, READY = 0, 1, 2


@kernel
def snapped_corner(setup: Setup, corner: Corner) -> Corner:
    return Corner(on_grid(setup, corner.x), on_grid(setup, corner.y), corner.depth, corner.inverse_w, corner.weights)


@kernel
def depth_step(setup: Setup, deepest: float32) -> float32:
    """The unit of polygon offset: the least difference that the depth buffer is sure to resolve."""
    if setup.depth_steps > 1:
        return float32(2.0 / float(setup.depth_steps))
    return float32(2.0 ** (math.floor(math.log2(max(float(deepest), 1e-30))) - 23))


@kernel
def set_planes(out: Primitive, setup: Setup, state: State, a: Corner, b: Corner, c: Corner) -> None:
    """Work out how depth and the weights change across the triangle.

    It is done in float32 and in this order, so that depths which fight do so just as in llvmpipe.
    """
    inverse_area = float32(1) / ((a.x - b.x) * (c.y - a.y) - (a.y - b.y) * (c.x - a.x))
    ab_x, ab_y = (a.x - b.x) * inverse_area, (a.y - b.y) * inverse_area
    ca_x, ca_y = (c.x - a.x) * inverse_area, (c.y - a.y) * inverse_area
    depth_dx = (a.depth - b.depth) * ca_y - (c.depth - a.depth) * ab_y
    depth_dy = (c.depth - a.depth) * ab_x - (a.depth - b.depth) * ca_x
    out.depth[0] = a.depth - (depth_dx * (a.x - HALF) + depth_dy * (a.y - HALF))
    out.depth[1], out.depth[2] = depth_dx, depth_dy
    out.corner_depth = a.depth - (depth_dx * a.x + depth_dy * a.y)
    out.depth_offset = 0.0
    if state.offset_factor or state.offset_units:
        step = depth_step(setup, max(abs(a.depth), abs(b.depth), abs(c.depth)))
        out.depth_offset = max(abs(depth_dx), abs(depth_dy)) * state.offset_factor + step * state.offset_units
    out.gradients[0, 0], out.gradients[0, 1] = -ca_y, ca_x
    out.gradients[1, 0], out.gradients[1, 1] = -ab_y, ab_x
    set_corner(out, 0, a)
    set_corner(out, 1, b)
    set_corner(out, 2, c)


@kernel
def setup_triangle(out: Primitive, setup: Setup, state: State, a: Corner, b: Corner, c: Corner, clipped: bool) -> int:
    ax, bx, cx = snap(setup, a.x), snap(setup, b.x), snap(setup, c.x)
    ay, by, cy = snap(setup, a.y), snap(setup, b.y), snap(setup, c.y)
    area = (bx - ax) * (cy - ay) - (by - ay) * (cx - ax)
    keeps_empty = setup.keeps_empty >> Shape.TRIANGLE.value & 1
    back = faces_back(state, area) & (area != 0)
    if area == 0 and not keeps_empty:
        return EMPTY
    if is_culled(state, back):
        return CULLED
    has_pixels = set_box(out, setup, min(ax, bx, cx), min(ay, by, cy), max(ax, bx, cx), max(ay, by, cy))
    if not has_pixels and not keeps_empty:
        return EMPTY

    # The rasteriser wants one winding. Which corner then comes first only matters to the rounding of depth.
    if area < 0:
        a, b, ax, bx, ay, by = b, a, bx, ax, by, ay
    out.shape, out.back = Shape.TRIANGLE.value, back
    set_snapped(out, 0, ax, ay)
    set_snapped(out, 1, bx, by)
    set_snapped(out, 2, cx, cy)
    set_snapped(out, 3, ax, ay)
    if setup.rules.snapped_interpolation and not (clipped and setup.rules.snap_before_clipping):
        a, b, c = snapped_corner(setup, a), snapped_corner(setup, b), snapped_corner(setup, c)
    set_planes(out, setup, state, b, c, a)
    return READY
