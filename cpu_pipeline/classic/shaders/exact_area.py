"""The exact area filter: clip the triangle to the pixel, map that piece into the texture, and weigh each texel by the
area that the piece has in it. No driver does this, so the file has no GLSL twin.

A polygon is two rows of the block's scratch space, its corners' x and y. The pixels take their turns one at a time.
"""

import math

from ...commands.rules import Rules
from ...commands.samplers import Wrap
from ...compiler.arrays import Array
from ...compiler.kernel import kernel, large_kernel, rare_unit
from ...compiler.lanes import LANES, Lanes, Vec, Vec4, lane, lane_index, load, select, splat, stack
from ...stages.shaders import WEIGHTS, Block
from ...texturing.derivatives import ddx, ddy
from ...texturing.rgba8 import HEIGHT, LAST_LEVEL, LEVEL_STARTS, WIDTH, nearest
from ..surface import Layer, Mapping
from .texture import Footprint
from .uniforms import DrawUniforms, Images, texels_of
from .varyings import EYE, SCRATCH

PIECE, STRIP, CELL, HALF_CUT = SCRATCH, SCRATCH + 2, SCRATCH + 4, SCRATCH + 6  # the first row of each polygon
MOST_TEXELS = 64  # along a side of the piece; for a larger one, the texels are those of a mip level

Line = tuple[float, float, float]  # a, b and c of ax + by + c


@kernel
def value_at(line: Line, x: float, y: float) -> float:
    return line[0] * x + line[1] * y + line[2]


@large_kernel
def clip(rows: Array, polygon: int, count: int, line: Line, out: int) -> int:
    """Keep the part of a polygon in which the line's equation is not negative. Gives the number of corners left."""
    kept = 0
    for here in range(count):
        after = (here + 1) % count
        x, y, next_x, next_y = (
            rows[polygon, here],
            rows[polygon + 1, here],
            rows[polygon, after],
            rows[polygon + 1, after],
        )
        distance, next_distance = value_at(line, x, y), value_at(line, next_x, next_y)
        if distance >= 0 and kept < LANES:
            rows[out, kept], rows[out + 1, kept] = x, y
            kept += 1
        if distance * next_distance < 0 and kept < LANES:
            share = distance / (distance - next_distance)
            rows[out, kept], rows[out + 1, kept] = x + (next_x - x) * share, y + (next_y - y) * share
            kept += 1
    return kept


@kernel
def area(rows: Array, polygon: int, count: int) -> float:
    twice, x, y = 0.0, rows[polygon], rows[polygon + 1]
    for corner in range(2, count):
        twice += (x[corner - 1] - x[0]) * (y[corner] - y[0]) - (y[corner - 1] - y[0]) * (x[corner] - x[0])
    return abs(twice) / 2


@kernel
def span(rows: Array, row: int, count: int) -> tuple[float, float]:
    low = high = rows[row, 0]
    for corner in range(count):
        low, high = min(low, rows[row, corner]), max(high, rows[row, corner])
    return low, high


@kernel
def wrapped(mode: int, index: int, size: int) -> int:
    if mode == Wrap.MIRROR:
        index %= 2 * size
        return min(index, 2 * size - 1 - index)
    return index % size if mode == Wrap.REPEAT else min(max(index, 0), size - 1)


@kernel
def texel_color(packed: int) -> Vec:
    return stack(splat(packed & 255), splat(packed >> 8 & 255), splat(packed >> 16 & 255), splat(packed >> 24 & 255))


@kernel
def across_window(value: Lanes, rules: Rules) -> Vec:
    """Describe a value that is linear in the window by its changes along x and y, and itself."""
    return stack(ddx(value, rules), ddy(value, rules), value)


@kernel
def about_pixel(linear: Vec, pixel: int) -> Line:
    """Give such a value's equation, with x and y counted from one pixel's centre."""
    return lane(linear[0], pixel) * 1.0, lane(linear[1], pixel) * 1.0, lane(linear[2], pixel) * 1.0


