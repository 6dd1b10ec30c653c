"""Back to RGB from the space in which vertex colours were interpolated."""

from ...compiler.kernel import kernel
from ...compiler.lanes import Lanes, Vec, floor, stack
from ...compiler.vectors import saturate
from ..surface import ColorSpace


@kernel
def pure_hue(turns: Lanes) -> Vec:
    wheel = stack(turns, turns + 2.0 / 3.0, turns + 1.0 / 3.0)
    return saturate(abs((wheel - floor(wheel)) * 6.0 - 3.0) - 1.0)


@kernel
def to_rgb(space: int, color: Vec) -> Vec:
    if space == ColorSpace.CMY:
        return 1.0 - color
    if space == ColorSpace.HSV:
        return (1.0 + (pure_hue(color[0]) - 1.0) * color[1]) * color[2]
    if space == ColorSpace.HLS:
        chroma = (1.0 - abs(2.0 * color[1] - 1.0)) * color[2]
        return color[1] + (pure_hue(color[0]) - 0.5) * chroma
    if space == ColorSpace.YIQ:
        return color[0] + stack(0.95617, -0.27269, -1.10374) * color[1] + stack(0.62143, -0.64681, 1.70062) * color[2]
    return color
