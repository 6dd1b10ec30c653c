"""A capture is taken wherever a scene is."""

import json

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.capture_helpers import picture_of

ORANGE, BACKGROUND = [255, 153, 0], [0, 51, 102]
IN_ORANGE, IN_NOTHING = (110, 45), (5, 5)  # pixels, from the top left
FIRST_DRAW, SECOND_DRAW, LAST_DRAW = 5, 6, 8  # commands


def at(picture, pixel):
    return picture[pixel[1], pixel[0]].tolist()


def negative(color):
    return [255 - level for level in color]


def test_info_lists_the_commands_with_their_lines(cli, two_passes):
    facts = json.loads(cli("info", two_passes, "--json")[1])
    assert (facts["draws"], facts["programs"], facts["images"], facts["unsupported"]) == (3, 2, 5, [])
    last = facts["commands"][LAST_DRAW - 1]
    assert (last["file"], last["line"], last["pass"]) == ("program.py", 28, 2)


def test_info_describes_one_command(cli, two_passes):
    status, output, _ = cli("info", two_passes, "--set", f"capture.command={SECOND_DRAW}")
    assert status == 0
    assert "(1, 0.6, 0, 1)" in output
    assert "-0.6375" in output  # the first vertex, after the shader has shifted it


@pytest.mark.parametrize("path", ["program", "cpu", "gpu"])
def test_each_path_shows_each_image(two_passes, path):
    frame = viewer.load(two_passes)
    assert at(picture_of(frame, path), IN_ORANGE) == negative(ORANGE)
    assert at(picture_of(frame.updated({"inspect.image": "texture2"}), path), IN_ORANGE) == ORANGE


def test_the_cpu_s_picture_does_not_come_from_the_program_s(two_passes):
    frame = viewer.load(two_passes).updated({"capture.uniforms.tint": [0, 1, 0, 1]})
    assert at(picture_of(frame), IN_ORANGE) == negative([0, 255, 0])


@pytest.mark.parametrize("path", ["cpu", "gpu"])
def test_a_command_stops_the_frame(two_passes, path):
    frame = viewer.load(two_passes).updated({"capture.command": FIRST_DRAW})
    assert at(picture_of(frame, path), IN_ORANGE) == BACKGROUND


@pytest.mark.parametrize(
    "change",
    [
        {"render.cull": "both"},
        {"capture.depth_test": False},
        {"render.polygon": "line"},
        {f"capture.uniforms.{SECOND_DRAW}.shift": -0.25},
    ],
)
def test_both_paths_draw_a_changed_frame(two_passes, change):
    frame = viewer.load(two_passes).updated({"inspect.image": "texture2"})
    report = viewer.diff(frame.updated(change))
    assert report.paths == ["gpu", "cpu"]
    assert report.passed
    assert not np.array_equal(picture_of(frame.updated(change)), picture_of(frame))


def test_a_file_stands_in_for_a_shader(two_passes, tmp_path):
    (file := tmp_path / "red.frag").write_text(
        "#version 330\nout vec4 color;\nvoid main() { color = vec4(1, 0, 0, 1); }"
    )
    frame = viewer.load(two_passes)
    changed = frame.updated({"capture.shaders": {list(frame.captured.programs.paths)[-1]: str(file)}})
    assert at(picture_of(changed), IN_NOTHING) == [255, 0, 0]
    assert viewer.diff(changed).passed


def test_a_pixel_s_history_leads_to_the_pass_before(cli, two_passes):
    status, output, _ = cli("pixel", two_passes, *IN_ORANGE)
    assert status == 0
    assert "from texel (110, 45) of 'texture2'" in output
    history = json.loads(cli("pixel", two_passes, *IN_ORANGE, "--image", "texture2", "--json")[1])
    assert history["program"]["color"] == ORANGE
    assert history["cpu"]["color"] == ORANGE


def test_a_pixel_s_shader_is_stepped_through(cli, two_passes):
    trace = json.loads(cli("debug", two_passes, *IN_ORANGE, "--driver", "--json")[1])
    first = trace["steps"][0]
    assert first["values"]["seen"] == pytest.approx([1, 0.6, 0])
    assert first["driver"]["seen"] == pytest.approx([1, 0.6, 0])


def test_a_variable_is_shown_as_a_picture(two_passes):
    frame = viewer.load(two_passes)
    file = str(list(frame.captured.programs.paths.values())[-1])
    shown = frame.updated({"inspect": {"buffer": "variable", "file": file, "line": 5, "variable": "seen"}})
    assert at(picture_of(shown), IN_ORANGE) == ORANGE


def test_a_saved_comparison_opens_without_the_capture(cli, two_passes, tmp_path):
    assert cli("diff", two_passes, "-o", "saved")[0] == 0
    saved = np.asarray(Image.open(tmp_path / "saved" / "program.png"))
    assert np.array_equal(picture_of(tmp_path / "saved" / "scene.toml"), saved[..., :3])


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        ("capture.command=99", "only 8 commands"),
        ("capture.uniforms.tnit=1", "did you mean 'tint'"),
        ("inspect.image=texture9", "there is no image"),
    ],
)
def test_a_bad_setting_gets_one_message(cli, two_passes, setting, said):
    status, _, errors = cli("diff", two_passes, "--set", setting)
    assert status == 2
    assert said in errors
