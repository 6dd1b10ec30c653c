"""Each library is captured, and the CPU draws the picture that the program has saved by itself."""

import subprocess
import sys

import numpy as np
import pytest

import viewer
from tests.capture_helpers import GAME, PROGRAMS, picture_of, saved_picture, written

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("on_display")]


@pytest.mark.parametrize(
    ("window", "painter"),
    [
        ("glfw", "Moderngl"),
        ("glfw", "PyOpenGL"),
        ("pygame", "Moderngl"),
        ("pygame", "PyOpenGL"),
        ("pyglet", "Pyglet"),
        ("moderngl_window", "Moderngl"),
        ("glut", "PyOpenGL"),
    ],
)
def test_the_cpu_draws_what_the_program_saved(window, painter, tmp_path):
    frame = viewer.capture([sys.executable, GAME, window, painter], frame=5)
    # moderngl-window swaps once before it lets the program draw.
    last = 4 if window == "moderngl_window" else 5
    assert not (tmp_path / f"{last + 1}.rgba").exists()
    saved = saved_picture(tmp_path / f"{last}.rgba")
    assert np.array_equal(picture_of(frame, "program"), saved)
    assert np.abs(picture_of(frame) - saved).max() <= 2
    draws = [each for each in frame.captured.tables.commands if each.kind == "draw"]
    assert [each.file for each in draws] == ["painters.py"] * 2


@pytest.mark.parametrize("number", [2, 6])
def test_with_one_buffer_a_flush_a_finish_and_a_swap_end_one_frame(number, tmp_path):
    frame = viewer.capture([sys.executable, GAME, "glut_with_one_buffer", "PyOpenGL"], frame=number)
    assert np.abs(picture_of(frame) - saved_picture(tmp_path / f"{number}.rgba")).max() <= 2


def test_a_program_draws_the_same_without_us(tmp_path):
    program = written(tmp_path, "painter.draw(1)\npainter.draw(2)\nopen(sys.argv[1], 'wb').write(painter.pixels())")
    subprocess.run([sys.executable, program, "alone.rgba"], check=True)
    viewer.capture([sys.executable, program, "captured.rgba"])
    assert (tmp_path / "alone.rgba").read_bytes() == (tmp_path / "captured.rgba").read_bytes()


def test_a_module_is_captured(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(PROGRAMS))
    frame = viewer.capture([sys.executable, "-m", "game", "glfw", "Moderngl"])
    assert frame.captured.tables.program == "game"
    assert viewer.diff(frame).passed


def test_a_program_that_another_script_starts_is_captured(tmp_path):
    command = [sys.executable, str(GAME), "glfw", "PyOpenGL"]
    launcher = written(tmp_path, f"import subprocess\nsubprocess.run({command!r})", beginning="")
    frame = viewer.capture([sys.executable, launcher])
    assert np.abs(picture_of(frame) - saved_picture(tmp_path / "3.rgba")).max() <= 2
