"""Point set-up. A point is a square about its snapped centre, with the same attributes all over."""

from ..compiler.kernel import large_kernel
from .bindings import Setup
from .layout import Primitive, Shape
from .snap import Corner, set_box, set_corner, set_snapped, snap

LARGEST_POINT = 255.0  # pixels
FURTHEST_CENTRE = 16384.0  # pixels; one that has not been clipped may be too far off to snap


@large_kernel
def setup_point(out: Primitive, setup: Setup, pixels: float, centre: Corner) -> bool:
    if not (abs(centre.x) < FURTHEST_CENTRE and abs(centre.y) < FURTHEST_CENTRE):
        return False
    size = round((min(float(pixels), LARGEST_POINT) if pixels > 1 else 1.0) * (1 << int(setup.rules.subpixel_bits)))
    left = snap(setup, centre.x + setup.rules.point_offset[0]) - size // 2
    bottom = snap(setup, centre.y + setup.rules.point_offset[1]) - size // 2
    set_snapped(out, 0, left, bottom)
    set_snapped(out, 1, left + size, bottom)
    set_snapped(out, 2, left + size, bottom + size)
    set_snapped(out, 3, left, bottom + size)
    out.shape, out.depth_offset = Shape.POINT.value, 0.0
    out.depth[0], out.depth[1], out.depth[2] = centre.depth, 0, 0
    out.corner_depth = centre.depth
    out.gradients[0, 0], out.gradients[0, 1], out.gradients[1, 0], out.gradients[1, 1] = 0, 0, 0, 0
    for index in range(3):
        set_corner(out, index, centre)
    return set_box(out, setup, left, bottom, left + size, bottom + size)
