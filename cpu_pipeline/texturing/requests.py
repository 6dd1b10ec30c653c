"""Answers a GLSL shader's requests for texels."""

from ..commands.images import ImageKind
from ..commands.rules import Rules
from ..commands.samplers import Filtering
from ..compiler.kernel import entry, kernel, rare_unit, unit
from ..compiler.lanes import (
    ALL_LANES,
    ANY_LENGTH,
    Lanes,
    Vec,
    Vec4,
    array_at,
    float_bits,
    floor,
    lane,
    lane_index,
    load,
    pack_mask,
    select,
    splat,
    sqrt,
    stack,
    vec,
    words_at,
)
from ..compiler.records import Records, record_type
from ..compiler.vectors import clamp, load3, maximum, minimum, saturate, store4
from ..glsl.rows import Question
from .cubes import face_coordinates, face_of, on_face, step_on_face
from .derivatives import across_quad, ddx, ddy
from .descriptors import (
    LEVEL,
    NO_MIP_LEVELS,
    OFFSET,
    POINT,
    QUESTION,
    REFERENCE,
    SAMPLER,
    STEP_X,
    STEP_Y,
    Descriptor,
    Environment,
    Request,
)
from .filtering import Lookup, filtered, filtered_in_level
from .levels import level_of_detail, squared_length
from .one_level import fetched_in_level, sampled_in_level
from .rgba8 import mip_level, nearest, trilinear
from .texels import as_read, fetch_texel, size_at, swizzled, to_index

DESCRIPTOR = record_type(Descriptor)
LARGEST_OFFSET = 32.0  # texels


@kernel
def whole_number(request: Request, row: int) -> int:
    """Read a row that is the same in every lane."""
    return int(lane(float_bits(load(request.rows[row], 0)), 0))


@kernel
def steps_of(request: Request, rules: Rules, is_per_pixel: bool) -> tuple[Vec, Vec]:
    """How the coordinates change towards the pixel on the right, and towards the one above."""
    if whole_number(request, QUESTION) != Question.IMPLICIT:
        return load3(request.rows, STEP_X, 0), load3(request.rows, STEP_Y, 0)
    point = load3(request.rows, POINT, 0)
    step_x, step_y = ddx(point, rules), ddy(point, rules)
    if is_per_pixel or rules.level_per_pixel:
        return step_x, step_y
    return across_quad(step_x, rules.level_pixel), across_quad(step_y, rules.level_pixel)


@kernel
def error_in_coordinates(environment: Environment, texture: Descriptor) -> Vec:
    """Give what the search for a cause has asked to be added to s and t. That is usually nothing."""
    if (texture.magnify == Filtering.NEAREST) != (environment.error_is_for_nearest != 0):
        return stack(0.0, 0.0)
    error = stack(environment.texel_error[0], environment.texel_error[1])
    return error if texture.kind == ImageKind.RECTANGLE else error / stack(texture.size[0], texture.size[1])


@kernel
def sample_rgba8(request: Request, environment: Environment, texture: Descriptor) -> Vec:
    texels, rules = words_at(texture.address, ANY_LENGTH), environment.rules
    if texture.size[0] == 1 and texture.size[1] == 1:  # one texel often stands in for a map that a material lacks
        return nearest(texels, texture, stack(0.0, 0.0)) * (1.0 / 255.0)
    uv = stack(load(request.rows[POINT], 0), load(request.rows[POINT + 1], 0))
    if environment.texel_error[0] or environment.texel_error[1]:
        uv = uv + error_in_coordinates(environment, texture)
    if texture.magnify == Filtering.NEAREST:
        return nearest(texels, texture, uv) * (1.0 / 255.0)
    level = splat(0.0)
    if texture.between_levels != NO_MIP_LEVELS:
        level = load(request.rows[LEVEL], 0)
        if whole_number(request, QUESTION) == Question.AT_LEVEL:
            level = clamp(level, 0.0, splat(texture.last_level))
        else:
            step_x, step_y = steps_of(request, rules, False)
            level = mip_level(texels, rules, stack(step_x[0], step_x[1]), stack(step_y[0], step_y[1]), level)
    return trilinear(texels, texture, rules, uv, level) * (1.0 / 255.0)


@kernel
def step_in_texels(texture: Descriptor, step: Vec) -> Vec:
    """Give a step along u and along v. A 3D image's step across its layers is folded into the first."""
    if texture.kind == ImageKind.RECTANGLE:
        return stack(step[0], step[1])
    step = step * vec(texture.size)
    if texture.kind == ImageKind.THREE_D:
        return stack(sqrt(step[0] * step[0] + step[2] * step[2]), step[1])
    return stack(step[0], step[1])


@kernel
def filtered_along_slant(
    texture: Descriptor, rules: Rules, lookup: Lookup, step_x: Vec, step_y: Vec, bias: Lanes
) -> Vec:
    """Anisotropic filtering: several samples along the footprint's longer side, from a finer level than one would use.

    The specification only suggests this way, and each driver has its own.
    """
    dx, dy = step_in_texels(texture, step_x), step_in_texels(texture, step_y)
    along_x, along_y = squared_length(dx), squared_length(dy)
    count, longer = splat(1.0), select(along_x > along_y, step_x, step_y)
    most = min(texture.anisotropy, rules.most_anisotropy)
    if most > 1:
        ratio = sqrt(maximum(along_x, along_y) / maximum(minimum(along_x, along_y), 1.0))
        count = clamp(-floor(-ratio), 1.0, splat(most))
    detail = level_of_detail(rules, dx / count, dy / count, bias)
    total = stack(0.0, 0.0, 0.0, 0.0)
    for sample in range(most):
        if not pack_mask(count > sample):
            break
        point = select(count > 1.0, lookup.point + longer * ((sample + 1.0) / (count + 1.0) - 0.5), lookup.point)
        color = filtered(texture, rules, Lookup(point, lookup.offset, lookup.reference, lookup.gathered), detail)
        if most == 1:
            return color
        total = total + select(count > sample, color, 0.0)
    return total / count


