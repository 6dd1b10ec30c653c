"""The ray tracer's default structure, against Embree: the same rays, on one thread each."""

import functools
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.lanes import LANES
from cpu_pipeline.raytrace.cast import build_structure, cast_all
from cpu_pipeline.raytrace.world import Structure, World, build_world

from ..errors import RastertwinError
from ..passes.materials import item_draws
from .measure import Bench, Row, race
from .scenes import knot

SIDE = 600
TURNS = 5


def _geometry(triangles: int) -> tuple[World, Structure]:
    world = build_world(item_draws(knot(triangles)).every, [False], np.zeros(3))
    return world, build_structure(world, "bvh")


def _rays() -> dict[str, Array]:
    targets = np.column_stack([*(np.indices((SIDE, SIDE)).reshape(2, -1) * 2 / SIDE - 1), np.zeros(SIDE**2)])
    scattered = np.random.default_rng(0).uniform(-1, 1, (2, SIDE**2, 3)) * (1, 1, 0.5)
    rays = {"camera rays": (np.tile((0.5, 0.5, 2.7), (SIDE**2, 1)), targets), "scattered rays": tuple(scattered)}
    return {name: np.hstack([start, end - start]).astype(np.float32) for name, (start, end) in rays.items()}


def ray_rows(bench: Bench) -> Iterator[Row]:
    try:
        from embreex import mesh_construction, rtcore_scene
    except ImportError:
        raise RastertwinError("the ray rows need the 'bench' extra: pip install embreex") from None
    for size, triangles in (("70 thousand", 70_000), ("a million", 1_000_000)):
        if not bench.wants(f"rays, {size} triangles"):
            continue
        world, structure = _geometry(triangles)
        embree = rtcore_scene.EmbreeScene()
        mesh_construction.TriangleMesh(embree, np.ascontiguousarray(world.corners[:, :-LANES].T).reshape(-1, 3, 3))
        for name, rays in _rays().items():
            ours = functools.partial(cast_all, world, structure, rays)
            theirs = functools.partial(embree.run, rays[:, :3].copy(), rays[:, 3:].copy())
            yield race(
                f"{name}, {size} triangles",
                ours,
                "Embree",
                theirs,
                TURNS,
                3,
                differing=100 * float((ours()[1] != theirs()).mean()),
            )
    if bench.wants(name := "camera rays, ten times the triangles"):
        more, fewer = (
            functools.partial(cast_all, *_geometry(count), _rays()["camera rays"]) for count in (1_000_000, 100_000)
        )
        yield race(name, more, "a tenth", fewer, TURNS, 2)
