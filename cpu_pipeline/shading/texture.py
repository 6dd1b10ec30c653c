"""From a fragment to the colour of each texture layer, and from that to the surface's colour."""

from typing import NamedTuple

from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import Array, Vec, rint, select, stack
from ..frame.rules import Rules
from ..frame.surface import Combine, Layer, Lighting, Mapping, Transforms
from .builtins import across_quad, cross, ddx, ddy, dot, mix, reflect, rgb, rgba, saturate, transform, turn, unit
from .mapping import intermediate_point, intermediate_uv, pole_damping, sphere_uv
from .sampler import sample


class Footprint(NamedTuple):
    """Texture coordinates, and their change from one pixel to the next."""

    uv: Vec
    dx: Vec
    dy: Vec


@kernel
def across_seam(step: Vec) -> Vec:
    """Where a coordinate wraps from 1 to 0 between two pixels, the true step is the short one."""
    return step - rint(step)


@large_kernel
def generated_footprint(layer: Layer, transforms: Transforms, rules: Rules, position: Vec, normal: Vec) -> Footprint:
    point = rgb(transform(transforms.eye_to_mapping, rgba(position, 1.0)))
    eye = rgb(transform(transforms.eye_to_mapping, stack(0.0, 0.0, 0.0, 1.0)))
    point = intermediate_point(layer, point, unit(turn(transforms.normal_to_mapping, normal)), eye)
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
def uv_transform(layer: Layer, uv: Vec, w: float) -> Vec:
    u = uv[0] * layer.u_row[0] + uv[1] * layer.u_row[1] + layer.u_row[2] * w
    return stack(u, uv[0] * layer.v_row[0] + uv[1] * layer.v_row[1] + layer.v_row[2] * w)


@kernel
def layer_footprint(
    layer: Layer, transforms: Transforms, rules: Rules, mesh: Footprint, position: Vec, normal: Vec
) -> Footprint:
    at = mesh if layer.mapping == Mapping.UV else generated_footprint(layer, transforms, rules, position, normal)
    return Footprint(uv_transform(layer, at.uv, 1.0), uv_transform(layer, at.dx, 0.0), uv_transform(layer, at.dy, 0.0))


@kernel
def layer_color(texels: Array, layer: Layer, rules: Rules, has_seam: bool, at: Footprint) -> Vec:
    """Coordinates with a seam bring their own derivatives. For the others most drivers take one set for each quad."""
    if has_seam or rules.level_per_pixel:
        return sample(texels, layer, rules, at.uv, at.dx, at.dy)
    return sample(texels, layer, rules, at.uv, across_quad(at.dx, 0), across_quad(at.dy, 0))


@kernel
def combine(mode: int, color: Vec, texel: Vec) -> Vec:
    """OpenGL's texture environments."""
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
    direction = turn(lighting.eye_to_world, reflect(unit(position), normal))
    uv, damping = sphere_uv(direction), pole_damping(direction)
    return Footprint(uv, across_seam(ddx(uv, rules)) * damping, across_seam(ddy(uv, rules)) * damping)


@kernel
def bumped_normal(normal: Vec, position_dx: Vec, position_dy: Vec, at: Footprint, texel: Vec, strength: float) -> Vec:
    """Blinn's bump mapping: lean the normal away from the rise of the height, along the surface's u and v."""
    across, upward = unit(position_dx), unit(position_dy)
    first, second = cross(upward, normal), cross(normal, across)
    first, second = first / dot(position_dx, first), second / dot(position_dy, second)
    along_u = unit(first * at.dx[0] + second * at.dy[0])
    along_v = unit(first * at.dx[1] + second * at.dy[1])
    slope = (texel * 255.0 - 128.0) * (1.0 / 127.0) * strength
    leaning = normal - along_u * slope[0] - along_v * slope[1]
    return select(dot(leaning, leaning) > 0.0, unit(leaning), normal)  # seen edge-on there is no frame
