"""The first thing that a ray hits, through whichever structure was built."""

import functools
from collections.abc import Callable

import numpy as np

from ..compiler.arrays import Array, float32
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry, unit
from ..compiler.lanes import LANES
from ..compiler.records import Records, empty_records
from ..runtime.threads import share
from . import bounds
from .bounds import walk_objects
from .bvh import build_bvh
from .grid import build_grid, walk_grid
from .intersect import Hit, Triple, hit_sphere, make_ray
from .octree import build_octree
from .tree import Waiting, walk_tree
from .world import Kind, Structure, World

RAYS_IN_JOB = 256
FAR = float32(1e30)
BUILDERS: dict[str, Callable[[World], Structure]] = {
    "bvh": build_bvh,
    "octree": build_octree,
    "grid": build_grid,
    "slabs": functools.partial(bounds.build_slabs, normals=bounds.KAY_KAJIYA_NORMALS),
    "boxes": functools.partial(bounds.build_slabs, normals=bounds.BOX_NORMALS),
    "spheres": bounds.build_spheres,
    "none": bounds.build_nothing,
}


def build_structure(world: World, name: str) -> Structure:
    return BUILDERS[name if world.corners.shape[1] > LANES else "none"](world)


def new_stack(structure: Structure) -> Records[Waiting]:
    return empty_records(Waiting, LANES * (structure.depth + 1))


@unit
def cast(
    world: World,
    structure: Structure,
    stack: Records[Waiting],
    origin: Triple,
    direction: Triple,
    after: Hit,
    limit: float32,
) -> tuple[Hit, int]:
    """The first hit later than `after` and nearer than `limit`, and the number of tests that it took."""
    ray, best = make_ray(origin, direction, after), Hit(limit, -1)
    if structure.kind == Kind.TREE:
        best, tests = walk_tree(ray, world, structure, stack, best)
    elif structure.kind == Kind.GRID:
        best, tests = walk_grid(ray, world, structure, best)
    else:
        best, tests = walk_objects(ray, world, structure, best)
    for sphere in range(len(world.spheres)):
        best = hit_sphere(ray, world.spheres[sphere, 0], len(world.origins) - len(world.spheres) + sphere, best)
    return best, tests + len(world.spheres)


@entry
def _cast_all(
    world: World,
    structure: Structure,
    stack: Records[Waiting],
    rays: Array,
    distances: Array,
    things: Array,
    jobs: Jobs,
) -> None:
    while True:
        first = next_job(jobs, -(-len(rays) // RAYS_IN_JOB)) * RAYS_IN_JOB
        if first >= len(rays):
            break
        for index in range(first, min(first + RAYS_IN_JOB, len(rays))):
            origin = (rays[index, 0], rays[index, 1], rays[index, 2])
            direction = (rays[index, 3], rays[index, 4], rays[index, 5])
            distances[index], things[index] = cast(
                world, structure, stack, origin, direction, Hit(float32(0), -1), FAR
            )[0]


def cast_all(world: World, structure: Structure, rays: Array, threads: int = 1) -> tuple[Array, Array]:
    """Cast rays, each a row of an origin and a direction.

    Gives each one's distance, and the thing that it hits or -1.
    """
    rays = np.ascontiguousarray(rays, np.float32)
    distances, things = np.empty(len(rays), np.float32), np.empty(len(rays), np.int32)
    share(lambda jobs: _cast_all(world, structure, new_stack(structure), rays, distances, things, jobs), threads)
    return distances, things
