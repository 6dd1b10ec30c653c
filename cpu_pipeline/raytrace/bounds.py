"""One bounding volume for each object, or none at all. A ray that meets the volume tries all the object's triangles.

`links` has where each object's items start. `bounds` has each one's centre and radius; or, for each of its pairs of
parallel planes, the normal and the two offsets.
"""

import itertools

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import LANES
from .intersect import Hit, Ray, hit_items, inverse
from .world import PADDING, Kind, Structure, World

BOX_NORMALS = np.eye(3)
KAY_KAJIYA_NORMALS = np.vstack([np.eye(3), np.array([(1, 1, 1), (-1, 1, 1), (-1, -1, 1), (1, -1, 1)]) / 3**0.5])


def _by_object(world: World, kind: Kind) -> tuple[Structure, list[Array], float]:
    count = world.corners.shape[1] - LANES
    starts = np.append(np.flatnonzero(np.diff(world.origins[:count, 0], prepend=-1)), count)
    points = [world.corners[:, first:end].T.reshape(-1, 3).astype(float) for first, end in itertools.pairwise(starts)]
    structure = Structure(int(kind), links=starts.astype(np.int32), items=np.arange(count + LANES, dtype=np.int32))
    return structure, points, 4 * PADDING * float(np.abs(world.corners[:, :count]).max(initial=0))


def build_nothing(world: World) -> Structure:
    return _by_object(world, Kind.NONE)[0]


def build_spheres(world: World) -> Structure:
    structure, objects, margin = _by_object(world, Kind.SPHERES)
    centres = [(points.min(axis=0) + points.max(axis=0)) / 2 for points in objects]
    radii = [
        np.linalg.norm(points - centre, axis=1).max() + margin for points, centre in zip(objects, centres, strict=True)
    ]
    return structure._replace(bounds=np.column_stack([centres, radii]).astype(np.float32).ravel())


def build_slabs(world: World, normals: Array) -> Structure:
    structure, objects, margin = _by_object(world, Kind.SLABS)
    heights = [points @ normals.T for points in objects]
    slabs = [np.column_stack([normals, each.min(axis=0) - margin, each.max(axis=0) + margin]) for each in heights]
    return structure._replace(bounds=np.array(slabs, np.float32).ravel(), depth=len(normals))


@kernel
def meets_sphere(ray: Ray, sphere: Array) -> bool:
    along = squared = length = 0.0
    for axis in range(3):
        offset, direction = sphere[axis] * 1.0 - ray.origin[axis], ray.direction[axis] * 1.0
        along, squared, length = along + offset * direction, squared + offset * offset, length + direction * direction
    return bool(squared - max(along, 0.0) ** 2 / length <= (sphere[3] * 1.0) ** 2)


@kernel
def meets_slabs(ray: Ray, slabs: Array, count: int, limit: float) -> bool:
    """Kay and Kajiya's test: the ray has to be between all the pairs at once."""
    enter, leave = 0.0, limit * 1.000002
    for at in range(0, 5 * count, 5):
        height = speed = 0.0
        for axis in range(3):
            height = height + slabs[at + axis] * 1.0 * ray.origin[axis]
            speed = speed + slabs[at + axis] * 1.0 * ray.direction[axis]
        to_low, to_high = (slabs[at + 3] - height) * inverse(speed), (slabs[at + 4] - height) * inverse(speed)
        enter = max(enter, min(to_low, to_high))
        leave = min(leave, max(to_low, to_high))
    return enter <= leave


@kernel
def walk_objects(ray: Ray, world: World, structure: Structure, best: Hit) -> tuple[Hit, int]:
    tests, pairs = 0, structure.depth
    for each in range(len(structure.links) - 1):
        tests += structure.kind != Kind.NONE
        if structure.kind == Kind.SPHERES and not meets_sphere(ray, structure.bounds[4 * each :]):
            continue
        if structure.kind == Kind.SLABS and not meets_slabs(
            ray, structure.bounds[5 * pairs * each :], pairs, best.distance
        ):
            continue
        first, end = structure.links[each], structure.links[each + 1]
        best = hit_items(ray, world, structure, first, end, best)
        tests = tests + end - first
    return best, tests
