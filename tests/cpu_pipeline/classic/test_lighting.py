"""Lighting and fog against their equations, on each path."""

import numpy as np
import pytest

import viewer
from tests.helpers import FACING, quad, report_on, scene_of

SIZE = (40, 40)
MATERIAL = {
    "ambient": [0.5, 0.2, 0.1],
    "diffuse": [0.6, 0.5, 0.3],
    "specular": [0.3, 0.5, 0.7],
    "emission": [0.05, 0, 0.1],
    "shininess": 12,
}
LIGHTS = [
    {"type": "point", "position": [1, 0.5, 1.5], "color": [0.9, 0.8, 0.7], "attenuation": [0.8, 0.2, 0.1]},
    {"type": "directional", "direction": [0.3, 0.5, -1], "color": [0.2, 0.3, 0.4]},
    {
        "type": "spot",
        "position": [-0.3, 0.1, 2],
        "direction": [0.1, 0, -1],
        "cutoff": 20,
        "exponent": 9,
        "color": [0.5, 0.5, 0.1],
    },
    {"type": "point", "position": [0, 0, -1]},
]


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def equation(points, normal, specular="blinn", lights=LIGHTS):
    to_eye = unit(np.array(FACING["eye"]) - points)
    base, shine = np.add(MATERIAL["emission"], np.multiply(0.2, MATERIAL["ambient"])), 0
    for light in lights:
        offset = (
            np.negative(light["direction"]) + 0 * points
            if light["type"] == "directional"
            else light["position"] - points
        )
        to_light, distance = unit(offset), np.linalg.norm(offset, axis=-1)
        reach = 1 / np.polyval(light.get("attenuation", [1, 0, 0])[::-1], distance)
        if light["type"] == "spot":
            along = -to_light @ unit(np.array(light["direction"]))
            reach = reach * np.where(along >= np.cos(np.radians(light["cutoff"])), along ** light["exponent"], 0)
        lambert = to_light @ normal
        mirrored = 2 * lambert[..., None] * normal - to_light
        alignment = unit(to_light + to_eye) @ normal if specular == "blinn" else (mirrored * to_eye).sum(axis=-1)
        color = np.array(light.get("color", [1, 1, 1]))
        base = base + (reach * lambert.clip(0))[..., None] * color * MATERIAL["diffuse"]
        shine = (
            shine
            + (reach * (lambert > 0) * alignment.clip(0) ** MATERIAL["shininess"])[..., None]
            * color
            * MATERIAL["specular"]
        )
    return base.clip(0, 1), np.clip(shine, 0, 1)


def pixel_points():
    y, x = (np.indices(SIZE) + 0.5) / 20 - 1
    return np.dstack([x, -y, 0 * x])


def levels(base, shine):
    return 255 * (base + shine).clip(0, 1)


UP = np.array([0, 0, 1.0])


@pytest.mark.parametrize("specular", ["blinn", "phong"])
def test_phong_shading(draw, specular):
    scene = scene_of(quad(**MATERIAL), camera=FACING, light=LIGHTS, render__specular=specular)
    assert np.abs(draw(scene, SIZE) - levels(*equation(pixel_points(), UP, specular))).max() < 0.6


def test_eight_lights(draw):
    lights = [
        {"type": "point", "position": [np.cos(turn), np.sin(turn), 1], "color": [0.02 * turn, 0.1, 0.05]}
        for turn in range(8)
    ]
    scene = scene_of(quad(**MATERIAL), camera=FACING, light=lights)
    assert np.abs(draw(scene, SIZE) - levels(*equation(pixel_points(), UP, lights=lights))).max() < 0.6


CORNERS = np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)], float)


def triangle(**geometry):
    return {"geometry": {"vertices": CORNERS.tolist(), "triangles": [[0, 1, 2]], **geometry}, "material": MATERIAL}


def test_gouraud_shading_lights_the_corners(draw):
    beta, gamma = np.moveaxis((pixel_points()[..., :2] + 1) / 4, 2, 0)
    weights = np.dstack([1 - beta - gamma, beta, gamma])
    image = draw(scene_of(triangle(), camera=FACING, light=LIGHTS, render__shading="gouraud"), SIZE)
    assert np.abs(image - levels(*(weights @ each for each in equation(CORNERS, UP)))).max() < 0.6


def test_flat_shading_lights_the_face_once(draw):
    image = draw(scene_of(triangle(), camera=FACING, light=LIGHTS, render__shading="flat"), SIZE)
    assert np.abs(image - levels(*equation(CORNERS.mean(axis=0), UP))).max() < 0.6