@large_kernel
def sum_under_piece(texels: Array, layer: Layer, rows: Array, count: int) -> tuple[Vec, float]:
    """Sum the texels under the piece, whose corners are texture coordinates, by their areas. Also give the area."""
    (left, right), (bottom, top) = span(rows, PIECE, count), span(rows, PIECE + 1, count)
    width, height, level = texels[WIDTH], texels[HEIGHT], 0
    while max((right - left) * width, (top - bottom) * height) > MOST_TEXELS and level < texels[LAST_LEVEL]:
        width, height, level = max(width >> 1, 1), max(height >> 1, 1), level + 1
    total, total_area, start = stack(0.0, 0.0, 0.0, 0.0), 0.0, texels[LEVEL_STARTS + level]
    if not (max(right - left, top - bottom) <= MOST_TEXELS and max(abs(left), abs(bottom)) < 1e6):  # at the horizon
        return texel_color(texels[start]), 1.0

    for y in range(math.floor(bottom * height), math.ceil(top * height)):
        above = clip(rows, PIECE, count, (0.0, height * 1.0, -y * 1.0), HALF_CUT)
        in_strip = clip(rows, HALF_CUT, above, (0.0, -height * 1.0, y + 1.0), STRIP)
        first, last = span(rows, STRIP, in_strip) if in_strip else (left, left)
        for x in range(math.floor(first * width), math.ceil(last * width)):
            beside = clip(rows, STRIP, in_strip, (width * 1.0, 0.0, -x * 1.0), HALF_CUT)
            share = area(rows, CELL, clip(rows, HALF_CUT, beside, (-width * 1.0, 0.0, x + 1.0), CELL))
            texel = texels[start + wrapped(layer.wrap_v, y, height) * width + wrapped(layer.wrap_u, x, width)]
            total, total_area = total + texel_color(texel) * share, total_area + share
    return total, total_area


@rare_unit
def exact_area_color(uniforms: DrawUniforms, images: Images, layer: Layer, block: Block, at: Footprint) -> Vec4:
    """Filter a layer for the covered pixels of a block."""
    rows, rules, last_row = block.varyings, uniforms.setup.rules, uniforms.transforms.to_clip[3]
    # Any varying, once it is divided by w, is linear in the window.
    in_perspective = last_row[0] != 0 or last_row[1] != 0 or last_row[2] != 0
    over_w = -1.0 / load(rows[EYE + 2], 0) if in_perspective else splat(1.0)
    edges = (
        across_window(load(rows[WEIGHTS], 0) * over_w, rules),
        across_window(load(rows[WEIGHTS + 1], 0) * over_w, rules),
        across_window(load(rows[WEIGHTS + 2], 0) * over_w, rules),
    )
    u, v, q = stack(at.dx[0], at.dy[0], at.uv[0]), stack(at.dx[1], at.dy[1], at.uv[1]), stack(0.0, 0.0, 1.0)
    if layer.mapping == Mapping.UV and not uniforms.surface.affine:  # generated coordinates are taken as linear
        u, v = across_window(at.uv[0] * over_w, rules), across_window(at.uv[1] * over_w, rules)
        q = across_window(over_w, rules)

    color = nearest(texels_of(images, layer), layer, at.uv)  # for a piece with no area
    for pixel in range(LANES):
        if not block.mask >> pixel & 1:
            continue
        for corner in range(4):
            rows[STRIP, corner], rows[STRIP + 1, corner] = (corner in (1, 2)) - 0.5, (corner >= 2) - 0.5
        count = clip(rows, STRIP, 4, about_pixel(edges[0], pixel), CELL)
        count = clip(rows, CELL, count, about_pixel(edges[1], pixel), HALF_CUT)
        count = clip(rows, HALF_CUT, count, about_pixel(edges[2], pixel), PIECE)
        for corner in range(count):
            x, y = rows[PIECE, corner], rows[PIECE + 1, corner]
            divisor = value_at(about_pixel(q, pixel), x, y)
            rows[PIECE, corner] = value_at(about_pixel(u, pixel), x, y) / divisor
            rows[PIECE + 1, corner] = value_at(about_pixel(v, pixel), x, y) / divisor
        if count >= 3:
            total, total_area = sum_under_piece(texels_of(images, layer), layer, rows, count)
            if total_area > 0:
                color = select(lane_index() == pixel, total * (1 / total_area), color)
    return color * (1.0 / 255.0)
