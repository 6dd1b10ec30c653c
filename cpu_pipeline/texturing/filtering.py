"""Wrapping and filtering for every kind and format of image, in the steps of the OpenGL specification."""

from typing import NamedTuple

from ..commands.images import ImageKind
from ..commands.rules import Rules
from ..commands.samplers import Filtering, Wrap
from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import (
    FloatLanes,
    Lanes,
    Vec,
    Vec3,
    floor,
    lane_index,
    pack_mask,
    rint,
    select,
    splat,
    stack,
    to_float,
    to_int,
    vec,
)
from ..compiler.vectors import clamp, minimum, mix
from .cubes import over_the_edge
from .descriptors import ACROSS_FACES, NO_COMPARISON, NO_MIP_LEVELS, Descriptor
from .levels import share_of_coarser
from .texels import compared, size_at, stored_texel, swizzled_channel

FURTHEST_OUTSIDE = 64.0  # texels: more than any offset, so a clamped coordinate stays outside
IN_BORDER = -1.0  # what a wrapped index is, where the border colour takes the texel's place


class Lookup(NamedTuple):
    point: Vec3  # s and t, and then r or the layer
    offset: Vec3  # in texels
    reference: FloatLanes  # for a shadow sampler
    gathered: int  # the channel of which the four texels are wanted, unmixed; or -1


@kernel
def folded(mode: int, coordinate: Lanes, size: Lanes) -> Lanes:
    """Take whole repeats off a coordinate that runs from 0 to 1 over the image, and give it in texels."""
    if mode == Wrap.REPEAT:
        coordinate = coordinate - floor(coordinate)
    elif mode == Wrap.MIRROR:
        coordinate = coordinate - 2.0 * floor(coordinate * 0.5)
    return coordinate * size


@kernel
def wrapped(mode: int, index: Lanes, size: Lanes) -> Lanes:
    """Find the texel that stands at an index which may lie outside the image."""
    if mode == Wrap.REPEAT:
        return index - size * floor((index + 0.5) / size)
    if mode == Wrap.MIRROR:
        index = index - 2.0 * size * floor((index + 0.5) / (2.0 * size))
        return minimum(index, 2.0 * size - 1.0 - index)
    if mode == Wrap.BORDER:
        return select((index >= 0.0) & (index < size), index, IN_BORDER)
    return clamp(index, -1.0, size) if mode == ACROSS_FACES else clamp(index, 0.0, size - 1.0)


@kernel
def wrapped_texel(texture: Descriptor, texel: Vec, size: Vec) -> Vec:
    x, y = wrapped(texture.wrap_u, texel[0], size[0]), wrapped(texture.wrap_v, texel[1], size[1])
    return stack(x, y, wrapped(texture.wrap_w, texel[2], size[2]))


@kernel
def in_texels(texture: Descriptor, lookup: Lookup, size: Vec) -> Vec:
    """Give the place that is looked up, in texels. A layer is picked whole, so its place is in that layer's middle."""
    point = lookup.point
    place = stack(point[0], point[1], floor(point[2] + 0.5) + 0.5)
    if texture.kind != ImageKind.RECTANGLE:
        layer = folded(texture.wrap_w, point[2], size[2]) if texture.kind == ImageKind.THREE_D else place[2]
        place = stack(folded(texture.wrap_u, point[0], size[0]), folded(texture.wrap_v, point[1], size[1]), layer)
    return clamp(place, -FURTHEST_OUTSIDE, 2.0 * size + FURTHEST_OUTSIDE) + lookup.offset


@large_kernel
def looked_at(texture: Descriptor, level: Lanes, size: Vec, texel: Vec, reference: Lanes) -> Vec:
    """Read one texel or the border, and compare it if the sampler does that."""
    stored = stored_texel(texture, level, size, texel, lane_index() & 0)
    if texture.wrap_u == Wrap.BORDER or texture.wrap_v == Wrap.BORDER or texture.wrap_w == Wrap.BORDER:
        is_outside = texel == IN_BORDER
        stored = select(is_outside[0] | is_outside[1] | is_outside[2], vec(texture.border), stored)
    return stored if texture.compare == NO_COMPARISON else compared(texture, reference, stored)


@large_kernel
def looked_at_across_faces(texture: Descriptor, level: Lanes, size: Vec, texel: Vec, reference: Lanes) -> Vec:
    """Past a face's edge lies the next face. Past its corner lies nothing, so the three texels there are averaged."""
    inside = clamp(texel, 0.0, size - 1.0)
    is_outside = inside != texel
    color = looked_at(texture, level, size, over_the_edge(texel, size[0]), reference)
    if pack_mask(is_outside[0] & is_outside[1]):
        total = looked_at(texture, level, size, inside, reference)
        for beside in (stack(texel[0], inside[1], texel[2]), stack(inside[0], texel[1], texel[2])):
            total = total + looked_at(texture, level, size, over_the_edge(beside, size[0]), reference)
        color = select(is_outside[0] & is_outside[1], total * (1.0 / 3.0), color)
    return color


