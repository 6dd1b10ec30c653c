import io

import numpy as np
import pytest
import rastertwin
from PIL import Image

import viewer
from cpu_pipeline.textbook.triangles.edge_table import edge_table
from viewer.scene.loading import built_in_scenes

SIZE = (80, 60)


def test_both_names_are_one_package():
    assert all(getattr(rastertwin, name) is getattr(viewer, name) for name in viewer.__all__)


@pytest.mark.parametrize(
    "convert",
    [
        lambda image: image,
        lambda image: image[..., :3] / 255,
        lambda image: image[..., :3].astype(float),
        lambda image: image.tolist(),
        Image.fromarray,
    ],
)
def test_an_array_is_a_reference(convert):
    report = rastertwin.diff("shading", reference=convert(rastertwin.render("shading", size=SIZE)))
    assert report.max_error == 0 and "identical" in repr(report)
    assert (np.asarray(Image.open(io.BytesIO(report._repr_png_()))) == report.sheet).all()


@pytest.mark.parametrize("array", [np.zeros(5), np.zeros((4, 4, 2)), np.full((4, 4), 300), [[1], [2, 3]], [["a"]]])
def test_an_array_that_is_no_picture(array):
    with pytest.raises(rastertwin.RastertwinError, match="reference"):
        rastertwin.diff("shading", reference=array)


def test_functions_are_stages():
    def half(corners):
        rows = edge_table(corners)
        return rows[rows[:, 0] < 40]

    def broken(corners):
        return corners[7]

    scene = rastertwin.load("piercing").updated({"stages": {}})
    whole, cut = (rastertwin.render(scene, size=SIZE, stages={"triangle": each}) for each in (edge_table, half))
    assert (cut[:, :40] == whole[:, :40]).all() and (cut[:, 40:] == cut[0, -1]).all() and (whole != cut).any()
    with pytest.raises(rastertwin.RastertwinError, match=r"test_notebook.py, line \d+: triangle.*\n.*corners\[7\]"):
        rastertwin.render(scene, size=SIZE, stages={"triangle": broken})
    with pytest.raises(rastertwin.RastertwinError, match="clip, line and triangle"):
        rastertwin.render(scene, stages={"triangles": half})


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_scene_prints_in_a_line_and_is_saved_whole(name, tmp_path):
    scene = rastertwin.load(name).updated({"description": 'a "line"\nand another', "window.versus.fog.end": 9})
    assert str(scene) == repr(scene) and len(repr(scene)) < 80 and "\n" not in repr(scene)
    scene.save(tmp_path / "a.toml")
    again = rastertwin.load(tmp_path / "a.toml")
    assert (again.description, again.window, again.camera, again.lights) == (
        scene.description,
        scene.window,
        scene.camera,
        scene.lights,
    )
    assert (rastertwin.render(again, size=SIZE) == rastertwin.render(scene, size=SIZE)).all()


def test_saving_never_replaces_a_model(tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")
    scene = rastertwin.load(tmp_path / "a.obj")
    with pytest.raises(rastertwin.RastertwinError, match="toml"):
        scene.save(tmp_path / "a.obj")
    scene.save(tmp_path / "deeper" / "a.toml")
    assert '"../a.obj"' in (tmp_path / "deeper" / "a.toml").read_text()
