"""Chooses the way to a program's frame: the recorder inside its Python, or apitrace."""

import contextlib
import mmap
import re
import shutil
from collections.abc import Sequence
from pathlib import Path

from ..errors import RastertwinError
from .process import program_name
from .recorder.fixed.hooks import UNSEEN_LIST
from .recorder.functions import DRAWN_FROM_C
from .running import NO_CONTEXT, NO_PYTHON, Outcome, Request, record_python
from .tables import UnsupportedRow
from .traces.chunks import is_trace
from .traces.playing import play_trace
from .traces.tracing import IsPython, apitrace, trace_program, without_apitrace

PYTHONS = re.compile(r"(python|pypy)[\d.]*[tw]?(\.exe)?|pyw?(\.exe)?|.*\.pyw?", re.IGNORECASE)
OPENGL_LIBRARIES = re.compile(
    rb"lib(GL|EGL|OpenGL|GLESv2|glfw|glut|SDL\d?)[-\d.]*\.so|(?i:opengl32|glfw3|glut)\.dll|OpenGL\.fr"
)


def run_and_record(request: Request) -> Outcome:
    command = request.command
    if command and is_trace(command[0]):
        if len(command) > 1 or request.waits:
            raise RastertwinError("a trace takes no arguments and no --wait. Our options come before its name")
        return play_trace(Path(command[0]), request)
    if _is_python(command):
        return _through_python(request)
    if not (found := shutil.which(command[0])):
        if Path(command[0]).name == command[0] and shutil.which(f"./{command[0]}"):
            raise RastertwinError(f"{command[0]}: a program in this folder is named ./{command[0]}")
        return record_python(request)  # which says why it cannot be started
    if apitrace():
        try:
            return trace_program(request, yields_to_python=True)
        except IsPython:
            outcome = _through_python(request)
            return trace_program(request) if NO_CONTEXT in outcome.problem else outcome
    if _links_opengl(Path(found)):
        raise RastertwinError(without_apitrace(program_name(command)))
    outcome = record_python(request)  # it may be a script that starts Python
    if NO_PYTHON in outcome.problem:
        return outcome._replace(problem=f"{outcome.problem}. {without_apitrace('Any other program')}")
    return outcome


def _is_python(command: Sequence[str]) -> bool:
    return not command or command[0] == "-m" or any(PYTHONS.fullmatch(Path(each).name) for each in command)


def _links_opengl(program: Path) -> bool:
    with contextlib.suppress(OSError, ValueError), program.open("rb") as file:
        content = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
        return bool(OPENGL_LIBRARIES.search(content))
    return False


def _through_python(request: Request) -> Outcome:
    """Only apitrace sees what GLU and GLUT draw. It does not know Python's lines, so it is the second choice."""
    outcome = record_python(request)
    commands = outcome.capture.tables.commands if outcome.capture else ()
    lacks = {each.what for each in commands if isinstance(each, UnsupportedRow)}
    if lacks & {DRAWN_FROM_C, UNSEEN_LIST} and apitrace() and not outcome.problem:
        traced = trace_program(request)
        if traced.capture and not traced.problem:
            return traced
    return outcome
