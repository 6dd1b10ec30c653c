"""Windows' own Python and wheels, under Wine."""

import json
import os
import subprocess

import numpy as np
import pytest

from tests.capture_helpers import GAME, picture_of, saved_picture
from tests.helpers import ROOT
from tests.trace_helpers import trace_of
from tests.window import App

WINE = ROOT / ".ci" / "wine"
SAMPLE = [f"tests/viewer/{folder}" for folder in ("cli", "exercises", "formats", "scene")]


@pytest.fixture(scope="module")
def wine(display):
    def run(*arguments, folder=ROOT):
        environment = {name: value for name, value in os.environ.items() if name not in ("CI", "RASTERTWIN_CACHE")}
        return subprocess.run(
            [WINE, *arguments],
            env=environment | {"DISPLAY": display},
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=900,
        )

    compared = run("-m", "viewer", "diff", "--size", "160x120")
    assert compared.returncode == 0, compared.stderr
    yield run
    run("--stop")


def test_the_commands_tests_pass(wine):
    result = wine("-m", "pytest", "-q", "-p", "no:cacheprovider", *SAMPLE)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "no OpenGL" not in result.stdout


@pytest.mark.parametrize(
    ("window", "painter"), [("glfw", "Moderngl"), ("glfw", "PyOpenGL"), ("pygame", "PyOpenGL"), ("pyglet", "Pyglet")]
)
def test_a_program_is_captured(wine, tmp_path, window, painter):
    file = tmp_path / "game.rtcap"
    result = wine("-m", "viewer", "capture", "-o", f"Z:{file}", f"Z:{GAME}", window, painter, folder=tmp_path)
    assert result.returncode == 0, result.stderr
    assert np.abs(picture_of(file) - saved_picture(tmp_path / "3.rgba")).max() <= 2
    assert wine("-m", "viewer", "diff", f"Z:{file}").returncode == 0


def test_a_trace_is_played(wine, tmp_path):
    file, trace = tmp_path / "game.rtcap", trace_of(tmp_path, [[("glRectf", (-1.0, -1.0, 0.0, 1.0))]] * 9, "wgl")
    result = wine("-m", "viewer", "capture", "--frame", "7", "-o", f"Z:{file}", f"Z:{trace}", folder=tmp_path)
    assert result.returncode == 0, result.stderr
    assert picture_of(file, "program")[0, [0, -1]].tolist() == [[255, 255, 255], [7, 0, 0]]
    assert wine("-m", "viewer", "diff", f"Z:{trace}").returncode == 0


def test_the_window_orbits_toggles_and_saves_a_matching_pair(wine, display, tmp_path):
    app = App(display, tmp_path, ["-o", "shots"], {}, python=WINE)
    try:
        assert app.until("interface.areas and sys.platform") == "win32"
        app.settle()
        corner = np.array(app.ask("window.native.get_location()"))
        eye = app.ask("scene.camera.eye")
        app.do("mousemove", *corner + 100)
        app.drag(corner + 100, corner + (160, 110))
        app.until(f"scene.camera.eye[0] < {eye[0]} - 1")
        toggles = {"c": "render.cull", "f": "fog.mode", "b": "render.blend", "m": "render.shading"}
        for key, setting in toggles.items():
            before = app.ask(f"scene.value({setting!r})")
            app.send("key", key)
            app.until(f"scene.value({setting!r}) != {before!r} and settled()")
            assert app.ask("matches()")
        app.send("key", "F12")
        app.until("'Saved' in session.notice and settled()")
        (saved,) = (tmp_path / "shots").iterdir()
        assert json.loads((saved / "report.json").read_bytes())["passed"]
        assert (saved / "gpu.png").exists() and (saved / "cpu.png").exists()

        app.send("sleep", 1.5)
        frames = app.ask("window.frames")
        app.send("sleep", 0.5)
        assert app.ask("window.frames") == frames
        app.send("key", "ctrl+q")
        assert app.process.wait(60) == 0 and "Traceback" not in app.logged()
    finally:
        with app.process:
            wine("--stop")
