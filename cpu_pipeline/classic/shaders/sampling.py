"""Reads a layer's texture with the filter that the layer names. In GLSL this is the driver's work."""

from ...commands.rules import Rules
from ...compiler.arrays import Array, Ints
from ...compiler.kernel import kernel, rare_unit, unit
from ...compiler.lanes import (
    Vec,
    Vec2,
    Vec4,
    pack_mask,
    rint,
    select,
    splat,
    sqrt,
    stack,
)
from ...compiler.vectors import clamp
from ...texturing.levels import squared_length
from ...texturing.rgba8 import IS_SRGB, in_texels, mip_level, nearest, nearest_texel, trilinear, unpack_color
from ...texturing.srgb import to_linear
from ..surface import Layer
from ..texture import Filter

MOST_AREA_TAPS = 64  # along each side of the footprint


@kernel
def area_average(texels: Array, layer: Layer, uv: Vec, uv_dx: Vec, uv_dy: Vec, is_srgb: bool) -> Vec:
    """Estimate the mean of the texels under the pixel's parallelogram, from two samples to a texel each way."""
    columns = rint(clamp(2.0 * sqrt(squared_length(in_texels(texels, uv_dx))), 4.0, MOST_AREA_TAPS))
    rows = rint(clamp(2.0 * sqrt(squared_length(in_texels(texels, uv_dy))), 4.0, MOST_AREA_TAPS))
    total = stack(0.0, 0.0, 0.0, 0.0)
    for row in range(MOST_AREA_TAPS):
        if not pack_mask(rows > row):  # no pixel of the block has a row left
            break
        row_centre = uv + uv_dy * ((row + 0.5) / rows - 0.5)
        for column in range(MOST_AREA_TAPS):
            is_wanted = (columns > column) & (rows > row)
            if not pack_mask(is_wanted):
                break
            texel = unpack_color(nearest_texel(texels, layer, row_centre + uv_dx * ((column + 0.5) / columns - 0.5)))
            total = total + select(is_wanted, to_linear(texel) if is_srgb else texel, 0.0)
    return total / (columns * rows)


@rare_unit
def area_filter(texels: Ints, layer: Layer, uv: Vec2, uv_dx: Vec2, uv_dy: Vec2) -> Vec4:
    """Average with one of two copies of the loop. The copy that never decodes sRGB keeps its values in registers."""
    if texels[IS_SRGB]:
        return area_average(texels, layer, uv, uv_dx, uv_dy, True)
    return area_average(texels, layer, uv, uv_dx, uv_dy, False)


@unit
def sample(texels: Ints, layer: Layer, rules: Rules, uv: Vec2, uv_dx: Vec2, uv_dy: Vec2) -> Vec4:
    """The filtered colour at `uv`, which changes by these steps from pixel to pixel. This is GLSL's textureGrad."""
    if layer.filtering == Filter.NEAREST:
        color = nearest(texels, layer, uv)
    elif layer.filtering >= Filter.AREA:
        color = area_filter(texels, layer, uv, uv_dx, uv_dy)
    else:
        level = mip_level(texels, rules, uv_dx, uv_dy, 0.0) if layer.filtering == Filter.TRILINEAR else splat(0.0)
        color = trilinear(texels, layer, rules, uv, level)
    return color * (1.0 / 255.0)
