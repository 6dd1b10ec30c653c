"""A short way through `filtering`, with the same results, for what passes mostly read: one level of a plain image.

With no mip level to choose, the image's size is the same in every lane, and no derivative is needed.
"""

from ..commands.rules import Rules
from ..commands.samplers import Filtering, Wrap
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    ALL_LANES,
    ANY_LENGTH,
    LANES,
    Lanes,
    Vec,
    bits_float,
    floor,
    gather,
    lane,
    lane_index,
    load,
    pack_mask,
    rint,
    select,
    splat,
    stack,
    to_float,
    to_int,
    words_at,
)
from ..compiler.vectors import clamp
from .descriptors import Descriptor
from .filtering import FURTHEST_OUTSIDE, folded, mixed, rounds_to_bytes, weight_bits, wrapped
from .rgba8 import mix_bytes, unpack_color
from .texels import to_index

MARGIN = 2 * LANES  # words before and after an image that may be loaded, although they are never used

# How the texels lie that a block's 16 lanes read. In the first two cases, four loads take the place of sixteen.
SQUARE = 0  # 4x4 of them, as when each pixel reads the same neighbour: a part of the block under each corner
FEW = 1  # no more than the corners read, as when the image is magnified
SCATTERED = 2


@kernel
def plane_length(texture: Descriptor) -> int:
    return (int(texture.size[0]) + 3 >> 2) * (int(texture.size[1]) + 3 >> 2) << 4


@kernel
def column_start(x: Lanes) -> Lanes:
    """A texel's place among the 4x4 blocks is a part that depends on x, plus a part that depends on y."""
    return ((x >> 2) << 4) + (x & 3)


@kernel
def row_length(texture: Descriptor) -> int:
    """Count the words in one row of blocks."""
    return int(texture.size[0]) + 3 >> 2 << 4


@kernel
def row_start(texture: Descriptor, y: Lanes) -> Lanes:
    return (y >> 2) * row_length(texture) + ((y & 3) << 2) + texture.level_starts[0]


@kernel
def is_as_at_corners(x: Lanes) -> bool:
    """Say whether every lane has the same number as one of the block's four corners."""
    is_as_below = (x == lane(x, 0)) | (x == lane(x, 3))
    return pack_mask(is_as_below | (x == lane(x, 12)) | (x == lane(x, 15))) == ALL_LANES


@kernel
def pattern_of(place: Lanes) -> int:
    if is_as_at_corners(place - lane_index()):
        return SQUARE
    return FEW if is_as_at_corners(place) else SCATTERED


@kernel
def words_at_places(texture: Descriptor, place: Lanes, word: int, pattern: int) -> Lanes:
    words = words_at(texture.address + 4 * (word * plane_length(texture) - MARGIN), ANY_LENGTH)
    place = place + MARGIN
    if pattern == SCATTERED:
        return gather(words, place)
    if pattern == FEW:
        found = (place & 0) + words[lane(place, 0)]
        found = select(place == lane(place, 3), words[lane(place, 3)], found)
        found = select(place == lane(place, 12), words[lane(place, 12)], found)
        return select(place == lane(place, 15), words[lane(place, 15)], found)
    start = place - lane_index()
    found = load(words, int(lane(start, 0)))
    found = select(start == lane(start, 3), load(words, int(lane(start, 3))), found)
    found = select(start == lane(start, 12), load(words, int(lane(start, 12))), found)
    return select(start == lane(start, 15), load(words, int(lane(start, 15))), found)


@kernel
def texel_at(texture: Descriptor, place: Lanes) -> Vec:
    pattern = pattern_of(place)
    first = words_at_places(texture, place, 0, pattern)
    if texture.is_bytes:
        return unpack_color(first)
    green, blue, alpha = splat(0.0), splat(0.0), splat(texture.one)
    if texture.words > 1 and not texture.is_depth:
        green = bits_float(words_at_places(texture, place, 1, pattern))
    if texture.words > 2:
        blue = bits_float(words_at_places(texture, place, 2, pattern))
    if texture.words > 3:
        alpha = bits_float(words_at_places(texture, place, 3, pattern))
    return stack(bits_float(first), green, blue, alpha)


@kernel
def packed_at(texture: Descriptor, place: Lanes) -> Lanes:
    return words_at_places(texture, place, 0, pattern_of(place))


@kernel
def mixed_in_row(texture: Descriptor, rules: Rules, left: Lanes, right: Lanes, weight: Lanes) -> Vec:
    """A texel that has no weight in any lane is not read."""
    color = texel_at(texture, left)
    if not pack_mask(weight > 0.0):
        return color
    return mixed(rules, color, texel_at(texture, right), weight, False)


@kernel
def fetched_in_level(texture: Descriptor, texel: Vec, level: Lanes) -> Vec:
    x, y = to_index(texel[0], splat(texture.size[0])), to_index(texel[1], splat(texture.size[1]))
    is_inside = (to_float(x) == texel[0]) & (to_float(y) == texel[1]) & (level == 0.0)
    return select(is_inside, texel_at(texture, row_start(texture, y) + column_start(x)), 0.0)


@kernel
def along_axis(
    texture: Descriptor, rules: Rules, mode: int, coordinate: Lanes, size: float
) -> tuple[Lanes, Lanes, Lanes]:
    """Give the texels on either side of a coordinate, and the second one's weight."""
    side, steps = splat(size), 1 << weight_bits(texture, rules)
    place = clamp(folded(mode, coordinate, side), -FURTHEST_OUTSIDE, 2.0 * side + FURTHEST_OUTSIDE)
    from_centres = rint(place * steps - 0.5 * steps) * (1.0 / steps)
    place = floor(place) if texture.magnify == Filtering.NEAREST else from_centres
    first = floor(place)
    if mode == Wrap.REPEAT or mode == Wrap.MIRROR:
        low, high = wrapped(mode, first, side), wrapped(mode, first + 1.0, side)
        return to_index(low, side), to_index(high, side), place - first
    return to_index(first, side), to_index(first + 1.0, side), place - first


@kernel
def sampled_in_level(texture: Descriptor, rules: Rules, point: Vec) -> Vec:
    """`point` has s, t and the layer."""
    left, right, across = along_axis(texture, rules, texture.wrap_u, point[0], texture.size[0])
    below, above, upward = along_axis(texture, rules, texture.wrap_v, point[1], texture.size[1])
    layer = to_index(point[2], splat(texture.size[2])) * (texture.words * plane_length(texture))
    left, right = column_start(left), column_start(right)
    below, above = layer + row_start(texture, below), layer + row_start(texture, above)
    if rounds_to_bytes(texture, rules) and texture.magnify == Filtering.LINEAR:  # bytes are mixed while still packed
        weight = to_int(across * 256.0)
        lower_bytes = mix_bytes(rules, packed_at(texture, below + left), packed_at(texture, below + right), weight)
        upper_bytes = mix_bytes(rules, packed_at(texture, above + left), packed_at(texture, above + right), weight)
        return unpack_color(mix_bytes(rules, lower_bytes, upper_bytes, to_int(upward * 256.0)))
    lower = mixed_in_row(texture, rules, below + left, below + right, across)
    if not pack_mask(upward > 0.0):
        return lower
    upper = mixed_in_row(texture, rules, above + left, above + right, across)
    return mixed(rules, lower, upper, upward, False)