@pytest.mark.parametrize(("which", "color"), [("last", (0, 0, 255)), ("mean", (85, 85, 85))])
def test_flat_colour(draw, which, color):
    colored = triangle(colors=np.eye(3).tolist()) | {"material": {}}
    scene = scene_of(
        colored, camera=FACING, light=[], ambient=[1, 1, 1], render={"shading": "flat", "flat_color": which}
    )
    assert (draw(scene, SIZE) == color).all()


@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong"])
@pytest.mark.parametrize("scale", [(1, 1, 3), (-1, 1, 3), (1, 1, -0.5)])
def test_normals_under_uneven_scale_and_mirroring(draw, scale, shading):
    ramp = {"vertices": [[-1, -1, -0.5], [3, -1, 1.5], [-1, 3, -0.5]], "triangles": [[0, 1, 2]]}
    light = {"type": "directional", "direction": [-0.3, 0, -1]}
    normal = unit(np.array([-0.5, 0, 1]) / scale)
    scene = scene_of(
        {"geometry": ramp, "scale": scale},
        camera=FACING,
        light=[light],
        ambient=[0, 0, 0],
        render={"shading": shading, "cull": "none"},
    )
    lambert = normal * np.sign(normal[2]) @ unit(np.array([0.3, 0, 1]))
    assert np.abs(draw(scene, SIZE)[20, 20] - 204 * lambert).max() < 0.6
    assert draw(scene.updated({"render.cull": "back"}), SIZE).any() == (scale[2] > 0)


def test_one_sided_lighting_leaves_back_faces_dark(draw):
    turned = quad() | {"rotate": {"angle": 180}}
    scene = scene_of(
        turned,
        camera=FACING,
        light=[{"type": "directional", "direction": [0, 0, -1]}],
        ambient=[0, 0, 0],
        render__cull="none",
    )
    assert (draw(scene, SIZE) == 204).all()
    assert not draw(scene.updated({"render.two_sided": False}), SIZE).any()


@pytest.mark.parametrize(
    ("mode", "left"), [("linear", (9 - 5) / 7), ("exp", np.exp(-0.75)), ("exp2", np.exp(-(0.75**2)))]
)
@pytest.mark.parametrize("per", ["fragment", "vertex"])
def test_fog(draw, mode, left, per):
    fog = {"mode": mode, "color": [0, 0.5, 1], "start": 2, "end": 9, "density": 0.15, "per": per}
    image = draw(scene_of(quad(diffuse=[1, 0, 0]), camera=FACING, fog=fog, render__shading="unlit"), SIZE)
    assert np.abs(image - 255 * np.array([left, 0.5 * (1 - left), 1 - left])).max() < 0.6


def test_fog_at_the_vertices_is_linear_between_them(draw):
    ramp = {
        "geometry": {"vertices": [[-1, -1, 4], [3, -1, -12], [-1, 3, 4]], "triangles": [[0, 1, 2]]},
        "material": {"diffuse": [1, 1, 1]},
    }
    scene = scene_of(
        ramp, camera=FACING, fog={"mode": "exp", "color": [0, 0, 0], "density": 0.3}, render__shading="unlit"
    )
    share = 20.5 / 80
    assert abs(draw(scene, SIZE)[20, 20, 0] - 255 * np.exp(-0.3 * (1 + 16 * share))) < 0.6
    between = np.exp(-0.3) * (1 - share) + np.exp(-0.3 * 17) * share
    assert abs(draw(scene.updated({"fog.per": "vertex"}), SIZE)[20, 20, 0] - 255 * between) < 0.6


@pytest.mark.parametrize(
    ("space", "halfway"),
    [("rgb", (127.5, 127.5, 0)), ("cmy", (127.5, 127.5, 0)), ("hsv", (255, 255, 0)), ("hls", (255, 255, 0))],
)
def test_halfway_from_red_to_green(draw, space, halfway):
    colors = [{"hsv": [0, 1, 1]}, {"hls": [120, 0.5, 1]}, {"cmy": [1, 0, 1]}, [1, 0, 0]]
    geometry = {
        "vertices": [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]],
        "triangles": [[0, 1, 2], [0, 2, 3]],
        "colors": colors,
    }
    image = draw(
        scene_of({"geometry": geometry}, camera=FACING, render={"shading": "unlit", "color_space": space}), (41, 41)
    )
    assert np.abs(image[:, 20] - halfway).max() < 0.6


def test_eight_lights_keep_their_own_factors_under_gouraud_shading(gl):
    """With shadows on, each light has two varyings, and eight lights need more than 32 bits to list them."""
    lights = [{"position": [index - 3.5, 4, 2], "color": [0.12] * 3} for index in range(8)]
    scene = viewer.load("shadow-map").updated({"light": lights, "render.shading": "gouraud", "shadow.size": 64})
    assert report_on(gl, scene, (120, 90)).passed
