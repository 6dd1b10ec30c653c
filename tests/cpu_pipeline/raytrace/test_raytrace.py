import numpy as np
import pytest

import viewer
from cpu_pipeline.raytrace.cast import BUILDERS, build_structure, cast_all
from cpu_pipeline.raytrace.world import build_world
from tests.helpers import (
    FACING,
    SHADOW_LIGHTS,
    first_hits,
    quad,
    scene_of,
    shadow_scene,
    share_off,
    world_triangles,
    wrong_floor_share,
)
from viewer.compare.pixel import pixel_history
from viewer.compare.pixel_text import ray_lines
from viewer.passes.materials import item_draws

UNLIT = {"camera": FACING, "render__shading": "unlit"}


def traced(paths, scene, size=(64, 48)):
    return paths.picture(scene, "ray", size).image[..., :3].astype(int)


def rays_of(paths, scene):
    return pixel_history(paths, scene, (1, 1), 0, 0, rays=True).as_dict()["rays"]


@pytest.mark.parametrize(
    "name",
    [
        "default",
        "lights",
        "shading",
        "filters",
        "mappings",
        "bump",
        "environment",
        "alpha-test",
        "fog",
        "transforms",
        "standard-views",
        "off-axis",
        "clipping",
        "culling",
        "kay",
    ],
)
def test_it_matches_the_raster_picture(paths, name):
    scene = viewer.load(name).updated({"render.shadows": "none", "show": {}})
    scene = scene.updated({"object": [each for each in scene.objects if each.shape != "wire-cube"]})
    assert share_off(traced(paths, scene, (321, 243)), paths.picture(scene, "cpu", (321, 243)).image) <= 0.1


@pytest.mark.parametrize("projection", ["orthographic", "isometric", "cavalier"])
def test_it_follows_every_projection(paths, projection):
    scene = viewer.load().updated({"render.shadows": "none", "camera.projection": projection, "fog.mode": "linear"})
    assert share_off(traced(paths, scene, (321, 243)), paths.picture(scene, "cpu", (321, 243)).image) <= 0.1


@pytest.mark.parametrize(("light", "unit"), [("point", 1), ("directional", 1e-3), ("spot", 1e3)])
def test_shadows_against_an_independent_ray_cast(paths, light, unit):
    scene = shadow_scene(SHADOW_LIGHTS[light], "planar", unit=unit)
    assert wrong_floor_share(scene, traced(paths, scene, (240, 180))) <= 0.02


def test_see_through_objects_let_part_of_the_light_pass(paths):
    pane = {"shape": "quad", "translate": [3, 0, 3], "material": {"opacity": 0.25}}
    scene = scene_of(
        quad(diffuse=[1, 1, 1]),
        pane,
        camera=FACING,
        ambient=[0, 0, 0],
        light=[{"type": "directional", "direction": [-1, 0, -1]}],
        render__shadows="map",
    )
    assert np.abs(traced(paths, scene, (16, 16)) - 255 * 0.75 * np.sqrt(0.5)).max() < 0.6
    for key in ("object.1.cast_shadows", "object.0.receive_shadows"):
        assert np.abs(traced(paths, scene.updated({key: False}), (16, 16)) - 255 * np.sqrt(0.5)).max() < 0.6


@pytest.mark.parametrize(("index", "angle"), [(1.5, 30), (1.33, 60), (2.4, 10)])
def test_refraction_follows_snell_s_law(paths, index, angle):
    slab = {
        "shape": "cube",
        "scale": [9, 9, 0.2],
        "rotate": {"angle": angle},
        "material": {"opacity": 0, "refraction": index},
    }
    _, inside, out = rays_of(paths, scene_of(slab, **UNLIT))
    normal = (np.sin(np.radians(angle)), 0, np.cos(np.radians(angle)))
    assert np.linalg.norm(np.cross(inside["direction"], normal)) == pytest.approx(
        np.sin(np.radians(angle)) / index, abs=1e-5
    )
    assert np.allclose(out["direction"], (0, 0, -1), atol=1e-5) and out["hit"] is None


