"""Plants mistakes in two sound programs, and captures the result."""

import shutil
import sys

import viewer
from tests.helpers import ROOT

PROGRAMS = ROOT / "tests" / "viewer" / "diagnosis" / "programs"
MODERNGL, PYOPENGL = "with_moderngl.py", "with_pyopengl.py"


def planted(folder, program, changes):
    """Write a program as game.py, with some of its texts replaced."""
    text = (PROGRAMS / program).read_text(encoding="utf-8")
    for old, new in changes.items():
        assert text.count(old) == 1, old
        text = text.replace(old, new)
    shutil.copy(PROGRAMS / "crates.py", folder)
    (file := folder / "game.py").write_text(text, encoding="utf-8")
    return file


def frame_of(file):
    """Give the program's frame, or what is left of it if the program has crashed."""
    try:
        return viewer.capture([sys.executable, file])
    except viewer.ProgramError as error:
        return error.frame


def line_with(file, text):
    lines = file.read_text(encoding="utf-8").splitlines()
    return next(number for number, line in enumerate(lines, 1) if text in line)
