"""Real files from the folder that RASTERTWIN_CORPUS names. Without it, this file is not collected."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import viewer
from tests.helpers import report_on, share_off
from viewer.scene.info import describe

FOLDER = Path(os.environ["RASTERTWIN_CORPUS"])
EXPECTED = json.loads((FOLDER / "expected.json").read_bytes())
LOOKS = json.loads((FOLDER / "looks/expected.json").read_bytes())
LOOKS += [
    case | {key: f"more/{case[key]}" for key in ("file", "like") if key in case}
    for case in json.loads((FOLDER / "looks/more/expected.json").read_bytes())
]
MOST_DRAWN = 1_000_000


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_is_read_right_and_drawn_alike(gl, name):
    scene, wanted = viewer.load(FOLDER / name), EXPECTED[name]
    facts = describe(scene)
    assert facts["area"] == pytest.approx(wanted["area"], rel=0.01 if wanted.get("area_varies") else 0.001, abs=1e-12)
    assert (facts["lines"], facts["points"], facts["triangles"]) == (
        wanted["lines"],
        wanted["points"],
        wanted["triangles"],
    )
    if wanted["bounds"]:
        assert np.allclose(facts["bounds"], wanted["bounds"], atol=1e-4 * np.ptp(wanted["bounds"], axis=0).max())
    assert (facts["textures"] > 0, facts["vertex_colors"]) == (wanted["textured"], wanted["vertex_colors"])
    for shadows in ("map", "volumes") if facts["triangles"] < MOST_DRAWN else ():
        assert report_on(gl, scene.updated({"render.shadows": shadows}), (160, 120)).causes["unexplained"] == 0
    if facts["triangles"] < MOST_DRAWN:
        smooth = scene.updated({"render.samples": 4, "render.linear": True})
        assert report_on(gl, smooth, (160, 120)).causes["unexplained"] == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [name for name in EXPECTED if name.endswith(("spot_triangulated.obj", "CornellBox-Original.obj", "spider.obj"))],
)
@pytest.mark.parametrize(
    ("shading", "cull", "fog"),
    [("unlit", "front", "linear"), ("flat", "back", "exp"), ("gouraud", "none", "exp2"), ("phong", "none", "off")],
)
def test_the_paths_agree_to_a_level(gl, name, shading, cull, fog):
    scene = viewer.load(FOLDER / name).updated({"render.shading": shading, "render.cull": cull, "fog.mode": fog})
    centre = scene.arrangement.centre
    for camera in ({}, {"eye": centre, "target": centre + (1, -0.3, 0.4)}):
        seen = scene.updated({f"camera.{key}": value for key, value in camera.items()})
        assert share_off(*(gl.picture(seen, path, (480, 360)).image for path in ("gpu", "cpu")), levels=1) <= 0.01


def middle_of(name, unlit=False, shader=None):
    scene = viewer.load(FOLDER / "looks" / name).updated({"shader.fragment": shader})
    image = viewer.render(scene.updated({"render.shading": "unlit"} if unlit else {}), size=(320, 240))
    return image[..., :3].astype(int)


@pytest.mark.slow
@pytest.mark.parametrize("case", LOOKS, ids=lambda case: case["file"])
def test_each_file_looks_as_meant(case):
    image = middle_of(case["file"], case.get("unlit", False), case.get("shader"))
    pixel, (low, high) = image[120, 160], case.get("between", (0, 255))
    assert ((low <= pixel) & (pixel <= high)).all(), pixel
    if "like" in case:
        assert np.abs(pixel - middle_of(case["like"], shader=case.get("shader"))[120, 160]).max() <= 10
    assert np.count_nonzero(image[..., 0] > image[..., 2] + 80) >= case.get("orange_pixels", 0)
    facts = describe(viewer.load(FOLDER / "looks" / case["file"]))
    assert case.get("warns", "") in " ".join(facts["warnings"])
    for key, value in case.get("info", {}).items():
        assert np.allclose(facts[key], value, atol=1e-3)
