"""Shading a primitive of one colour once never shows in a picture."""

import numpy as np
import pytest

import viewer
from tests.helpers import FACING, quad, scene_of

SUN = {"type": "directional", "direction": [0.2, -0.3, -1]}
TILTED = {"rotate": {"axis": [1, 1, 0], "angle": 40}}
CASTER = quad(z=1, scale=0.3)


@pytest.mark.parametrize("shading", ["unlit", "flat", "gouraud", "phong"])
@pytest.mark.parametrize(
    ("objects", "settings"),
    [
        ([quad()], {}),
        ([quad(), quad(z=0.5, opacity=0.4, diffuse=[1, 0, 0])], {}),
        ([quad(specular=[1, 1, 1], shininess=20)], {}),
        ([quad(texture="checker")], {}),
        ([quad(texture="checker", mapping="planar")], {}),
        ([quad()], {"light": [{"type": "point", "position": [0.5, 0.5, 1]}]}),
        ([quad() | TILTED], {"fog__mode": "exp", "fog__density": 0.2}),
        ([quad() | {"rotate": {"axis": [0, 1, 0], "angle": 170}}], {"render__cull": "none"}),
        *(([quad(), CASTER], {"render__shadows": technique}) for technique in ("map", "volumes")),
    ],
)
def test_it_equals_shading_every_pixel(objects, settings, shading):
    scene = scene_of(*objects, camera=FACING, render__shading=shading, **({"light": [SUN]} | settings))
    # An alpha test makes every fragment be shaded, and this one discards none.
    every_pixel = scene.updated({"blending.alpha_test": "gequal", "blending.alpha_threshold": 0})
    picture = viewer.render(scene, "cpu", (150, 130))
    assert picture[..., :3].any()
    assert np.array_equal(picture, viewer.render(every_pixel, "cpu", (150, 130)))
