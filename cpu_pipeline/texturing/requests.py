"""Answers the requests of a user's shader for texels, with the sampler that the built-in shaders use."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated

from ..classic.shaders.shadow import LAYER_STEPS
from ..classic.texture import Filter
from ..classic.user_shaders import Image
from ..commands.rules import Rules
from ..compiler.arrays import Array
from ..compiler.kernel import entry, kernel, unit
from ..compiler.lanes import (
    LANES,
    Lanes,
    Vec,
    bits_float,
    float_bits,
    floor,
    gather,
    lane,
    load,
    look_up,
    lowest_bit,
    pack_mask,
    select,
    splat,
    stack,
    to_float,
    to_int,
    words_at,
)
from ..compiler.records import Long, Records
from ..compiler.vectors import clamp, load3, maximum, minimum, mix, store4
from .derivatives import across_quad, ddx, ddy
from .rgba8 import (
    HEIGHT,
    LAST_LEVEL,
    LEVEL_STARTS,
    WIDTH,
    Addressing,
    mip_level,
    nearest,
    texel_color,
    trilinear,
    unpack_color,
)

# The rows of a request, as library/textures.glsl writes them. The answer takes the place of the first four.
SAMPLER, KIND, POINT, LEVEL, STEP_X, STEP_Y, OFFSET, REQUEST_ROWS = 0, 1, 2, 5, 6, 9, 12, 14
# The words of a Sampler's record.
IMAGE, _, FILTERING, WRAP_U, WRAP_V, START, FACE_SIZE, SAMPLER_WORDS = range(8)
ANY_LENGTH = 1 << 31  # of an array whose indices are known to be good


class Kind(IntEnum):
    IMPLICIT = 0  # the mip level comes from the neighbouring pixels, and LEVEL is added to it
    AT_LEVEL = 1
    BY_STEPS = 2
    FETCH = 3
    SIZE = 4


@dataclass
class Environment:
    """What one draw's compiled shaders can reach. Their code reads the first three addresses itself."""

    uniforms: Long
    shared: Long
    texture_unit: Long
    samplers: Long
    texels: Long
    depth_layers: Long
    light_mask: Long
    rules: Rules
    sampler_count: int
    picture: tuple[int, int]  # its width and its height
    samples: int
    layers: tuple[int, int]  # the side of each, and their number
    texel_error: tuple[float, float]  # as in a Nudge
    error_is_for_nearest: int


@dataclass
class Request:
    rows: Annotated[Array, "f4", (REQUEST_ROWS, LANES)]
    layer: Addressing  # room for the texture unit's own use


@kernel
def whole_number(request: Request, row: int) -> int:
    """Read a row that is the same in every lane."""
    return int(lane(float_bits(load(request.rows[row], 0)), 0))


@kernel
def to_index(x: Lanes, count: Lanes) -> Lanes:
    return to_int(clamp(x, 0.0, maximum(count - 1.0, 0.0)))


@kernel
def size_at(texels: Array, start: int, level: Lanes) -> Vec:
    whole = to_index(level, splat(texels[start + LAST_LEVEL] + 1))
    return stack(
        to_float(maximum(texels[start + WIDTH] >> whole, 1)), to_float(maximum(texels[start + HEIGHT] >> whole, 1))
    )


@kernel
def fetched(texels: Array, start: int, point: Vec, level: Lanes) -> Vec:
    """GLSL's texelFetch. Outside the image it gives zeros."""
    size, whole = size_at(texels, start, level), to_index(level, splat(texels[start + LAST_LEVEL] + 1))
    x, y = to_index(point[0], size[0]), to_index(point[1], size[1])
    first = start + look_up(load(texels, start + LEVEL_STARTS), whole)
    is_inside = (to_float(x) == point[0]) & (to_float(y) == point[1]) & (to_float(whole) == level)
    color = texel_color(texels, start, gather(texels, first + y * to_int(size[0]) + x))
    return select(is_inside, color * (1.0 / 255.0), 0.0)


