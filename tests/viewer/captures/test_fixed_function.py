"""The programs that we write for OpenGL 1 have to draw what the driver's compatibility profile draws."""

import re
import sys

import pytest

import viewer
from tests.capture_helpers import IN_WINDOW, PROGRAMS, captured, picture_of

PROGRAM = PROGRAMS / "old_features.py"
FEATURES = [
    "".join(each) for each in re.findall(r'@feature\ndef (\w+)|FEATURES\["(\w+)"\]', PROGRAM.read_text("utf-8"))
]
TILE, COLUMNS = 64, 8

pytestmark = pytest.mark.usefixtures("on_display")


@pytest.fixture(scope="module")
def frame(module_on_display):
    return viewer.capture([sys.executable, PROGRAM, *FEATURES])


@pytest.fixture(scope="module")
def pictures(frame):
    return {path: picture_of(frame, path)[::-1] for path in ("program", "cpu", "gpu")}


def tile_of(picture, feature):
    row, column = divmod(FEATURES.index(feature), COLUMNS)
    return picture[row * TILE : (row + 1) * TILE, column * TILE : (column + 1) * TILE]


def test_nothing_is_left_out(frame):
    assert frame.captured.unsupported == []


@pytest.mark.parametrize("feature", FEATURES)
def test_a_feature_is_drawn_as_the_driver_draws_it(pictures, feature):
    expected = tile_of(pictures["program"], feature)
    assert expected.any()
    assert abs(tile_of(pictures["cpu"], feature) - expected).max() <= 2


def test_the_programs_run_on_a_core_context_too(pictures):
    """Lines and edges may fall otherwise there, since a window is drawn upside down."""
    assert (abs(pictures["gpu"] - pictures["program"]).max(axis=2) > 2).mean() < 0.002


def test_a_program_has_only_the_parts_that_are_switched_on(tmp_path):
    frame = captured(tmp_path, "glUseProgram(0); glEnable(GL_FOG); glRectf(0, 0, 1, 1); swap()", IN_WINDOW)
    text = "".join(each.text for each in frame.captured.tables.programs[-1].shaders)
    assert "fog" in text
    assert "light" not in text


def test_many_blocks_become_one_draw(tmp_path):
    lines = """
    glUseProgram(0)
    for row in range(50):
        glColor3f(row / 50, 0, 1)
        glBegin(GL_POINTS); glVertex2f(row / 50, 0); glEnd()
    swap()
    """
    assert len(captured(tmp_path, lines, IN_WINDOW).captured.frame.draws) == 1


def test_the_accumulation_buffer_is_left_out_by_name(tmp_path):
    lines = "from OpenGL.raw.GL.VERSION.GL_1_0 import glAccum\ntry: glAccum(GL_LOAD, 1)\nexcept GLError: pass\nswap()"
    frame = captured(tmp_path, lines, IN_WINDOW)
    assert [each.what for each in frame.captured.tables.commands if each.kind == "unsupported"] == [
        "the accumulation buffer"
    ]


def test_either_diagonal_of_a_quad_is_legal(tmp_path):
    lines = """
    glUseProgram(0)
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT)
    for left, top in ((-0.9, 0.9), (0.1, 1.5)):  # llvmpipe cuts one that it has to clip the other way
        glLoadIdentity()
        glBegin(GL_QUADS)
        glColor3f(1, 0, 0); glVertex2f(left, -0.9)
        glColor3f(0, 0, 1); glVertex2f(left + 0.8, -0.9); glVertex2f(left + 0.8, top); glVertex2f(left, top)
        glEnd(); glFlush()
    swap()
    """
    assert viewer.diff(captured(tmp_path, lines, IN_WINDOW)).causes["unexplained"] == 0


def test_arrays_in_a_list_leave_the_current_colour_alone(tmp_path):
    lines = """
    glUseProgram(0); glDisable(GL_DEPTH_TEST); glBindVertexArray(0); glBindBuffer(GL_ARRAY_BUFFER, 0)
    glInterleavedArrays(GL_C4UB_V2F, 0, bytes(36))
    glNewList(1, GL_COMPILE); glDrawArrays(GL_TRIANGLES, 0, 3); glEndList()
    glColor3f(0, 1, 0); glCallList(1); glRectf(-1, -1, 1, 1)
    swap()
    """
    assert picture_of(captured(tmp_path, lines, IN_WINDOW))[0, 0].tolist() == [0, 255, 0]
