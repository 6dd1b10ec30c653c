"""The surface at a hit: its geometry for new rays, and its varyings for the fragment shader."""

from typing import NamedTuple

from ..classic.shaders.fragment import Shaded, surface_color
from ..classic.shaders.mapping import sphere_uv
from ..classic.shaders.uniforms import Images, uniforms_of
from ..classic.shaders.varyings import EYE, NORMAL, UV
from ..compiler.arrays import Array
from ..compiler.kernel import kernel, large_kernel, unit
from ..compiler.lanes import ALL_LANES, ANY_LENGTH, Lanes, Vec, Vec3, lane, rint, select, splat, stack, store, words_at
from ..compiler.vectors import cross, dot, maximum, normalize, rgb, rgba, store3, transform, turn
from ..stages.interpolate import interpolate
from ..stages.shaders import SIDE, Block, ShaderCall, call_for
from .intersect import Hit, Triple
from .layout import Tracing

ROUNDING = 2e-6  # of the largest coordinate involved: how far from a surface a point has to be, to be surely off it


class Contact(NamedTuple):
    draw: int
    points: Vec  # where each lane's ray meets the surface's plane
    facing: Vec  # the plane's normal, on the ray's side
    back: bool  # whether that is the surface's back
    margin: float  # how far from the surface a new ray has to start


@kernel
def of_lane(v: Vec, cast_lane: int) -> Triple:
    return lane(v[0], cast_lane), lane(v[1], cast_lane), lane(v[2], cast_lane)


@kernel
def in_all_lanes(v: Vec, cast_lane: int) -> Vec:
    return stack(lane(v[0], cast_lane), lane(v[1], cast_lane), lane(v[2], cast_lane))


@kernel
def _largest(v: Vec) -> Lanes:
    return maximum(maximum(abs(v[0]), abs(v[1])), abs(v[2]))


@kernel
def _corner(corners: Array, row: int, thing: int) -> Vec:
    return stack(corners[row, thing], corners[row + 1, thing], corners[row + 2, thing])


@kernel
def _in_plane(origin: Vec, direction: Vec, point: Vec, normal: Vec) -> Vec:
    """Find where each lane's ray meets the plane of the hit.

    A neighbour that runs along the plane never meets it, and is given the hit itself.
    """
    along = dot(point - origin, normal) / dot(direction, normal)
    return select(abs(along) < 1e30, origin + direction * along, point)


@kernel
def _on_triangle(tracing: Tracing, thing: int, origin: Vec, direction: Vec, point: Vec, cast_lane: int) -> Contact:
    corners, draw = tracing.world.corners, tracing.world.origins[thing, 0]
    binding, surface = tracing.tables.bindings[draw], tracing.surfaces[draw]
    a, b, c = _corner(corners, 0, thing), _corner(corners, 3, thing), _corner(corners, 6, thing)
    scale = 1.0 / maximum(_largest(b - a), _largest(c - a))  # keeps the products within a float's range
    ab, ac = (b - a) * scale, (c - a) * scale
    normal = normalize(cross(ab, ac))
    from_behind = lane(dot(normal, direction), cast_lane) > 0
    back = from_behind != (tracing.tables.states[draw].clockwise_front != 0)
    points = _in_plane(origin, direction, point, normal)
    offset = (points - a) * (scale / maximum(dot(cross(ab, ac), normal), 1e-30))
    beta, gamma = dot(cross(offset, ac), normal), dot(cross(ab, offset), normal)

    primitive = tracing.primitives[0]
    primitive.source = tracing.world.origins[thing, 1]
    for corner in range(3):
        primitive.vertices[corner] = (
            binding.vertices + words_at(binding.indices, ANY_LENGTH)[3 * primitive.source + corner]
        )
    weights = stack(1.0 - beta - gamma, beta, gamma)
    reverse = back and surface.two_sided != 0
    interpolate(binding, primitive, reverse, weights, tracing.varyings, tracing.blocks[0].varyings, ALL_LANES)
    size = lane(maximum(maximum(_largest(a), _largest(b)), _largest(c)), cast_lane)
    return Contact(draw, points, -normal if from_behind else normal, back, size)


@kernel
def _on_sphere(tracing: Tracing, thing: int, origin: Vec, direction: Vec, point: Vec, cast_lane: int) -> Contact:
    world, view, fragment = tracing.world, tracing.views[0], tracing.blocks[0].varyings
    draw = world.origins[thing, 0]
    sphere = world.spheres[thing - len(world.origins) + len(world.spheres)]
    to_eye = tracing.transforms[draw].normal_to_eye
    normal = normalize(turn(view.from_eye, turn(to_eye, rgb(transform(sphere[0], rgba(point, 1.0))))))
    back = lane(dot(normal, direction), cast_lane) > 0
    points = _in_plane(origin, direction, point, normal)
    on_unit = normalize(rgb(transform(sphere[0], rgba(points, 1.0))))
    uv = sphere_uv(on_unit)
    store3(
        fragment, UV, 0, stack(uv[0] - rint(uv[0] - lane(uv[0], cast_lane)), uv[1], 1.0)
    )  # all on one side of the seam
    store3(fragment, EYE, 0, rgb(transform(view.to_eye, rgba(points, 1.0))))
    store3(fragment, NORMAL, 0, turn(to_eye, on_unit))
    store(fragment[SIDE], 0, splat(-1.0 if back else 1.0))
    size = lane(_largest(point) + _largest(turn(sphere[1], stack(1.0, 1.0, 1.0))), cast_lane)
    return Contact(draw, points, -normal if back else normal, back, size)


@large_kernel
def contact_at(tracing: Tracing, hit: Hit, origin: Vec, direction: Vec, cast_lane: int) -> Contact:
    """Work out the geometry at a hit, and leave its varyings in `tracing.blocks`."""
    point = in_all_lanes(origin + direction * hit.distance, cast_lane)
    if hit.thing < len(tracing.world.origins) - len(tracing.world.spheres):
        found = _on_triangle(tracing, hit.thing, origin, direction, point, cast_lane)
    else:
        found = _on_sphere(tracing, hit.thing, origin, direction, point, cast_lane)
    margin = ROUNDING * (found.margin + hit.distance + lane(_largest(origin), cast_lane))
    return Contact(found.draw + 0, found.points, found.facing, found.back, margin)


@unit
def shade_hit(call: ShaderCall, images: Images, block: Block, viewer: Vec3) -> Shaded:
    """The rasteriser's fragment shader, but for the fog, which depends on the whole path of the ray."""
    return surface_color(uniforms_of(call), images, block, viewer)


@kernel
def shade_contact(tracing: Tracing, draw: int, viewer: Vec) -> Shaded:
    """Shade the hit whose varyings `contact_at` has left in `tracing.blocks`."""
    return shade_hit(call_for(tracing.tables, draw), tracing.images, tracing.blocks[0], viewer)


@kernel
def smooth_normal(tracing: Tracing, contact: Contact, shaded: Shaded, cast_lane: int) -> Vec:
    """The shader's normal, in the world and on the ray's side; or the plane's, if the mesh has none."""
    normal = turn(tracing.views[0].from_eye, shaded.normal)
    agreement = lane(dot(normal, contact.facing), cast_lane)
    return normal if agreement > 1e-3 else -normal if agreement < -1e-3 else contact.facing
