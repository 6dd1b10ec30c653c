import shutil
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.helpers import ROOT
from viewer.errors import RastertwinError
from viewer.scene import Scene
from viewer.scene.loading import built_in_scenes
from viewer.scene.saving import scene_text
from viewer.scene.scene_file import parse_value
from viewer.scene.schema import all_keys, field_at

ODD_NAMES = ["a b.obj", "it's.OBJ", "café 模型.obj", "b#[1].obj"]
if sys.platform != "win32":
    ODD_NAMES += ['say "hi".obj', "a\\b.obj"]
TRIANGLE = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"


def saved_and_loaded(scene, folder):
    (folder / "scene.toml").write_text(scene_text(scene, folder), encoding="utf-8")
    return viewer.load(folder / "scene.toml")


@pytest.mark.parametrize("name", built_in_scenes())
def test_every_built_in_scene_survives_saving(tmp_path, name):
    scene = viewer.load(name)
    assert saved_and_loaded(scene, tmp_path).model_dump() == scene.model_dump() and scene.description.endswith(".")


def test_a_file_of_version_1_opens_whole():
    """It was saved by the first release, and must never be edited."""
    scene = viewer.load(ROOT / "tests" / "viewer" / "scene" / "version-1.toml")
    assert (scene.version, len(scene.objects), len(scene.lights), len(scene.figures)) == (1, 8, 2, 4)
    assert (scene.render.shadows, scene.fog.density, scene.objects[7].material.opacity) == ("map", 0.09, 0.45)


@pytest.mark.parametrize("name", ODD_NAMES)
def test_odd_file_names_survive_saving_and_moving(tmp_path, name):
    (tmp_path / "here" / "out").mkdir(parents=True)
    (tmp_path / "here" / name).write_text(TRIANGLE)
    saved_and_loaded(viewer.load(tmp_path / "here" / name), tmp_path / "here" / "out")
    shutil.move(tmp_path / "here", tmp_path / "there")
    assert viewer.load(tmp_path / "there" / "out" / "scene.toml").objects[0].name == name


@given(st.text(st.characters(codec="utf-8")) | st.just("[\n    1,\n]"))
def test_any_text_stays_text(tmp_path_factory, text):
    assert saved_and_loaded(Scene().updated({"description": text}), tmp_path_factory.mktemp("text")).description == text


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "latin-1"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
def test_as_people_save_it(tmp_path, encoding, newline):
    (tmp_path / "A.TOML").write_bytes(
        'description\t= "café"  # note\n\n[fog]\ndensity = 0.3'.replace("\n", newline).encode(encoding)
    )
    scene = viewer.load(tmp_path / "A.TOML")
    assert (scene.description, scene.fog.density) == ("café", 0.3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[render]\nshadng = 'flat'", "did you mean 'render.shading'"),
        ("[render]\nshading = 'gourad'", "did you mean 'gouraud'"),
        ("shading = 'flat'", "did you mean 'render.shading'"),
        ("[fog]\ndensity = 0,3", "line 2.*decimal comma"),
        ("[fog]\ndensity = nan", "fog.density"),
        ("version = 2", "version 2"),
        ("[camera]\neye = [1, 2]", "too few"),
        ("[camera]\nnear = 5\nfar = 1", "less than far"),
        ("[[object]]\nmesh = 'gone.obj'", "gone.obj"),
        ("[[object]]", "exactly one of"),
        ("[object]\nshape = 'cube'", r"\[\[object\]\]"),
        ("[[object]]\nshape = 'cube'\nrepeat.count = [9999, 9999, 9999]", "at most"),
        ("[stages]\ntriangle = 'mine.py'", "unknown value"),
        ("[render]\nsamples = '4'", "write 4 without quotes"),
        ("[[figure]]\npoints = [[0, 0], [1, 1]]", "at least 3"),
        ("[[figure]]\ntype = 'seed'\npoints = [[0, 0]]\nradius = 3", "means nothing"),
        ("[[figure]]\ntype = 'circle'\npoints = [[0, 0]]\nalgorithm = 'dda'", "not drawn by"),
    ],
)
def test_mistakes_are_named(tmp_path, text, cause):
    (tmp_path / "bad.toml").write_text(text)
    with pytest.raises(RastertwinError, match=f"bad.toml.*{cause}"):
        viewer.load(tmp_path / "bad.toml")


@given(
    st.sampled_from(list(all_keys(Scene))),
    st.sampled_from(
        ["", "0", "-1", "1e300", "2.5", "true", "word", "[1]", "[1, 2]", "[0, 0, 0]", "[[1, 2]]", "{a = 1}", "{}"]
    ),
)
def test_any_value_for_any_key_is_taken_or_refused(paths, key, text):
    try:
        picture = paths.picture(viewer.load("piercing").updated({key: parse_value(text)}), "cpu", (8, 6))
    except RastertwinError as error:
        assert "\n" not in str(error)
    else:
        assert picture.image.shape == (6, 8, 4)


def test_a_change_makes_a_new_scene_that_shares_its_meshes():
    scene = viewer.load()
    changed = scene.updated({"render.shading": "flat", "object.1.translate": [0, 3, 0]})
    assert (scene.render.shading, changed.render.shading) == ("phong", "flat")
    assert changed.arrangement.items[1].mesh is scene.arrangement.items[1].mesh


def test_every_setting_has_help():
    assert [key for key in all_keys(Scene) if "." in key and not field_at(Scene, key).description] == []
