"""A short way through `filtering`, with the same results, for what passes mostly read: one level of a plain image.

With no mip level to choose, the image's size is the same in every lane, and no derivative is needed.
"""

from typing import NamedTuple

from ..commands.rules import Rules
from ..commands.samplers import Filtering, Wrap
from ..compiler.kernel import kernel
from ..compiler.lanes import (
    ANY_LENGTH,
    Lanes,
    Vec,
    bits_float,
    floor,
    gather,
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
from .neighbourhoods import (
    Patch,
    are_all_zero,
    in_lane,
    off_own_lane,
    one_word,
    past_patch,
    patch_around,
    picked,
    place_of,
    plane_length,
    scattered_words,
    words_of_patch,
)
from .rgba8 import mix_bytes, texel_color, unpack_color
from .texels import to_index

# How the texels lie that a block's lanes read, from the quickest to the slowest.
SAME = 0  # all lanes read one texel
IN_STEP = 1  # each lane reads the same neighbour of its own pixel
IN_PATCH = 2  # they lie within 4x4 texels, as when the image is magnified
SCATTERED = 3


class Span(NamedTuple):
    """The texels on either side of a coordinate, and the second one's weight."""

    low: Lanes
    high: Lanes
    weight: Lanes


@kernel
def plane_of(texture: Descriptor, layer: int, channel: int) -> int:
    """Find where a channel begins. For one that the image lacks, give its last, which is cheaper than a branch."""
    word = min(channel, texture.words - 1)
    return int(texture.level_starts[0] + (layer * texture.words + word) * plane_length(texture))


@kernel
def with_missing_channels(texture: Descriptor, stored: Vec) -> Vec:
    count = 1 if texture.is_depth else texture.words  # a shader cannot read a stencil value
    if count == 4:
        return stored
    return stack(stored[0], stored[1] if count > 1 else splat(0.0), stored[2] if count > 2 else splat(0.0), texture.one)


@kernel
def words_of(texture: Descriptor, plane: int, pattern: int, patch: Patch, x: Lanes, y: Lanes) -> Lanes:
    if pattern == SAME:
        return one_word(texture, plane, patch.x, patch.y)
    if pattern == IN_STEP:
        return words_of_patch(texture, plane, patch)
    if pattern == IN_PATCH:
        return picked(words_of_patch(texture, plane, patch), patch, x, y)
    return scattered_words(texture, plane, place_of(texture, x, y))


@kernel
def texels_by(pattern: int, texture: Descriptor, layer: int, patch: Patch, x: Lanes, y: Lanes) -> Vec:
    """Callers name the pattern outright, so that each gets straight code of its own."""
    first = words_of(texture, plane_of(texture, layer, 0), pattern, patch, x, y)
    if texture.is_bytes:
        return unpack_color(first)
    if texture.words == 1:
        return stack(bits_float(first), 0.0, 0.0, texture.one)
    green = bits_float(words_of(texture, plane_of(texture, layer, 1), pattern, patch, x, y))
    blue = bits_float(words_of(texture, plane_of(texture, layer, 2), pattern, patch, x, y))
    alpha = bits_float(words_of(texture, plane_of(texture, layer, 3), pattern, patch, x, y))
    return with_missing_channels(texture, stack(bits_float(first), green, blue, alpha))


@kernel
def texels_at(texture: Descriptor, layer: int, x: Lanes, y: Lanes) -> Vec:
    first = Patch(in_lane(x, 0), in_lane(y, 0))
    if are_all_zero(off_own_lane(first, x, y)):
        return texels_by(IN_STEP, texture, layer, first, x, y)
    if are_all_zero((x - first.x) | (y - first.y)):
        return texels_by(SAME, texture, layer, first, x, y)
    patch = patch_around(texture, x, y)
    if are_all_zero(past_patch(patch, x, y)):
        return texels_by(IN_PATCH, texture, layer, patch, x, y)
    return texels_by(SCATTERED, texture, layer, patch, x, y)


@kernel
def fetched_in_level(texture: Descriptor, texel: Vec, layer: int) -> Vec:
    """Outside the image this gives zeros."""
    x, y = to_index(texel[0], splat(texture.size[0])), to_index(texel[1], splat(texture.size[1]))
    if texture.is_quick:
        texels = words_at(texture.address, ANY_LENGTH)
        stored = texel_color(texels, gather(texels, y * int(texture.size[0]) + x + texture.level_starts[0]))
    else:
        stored = texels_at(texture, layer, x, y)
    return select(abs(to_float(x) - texel[0]) + abs(to_float(y) - texel[1]) == 0.0, stored, 0.0)


@kernel
def span_of(texture: Descriptor, rules: Rules, mode: int, coordinate: Lanes, size: float) -> Span:
    side, steps = splat(size), 1 << weight_bits(texture, rules)
    place = clamp(folded(mode, coordinate, side), -FURTHEST_OUTSIDE, 2.0 * side + FURTHEST_OUTSIDE)
    if texture.magnify == Filtering.NEAREST:
        first, weight = floor(place), splat(0.0)
    else:
        place = rint(place * steps - 0.5 * steps) * (1.0 / steps)
        first = floor(place)
        weight = place - first
    if (mode == Wrap.REPEAT or mode == Wrap.MIRROR) and pack_mask(clamp(first, 0.0, side - 2.0) != first):
        low, high = wrapped(mode, first, side), wrapped(mode, first + 1.0, side)
        return Span(to_index(low, side), to_index(high, side), weight)
    return Span(to_index(first, side), to_index(first + 1.0, side), weight)


@kernel
def four_words(texture: Descriptor, plane: int, pattern: int, patch: Patch, x: Span, y: Span) -> tuple[Lanes, ...]:
    """Read one word of the four texels around a place, the lower two first."""
    if pattern == IN_STEP:
        return (
            words_of_patch(texture, plane, patch),
            words_of_patch(texture, plane, Patch(patch.x + 1, patch.y)),
            words_of_patch(texture, plane, Patch(patch.x, patch.y + 1)),
            words_of_patch(texture, plane, Patch(patch.x + 1, patch.y + 1)),
        )
    if pattern == IN_PATCH:
        words = words_of_patch(texture, plane, patch)
        lower = picked(words, patch, x.low, y.low), picked(words, patch, x.high, y.low)
        return lower[0], lower[1], picked(words, patch, x.low, y.high), picked(words, patch, x.high, y.high)
    return (
        scattered_words(texture, plane, place_of(texture, x.low, y.low)),
        scattered_words(texture, plane, place_of(texture, x.high, y.low)),
        scattered_words(texture, plane, place_of(texture, x.low, y.high)),
        scattered_words(texture, plane, place_of(texture, x.high, y.high)),
    )


@kernel
def mixed_four(rules: Rules, a: Vec, b: Vec, c: Vec, d: Vec, x: Span, y: Span) -> Vec:
    return mixed(rules, mixed(rules, a, b, x.weight, False), mixed(rules, c, d, x.weight, False), y.weight, False)


@kernel
def mixed_bytes(texture: Descriptor, rules: Rules, words: tuple[Lanes, ...], x: Span, y: Span) -> Vec:
    a, b, c, d = words
    if not rounds_to_bytes(texture, rules):
        return mixed_four(rules, unpack_color(a), unpack_color(b), unpack_color(c), unpack_color(d), x, y)
    across, upward = to_int(x.weight * 256.0), to_int(y.weight * 256.0)  # the bytes are mixed while still packed
    return unpack_color(mix_bytes(rules, mix_bytes(rules, a, b, across), mix_bytes(rules, c, d, across), upward))


@kernel
def mixed_channel(pattern: int, texture: Descriptor, rules: Rules, plane: int, patch: Patch, x: Span, y: Span) -> Lanes:
    a, b, c, d = four_words(texture, plane, pattern, patch, x, y)
    return mixed_four(rules, bits_float(a), bits_float(b), bits_float(c), bits_float(d), x, y)


@kernel
def mixed_by(pattern: int, texture: Descriptor, rules: Rules, layer: int, patch: Patch, x: Span, y: Span) -> Vec:
    if texture.is_bytes:
        return mixed_bytes(texture, rules, four_words(texture, plane_of(texture, layer, 0), pattern, patch, x, y), x, y)
    if texture.words == 1:
        red = mixed_channel(pattern, texture, rules, plane_of(texture, layer, 0), patch, x, y)
        return stack(red, 0.0, 0.0, texture.one)
    color = stack(
        mixed_channel(pattern, texture, rules, plane_of(texture, layer, 0), patch, x, y),
        mixed_channel(pattern, texture, rules, plane_of(texture, layer, 1), patch, x, y),
        mixed_channel(pattern, texture, rules, plane_of(texture, layer, 2), patch, x, y),
        mixed_channel(pattern, texture, rules, plane_of(texture, layer, 3), patch, x, y),
    )
    return with_missing_channels(texture, color)


@kernel
def sampled_in_level(texture: Descriptor, rules: Rules, point: Vec, layer: int) -> Vec:
    x = span_of(texture, rules, texture.wrap_u, point[0], texture.size[0])
    y = span_of(texture, rules, texture.wrap_v, point[1], texture.size[1])
    if not pack_mask(x.weight + y.weight > 0.0):  # a texel that has no weight in any lane is not read
        return texels_at(texture, layer, x.low, y.low)
    patch = patch_around(texture, x.low, y.low)
    if are_all_zero(past_patch(patch, x.low, y.low) | past_patch(patch, x.high, y.high)):
        return mixed_by(IN_PATCH, texture, rules, layer, patch, x, y)
    if are_all_zero(off_own_lane(patch, x.low, y.low) | off_own_lane(patch, x.high - 1, y.high - 1)):
        return mixed_by(IN_STEP, texture, rules, layer, patch, x, y)
    return mixed_by(SCATTERED, texture, rules, layer, patch, x, y)
