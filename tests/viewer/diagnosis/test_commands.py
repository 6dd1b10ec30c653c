"""What the command line and Python say of a capture's mistakes."""

import json
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.capture_helpers import picture_of
from tests.mistake_helpers import MODERNGL, frame_of, planted
from viewer.debugging.mistakes import frame_findings
from viewer.rendering.paths import Paths

FLOAT64 = {'corners.astype("f4")': "corners"}
CULLED = {"draw(SOLIDS + GLASS)": 'ctx.cull_face = "front_and_back"; draw(SOLIDS + GLASS)'}


@pytest.fixture
def mistaken(gl, tmp_path):
    frame_of(planted(tmp_path, MODERNGL, FLOAT64)).save(tmp_path / "game.rtcap")
    return tmp_path / "game.rtcap"


def test_debug_names_the_line_and_the_fix(cli, mistaken):
    status, output, _ = cli("debug", mistaken)
    assert status == 1
    assert output.startswith("game.py:14: error (layout): The vertex buffer holds float64, and is read as float32.")
    assert "Give the array dtype='f4'." in output


def test_visible_counts_the_pixels_that_the_fix_changes(cli, mistaken, tmp_path):
    (finding,) = json.loads(cli("debug", mistaken, "--json")[1])["findings"]
    cli("render", mistaken, "--path", "repaired", "-o", tmp_path / "repaired.png")
    repaired = np.array(Image.open(tmp_path / "repaired.png"))[..., :3]
    assert finding["visible"] == np.count_nonzero((repaired != picture_of(mistaken)).any(axis=2))
    assert (finding["draw"], finding["fix"]) == (0, "Give the array dtype='f4'.")


def test_each_draw_is_followed_down_the_pipeline(cli, gl, tmp_path):
    frame_of(planted(tmp_path, MODERNGL, CULLED)).save(tmp_path / "game.rtcap")
    first, *_ = json.loads(cli("debug", tmp_path / "game.rtcap", "--json")[1])["draws"]
    assert list(first["left"].values())[:6] == [24, 12, 12, 12, 0, 0]
    assert first["outcome"] == "It is lost: all its triangles are culled."


def test_capture_itself_says_what_is_wrong(cli, gl, tmp_path):
    status, output, _ = cli("capture", "-o", tmp_path / "a.rtcap", sys.executable, planted(tmp_path, MODERNGL, FLOAT64))
    assert status == 0
    assert "game.py:14: error (layout)" in output


def test_a_note_leaves_the_status_at_0(cli, gl, tmp_path):
    frame_of(planted(tmp_path, MODERNGL, {"crate.render()": "crate.render(vertices=30)"})).save(tmp_path / "a.rtcap")
    status, output, _ = cli("debug", tmp_path / "a.rtcap")
    assert status == 0
    assert "note (layout): The draw asks for only 30 of the 36 indices" in output


def test_a_match_is_not_said_to_be_right(cli, mistaken):
    status, output, _ = cli("diff", mistaken)
    assert status == 0
    assert "not that it is what you meant" in output
    assert viewer.diff(mistaken, paths=("program", "repaired")).causes["mistake"] > 1000


def test_a_diagnosis_needs_no_opengl(mistaken):
    code = f"import sys, viewer\nprint(viewer.debug({str(mistaken)!r}).findings[0].kind, 'moderngl' in sys.modules)"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert result.stdout.split() == ["layout", "False"]


def test_a_diagnosis_tells_its_progress_and_can_be_cancelled(mistaken):
    def cancel(what, share):
        if what == "Looking for mistakes" and share:
            raise KeyboardInterrupt

    frame = viewer.load(mistaken)
    with pytest.raises(KeyboardInterrupt):
        frame_findings(Paths(cancel), frame, (160, 120))
    assert viewer.debug(frame).findings[0].kind == "layout"


def test_only_a_capture_can_be_repaired():
    with pytest.raises(viewer.RastertwinError, match="only a capture has the path 'repaired'"):
        viewer.render(path="repaired")
