"""Programs in a Python of their own, and on other drivers."""

import json
import subprocess
import sys

import numpy as np
import pytest

import viewer
from tests.capture_helpers import GAME, picture_of, saved_picture, written
from tests.helpers import ROOT

BARE_PYTHON = ROOT / ".ci" / "bare-python"


@pytest.fixture(scope="module")
def bare_python():
    facts = "import importlib.util, sys; print(sys.version_info[:2], importlib.util.find_spec('numpy'))"
    assert subprocess.check_output([BARE_PYTHON, "-c", facts], text=True).strip() == "(3, 9) None"
    return BARE_PYTHON


@pytest.mark.parametrize(
    ("window", "painter"),
    [("glfw", "Moderngl"), ("glfw", "PyOpenGL"), ("glut", "PyOpenGL"), ("qt", "PyOpenGL"), ("qt", "Moderngl")],
)
def test_a_program_in_python_3_9_is_captured(bare_python, display, tmp_path, monkeypatch, window, painter):
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.chdir(tmp_path)
    frame = viewer.capture([bare_python, GAME, window, painter])
    saved = saved_picture(tmp_path / "3.rgba")
    assert len(np.unique(saved.reshape(-1, 3), axis=0)) > 100
    assert np.abs(picture_of(frame) - saved).max() <= 2


@pytest.mark.parametrize("driver", ["strict", "mesa", "softpipe", "swiftshader"])
def test_a_capture_carries_its_driver_s_rules_to_another_machine(driver, tmp_path):
    program, file = written(tmp_path, "painter.draw(1)"), tmp_path / "game.rtcap"
    command = [ROOT / ".ci" / "driver", driver, sys.executable, "-m", "viewer"]
    subprocess.run([*command, "capture", "-o", file, sys.executable, program], check=True)
    measured = json.loads(subprocess.run([*command, "doctor", "--json"], capture_output=True, check=False).stdout)
    frame = viewer.load(file)
    assert frame.captured.rules.subpixel_bits == measured["rules"]["subpixel_bits"]
    report = viewer.diff(frame)
    assert report.renderer == measured["renderer"]
    assert report.causes["unexplained"] == 0
