"""Short ways to write a program in a test, and to capture it."""

import sys
import textwrap

import numpy as np

import viewer
from tests.helpers import ROOT

PROGRAMS = ROOT / "tests" / "viewer" / "captures" / "programs"
GAME = PROGRAMS / "game.py"
SIZE = 160, 120

# Each of these is followed by a test's own lines, the first of which is line 11.
HEADLESS = f"""\
import sys
sys.path.append({str(PROGRAMS)!r})
import moderngl
import painters
from array import array
options = {{"backend": "egl"}} if sys.platform == "linux" else {{}}
context = moderngl.create_context(standalone=True, **options)
screen = context.simple_framebuffer(painters.SIZE)
screen.use()
painter = painters.Moderngl(context)
"""
IN_WINDOW = f"""\
import sys
sys.path.append({str(PROGRAMS)!r})
import glfw
import painters
from OpenGL.GL import *
glfw.init()
window = glfw.create_window(*painters.SIZE, "test", None, None)
glfw.make_context_current(window)
swap = lambda: glfw.swap_buffers(window)
painter = painters.PyOpenGL()
"""


def written(folder, lines, beginning=HEADLESS):
    (file := folder / "program.py").write_text(beginning + textwrap.dedent(lines).lstrip("\n"), encoding="utf-8")
    return file


def captured(folder, lines, beginning=HEADLESS, **options):
    return viewer.capture([sys.executable, written(folder, lines, beginning)], **options)


def saved_picture(file):
    """Read the pixels that a program has saved by itself, and put their top row first."""
    return np.fromfile(file, np.uint8).reshape(*SIZE[::-1], 4)[::-1, :, :3].astype(int)


def picture_of(scene, path="cpu"):
    return viewer.render(scene, path)[..., :3].astype(int)