@rare_unit
def sample_any(request: Request, environment: Environment, texture: Descriptor) -> Vec4:
    rows, rules, question = request.rows, environment.rules, whole_number(request, QUESTION)
    point, is_cube = load3(rows, POINT, 0), texture.kind == ImageKind.CUBE
    step_x, step_y = steps_of(request, rules, is_cube)
    if is_cube:
        face = face_of(point)
        at = on_face(face, point)
        on_x, on_y = step_on_face(at, on_face(face, step_x)), step_on_face(at, on_face(face, step_y))
        point, step_x, step_y = (
            face_coordinates(face, point),
            stack(on_x[0], on_x[1], 0.0),
            stack(on_y[0], on_y[1], 0.0),
        )
    elif texture.kind != ImageKind.THREE_D:
        step_x, step_y = stack(step_x[0], step_x[1], 0.0), stack(step_y[0], step_y[1], 0.0)
    error, reference = error_in_coordinates(environment, texture), load(rows[REFERENCE], 0)
    lookup = Lookup(
        point + stack(error[0], error[1], 0.0),
        clamp(load3(rows, OFFSET, 0), -LARGEST_OFFSET, LARGEST_OFFSET),
        saturate(reference) if texture.clamps_reference else reference,
        int(lane(to_index(load(rows[LEVEL], 0), 4.0), 0)) if question == Question.GATHER else -1,
    )
    level = load(rows[LEVEL], 0) + texture.lod_bias
    if question == Question.GATHER:
        return as_read(texture, filtered_in_level(texture, rules, lookup, lane_index() & 0, lane_index() >= 0))
    if question == Question.AT_LEVEL:
        return as_read(texture, swizzled(texture, filtered(texture, rules, lookup, level)))
    return as_read(texture, swizzled(texture, filtered_along_slant(texture, rules, lookup, step_x, step_y, level)))


@rare_unit
def fetch_one_level(request: Request, texture: Descriptor) -> int:
    """Answer a fetch the short way, and give 1. Give 0 unless all lanes want level 0 of the same layer."""
    texel = load3(request.rows, POINT, 0)
    layer = lane(to_index(texel[2], splat(texture.size[2])), 0)
    if pack_mask((load(request.rows[LEVEL], 0) != 0.0) | (texel[2] != splat(layer))):
        return 0
    store4(request.rows, 0, 0, as_read(texture, fetched_in_level(texture, texel, int(layer) + 0)))
    return 1


@rare_unit
def sample_one_level(request: Request, environment: Environment, texture: Descriptor) -> int:
    """Answer a request the short way, and give 1. Give 0 if that cannot be done, as over a cube's edge."""
    if environment.texel_error[0] or environment.texel_error[1]:
        return 0
    point, face = load3(request.rows, POINT, 0), 0
    if texture.kind == ImageKind.CUBE:
        point = face_coordinates(face_of(point), point)
        is_inner = abs(point - 0.5) < 0.5 - 1.0 / texture.size[0]
        if pack_mask(is_inner[0] & is_inner[1] & (point[2] == lane(point[2], 0))) != ALL_LANES:
            return 0
        face = int(lane(to_index(point[2], 6.0), 0))
    elif texture.kind == ImageKind.TWO_D_ARRAY:
        return 0
    store4(request.rows, 0, 0, as_read(texture, sampled_in_level(texture, environment.rules, point, face)))
    return 1


@unit
def texture_unit(request: Request, environment: Environment) -> None:
    count, question = environment.descriptor_count, whole_number(request, QUESTION)
    index = min(max(whole_number(request, SAMPLER), 0), count - 1)
    texture = array_at(environment.descriptors, (count,), DESCRIPTOR)[index]
    if question == Question.SIZE:
        size = size_at(texture, to_index(load(request.rows[LEVEL], 0), splat(texture.last_level + 1)))
        store4(request.rows, 0, 0, stack(size[0], size[1], size[2], texture.samples))
        return
    if question == Question.FETCH:
        if not ((texture.has_one_level or texture.is_quick) and fetch_one_level(request, texture)):
            store4(
                request.rows, 0, 0, fetch_texel(texture, load3(request.rows, POINT, 0), load(request.rows[LEVEL], 0))
            )
        return
    has_offset = pack_mask((load(request.rows[OFFSET], 0) != 0.0) | (load(request.rows[OFFSET + 1], 0) != 0.0))
    is_usual = question != Question.GATHER and not has_offset
    if texture.is_quick and is_usual:
        store4(request.rows, 0, 0, sample_rgba8(request, environment, texture))
    elif not (texture.has_one_level and is_usual and sample_one_level(request, environment, texture)):
        store4(request.rows, 0, 0, sample_any(request, environment, texture))


@entry
def answer_request(requests: Records[Request], environments: Records[Environment]) -> None:
    """The way in for the interpreter."""
    texture_unit(requests[0], environments[0])
