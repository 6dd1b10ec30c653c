"""Generated texture coordinates. They are worked out for each fragment, so no triangle smears across a seam.

In mapping space the object fits the unit sphere. The intermediate surfaces are the plane z = 1, the cylinder of
radius 1 about y, the unit sphere, and the cube from -1 to 1.
"""

import math

from ...compiler.kernel import kernel
from ...compiler.lanes import Lanes, Vec, select, splat, sqrt, stack
from ...compiler.vectors import TINY, atan, cross, dot, maximum, minimum, normalize, reflect
from ..surface import Layer, Mapping, Projector

GRAZING = 1 / 64  # a flatter ray counts as missing the surface, since rounding would decide where it lands


@kernel
def longitude(p: Vec) -> Lanes:
    """The angle about the y axis, in turns: 0.5 towards +z, and growing towards +x."""
    return 0.5 + atan(p[0], p[2]) * (0.5 / math.pi)


@kernel
def sphere_uv(p: Vec) -> Vec:
    return stack(longitude(p), 0.5 + atan(p[1], sqrt(p[0] * p[0] + p[2] * p[2])) * (1.0 / math.pi))


@kernel
def cube_uv(p: Vec) -> Vec:
    """The texture coordinates of a point on the cube. Each face shows the whole image, upright from outside."""
    on_x = (abs(p[0]) >= abs(p[1])) & (abs(p[0]) >= abs(p[2]))
    on_y = ~on_x & (abs(p[1]) >= abs(p[2]))
    u = select(on_x, select(p[0] > 0.0, -p[2], p[2]), select(on_y | (p[2] > 0.0), p[0], -p[0]))
    v = select(on_y, select(p[1] > 0.0, -p[2], p[2]), p[1])
    return 0.5 + 0.5 * stack(u, v)


@kernel
def surface_normal(mapping: int, p: Vec) -> Vec:
    """The direction of the intermediate surface's normal that passes through the point."""
    if mapping == Mapping.PLANAR:
        return stack(0.0, 0.0, 1.0)
    if mapping == Mapping.CYLINDRICAL:
        return stack(p[0], 0.0, p[2])
    if mapping == Mapping.CUBE:
        return select(abs(p) >= maximum(maximum(abs(p[0]), abs(p[1])), abs(p[2])), p, 0.0)
    return p


@kernel
def distance_to_surface(mapping: int, p: Vec, ray: Vec) -> Lanes:
    """How far along the ray the intermediate surface is, from inside. A plane stands on both sides. A miss is 0."""
    to_wall = (1.0 - select(ray < 0.0, -p, p)) / maximum(abs(ray), 1e-6)
    if mapping == Mapping.PLANAR:
        return select(abs(ray[2]) > GRAZING, to_wall[2], 0.0)
    if mapping == Mapping.CUBE:
        return minimum(minimum(to_wall[0], to_wall[1]), to_wall[2])
    if mapping == Mapping.CYLINDRICAL:
        p, ray = stack(p[0], 0.0, p[2]), stack(ray[0], 0.0, ray[2])
    a, b = maximum(dot(ray, ray), 1e-12), dot(p, ray)
    return select(a > GRAZING * GRAZING, (sqrt(maximum(b * b + a * (1.0 - dot(p, p)), 0.0)) - b) / a, 0.0)


@kernel
def in_surface_axes(layer: Layer, v: Vec) -> Vec:
    """Turn a vector from the object's axes into those of the intermediate surface, by the layer's quaternion."""
    if layer.turn[3] == 1:
        return v
    axis = stack(layer.turn[0], layer.turn[1], layer.turn[2])
    return v + cross(axis, cross(axis, v) + v * layer.turn[3]) * 2.0


@kernel
def intermediate_point(layer: Layer, p: Vec, normal: Vec, eye: Vec) -> Vec:
    """The first step of two-step mapping: from the object to the intermediate surface."""
    if layer.projector == Projector.OBJECT_NORMAL:
        ray = normal
    elif layer.projector == Projector.CENTROID:
        ray = p
    elif layer.projector == Projector.REFLECTION:
        ray = reflect(p - eye, normal)
    else:
        ray = surface_normal(layer.mapping, p)
    ray = normalize(ray)
    return p + ray * distance_to_surface(layer.mapping, p, ray)


@kernel
def intermediate_uv(layer: Layer, p: Vec) -> Vec:
    """The second step: from the intermediate surface to the image, before any sector is cut out."""
    if layer.mapping == Mapping.PLANAR:
        return 0.5 + 0.5 * stack(p[0] / layer.extent[0], p[1] / layer.extent[1])
    if layer.mapping == Mapping.CYLINDRICAL:
        return stack(longitude(p), 0.5 + 0.5 * p[1] / layer.extent[1])
    return cube_uv(p) if layer.mapping == Mapping.CUBE else sphere_uv(p)


@kernel
def pole_damping(p: Vec) -> Vec:
    """Factors for the derivatives of u and v on a sphere.

    Longitude changes without bound at a pole. Undamped, that would blur the pole to the last mip level.
    """
    ring = sqrt((p[0] * p[0] + p[2] * p[2]) / maximum(dot(p, p), TINY))
    return stack(minimum(4.0 * ring, 1.0), splat(1.0))
