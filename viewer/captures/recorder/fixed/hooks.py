"""The hooks for immediate mode and for display lists."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable

from ..api import TYPES, Function
from ..calls import Calls, Real
from ..draws import Draws
from ..driver import Driver, Unsupported, current_driver
from ..frames import Frames
from ..functions import DRAWN_FROM_C, GLU_SETTERS, GLU_UPLOADS, SHAPES
from ..journal import Call
from ..recording import Afterwards, Recording
from . import numbers as OLD
from .lists import DisplayLists, Vertices, names_called
from .operations import Decoder, Emitter, Operation, decoder_of

DEEPEST_LIST, CURRENT_BIT = 64, 1
UNSEEN_LIST = "a display list that a library in C has made"


def _nothing(*_arguments: object) -> None:
    """Stands in for a call that is made afterwards."""


class OldHooks:
    def __init__(self, frames: Frames, calls: Calls, draws: Draws) -> None:
        self._frames, self._calls, self._draws, self._fixed = frames, calls, draws, calls.fixed
        self.lists = DisplayLists()
        self._runs_afterwards = False  # the list that is being compiled
        self._depth = 0  # of the lists that are being run
        self._begin_batch = calls.recorded(self._fixed.begin, "glBegin", _nothing)
        self._emitter = functools.cache(Emitter)

    def for_drawing(self, name: str, function: Function, real: Real) -> Real | None:
        """Give the hook for one of the functions that only OpenGL 1 draws with."""
        fixed, recorded = self._fixed, self._calls.recorded
        if decode := decoder_of(name, function):
            return self._operating(name, decode, real)
        if name.startswith("glCallList"):
            return functools.partial(self._call_lists, name, real)
        if name.startswith("glRect"):
            return recorded(
                lambda recording, call: fixed.draw_rectangle(recording, call, _corners(function, call)), name, real
            )
        if name.startswith("glEvalMesh"):
            return recorded(fixed.draw_mesh, name, real)
        return recorded(fixed.draw_pixels, name, real) if name in ("glBitmap", "glDrawPixels") else None

    def _operating(self, name: str, decode: Decoder, real: Real) -> Real:
        calls, fixed = self._calls, self._fixed
        if name in ("glBegin", "glEnd"):
            return lambda *arguments: self._operate(decode(*arguments), functools.partial(real, *arguments))
        as_setting = calls.watched(calls.note_setting, name, real) if name.startswith("glMaterial") else None

        def hook(*arguments: int) -> object:
            if as_setting and not calls.is_deaf:
                return as_setting(*arguments)
            if batch := fixed.batch:
                batch.operations.append(decode(*arguments))
            return real(*arguments)

        return hook

    def _operate(self, operation: Operation, pass_on: Callable[[], object]) -> None:
        calls, fixed, slot = self._calls, self._fixed, operation[0]
        if slot == "begin" and not (fixed.batch or calls.is_deaf):
            if self._frames.is_recording:
                self._begin_batch(*operation[1])
            self._frames.note_command()
        if fixed.batch:
            fixed.batch.operations.append(operation)
        pass_on()
        if slot in ("begin", "end"):
            calls.is_deaf = slot == "begin" and self._frames.is_listening
        if slot == "end" and fixed.batch:
            with self._frames.unnoticed(fixed.batch.call.gl), contextlib.suppress(Unsupported):
                fixed.end()

    def listed(self, name: str, function: Function, hook: Real, real: Real) -> Real:
        """Let a hook copy its call into the display list that is being compiled, if there is one."""
        lists, decode = self.lists, decoder_of(name, function)
        lack = DRAWN_FROM_C if name in SHAPES else UNSEEN_LIST if name in GLU_UPLOADS else ""
        if not (function.is_listed or lack or name in GLU_SETTERS):
            return hook

        def copying(*arguments: int) -> object:
            if not (compiling := lists.compiling) or not (gl := current_driver()):
                return hook(*arguments)
            operation = decode and decode(*arguments)
            if lack:
                compiling.lack = lack
            elif operation and compiling.takes_as_operation(operation[0]):
                compiling.add_operation(gl, operation)
            else:
                compiling.add_call(gl, name, function, hook, arguments)
            return real(*arguments)

        return copying

    def for_lists(self, name: str, real: Real) -> Real | None:
        """Give the hook for a function that makes or deletes display lists."""
        hooks: dict[str, Real] = {
            "glNewList": self._new_list,
            "glEndList": self._end_list,
            "glDeleteLists": self._delete_lists,
        }
        return functools.partial(hooks[name], real) if name in hooks else None

    def _new_list(self, real: Real, name: int, mode: int) -> None:
        """The recorder's own calls would go into the list. So one that is also to be run is run at its end."""
        if self._calls.is_deaf or not name or not (gl := current_driver()) or not gl.is_old:
            real(name, mode)
            return
        with self._frames.lock, self._frames.unnoticed(gl):
            self._fixed.finish()
        self._runs_afterwards = mode == OLD.COMPILE_AND_EXECUTE
        real(name, OLD.COMPILE if self._runs_afterwards else mode)
        self.lists.begin(name)
        self._calls.is_deaf = self._frames.is_compiling = True
        self._frames.turn_hooks()

    def _end_list(self, real: Real) -> None:
        real()
        if self.lists.compiling and (gl := current_driver()):
            name = self.lists.end(gl)
            self._calls.is_deaf = self._frames.is_compiling = False
            self._frames.turn_hooks()
            if self._runs_afterwards:
                self._call_lists("glCallList", gl.typed("glCallList"), name)

    def _delete_lists(self, real: Real, first: int, count: int) -> None:
        if gl := current_driver():
            self.lists.delete(gl, first, count)
        real(first, count)

    def _call_lists(self, function: str, real: Real, *arguments: int) -> None:
        self._frames.note_command()
        if not (self._frames.is_recording and (gl := current_driver())):
            real(*arguments)
            return
        for name in arguments if function == "glCallList" else names_called(gl, *arguments):
            self._call_list(gl, name)

    def _call_list(self, gl: Driver, name: int) -> None:
        found = self.lists.named(gl, name)
        if (found is None or found.lack) and not self._calls.is_deaf:
            if gl.IsList(name) & 0xFF:
                record = functools.partial(self._draws.unsupported, what=found.lack if found else UNSEEN_LIST)
                self._calls.recorded(record, "glCallList", gl.typed("glCallList"))(name)
                self._fixed.forget_state()
            return
        self._depth += 1
        for entry in found.entries if found and self._depth <= DEEPEST_LIST else ():
            if isinstance(entry, Vertices):
                self._run_vertices(gl, entry)
            else:
                entry.run(gl)
        self._depth -= 1

    def _run_vertices(self, gl: Driver, vertices: Vertices) -> None:
        emit, operations = self._emitter(gl).emit, vertices.operations
        if self._calls.is_deaf or not vertices.is_whole:
            for each in operations:
                self._operate(each, functools.partial(emit, [each]))
            return

        def record(recording: Recording, call: Call) -> Afterwards:
            return self._fixed.draw_listed(recording, call, operations)

        def run() -> None:
            """A draw from arrays leaves the current colour and normal as they were."""
            if vertices.is_from_arrays:
                gl.PushAttrib(CURRENT_BIT)
            emit(operations)
            if vertices.is_from_arrays:
                gl.PopAttrib()

        self._calls.recorded(record, "glCallList", run)()


def _corners(function: Function, call: Call) -> list[float]:
    """Give the four numbers of a glRect, which may come as two arrays."""
    if not function.parameters[0].length:
        return list(call.arguments)
    pair = TYPES[function.parameters[0].letter] * 2
    return [each for address in call.arguments for each in pair.from_address(address)]