@pytest.mark.parametrize(("angle", "kind"), [(41, "refracted"), (43, "reflected")])
def test_total_internal_reflection_begins_at_the_critical_angle(paths, angle, kind):
    from_inside = quad(scale=3, opacity=0, refraction=1.5) | {"rotate": {"angle": 180 + angle}}
    _, second = rays_of(paths, scene_of(from_inside, **UNLIT, render__cull="none"))
    assert (second["kind"], second["weight"]) == (kind, 1)


@pytest.mark.parametrize("depth", [0, 1, 4, 64])
def test_the_brightness_between_two_mirrors(paths, depth):
    near, far = (quad(z, 9, diffuse=[grey] * 3, reflectivity=0.6) for z, grey in ((0, 0.8), (7, 0.3)))
    wanted = sum(0.4 * 0.6**bounce * (0.3 if bounce % 2 else 0.8) for bounce in range(depth + 1))
    scene = scene_of(near, far, **UNLIT, ray={"depth": depth, "least_weight": 0.0001})
    assert np.abs(traced(paths, scene, (4, 4)) - 255 * wanted).max() < 0.6
    assert len(rays_of(paths, scene)) == min(depth + 1, 19)


@pytest.mark.parametrize("structure", BUILDERS)
def test_no_ray_escapes_from_a_closed_mesh(structure):
    scene = scene_of(
        {"shape": "sphere", "detail": 24, "scale": [1, 2, 0.7], "rotate": {"axis": [1, 2, 3], "angle": 20}}
    )
    triangles = world_triangles(scene.arrangement.items)
    targets = np.concatenate(
        [
            triangles[:, 0],
            *(triangles[:, 0] * share + triangles[:, 1] * (1 - share) for share in np.linspace(0.1, 0.9, 20)),
        ]
    )
    world = build_world(item_draws(scene).every, [False], np.zeros(3))
    for origin in ([0, 0, 0], [0.1, 0.3, -0.2]):
        distances, things = cast_all(
            world, build_structure(world, structure), np.hstack([0 * targets + origin, targets - origin])
        )
        assert (things >= 0).all() and np.allclose(distances, 1, atol=1e-4)


@pytest.mark.parametrize("shape", ["cube", "icosahedron", "sphere", "cone"])
def test_no_mirrored_ray_escapes_either(paths, shape):
    room = {"shape": shape, "detail": 12, "material": {"diffuse": [0, 0, 0], "reflectivity": 1}}
    scene = scene_of(
        room,
        background=[1, 1, 1],
        camera={"eye": [0, -0.2, 0.1], "target": [0.2, 0, -1], "fov": 120},
        render__cull="none",
        ray__depth=20,
    )
    assert not traced(paths, scene, (160, 120)).any()


@pytest.mark.parametrize("structure", BUILDERS)
def test_structures_find_what_brute_force_finds(structure):
    rng = np.random.default_rng(0)
    corners = rng.uniform(-1, 1, (300, 1, 3)) + rng.normal(0, 0.12, (300, 3, 3))
    objects = [
        {"geometry": {"vertices": each.reshape(-1, 3).tolist(), "triangles": np.arange(300).reshape(-1, 3).tolist()}}
        for each in np.split(corners, 3)
    ]
    rays = np.hstack(
        [
            rng.uniform(-1.5, 1.5, (3000, 3)),
            np.where(rng.random((3000, 3)) < 0.2, 0, rng.normal(size=(3000, 3))) + (1e-30, 0, 0),
        ]
    )
    rays = rays[np.abs(rays[:, 3:]).max(axis=1) > 1e-3]
    world = build_world(item_draws(scene_of(*objects)).every, [False] * 3, np.zeros(3))
    distances, things = cast_all(world, build_structure(world, structure), rays, threads=2)
    assert np.allclose(
        np.where(things < 0, np.inf, distances), first_hits(rays[:, :3], rays[:, 3:], corners), rtol=1e-3, atol=1e-4
    )