@kernel
def weight_bits(texture: Descriptor, rules: Rules) -> int:
    """Plain bytes may be filtered more coarsely than any other format."""
    return int(rules.filter_bits if texture.is_bytes and not texture.is_srgb else rules.srgb_filter_bits)


@kernel
def rounds_to_bytes(texture: Descriptor, rules: Rules) -> bool:
    return bool(texture.is_bytes and not texture.is_srgb and rules.filter_bits <= 8)


@kernel
def mixed(rules: Rules, a: Vec, b: Vec, weight: Lanes, is_rounded: bool) -> Vec:
    """A texel that has no weight must not count, even if it is infinite."""
    result = mix(a, b, weight)
    if is_rounded:
        result = a + rint((b - a) * weight) if rules.even_filter_ties else floor(result + 0.5)
    return select(weight > 0.0, result, a)


@kernel
def dimensions_of(kind: int) -> int:
    if kind == ImageKind.ONE_D or kind == ImageKind.ONE_D_ARRAY:
        return 1
    return 3 if kind == ImageKind.THREE_D else 2


@kernel
def with_gathered(four: Vec, corner: int, value: Lanes) -> Vec:
    """textureGather gives the upper left texel first, and then goes clockwise."""
    upper = stack(value if corner == 2 else four[0], value if corner == 3 else four[1])
    return stack(upper[0], upper[1], value if corner == 1 else four[2], value if corner == 0 else four[3])


@large_kernel
def filtered_in_level(texture: Descriptor, rules: Rules, lookup: Lookup, level: Lanes, is_linear: Lanes) -> Vec:
    """Mix the 2, 4 or 8 texels around a place: first along x, then along y, and then across the layers."""
    size, steps = size_at(texture, level), 1 << weight_bits(texture, rules)
    place = in_texels(texture, lookup, size)
    place = select(is_linear, rint(place * steps - 0.5 * steps) * (1.0 / steps), floor(place))
    first = floor(place)
    if texture.wrap_u == ACROSS_FACES:  # the nearest texel never lies on another face
        first = select(is_linear, first, clamp(first, 0.0, size - 1.0))
    weights, is_rounded = select(is_linear, place - first, 0.0), rounds_to_bytes(texture, rules)
    low, high = wrapped_texel(texture, first, size), wrapped_texel(texture, first + 1.0, size)
    color = left = lower = nearer = four = stack(0.0, 0.0, 0.0, 0.0)
    for corner in range(1 << dimensions_of(texture.kind) if pack_mask(is_linear) else 1):
        texel = stack(
            high[0] if corner & 1 else low[0], high[1] if corner & 2 else low[1], high[2] if corner & 4 else low[2]
        )
        if texture.wrap_u == ACROSS_FACES:
            color = looked_at_across_faces(texture, level, size, texel, lookup.reference)
        else:
            color = looked_at(texture, level, size, texel, lookup.reference)
        if lookup.gathered >= 0:
            four = with_gathered(four, corner, swizzled_channel(texture, color, lookup.gathered))
        elif corner & 1 == 0:
            left = color
        elif corner & 2 == 0:
            color = lower = mixed(rules, left, color, weights[0], is_rounded)
        else:
            color = mixed(rules, lower, mixed(rules, left, color, weights[0], is_rounded), weights[1], is_rounded)
            if corner & 4 == 0:
                nearer = color
            else:
                color = mixed(rules, nearer, color, weights[2], is_rounded)
    return four if lookup.gathered >= 0 else color


@kernel
def filtered(texture: Descriptor, rules: Rules, lookup: Lookup, detail: Lanes) -> Vec:
    """Sample at a level of detail: in one mip level, or between two."""
    detail = clamp(detail, texture.min_lod, texture.max_lod)
    is_linear = select(detail > 0.0, splat(texture.minify), texture.magnify) == Filtering.LINEAR.value
    level = clamp(detail, 0.0, splat(0 if texture.between_levels == NO_MIP_LEVELS else texture.last_level))
    if texture.between_levels == Filtering.NEAREST:
        level = -floor(0.5 - level)  # a half goes down
    finer = to_int(level)
    color = filtered_in_level(texture, rules, lookup, finer, is_linear)
    share = share_of_coarser(rules, level - to_float(finer))
    if pack_mask(share > 0.0):
        coarser = filtered_in_level(texture, rules, lookup, minimum(finer + 1, texture.last_level), is_linear)
        is_rounded = rounds_to_bytes(texture, rules)
        color = mixed(rules, color, coarser, floor(share * 256.0) * (1.0 / 256.0) if is_rounded else share, is_rounded)
    return color
