"""The sRGB curve, on levels from 0 to 255. This file has no GLSL twin, because there the driver does it."""

from ..compiler.kernel import rare_unit
from ..compiler.lanes import Vec4, select
from ..compiler.vectors import power, rgb, rgba


@rare_unit
def to_linear(levels: Vec4) -> Vec4:
    color = rgb(levels) * (1.0 / 255.0)
    color = select(color <= 0.04045, color * (1.0 / 12.92), power((color + 0.055) * (1.0 / 1.055), 2.4))
    return rgba(color * 255.0, levels[3])


@rare_unit
def to_display(levels: Vec4) -> Vec4:
    color = rgb(levels) * (1.0 / 255.0)
    color = select(color <= 0.0031308, color * 12.92, power(color, 1.0 / 2.4) * 1.055 - 0.055)
    return rgba(color * 255.0, levels[3])