def test_all_structures_give_the_same_picture_and_are_kept(paths):
    scene = viewer.load("ray-cornell").updated({"ray.exact_spheres": False, "object.*.detail": 12})
    pictures = {name: paths.picture(scene.updated({"ray.structure": name}), "ray", (64, 48)) for name in BUILDERS}
    assert all((each.image == pictures["none"].image).all() for each in pictures.values())
    assert all(
        each.counters["tests"] < pictures["none"].counters["tests"] for name, each in pictures.items() if name != "none"
    )
    builds = paths.trees.builds
    traced(paths, scene.updated({"ray.structure": "none", "camera.eye": [1, 1, 3]}))
    assert paths.trees.builds == builds


def test_spheres_can_be_hit_exactly(paths):
    scene = scene_of(
        {"shape": "sphere", "detail": 4, "material": {"diffuse": [1, 1, 1]}},
        camera=FACING,
        ambient=[0, 0, 0],
        light=[{"type": "directional", "direction": [0, 0, -1]}],
        ray__exact_spheres=True,
        render__shadows="map",
    )
    squared = np.square((np.indices((40, 40)) + 0.5) / 20 - 1).sum(axis=0)
    assert np.abs(traced(paths, scene, (40, 40))[..., 0] - 255 * np.sqrt((1 - squared).clip(0))).max() < 0.6


@pytest.mark.parametrize(
    ("ray", "count", "error"),
    [
        ({}, 80, 0.5),
        ({"sampling": "corners"}, 11 * 9, 0.5),
        ({"sampling": "grid", "samples": 8}, 80 * 64, 0.07),
        ({"sampling": "adaptive", "samples": 4}, None, 0.04),
    ],
)
def test_sampling(paths, ray, count, error):
    """An edge crosses column 5, and covers 0.3 of it."""
    scene = scene_of(
        {"shape": "quad", "scale": 5, "translate": [-5 + 0.3 / 4, 0, 0], "material": {"diffuse": [1, 1, 1]}},
        **UNLIT,
        ray=ray,
    )
    picture = paths.picture(scene, "ray", (10, 8))
    assert np.abs(picture.image[..., 0] / 255 - ([1] * 5 + [0.3] + [0] * 4)).max() <= error
    assert picture.counters["primary rays"] == count or (
        count is None and 11 * 9 < picture.counters["primary rays"] < 1000
    )


def test_odd_scenes_end_with_a_picture(paths):
    flat = {
        "geometry": {
            "vertices": [[0, 0, 0], [1, 1, 1], [2, 2, 2]],
            "triangles": [[0, 1, 2], [0, 0, 0]],
            "lines": [[0, 1]],
        }
    }
    stacked = {"shape": "quad", "repeat": {"count": [1, 1, 200], "step": 0}, "material": {"opacity": 0}}
    for structure in BUILDERS:
        for objects in ([], [flat], [{"shape": "sphere", "scale": 0}], [stacked]):
            assert (
                traced(
                    paths,
                    scene_of(*objects, background=[0, 0, 1], ray={"structure": structure, "exact_spheres": True}),
                    (8, 6),
                )
                == (0, 0, 255)
            ).all()


def test_a_pixel_s_rays_add_up_to_its_colour(paths):
    scene = viewer.load("ray-spheres")
    history = pixel_history(paths, scene, (64, 48), 42, 28, rays=True)
    assert {ray.kind for ray in history.rays} == {"primary", "reflected", "refracted", "shadow"}
    assert np.abs(255 * np.sum([ray.color for ray in history.rays], axis=0) - traced(paths, scene)[28, 42]).max() < 0.6
    assert ray_lines(history)[0].startswith("primary ray hits glass ball")


def test_depth_and_the_view_of_tests(paths):
    scene = viewer.load().updated({"render.blend": False})
    depths = [
        paths.picture(scene.updated({"inspect.buffer": "depth"}), path, (160, 120)).image for path in ("cpu", "ray")
    ]
    assert share_off(*depths) < 0.1
    tests = traced(paths, scene.updated({"ray.show": "tests"}))
    assert tests[20, 28, 0] > tests[2, 2, 0]


@pytest.mark.parametrize("near", [1e-15, 1e-9])
def test_a_very_near_plane_leaves_the_picture_as_it_is(paths, near):
    scene = viewer.load("ray-cornell").updated({"camera.far": 1000})
    usual, extreme = (traced(paths, scene.updated({"camera.near": each})) for each in (0.1, near))
    assert share_off(extreme, usual) < 0.01