@kernel
def from_blocks(address: int, size: Vec, point: Vec) -> Lanes:
    """Read one of the pipeline's own buffers, which lie in 4x4 blocks."""
    x, y, layer = to_index(point[0], size[0]), to_index(point[1], size[1]), to_index(point[2], size[2])
    across, up = (to_int(size[0]) + 3) >> 2, (to_int(size[1]) + 3) >> 2
    block = (layer * up + (y >> 2)) * across + (x >> 2)
    return gather(words_at(address, ANY_LENGTH), block * LANES + (y & 3) * 4 + (x & 3))


@kernel
def on_face(face: Lanes, p: Vec) -> Vec:
    """A direction in the axes of a cube's face: s, t, and outwards."""
    sign = to_float(1 - 2 * (face & 1))
    on_x, on_y = stack(-sign * p[2], -p[1], sign * p[0]), stack(p[0], sign * p[2], sign * p[1])
    return select(face < 2, on_x, select(face < 4, on_y, stack(sign * p[0], -p[1], sign * p[2])))


@kernel
def face_of(p: Vec) -> Lanes:
    on_z = (abs(p[2]) >= abs(p[0])) & (abs(p[2]) >= abs(p[1]))
    axis = select(on_z, splat(2.0), select(abs(p[1]) >= abs(p[0]), splat(1.0), 0.0))
    along = select(on_z, p[2], select(axis == 1.0, p[1], p[0]))
    return to_int(2.0 * axis + select(along < 0.0, splat(1.0), 0.0))


@kernel
def step_on_face(at: Vec, step: Vec) -> Vec:
    """The change of (s, t) divided by the outward distance, by the quotient rule."""
    return stack(step[0] * at[2] - at[0] * step[2], step[1] * at[2] - at[1] * step[2]) * (0.5 / (at[2] * at[2]))


@kernel
def filtered(texels: Array, layer: Addressing, rules: Rules, uv: Vec, level: Lanes, offset: Vec) -> Vec:
    """Sample at a level. An offset is in the texels of each level that is read, so with one they are read apart."""
    if layer.filtering == Filter.NEAREST:
        return nearest(texels, layer, uv + offset / size_at(texels, layer.start, splat(0.0)))
    has_offset = pack_mask((offset[0] != 0.0) | (offset[1] != 0.0)) != 0
    finer = to_float(to_int(level))
    color = stack(0.0, 0.0, 0.0, 0.0)
    for turn in range(2 if has_offset else 1):
        at = minimum(finer + turn, splat(texels[layer.start + LAST_LEVEL])) if has_offset else level
        one = trilinear(texels, layer, rules, uv + offset / size_at(texels, layer.start, at) if has_offset else uv, at)
        color = mix(color, one, level - finer) if turn else one
    return color


