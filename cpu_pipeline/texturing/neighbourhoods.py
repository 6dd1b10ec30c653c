"""Reads the texels of one level for sixteen lanes, with as few loads as their places allow.

Sixteen loads from sixteen places are slow. But neighbouring pixels mostly read neighbouring texels, and any 4x4 of
those can be had from the four blocks that they lie in.
"""

from typing import NamedTuple, TypeVar

from ..compiler.kernel import kernel
from ..compiler.lanes import (
    ANY_LENGTH,
    LANES,
    Lanes,
    gather,
    lane,
    lane_index,
    load,
    look_up,
    pack_mask,
    select,
    words_at,
)
from .descriptors import Descriptor

Whole = TypeVar("Whole", int, Lanes)

MARGIN = 2 * LANES  # words before and after an image that may be loaded, although they are never used


class Patch(NamedTuple):
    """4x4 texels, anywhere in an image."""

    x: int  # of the lower left one
    y: int


@kernel
def row_length(texture: Descriptor) -> int:
    """Count the words in one row of blocks."""
    return int(texture.size[0]) + 3 >> 2 << 4


@kernel
def plane_length(texture: Descriptor) -> int:
    """Count the words that hold one channel of one layer."""
    return row_length(texture) * (int(texture.size[1]) + 3 >> 2)


@kernel
def place_of(texture: Descriptor, x: Whole, y: Whole) -> Whole:
    """Find a texel in its plane of 4x4 blocks."""
    return (y >> 2) * row_length(texture) + ((x >> 2) << 4) + ((y & 3) << 2) + (x & 3)


@kernel
def scattered_words(texture: Descriptor, plane: int, places: Lanes) -> Lanes:
    return gather(words_at(texture.address + 4 * plane, ANY_LENGTH), places)


@kernel
def one_word(texture: Descriptor, plane: int, x: int, y: int) -> Lanes:
    return (lane_index() & 0) + words_at(texture.address + 4 * plane, ANY_LENGTH)[place_of(texture, x, y)]


@kernel
def words_of_patch(texture: Descriptor, plane: int, patch: Patch) -> Lanes:
    """Each of four loads begins at such a word that its block's part of the patch lands in the right lanes."""
    words = words_at(texture.address + 4 * (plane - MARGIN), ANY_LENGTH)
    start, right, up = MARGIN + place_of(texture, patch.x, patch.y), patch.x & 3, patch.y & 3
    to_right, to_upper = LANES - 4 if right else 0, row_length(texture) - LANES if up else 0
    is_in_right, is_in_upper = (lane_index() & 3) + right > 3, (lane_index() >> 2) + up > 3
    lower = select(is_in_right, load(words, start + to_right), load(words, start))
    upper = select(is_in_right, load(words, start + to_upper + to_right), load(words, start + to_upper))
    return select(is_in_upper, upper, lower)


@kernel
def in_lane(x: Lanes, index: int) -> int:
    return int(lane(x, index)) + 0  # the sum has 64 bits, as every other whole number in a kernel has


@kernel
def _least_at_corners(x: Lanes) -> int:
    return min(in_lane(x, 0), in_lane(x, 3), in_lane(x, 12), in_lane(x, 15))


@kernel
def patch_around(texture: Descriptor, x: Lanes, y: Lanes) -> Patch:
    """Guess the patch that holds these texels, from those of the block's corners. It lies inside the image's blocks."""
    last_x, last_y = int(texture.size[0]) - 1 & ~3, int(texture.size[1]) - 1 & ~3
    return Patch(min(_least_at_corners(x), last_x), min(_least_at_corners(y), last_y))


@kernel
def are_all_zero(x: Lanes) -> bool:
    return not pack_mask(x != 0)


@kernel
def past_patch(patch: Patch, x: Lanes, y: Lanes) -> Lanes:
    """Give a number that is zero for each texel that lies in the patch."""
    return ((x - patch.x) | (y - patch.y)) & ~3


@kernel
def off_own_lane(patch: Patch, x: Lanes, y: Lanes) -> Lanes:
    """Give a number that is zero for each texel that lies in the patch just as its lane lies in the block."""
    return (x - patch.x - (lane_index() & 3)) | (y - patch.y - (lane_index() >> 2))


@kernel
def picked(words: Lanes, patch: Patch, x: Lanes, y: Lanes) -> Lanes:
    """Pick these texels from the words of a patch."""
    return look_up(words, (x - patch.x) + ((y - patch.y) << 2))
