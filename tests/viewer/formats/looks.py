"""A square that faces the camera, and the colour in the middle of its picture."""

import numpy as np

import viewer
from tests.viewer.formats import writers

SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float)
FACES = np.array([[0, 1, 2], [0, 2, 3]])
ORANGE = [230, 120, 30]
VERTICES = writers.rows(SQUARE, "v ")
MAPPED = "mtllib a.mtl\n" + VERTICES + "vt 0 0\nusemtl m\nf 1/1 2/1 3/1 4/1\n"
UNLIT = {"render.shading": "unlit"}
FROM_BEHIND = {"camera.eye": [0, 0, -5], "floor": False}


def plain(color, kind="PNG"):
    return writers.image(np.full((4, 4, len(color)), color, np.uint8), kind)


def picture(scene, changes=None, path="cpu"):
    return viewer.render(scene.updated(changes or {}), path, (81, 61))[..., :3].astype(int)


def middle(scene, changes=None, path="cpu"):
    return picture(scene, changes, path)[30, 40].tolist()


def near(first, second, levels=1):
    return np.abs(np.subtract(first, second)).max() <= levels
