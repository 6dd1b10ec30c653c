"""What a draw's state cannot show: which line set each part of it, and what went wrong on the way.

It outlasts the frames, since most of this happens while a program sets itself up.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Hashable
from typing import NamedTuple

from . import numbers as GL
from .callers import PLAYING, Place
from .driver import Driver
from .log import Log, Row
from .words import ERRORS, INCOMPLETENESS, STAGES

MOST_INCIDENTS = 200
LONGEST_LOG = 2000  # characters
MOST_KEPT_BYTES = 2**27


class Call(NamedTuple):
    """A call of the program's to OpenGL."""

    gl: Driver
    function: str
    arguments: tuple[int, ...]
    place: Place


class Uploaded(NamedTuple):
    """The array that a buffer or a texture was filled from."""

    row: Row  # a SourceRow, but for its content
    content: bytes  # only if OpenGL has not taken it as it was meant


class Journal:
    def __init__(self) -> None:
        self.places: dict[Hashable, Place] = {}  # by what was set there, such as "viewport" or ("buffer", 3)
        self.sources: dict[tuple[str, int], Uploaded] = {}  # by the kind and the name of what was filled
        self.units_of_frame: set[int] = set()  # that the present frame has bound a texture to
        self._values: dict[Hashable, object] = {}
        self._incidents: dict[Hashable, Row] = {}
        self._known_errors: set[int] = set()  # that the program has yet to ask for
        self._kept_bytes = 0
        self._log: Log | None = None

    def note_setting(self, subject: Hashable, place: Place, value: object = None) -> None:
        """Libraries set much again and again. Given a value, only a line that changes it counts."""
        if value is None or self._values.get(subject) != value:
            self.places.pop(subject, None)  # so that the latest comes last
            self.places[subject], self._values[subject] = place, value

    def latest(self, kind: str) -> list[tuple[int, ...]]:
        """List the numbers in the subjects of one kind, the latest first."""
        return [each[1:] for each in reversed(self.places) if isinstance(each, tuple) and each[0] == kind]

    def note_source(self, subject: tuple[str, int], row: Row, address: int, size: int) -> None:
        size = size if self._kept_bytes + size <= MOST_KEPT_BYTES else 0
        self._kept_bytes += size
        self.sources[subject] = Uploaded(row, ctypes.string_at(address, size))

    def source_row(self, subject: tuple[str, int], log: Log) -> Row | None:
        found = self.sources.get(subject)
        return found and found.row | {"content": log.store(found.content) if found.content else None}

    @property
    def has_unwritten_incidents(self) -> bool:
        return bool(self._incidents) and self._log is None

    def write_into(self, log: Log | None) -> None:
        """Each frame's log gets all the incidents so far, and then the new ones as they happen."""
        self._log = log
        for row in self._incidents.values() if log else ():
            self._write(row)

    def _write(self, row: Row) -> None:
        if self._log:
            self._log.add("incidents", row)
            self._log.flush()

    def note_incident(self, kind: str, call: Call, text: str, **more: object) -> None:
        key = kind, call.function, None if PLAYING.call else call.place, text  # in a trace, no place comes twice
        if key not in self._incidents and len(self._incidents) < MOST_INCIDENTS:
            where = {"call": call.function, "file": call.place.file, "line": call.place.line}
            self._incidents[key] = {"kind": kind, **where, "text": text[:LONGEST_LOG], **more}
            self._write(self._incidents[key])

    def note_unplayed(self, call: Call, reason: str) -> None:
        """Only the first call of each function is noted."""
        if ("unplayed", call.function) not in self.places:
            self.places["unplayed", call.function] = call.place
            self.note_incident("unplayed", call, reason)

    def note_errors(self, call: Call, before: list[int], raised: list[int]) -> None:
        """An error that is there before a call, and is not known yet, comes from a function that has no hook."""
        for error in set(before) - self._known_errors:
            self.note_incident("earlier_error", call, ERRORS.get(error, "an error"))
        for error in raised[:1]:
            detail = ""
            if error == GL.INVALID_FRAMEBUFFER_OPERATION:
                detail = INCOMPLETENESS.get(call.gl.CheckFramebufferStatus(GL.DRAW_FRAMEBUFFER), "")
            elif error == GL.INVALID_OPERATION:
                detail = _unbound_for(call)
            self.note_incident("error", call, ERRORS.get(error, "an error"), detail=detail)
        self._known_errors = {*before, *raised}

    def note_compiling(self, call: Call) -> None:
        gl, shader = call.gl, call.arguments[0]
        if not gl.answer(gl.GetShaderiv, shader, GL.COMPILE_STATUS, default=1):
            stage = STAGES.get(gl.answer(gl.GetShaderiv, shader, GL.SHADER_TYPE), "mesh")
            self.note_incident("compile", call, _log_of(gl.GetShaderInfoLog, shader), detail=stage)

    def note_linking(self, call: Call) -> None:
        gl, program = call.gl, call.arguments[0]
        if gl.answer(gl.GetProgramiv, program, GL.LINK_STATUS, default=1):
            self.note_setting(("program", program), call.place)
        else:
            self.note_incident("link", call, _log_of(gl.GetProgramInfoLog, program))


def _unbound_for(call: Call) -> str:
    if call.function.startswith("glUniform") and not call.gl.integer(GL.CURRENT_PROGRAM):
        return "program"
    if "VertexAttrib" in call.function and call.gl.is_core and not call.gl.integer(GL.VERTEX_ARRAY_BINDING):
        return "vertex array"
    return ""


def _log_of(get_log: Callable[..., int], name: int) -> str:
    text = ctypes.create_string_buffer(LONGEST_LOG)
    get_log(name, len(text), None, text)
    return text.value.decode(errors="replace").strip()
