"""Where a ray meets triangles, sixteen at a time, and spheres."""

import math
from typing import NamedTuple

from ..compiler.arrays import Array, float32
from ..compiler.kernel import kernel
from ..compiler.lanes import LANES, Lanes, Vec, gather, lane, load, lowest_bit, pack_mask, stack
from .world import Structure, World

Triple = tuple[float32, float32, float32]


class Hit(NamedTuple):
    """Where a ray meets something.

    Hits are ordered by distance and then by number, so every structure finds the same one.
    """

    distance: float32
    thing: int  # -1 for none


class Ray(NamedTuple):
    origin: Triple
    direction: Triple
    after: Hit  # only what comes later counts
    axes: tuple[int, int, int]  # the one that it runs most along comes last
    shear: Triple  # makes it run along that axis alone


@kernel
def make_ray(origin: Triple, direction: Triple, after: Hit) -> Ray:
    x, y, z = abs(direction[0]), abs(direction[1]), abs(direction[2])
    kx, ky, kz = (1, 2, 0) if x >= y and x >= z else (2, 0, 1) if y >= z else (0, 1, 2)
    scale = float32(1) / direction[kz]
    return Ray(origin, direction, after, (kx, ky, kz), (direction[kx] * scale, direction[ky] * scale, scale))


@kernel
def earlier(a: Hit, b: Hit) -> bool:
    return bool(a.distance < b.distance or (a.distance == b.distance and a.thing < b.thing))


@kernel
def _sheared(ray: Ray, x: Lanes, y: Lanes, z: Lanes) -> Vec:
    along = z - ray.origin[ray.axes[2]]
    return stack(
        x - ray.origin[ray.axes[0]] - along * ray.shear[0], y - ray.origin[ray.axes[1]] - along * ray.shear[1], along
    )


@kernel
def hit_triangles(ray: Ray, a: Vec, b: Vec, c: Vec, things: Lanes, wanted: int, best: Hit) -> Hit:
    """Woop, Benthin and Wald's test, on corners sheared so that the ray is the z axis.

    Two triangles work out the same products for the edge they share, so no ray can slip between them.
    """
    u, v, w = c[0] * b[1] - c[1] * b[0], a[0] * c[1] - a[1] * c[0], b[0] * a[1] - b[1] * a[0]
    inside = wanted & pack_mask(((u >= 0.0) & (v >= 0.0) & (w >= 0.0)) | ((u <= 0.0) & (v <= 0.0) & (w <= 0.0)))
    if inside:
        distances = (u * a[2] + v * b[2] + w * c[2]) * ray.shear[2] / (u + v + w)
        while inside:
            found = Hit(lane(distances, lowest_bit(inside)), int(lane(things, lowest_bit(inside)) + 0))
            best = found if earlier(ray.after, found) and earlier(found, best) else best
            inside &= inside - 1
    return best


@kernel
def _gathered(ray: Ray, corners: Array, row: int, things: Lanes) -> Vec:
    x, y, z = ray.axes
    return _sheared(
        ray, gather(corners[row + x], things), gather(corners[row + y], things), gather(corners[row + z], things)
    )


@kernel
def _packed(ray: Ray, packets: Array, start: int) -> Vec:
    x, y, z = ray.axes
    return _sheared(
        ray, load(packets, start + x * LANES), load(packets, start + y * LANES), load(packets, start + z * LANES)
    )


@kernel
def hit_items(ray: Ray, world: World, structure: Structure, first: int, end: int, best: Hit) -> Hit:
    for start in range(first, end, LANES):
        things = load(structure.items, start)
        packets = structure.packets
        corners = world.corners
        if len(packets):
            a = _packed(ray, packets, 9 * start)
            b = _packed(ray, packets, 9 * start + 48)
            c = _packed(ray, packets, 9 * start + 96)
        else:
            a = _gathered(ray, corners, 0, things)
            b = _gathered(ray, corners, 3, things)
            c = _gathered(ray, corners, 6, things)
        best = hit_triangles(ray, a, b, c, things, (1 << min(end - start, LANES)) - 1, best)
    return best


@kernel
def _row_times(matrix: Array, row: int, v: Triple, w: float) -> float:
    return float(
        matrix[row, 0] * (v[0] * 1.0)
        + matrix[row, 1] * (v[1] * 1.0)
        + matrix[row, 2] * (v[2] * 1.0)
        + matrix[row, 3] * w
    )


@kernel
def hit_sphere(ray: Ray, to_unit: Array, thing: int, best: Hit) -> Hit:
    a = b = c = 0.0
    for row in range(3):
        origin, direction = _row_times(to_unit, row, ray.origin, 1.0), _row_times(to_unit, row, ray.direction, 0.0)
        a, b, c = a + direction * direction, b + origin * direction, c + origin * origin
    discriminant = b * b - a * (c - 1)
    for sign in range(-1, 2 if discriminant > 0 else -1, 2):
        found = Hit(float32((sign * math.sqrt(discriminant) - b) / a), thing)
        best = found if earlier(ray.after, found) and earlier(found, best) else best
    return best


@kernel
def inverse(direction: float32) -> float32:
    """One over a direction's component. It is never infinite, so that a ray in a wall's plane gives no NaN."""
    return float32(1) / (direction if abs(direction) > 1e-20 else float32(1e-20))
