"""Scenes to test with, and references that share no code with the pipeline."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from viewer.compare.comparison import compare
from viewer.compare.driver import following_driver
from viewer.compare.report import Limits
from viewer.scene import Scene

ROOT = Path(__file__).parents[1]
needs_mesa = pytest.mark.skipif(sys.platform != "linux", reason="it steers Mesa, EGL or X11")
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such process or file")
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}
SAMPLE_SCENES = [
    "default",
    "shadow-volumes",
    "shadow-lamp",
    "filters",
    "polygon-modes",
    "two-step",
    "alpha-test",
    "sorting",
    "lines",
    "z-fighting",
    "2d-polygons",
]
FACING = {"projection": "orthographic", "eye": [0, 0, 5], "target": [0, 0, 0], "height": 2, "near": 0.5, "far": 20}


def scene_of(*objects, **settings):
    """Keys with a double underscore are dotted."""
    changes = {key.replace("__", "."): value for key, value in settings.items()}
    return Scene().updated({"object": list(objects), "background": [0, 0, 0]} | changes)


def quad(z=0, scale=1, **material):
    return {"shape": "quad", "scale": scale, "translate": [0, 0, z], "material": material}


def report_on(paths, scene, size=(240, 180), pair=("gpu", "cpu"), **limits):
    scene = following_driver(scene, paths, wanted=None, beside_opengl="gpu" in pair)
    return compare(paths, scene, pair, size, Limits(**limits))


def share_off(first, second, levels=2):
    """In percent."""
    return 100 * (np.abs(first[..., :3].astype(int) - second[..., :3]).max(axis=2) > levels).mean()


def python(*arguments, cwd=None, stdin=None, **environment):
    variables = {
        name: value
        for name, value in (os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"} | environment).items()
        if value is not None
    }
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, env=variables, cwd=cwd, input=stdin, capture_output=True, encoding="utf-8", timeout=600
    )


def eye_rays(eye, target, fov, size):
    """A direction for each pixel centre, top row first."""
    forward = np.subtract(target, eye) / np.linalg.norm(np.subtract(target, eye))
    right = np.cross(forward, (0, 1, 0)) / np.linalg.norm(np.cross(forward, (0, 1, 0)))
    step = 2 * np.tan(np.radians(fov) / 2) / size[1]
    y, x = (np.indices(size[::-1]) + 0.5)[..., None]
    return forward + right * (x - size[0] / 2) * step + np.cross(right, forward) * (size[1] / 2 - y) * step


def world_triangles(items):
    return np.concatenate(
        [
            (item.part.mesh.positions @ item.matrix[:3, :3].T + item.matrix[:3, 3])[item.part.mesh.indices]
            for item in items
        ]
    )


def first_hits(origins, directions, triangles):
    """Moller-Trumbore against every triangle: how many directions' lengths to the nearest."""
    origins, directions = np.broadcast_arrays(origins, directions)
    nearest = np.full(origins.shape[:-1], np.inf)
    moments = np.cross(origins, directions)
    for a, b, c in triangles:
        normal = np.cross(b - a, c - a)
        with np.errstate(all="ignore"):
            facing = directions @ normal
            along = (a @ normal - origins @ normal) / facing
            u = -(moments @ (c - a) - directions @ np.cross(c - a, a)) / facing
            v = (moments @ (b - a) - directions @ np.cross(b - a, a)) / facing
        nearest = np.where((u >= 0) & (v >= 0) & (u + v <= 1) & (along > 1e-9) & (along < nearest), along, nearest)
    return nearest


SHADOW_LIGHTS = {
    "point": {"type": "point", "position": [1.5, 5, 1]},
    "directional": {"type": "directional", "direction": [-0.4, -1, -0.25]},
    "spot": {"type": "spot", "position": [1.5, 6, 1], "cutoff": 60},
}


def shadow_scene(light, technique, eye=(2, 4, 6), unit=1.0, casters=None):
    """A green floor under red casters, closed and open."""
    red = {"diffuse": [1, 0, 0], "emission": [1, 0, 0]}
    casters = casters or [
        {"shape": "torus", "detail": 10, "translate": [-1.3, 1, 0], "rotate": {"axis": [1, 0, 1], "angle": 30}},
        {
            "shape": "tube",
            "detail": 8,
            "scale": 0.5,
            "translate": [1.5, 0.9, -0.5],
            "rotate": {"axis": [1, 0, 0], "angle": 50},
        },
        {"shape": "plane", "scale": 0.7, "translate": [0.9, 2.6, 1.4], "rotate": {"axis": [0, 1, 0.2], "angle": 25}},
    ]
    objects = [
        {"shape": "plane", "scale": 4, "material": {"diffuse": [0, 1, 0]}},
        *(each | {"material": red} for each in casters),
    ]
    objects = [
        each | {"scale": each.get("scale", 1) * unit, "translate": np.multiply(each.get("translate", (0, 0, 0)), unit)}
        for each in objects
    ]
    objects = [each | {"translate": each["translate"].tolist()} for each in objects]
    light = light | ({"position": np.multiply(light["position"], unit).tolist()} if "position" in light else {})
    camera = {"eye": np.multiply(eye, unit).tolist(), "target": [0, 0, 0]}
    return scene_of(
        *objects, light=[light], camera=camera, ambient=[0, 0, 0], render={"shadows": technique, "cull": "none"}
    )


def wrong_floor_share(scene, image):
    """The percentage of the floor's pixels that are lit or dark, though a ray cast says otherwise."""
    floor, *casters = scene.arrangement.items
    eye, light, triangles = np.array(scene.camera.eye), scene.lights[0], world_triangles(casters)
    rays = eye_rays(eye, scene.camera.target, scene.camera.fov, image.shape[1::-1])
    to_floor = first_hits(eye, rays, world_triangles([floor]))
    seen = (to_floor < first_hits(eye, rays, triangles)) & (image[..., 0] == 0)
    points = eye + rays[seen] * to_floor[seen][:, None]
    to_light = (
        np.negative(light.direction) * np.ones_like(points) if light.type == "directional" else light.position - points
    )
    dark = first_hits(points, to_light, triangles) < (np.inf if light.type == "directional" else 1)
    unshadowed = 255 * to_light[:, 1] / np.linalg.norm(to_light, axis=1)
    assert 0.02 < dark.mean() < 0.99
    return 100 * ((image[seen][:, 1] < unshadowed / 2) != dark).mean()
