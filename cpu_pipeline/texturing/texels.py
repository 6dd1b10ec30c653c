"""Reads single texels of any image. They come as they are stored: bytes as levels, and depths in steps."""

from ..commands.images import ImageKind
from ..commands.state import Compare
from ..compiler.kernel import kernel, rare_unit
from ..compiler.lanes import (
    ANY_LENGTH,
    FloatLanes,
    Lanes,
    Value,
    Vec,
    Vec3,
    Vec4,
    bits_float,
    floor,
    gather,
    lane_index,
    load,
    look_up,
    select,
    splat,
    stack,
    to_float,
    to_int,
    vec,
    words_at,
)
from ..compiler.vectors import clamp, maximum
from .descriptors import Descriptor
from .rgba8 import unpack_color
from .srgb import to_linear


@kernel
def to_index(x: Lanes, count: Value) -> Lanes:
    """Bring any float, even a NaN, between 0 and count - 1. This is what keeps a shader inside its image."""
    return to_int(clamp(x, 0.0, count - 1.0))


@kernel
def size_at(texture: Descriptor, level: Lanes) -> Vec:
    """Give a level's width, height and layers."""
    halved = maximum(floor(vec(texture.size) * bits_float((127 - level) << 23)), 1.0)
    return halved if texture.kind == ImageKind.THREE_D else stack(halved[0], halved[1], texture.size[2])


@kernel
def stored_one(texture: Descriptor) -> Lanes:
    """The stored number that a shader gets as 1."""
    return bits_float((lane_index() & 0) + 1) if texture.is_integer else splat(texture.one)


@kernel
def stored_texel(texture: Descriptor, level: Lanes, size: Vec, texel: Vec, sample: Lanes) -> Vec:
    """Read the texel with this x, y and layer. One outside the image gives the nearest that is inside."""
    x, y, layer = to_index(texel[0], size[0]), to_index(texel[1], size[1]), to_index(texel[2], size[2])
    blocks_x = (to_int(size[0]) + 3) >> 2
    plane = blocks_x * ((to_int(size[1]) + 3) >> 2) << 4
    place = look_up(load(texture.level_starts, 0), level)
    if texture.is_quick:
        place = place + y * to_int(size[0]) + x
    else:
        place = place + (layer * (texture.words * texture.samples) + sample) * plane
        place = place + (((y >> 2) * blocks_x + (x >> 2)) << 4) + ((y & 3) << 2) + (x & 3)
    words, next_channel = words_at(texture.address, ANY_LENGTH), plane * texture.samples
    first = gather(words, place)
    if texture.is_bytes:
        return to_linear(unpack_color(first)) if texture.is_srgb else unpack_color(first)
    green, blue, alpha = splat(0.0), splat(0.0), stored_one(texture)
    if texture.words > 1 and not texture.is_depth:
        green = bits_float(gather(words, place + next_channel))
    if texture.words > 2:
        blue = bits_float(gather(words, place + next_channel * 2))
    if texture.words > 3:
        alpha = bits_float(gather(words, place + next_channel * 3))
    return stack(bits_float(first), green, blue, alpha)


@kernel
def compared(texture: Descriptor, reference: Lanes, stored: Vec) -> Vec:
    """A shadow sampler's texel: one where `reference <compare> depth` holds, and otherwise zero."""
    depth, one = stored[0] / texture.one, stored_one(texture)
    result = splat(0.0)
    if texture.compare & Compare.LESS.value:
        result = select(reference < depth, one, result)
    if texture.compare & Compare.EQUAL.value:
        result = select(reference == depth, one, result)
    if texture.compare & Compare.GREATER.value:
        result = select(reference > depth, one, result)
    return stack(result, 0.0, 0.0, one)


@kernel
def swizzled_channel(texture: Descriptor, stored: Vec, channel: int) -> Lanes:
    source = texture.swizzle[channel]
    if source < 4:
        return stored[source]
    return splat(0.0) if source == 4 else stored_one(texture)


@kernel
def swizzled(texture: Descriptor, stored: Vec) -> Vec:
    red, green = swizzled_channel(texture, stored, 0), swizzled_channel(texture, stored, 1)
    return stack(red, green, swizzled_channel(texture, stored, 2), swizzled_channel(texture, stored, 3))


@kernel
def as_read(texture: Descriptor, stored: Vec) -> Vec:
    """Turn stored numbers into what the shader gets. An integer's bits travel in a float, and must not be touched."""
    if texture.is_integer:
        return stored
    if texture.is_bytes:
        return stored * (1.0 / 255.0)
    return stored / texture.one if texture.is_depth else stored


@rare_unit
def fetch_texel(texture: Descriptor, texel: Vec3, level_or_sample: FloatLanes) -> Vec4:
    """GLSL's texelFetch. Outside the image it gives zeros."""
    level = sample = lane_index() & 0
    if texture.samples > 1:
        sample = to_index(level_or_sample, splat(texture.samples))
    else:
        level = to_index(level_or_sample, splat(texture.last_level + 1))
    size = size_at(texture, level)
    is_within = (texel >= 0.0) & (texel < size)
    is_inside = is_within[0] & is_within[1] & is_within[2] & (to_float(level + sample) == level_or_sample)
    return select(
        is_inside, as_read(texture, swizzled(texture, stored_texel(texture, level, size, texel, sample))), 0.0
    )
