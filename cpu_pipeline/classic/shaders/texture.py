"""From a fragment to the colour of each texture layer, and from that to the surface's colour."""

from typing import NamedTuple

from ...commands.rules import Rules
from ...compiler.arrays import Array
from ...compiler.kernel import kernel, unit
from ...compiler.lanes import Vec, Vec2, Vec3, load, rint, select, stack
from ...compiler.vectors import cross, dot, load3, mix, normalize, reflect, rgb, rgba, saturate, transform, turn
from ...texturing.derivatives import across_quad, ddx, ddy
from ..surface import Combine, Layer, Lighting, Mapping, Surface
from ..transforms import Transforms
from .mapping import in_surface_axes, intermediate_point, intermediate_uv, pole_damping, sphere_uv
from .sampling import sample
from .uniforms import DrawUniforms, Images, texels_of
from .varyings import EYE, UV


class Footprint(NamedTuple):
    """Texture coordinates, and their change from one pixel to the next."""

    uv: Vec2
    dx: Vec2
    dy: Vec2


@kernel
def across_seam(step: Vec) -> Vec:
    """Where a coordinate wraps from 1 to 0 between two pixels, the true step is the short one."""
    return step - rint(step)


@unit
def generated_footprint(layer: Layer, transforms: Transforms, rules: Rules, position: Vec3, normal: Vec3) -> Footprint:
    """Work out texture coordinates from a point's place on the object, by two-step mapping."""
    point = rgb(transform(transforms.eye_to_mapping, rgba(position, 1.0)))
    eye = rgb(transform(transforms.eye_to_mapping, stack(0.0, 0.0, 0.0, 1.0)))
    outward = in_surface_axes(layer, normalize(turn(transforms.normal_to_mapping, normal)))
    point = intermediate_point(layer, in_surface_axes(layer, point), outward, in_surface_axes(layer, eye))
    uv = intermediate_uv(layer, point)
    dx, dy = ddx(uv, rules), ddy(uv, rules)
    if layer.mapping != Mapping.PLANAR:
        dx, dy = across_seam(dx), across_seam(dy)
    if layer.mapping == Mapping.SPHERICAL:
        dx, dy = dx * pole_damping(point), dy * pole_damping(point)
    if layer.mapping == Mapping.SECTOR:
        low = stack(layer.sector[0], layer.sector[1])
        size = stack(layer.sector[2], layer.sector[3]) - low
        return Footprint((uv - low) / size, dx / size, dy / size)
    return Footprint(uv, dx, dy)


@kernel
def turned_and_scaled(layer: Layer, uv: Vec) -> Vec:
    """The layer's UV transform without its offset, which a difference of coordinates does not take."""
    return stack(uv[0] * layer.u_row[0] + uv[1] * layer.u_row[1], uv[0] * layer.v_row[0] + uv[1] * layer.v_row[1])


@kernel
def mesh_footprint(surface: Surface, rules: Rules, varyings: Array) -> Footprint:
    """The mesh's own texture coordinates."""
    uv = stack(load(varyings[UV], 0), load(varyings[UV + 1], 0))
    if surface.affine:
        uv = uv / load(varyings[UV + 2], 0)
    return Footprint(uv, ddx(uv, rules), ddy(uv, rules))


@kernel
def layer_footprint(uniforms: DrawUniforms, layer: Layer, varyings: Array, normal: Vec) -> Footprint:
    """Where a fragment lies in one layer's texture."""
    rules = uniforms.setup.rules
    if layer.mapping == Mapping.UV:
        at = mesh_footprint(uniforms.surface, rules, varyings)
    else:
        at = generated_footprint(layer, uniforms.transforms, rules, load3(varyings, EYE, 0), normal)
    uv = turned_and_scaled(layer, at.uv) + stack(layer.u_row[2], layer.v_row[2])
    return Footprint(uv, turned_and_scaled(layer, at.dx), turned_and_scaled(layer, at.dy))


@kernel
def layer_color(images: Images, layer: Layer, rules: Rules, has_seam: bool, at: Footprint) -> Vec:
    """Sample a layer's texture.

    Coordinates with a seam bring their own derivatives. For the others most drivers take one set for each quad.
    """
    dx, dy = at.dx, at.dy
    if not (has_seam or rules.level_per_pixel):
        dx, dy = across_quad(dx, 0), across_quad(dy, 0)
    return sample(texels_of(images, layer), layer, rules, at.uv, dx, dy)


@kernel
def combine(mode: int, color: Vec, texel: Vec) -> Vec:
    """Apply a texel to a colour, by one of OpenGL's texture environments."""
    if mode == Combine.REPLACE:
        return texel
    if mode == Combine.DECAL:
        return rgba(mix(rgb(color), rgb(texel), texel[3]), color[3])
    if mode == Combine.ADD:
        return rgba(saturate(rgb(color) + rgb(texel)), color[3] * texel[3])
    return color * texel


@kernel
def environment_footprint(lighting: Lighting, rules: Rules, position: Vec, normal: Vec) -> Footprint:
    """Where the mirrored view ray meets a panorama around the world."""
    direction = turn(lighting.eye_to_world, reflect(normalize(position), normal))
    uv, damping = sphere_uv(direction), pole_damping(direction)
    return Footprint(uv, across_seam(ddx(uv, rules)) * damping, across_seam(ddy(uv, rules)) * damping)


@kernel
def bumped_normal(normal: Vec, position_dx: Vec, position_dy: Vec, at: Footprint, texel: Vec, strength: float) -> Vec:
    """Blinn's bump mapping: lean the normal away from the rise of the height, along the surface's u and v."""
    across, upward = normalize(position_dx), normalize(position_dy)
    first, second = cross(upward, normal), cross(normal, across)
    first, second = first / dot(position_dx, first), second / dot(position_dy, second)
    along_u = normalize(first * at.dx[0] + second * at.dy[0])
    along_v = normalize(first * at.dx[1] + second * at.dy[1])
    slope = (texel * 255.0 - 128.0) * (1.0 / 127.0) * strength
    leaning = normal - along_u * slope[0] - along_v * slope[1]
    return select(dot(leaning, leaning) > 0.0, normalize(leaning), normal)  # seen edge-on there is no frame
