"""Programs in C are captured through apitrace."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

import viewer
from tests.capture_helpers import PROGRAMS, picture_of, written

pytestmark = [
    pytest.mark.slow,
    pytest.mark.usefixtures("on_display"),
    pytest.mark.skipif(not (shutil.which("apitrace") and shutil.which("gcc")), reason="needs apitrace and gcc"),
]


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("c")
    for name, libraries in (("glfw", ["-lglfw"]), ("glut", ["-lglut", "-lGLU"])):
        subprocess.run(["gcc", PROGRAMS / f"with_{name}.c", "-o", folder / name, *libraries, "-lGL"], check=True)
    return folder


@pytest.fixture(scope="module")
def teapot(built, module_on_display):
    return viewer.capture([built / "glut"])


@pytest.mark.parametrize(("arguments", "frame"), [([], 40), (["es"], 3)])
def test_a_frame_has_the_colours_that_the_program_means(built, arguments, frame):
    scene = viewer.capture([built / "glfw", *arguments], frame=frame)
    expected = [
        [255, 0, 0],
        [0, 255, 0],
        [0, 0, 255],
        [frame - 2, 0, 0],
    ]  # GLFW swaps once for each window that it makes
    assert picture_of(scene)[60, 20::40].tolist() == expected
    assert picture_of(scene, "program")[60, 20::40].tolist() == expected
    assert scene.warnings == ()


def test_a_sound_glut_program_matches_and_has_no_findings(teapot):
    assert viewer.diff(teapot).passed
    assert viewer.debug(teapot).findings == []


def test_a_single_buffer_s_frame_ends_at_its_flush(built, teapot):
    scene = viewer.capture([built / "glut", "single"])
    assert scene.captured.tables.frame == 1
    assert np.array_equal(picture_of(scene), picture_of(teapot))


MISTAKES = {  # each with its kind, the call that is named, a word of its fix, and whether its repair is exact
    "light": ("unset", "glEnable", "GL_LIGHT0", True),
    "material": ("unset", "glEnable", "GL_COLOR_MATERIAL", True),
    "normalize": ("matrix", "glScalef", "GL_NORMALIZE", True),
    "texturing": ("texture", "glBegin", "GL_TEXTURE_2D", False),
    "levels": ("texture", "glBegin", "MIN_FILTER", True),
    "mode": ("matrix", "glLoadIdentity", "GL_MODELVIEW", False),
    "normals": ("unset", "glBegin", "glNormal", False),
    "pop": ("matrix", "glPushMatrix", "glPopMatrix", False),
    "flush": ("target", "glDraw", "glFlush", False),
    "swap": ("target", "glDraw", "glutSwapBuffers", False),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_of_opengl_1_is_named_with_its_call(built, teapot, mistake):
    kind, call, fix, is_exact = MISTAKES[mistake]
    scene = viewer.capture([built / "glut", mistake])
    first = viewer.debug(scene).findings[0]
    assert (first.kind, first.level, first.file) == (kind, "error", "glut")
    assert first.message.startswith(f"Call {first.line}, {call}")
    assert fix in first.fix
    if is_exact:
        assert abs(picture_of(scene, "repaired") - picture_of(teapot)).max() <= 2


SPHERE = """
from OpenGL.GLU import *
from OpenGL.GLUT import *
def display():
    gluSphere(gluNewQuadric(), 0.5, 8, 8)
    glutSwapBuffers()
    glutPostRedisplay()
glutInit(); glutInitDisplayMode(GLUT_DOUBLE); glutInitWindowSize(64, 64); glutCreateWindow(b"sphere")
glutDisplayFunc(display)
glutMainLoop()
"""


def test_a_python_program_that_draws_through_glu_is_traced(tmp_path):
    scene = viewer.capture([sys.executable, written(tmp_path, SPHERE, "")])
    assert scene.captured.unsupported == []
    assert picture_of(scene)[32, 32].tolist() == [255, 255, 255]


def test_without_apitrace_a_python_program_is_told_what_is_missing(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    scene = viewer.capture([sys.executable, written(tmp_path, SPHERE, "")])
    assert scene.captured.unsupported == ["program.py:4: a shape that GLU or GLUT draws"]


def test_without_apitrace_one_message_says_how_to_get_it(built, monkeypatch):
    monkeypatch.setenv("PATH", str(built))
    with pytest.raises(viewer.RastertwinError, match=r"glut can only be captured through apitrace.*apt install"):
        viewer.capture([built / "glut"])