@kernel
def sampled(request: Request, environment: Environment, sampler: Array, texels: Array) -> Vec:
    rules, layer, rows, kind = environment.rules, request.layer, request.rows, whole_number(request, KIND)
    layer.filtering, layer.start = sampler[FILTERING], sampler[START]
    layer.wrap_u, layer.wrap_v = sampler[WRAP_U], sampler[WRAP_V]
    point, step_x, step_y = load3(rows, POINT, 0), load3(rows, STEP_X, 0), load3(rows, STEP_Y, 0)
    if kind == Kind.IMPLICIT and layer.filtering == Filter.TRILINEAR:
        step_x, step_y = ddx(point, rules), ddy(point, rules)
        if not rules.level_per_pixel and sampler[IMAGE] != Image.CUBE:
            step_x, step_y = across_quad(step_x, 0), across_quad(step_y, 0)
    uv, uv_dx, uv_dy = stack(point[0], point[1]), stack(step_x[0], step_x[1]), stack(step_y[0], step_y[1])
    faces = to_int(splat(0.0))
    if sampler[IMAGE] == Image.CUBE:
        faces = face_of(point)
        at = on_face(faces, point)
        uv = stack(at[0], at[1]) * (0.5 / at[2]) + 0.5
        uv_dx, uv_dy = step_on_face(at, on_face(faces, step_x)), step_on_face(at, on_face(faces, step_y))

    level = splat(0.0)
    if layer.filtering == Filter.TRILINEAR and kind == Kind.AT_LEVEL:
        level = clamp(load(rows[LEVEL], 0), 0.0, splat(texels[layer.start + LAST_LEVEL]))
    elif layer.filtering == Filter.TRILINEAR:
        level = mip_level(texels, layer, rules, uv_dx, uv_dy, load(rows[LEVEL], 0))
    offset = stack(to_float(float_bits(load(rows[OFFSET], 0))), to_float(float_bits(load(rows[OFFSET + 1], 0))))
    error = environment.texel_error
    if (error[0] or error[1]) and (layer.filtering == Filter.NEAREST) == (environment.error_is_for_nearest != 0):
        uv = uv + stack(error[0], error[1]) / size_at(texels, layer.start, splat(0.0))

    color, waiting = stack(0.0, 0.0, 0.0, 0.0), (1 << LANES) - 1
    while waiting:  # once for each face of a cube that the block sees
        face = lane(faces, lowest_bit(waiting))
        layer.start = sampler[START] + face * sampler[FACE_SIZE]
        color = select(faces == face, filtered(texels, layer, rules, uv, level, offset), color)
        waiting &= pack_mask(faces != face)
    return color * (1.0 / 255.0)


@unit
def texture_unit(request: Request, environment: Environment) -> None:
    index = min(max(whole_number(request, SAMPLER), 0), environment.sampler_count - 1)
    sampler = words_at(environment.samplers, ANY_LENGTH)[index * SAMPLER_WORDS :]
    texels, kind = words_at(environment.texels, ANY_LENGTH), whole_number(request, KIND)
    point, level = load3(request.rows, POINT, 0), load(request.rows[LEVEL], 0)
    answer = stack(0.0, 0.0, 0.0, 1.0)
    if sampler[IMAGE] == Image.DEPTH_LAYERS and environment.layers[1]:
        size = stack(splat(environment.layers[0]), splat(environment.layers[0]), splat(environment.layers[1]))
        depth = bits_float(from_blocks(environment.depth_layers, size, point)) / LAYER_STEPS
        answer = stack(size[0], size[1], size[2], 0.0) if kind == Kind.SIZE else stack(depth, 0.0, 0.0, 1.0)
    elif sampler[IMAGE] == Image.LIGHT_MASK:
        size = stack(splat(environment.picture[0]), splat(environment.picture[1]), splat(environment.samples))
        column = floor((point[0] + 0.5) / size[2])  # to a shader, a pixel's samples lie side by side
        point = stack(column, point[1], point[0] - column * size[2])
        answer = unpack_color(from_blocks(environment.light_mask, size, point)) * (1.0 / 255.0)
    elif sampler[IMAGE] == Image.TEXTURE or sampler[IMAGE] == Image.CUBE:
        if kind == Kind.SIZE:
            sides = size_at(texels, sampler[START], level)
            answer = stack(sides[0], sides[1], 0.0, 0.0)
        elif kind != Kind.FETCH and sampler[IMAGE] == Image.TEXTURE and texels[sampler[START] + LAST_LEVEL] == 0:
            answer = fetched(texels, sampler[START], stack(0.0, 0.0), splat(0.0))  # one texel stands in for no map
        elif kind == Kind.FETCH:
            answer = fetched(texels, sampler[START], point, level)
        else:
            answer = sampled(request, environment, sampler, texels)
    store4(request.rows, 0, 0, answer)


@entry
def answer_request(requests: Records[Request], environments: Records[Environment]) -> None:
    """The way in for the interpreter."""
    texture_unit(requests[0], environments[0])
