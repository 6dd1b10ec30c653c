"""Finds the line of the user's own code that has led to a call."""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Iterator
from types import FrameType
from typing import NamedTuple

RECORDER = os.path.dirname(__file__)
STANDARD_LIBRARY = os.path.dirname(os.__file__)
INSTALLED = {"site-packages", "dist-packages"}
OPENGL_LIBRARIES = {"OpenGL", "moderngl", "_moderngl.py", "moderngl_window", "pyglet", "glfw", "pygame"}
# The lower a file's rank, the likelier it is the user's.
USERS, OTHER_PACKAGE, LIBRARY = range(3)


class Place(NamedTuple):
    file: str  # with no folders
    line: int


class Playing:
    """While a trace is played, a call's place is its function and its number."""

    call: tuple[str, int] | None = None


PLAYING = Playing()


@functools.cache
def _rank_of(path: str) -> int:
    parts = set(path.replace("\\", "/").split("/"))
    if parts & INSTALLED:
        return LIBRARY if parts & OPENGL_LIBRARIES else OTHER_PACKAGE
    return LIBRARY if path.startswith((RECORDER, STANDARD_LIBRARY, "<frozen")) else USERS


@functools.cache
def _name_of(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].encode(errors="replace").decode()


def caller(given: str | None = None) -> Place:
    """Give the innermost line that is the user's. If the whole program is an installed package, that will do.

    A function that has been `given` this text, such as a uniform's name, only passes it on. Its own caller is wanted.
    """
    if PLAYING.call:
        return Place(*PLAYING.call)
    frame, place, best_rank = inspect.currentframe(), Place("", 0), LIBRARY
    while frame and best_rank != USERS:
        path = frame.f_code.co_filename
        if _rank_of(path) < best_rank and not (given and _has_argument(frame, given)):
            place, best_rank = Place(_name_of(path), frame.f_lineno or 0), _rank_of(path)
        frame = frame.f_back
    return place


def _has_argument(frame: FrameType, text: str) -> bool:
    values = [frame.f_locals.get(name) for name in frame.f_code.co_varnames[: frame.f_code.co_argcount]]
    return any(type(each) is str and each == text for each in values)


def callers_values() -> Iterator[object]:
    """Give the values of the variables that are nearest to a call: the library's, and then the user's function's."""
    frame = inspect.currentframe()
    while frame:
        if not frame.f_code.co_filename.startswith(RECORDER):
            yield from list(frame.f_locals.values())
            if _rank_of(frame.f_code.co_filename) == USERS:
                return
        frame = frame.f_back
