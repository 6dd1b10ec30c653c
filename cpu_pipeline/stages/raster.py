"""The rasteriser: which pixel centres lie inside a primitive, by exact integer edge functions, a block at a time."""

from typing import NamedTuple

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import ALL_LANES, Lanes, lane_index, lowest_bit, pack_mask, to_long
from ..compiler.records import Records
from .bindings import Pattern, Setup
from .layout import BLOCK, TILE, Fragments, Primitive, Shape, Supplied


class Edge(NamedTuple):
    """An edge function. Pixel (x, y) is on the inner side where `constant + x * per_x + y * per_y >= 0`."""

    constant: int
    per_x: int
    per_y: int


@kernel
def wide(number: int) -> int:
    """The same number in 64 bits, so that products with it do not overflow."""
    return np.int64(number)  # type: ignore[return-value]


@kernel
def block_x() -> Lanes:
    return lane_index() & 3


@kernel
def block_y() -> Lanes:
    return lane_index() >> 2


@kernel
def edge_of(primitive: Primitive, setup: Setup, start: int, sample_x: int = 0, sample_y: int = 0) -> Edge:
    """The edge function from one corner to the next, in 64 bits: positive on the left, which is inside.

    It is for each pixel's centre, or for a sample that lies so many sub-pixels from it.
    """
    x, y = wide(primitive.snapped_x[start]), wide(primitive.snapped_y[start])
    dx, dy = primitive.snapped_x[(start + 1) & 3] - x, primitive.snapped_y[(start + 1) & 3] - y
    # The tie rule: a centre exactly on a shared edge belongs to one of its two primitives.
    top, right = (setup.rules.tie & 1) != 0, (setup.rules.tie & 2) != 0
    owns = (dx < 0) == top if dy == 0 else (dy > 0) == right
    return Edge((dy * (x - sample_x) - dx * (y - sample_y) - 1 + owns) >> setup.rules.subpixel_bits, -dy, dx)


@kernel
def edge_at(edge: Edge, x: int, y: int) -> int:
    return edge.constant + x * edge.per_x + y * edge.per_y


@kernel
def largest_in_tile(edge: Edge, left: int, bottom: int) -> int:
    """A bound on the size of the edge's values."""
    return abs(edge_at(edge, left, bottom)) + TILE * (abs(edge.per_x) + abs(edge.per_y))


@kernel
def best_of_blocks(edge: Edge, lanes: Lanes, left: int, y: int) -> Lanes:
    """For the 16 blocks of a tile's row, the edge's value at each block's most favourable pixel."""
    best = edge_at(edge, left, y) + (BLOCK - 1) * (max(edge.per_x, 0) + max(edge.per_y, 0))
    return lanes * BLOCK * edge.per_x + best


@kernel
def least_in_tile(edge: Edge, left: int, bottom: int) -> int:
    """The edge's value at the tile's least favourable pixel."""
    return edge_at(edge, left, bottom) + (TILE - 1) * (min(edge.per_x, 0) + min(edge.per_y, 0))


@kernel
def across_block(edge: Edge, lanes: Lanes, x: int, y: int) -> Lanes:
    return (lanes & 3) * edge.per_x + (lanes >> 2) * edge.per_y + edge_at(edge, x, y)


@kernel
def pixels_in_box(box: Array, x: int, y: int) -> Lanes:
    xs, ys = block_x() + x, block_y() + y
    return ((xs - box[0]) | (box[2] - xs) | (ys - box[1]) | (box[3] - ys)) >= 0  # the OR keeps any minus sign


