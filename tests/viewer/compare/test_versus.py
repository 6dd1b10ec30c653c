import json

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.compare.report import Outcome
from viewer.rendering.legends import annotated
from viewer.scene.loading import built_in_scenes

SIZE = (120, 90)


def test_the_change_is_for_the_second_picture_alone(cli, tmp_path):
    versus = ("--versus", "render.shading=gouraud", "--versus", "fog.mode=exp")
    status, output, _ = cli("diff", "--paths", "cpu,cpu", *versus, "--size", "120x90", "-o", "out", "--json")
    report = json.loads(output)
    assert status == 1 and report["versus"] == {"render.shading": "gouraud", "fog.mode": "exp"}
    assert report["causes"] == {"settings": report["over_tolerance"], "unexplained": 0}
    assert report["verdict"].startswith("The settings differ (render.shading: phong against gouraud;")
    for name, file, changes in (("cpu", "scene", {}), ("cpu-versus", "versus", report["versus"])):
        saved = np.asarray(Image.open(tmp_path / "out" / f"{name}.png"))
        assert (saved == viewer.render(viewer.load().updated(changes), size=SIZE)).all()
        assert (saved == viewer.render(tmp_path / "out" / f"{file}.toml")).all()
    assert viewer.load(tmp_path / "out" / "scene.toml").window.versus == report["versus"]


def test_a_setting_that_changes_nothing_passes(gl):
    report = viewer.diff("observer", SIZE, paths=("gpu", "gpu"), versus={"stages.culling": "bvh", "camera.far": 8})
    assert report.passed and report.verdict.endswith("The pictures are identical.")


def test_a_contrast_hides_no_fault():
    spoiled = viewer.render("shading", size=SIZE).copy()
    spoiled[:5, :5, 1] = 255
    report = viewer.diff("shading", reference=spoiled, versus={"ambient": [1, 0, 0]})
    assert report.causes["unexplained"] == 25 and report.outcome == Outcome.DIFFERENT


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--paths", "cpu,cpu"), "--versus"),
        (("--versus", "render.shadin=flat"), "render.shading"),
        (("--versus", "render.shading=gourad"), "gouraud"),
        (("--versus", "flat"), "--versus flat"),
        (("--versus", "fog.start=2026-01-01"), "fog.start"),
    ],
)
def test_bad_contrasts(cli, options, cause):
    status, _, errors = cli("diff", "--paths", "cpu,ray", *options)
    assert status == 2 and cause in errors and errors.count("\n") == 1


@pytest.mark.parametrize("name", [name for name in built_in_scenes() if viewer.load(name).window.versus])
def test_a_built_in_contrast_shows(name):
    window = viewer.load(name).window
    path = "ray" if "ray" in (window.paths or ()) else "cpu"
    report = viewer.diff(name, SIZE, paths=(path, path), versus=window.versus)
    assert report.outcome == Outcome.INTENDED and report.over_tolerance > 50


def test_labels_lie_under_their_objects(paths):
    scene = viewer.load("shading")
    picture = annotated(paths.picture(scene, "cpu", (400, 300)), scene)
    assert [label.text for label in picture.labels][:3] == ["unlit", "flat", "Gouraud"]
    for _, x, y in picture.labels:
        assert picture.image[int(y) - 4, int(x), 0] > 40 > picture.image[int(y) + 2, int(x), 0]
    assert not annotated(picture, scene.updated({"show.labels": False})).labels


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"inspect.buffer": "stencil"}, "only shadow volumes"),
        ({"inspect.buffer": "stencil", "depth.format": "16"}, "24-bit"),
        ({"inspect.buffer": "shadow-map", "render.shadows": "none"}, "render.shadows is none"),
        ({"inspect.buffer": "depth", "depth.write": False}, "depth.write"),
        ({"inspect.buffer": "normals", "render.cull": "both"}, "culled"),
        *(({"inspect.buffer": name}, "") for name in ("depth", "normals", "ids", "overdraw", "shadow-map")),
    ],
)
def test_a_buffer_has_a_legend_or_says_why_it_is_empty(paths, changes, reason):
    scene = viewer.load().updated(changes)
    picture = annotated(paths.picture(scene, "cpu", SIZE), scene)
    assert picture.legend.title and reason in picture.notice and bool(reason) == bool(picture.notice)


def test_a_clipping_scene_names_its_clipper(paths):
    names = [
        paths.picture(viewer.load(f"2d-{kind}-clipping"), "cpu", (64, 48)).renderer for kind in ("line", "polygon")
    ]
    assert names == ["cohen-sutherland", "sutherland-hodgman, weiler-atherton"]