@kernel
def pattern_mask(pattern: Pattern, primitive: Primitive, x: int, y: int) -> int:
    """The pixels that the polygon stipple or the dash pattern keeps."""
    kept = 0
    start_x, start_y = int(np.floor(primitive.x[0] + 1 / 512)), int(np.floor(primitive.y[0] + 1 / 512))
    for index in range(BLOCK * BLOCK):
        pixel_x, pixel_y, bit = x + (index & 3), y + (index >> 2), 1
        if primitive.shape == Shape.TRIANGLE and pattern.is_stippled:
            bit = int(np.int64(pattern.stipple[pixel_y & 31])) >> (31 - (pixel_x & 31))
        elif primitive.shape == Shape.LINE:
            steps = abs(pixel_x - start_x) if primitive.gradients[0, 0] else abs(pixel_y - start_y)
            bit = pattern.dash >> (steps // pattern.dash_repeat & 15)
        kept |= (bit & 1) << index
    return kept


@kernel
def set_fragments(fragments: Fragments, x: int, y: int, primitive: int, mask: int, supplied: int) -> None:
    fragments.x, fragments.y, fragments.primitive, fragments.mask = x, y, primitive, mask
    fragments.supplied = supplied


@kernel
def walk_blocks(
    primitive: Primitive,
    index: int,
    edges: tuple[Edge, Edge, Edge, Edge],
    lanes: Lanes,
    left: int,
    bottom: int,
    out: Records[Fragments],
    count: int,
) -> int:
    """Append a Fragments for each block in which the primitive covers a pixel. Gives the new count.

    The edges' values are as wide as `lanes`. The OR of several is negative if any is, so one comparison tests them all.
    """
    (a, b, c, d), box = edges, primitive.box
    has_fourth_edge = primitive.shape != Shape.TRIANGLE
    first = int(max(box[0] - left, 0)) >> 2
    last = int(min(box[2] - left, TILE - 1)) >> 2
    columns = (2 << last) - (1 << first)
    for y in range(max(box[1], bottom) & -BLOCK, min(box[3] + 1, bottom + TILE), BLOCK):
        blocks = columns
        if last - first > 1:
            best = best_of_blocks(a, lanes, left, y) | best_of_blocks(b, lanes, left, y)
            blocks &= pack_mask((best | best_of_blocks(c, lanes, left, y)) >= 0)
        while blocks:
            x = left + lowest_bit(blocks) * BLOCK
            blocks &= blocks - 1
            values = across_block(a, lanes, x, y) | across_block(b, lanes, x, y) | across_block(c, lanes, x, y)
            if has_fourth_edge:
                values = values | across_block(d, lanes, x, y)
            mask = pack_mask((values >= 0) & pixels_in_box(box, x, y))
            set_fragments(out[count], x, y, index, mask, -1)
            count += mask != 0
    return count


@kernel
def box_holds_tile(box: Array, left: int, bottom: int) -> bool:
    return bool(box[0] <= left and box[1] <= bottom and box[2] >= left + TILE - 1 and box[3] >= bottom + TILE - 1)


@kernel
def covers_tile(box: Array, edges: tuple[Edge, Edge, Edge, Edge], left: int, bottom: int) -> bool:
    if not box_holds_tile(box, left, bottom):
        return False
    least = 0
    for edge in edges:
        if edge.per_x or edge.per_y:  # a triangle's fourth edge has no length
            least = min(least, least_in_tile(edge, left, bottom))
    return least >= 0


@kernel
def fill_tile(index: int, left: int, bottom: int, out: Records[Fragments], count: int) -> int:
    for y in range(bottom, bottom + TILE, BLOCK):
        for x in range(left, left + TILE, BLOCK):
            set_fragments(out[count], x, y, index, ALL_LANES, -1)
            count += 1
    return count


@kernel
def rasterize(
    setup: Setup,
    primitives: Records[Primitive],
    index: int,
    left: int,
    bottom: int,
    out: Records[Fragments],
    count: int,
) -> int:
    """Append the primitive's Fragments in the tile whose corner is (left, bottom). Gives the new count."""
    primitive = primitives[index]
    a, b, c = edge_of(primitive, setup, 0), edge_of(primitive, setup, 1), edge_of(primitive, setup, 2)
    edges, largest = (a, b, c, edge_of(primitive, setup, 3)), 0
    if covers_tile(primitive.box, edges, left, bottom):
        return fill_tile(index, left, bottom, out, count)
    for edge in edges:
        largest = max(largest, largest_in_tile(edge, left, bottom))
    if largest < 1 << 31:  # true of all but huge primitives, and twice as many values then fit in a register
        return walk_blocks(primitive, index, edges, lane_index(), left, bottom, out, count)
    return walk_blocks(primitive, index, edges, to_long(lane_index()), left, bottom, out, count)


@kernel
def take_supplied(
    supplied: Supplied, box: Array, index: int, left: int, bottom: int, out: Records[Fragments], count: int
) -> int:
    """Append the Fragments that another rasteriser has made of a primitive, as `rasterize` does with its own."""
    for each in range(supplied.ranges[index, 0], supplied.ranges[index, 1]):
        given = supplied.fragments[each]
        if left <= given.x < left + TILE and bottom <= given.y < bottom + TILE and count < len(out):
            mask = given.mask & pack_mask(pixels_in_box(box, given.x, given.y))
            set_fragments(out[count], given.x, given.y, index, mask, given.supplied)
            count += mask != 0
    return count
