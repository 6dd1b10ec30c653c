"""Makes the C functions that stand in for the driver's, and that record a call before they pass it on."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import re
import threading
from collections.abc import Callable
from typing import Any, Optional

from .callers import caller
from .draws import FIXED_FUNCTION, Draws
from .driver import Driver, Unsupported, current_driver
from .frames import Frames
from .functions import CONTEXT_CHANGES, CONTEXT_ENDS, RECORDED, RESULTS, SWAPS, UNSUPPORTED, Recorder
from .images import WINDOW, ImageKey
from .journal import Call
from .pointers import FunctionType, pointer_of
from .recording import Afterwards, Recording
from .setters import SETTERS, note_setting
from .uniform_calls import SIGNATURES, UniformCalls
from .vertices import DRAWS
from .words import ERRORS

TYPES: dict[str, type | None] = {
    "": None,
    "i": ctypes.c_int,
    "b": ctypes.c_ubyte,
    "f": ctypes.c_float,
    "d": ctypes.c_double,
    "z": ctypes.c_ssize_t,
    "p": ctypes.c_size_t,
}
Real = Callable[..., object]
Note = Callable[[Call, Any, Optional[str]], None]  # it is told a call, its result and its error
Wrapper = Callable[[str, Real], Real]  # given a function's name and the function, it gives what stands in for that


class Hooks:
    def __init__(self, frames: Frames) -> None:
        self._frames, self._uniforms = frames, UniformCalls(frames.journal)
        self._draws = Draws(self._uniforms)
        self._callbacks: dict[tuple[str, int], object] = {}  # they have to live as long as the program
        self._our_addresses: set[int] = set()
        self._thread = threading.local()  # its `deafness` is above 0 while the driver would not answer questions
        self._functions: dict[str, tuple[str, str, Wrapper]] = {}
        self._declare_commands()
        self._declare_setters()
        self._only_for_recording = {*self._functions, "glBegin", "glEnd"}
        self._declare_others()

    def _declare(self, name: str, signature: str, wrapper: Wrapper, result: str = "") -> None:
        self._functions[name] = signature, result, wrapper

    def _declare_commands(self) -> None:
        for name, (signature, _) in DRAWS.items():
            self._declare(name, signature, functools.partial(self._recorded, self._draws.draw))
        for name, (signature, record) in RECORDED.items():
            self._declare(name, signature, functools.partial(self._recorded, record), RESULTS.get(name, ""))
        for name, (signature, what) in UNSUPPORTED.items():
            record = functools.partial(self._draws.unsupported, what=what)
            self._declare(name, signature, functools.partial(self._recorded, record))

    def _declare_setters(self) -> None:
        uniforms = self._uniforms
        for name, signature in SETTERS.items():
            self._declare(name, signature, functools.partial(self._watched, self._note_setting))
        for name, signature in SIGNATURES.items():
            sending = functools.partial(self._watched, lambda call, _, error: uniforms.note_value(call, bool(error)))
            self._declare(name, signature, sending)
        for name in ("glGetUniformLocation", "glGetAttribLocation", "glGetUniformBlockIndex"):
            self._declare(name, "ip", functools.partial(self._watched, self._note_look_up), "i")
        listing = functools.partial(self._watched, lambda call, _result, _error: uniforms.note_listing(call))
        self._declare("glGetActiveUniform", "iiipppp", listing)
        self._declare("glGetActiveAttrib", "iiipppp", listing)

    def _note_setting(self, call: Call, _result: int, error: str | None) -> None:
        if not error:
            note_setting(self._frames.journal, call)

    def _note_look_up(self, call: Call, location: int, error: str | None) -> None:
        if not error:
            self._uniforms.note_look_up(call, location)

    def _declare_others(self) -> None:
        frames, draws = self._frames, self._draws
        for name, (signature, result) in SWAPS.items():
            self._declare(name, signature, _before(frames.end_frame), result)
        for name, (signature, result) in CONTEXT_CHANGES.items():
            self._declare(name, signature, _before(self._change_context), result)
        for name, (signature, result) in CONTEXT_ENDS.items():
            self._declare(name, signature, _before(lambda: frames.leave_context(is_destroyed=True)), result)
        self._declare("glFlush", "", _before(frames.flush))
        self._declare("glFinish", "", _before(frames.flush))
        self._declare("glutMainLoop", "", _before(frames.note_event_loop))
        self._declare("glfwPollEvents", "", _before(frames.note_polling))
        self._declare("glfwWaitEvents", "", _before(lambda: frames.note_polling(may_block=True)))
        self._declare("glLinkProgram", "i", functools.partial(self._watched, self._note_link, is_rare=True))
        self._declare("glCompileShader", "i", functools.partial(self._watched, self._note_compiling, is_rare=True))
        self._declare("glBeginTransformFeedback", "i", _before(lambda: setattr(draws, "feedback_draws", 0)))
        self._declare("glEndTransformFeedback", "", _before(lambda: setattr(draws, "feedback_draws", None)))
        self._declare("glBeginConditionalRender", "ii", _before(lambda: setattr(draws, "is_conditional", True)))
        self._declare("glEndConditionalRender", "", _before(lambda: setattr(draws, "is_conditional", False)))
        # Between these pairs, the recorder's own calls would be errors, or would go into the program's display list.
        self._declare("glBegin", "i", self._beginning)
        self._declare("glNewList", "ii", _before(lambda: self._deafen(1)))
        self._declare("glEnd", "", _before(lambda: self._deafen(-1)))
        self._declare("glEndList", "", _before(lambda: self._deafen(-1)))

    def address_for(self, name: str, address: int) -> int:
        """Give the address that the program should call in place of a function's own."""
        name = re.sub(r"(ARB|EXT)$", "", name) if "Texture" not in name and "Named" not in name else name
        if name not in self._functions or not address or address in self._our_addresses:
            return address
        if (name, address) not in self._callbacks:
            signature, result, wrapper = self._functions[name]
            prototype = FunctionType(TYPES[result], *(TYPES[letter] for letter in signature))  # type: ignore[arg-type]
            self._callbacks[name, address] = prototype(wrapper(name, prototype(address)))
        ours = pointer_of(self._callbacks[name, address]).value or 0
        self._our_addresses.add(ours)
        if name in self._only_for_recording:
            self._frames.switches.real_addresses[ours] = address
        return ours

    def redirect(self, name: object, function: object) -> None:
        """Hook a function of ctypes in place, so that it keeps the argument types and the checks of its library."""
        if isinstance(name, str) and isinstance(function, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            pointer = pointer_of(function)
            pointer.value = self.address_for(name, pointer.value or 0)
            self._frames.switches.add(pointer, function)

    def _change_context(self) -> None:
        self._frames.note_context()
        self._frames.leave_context()

    def _deafen(self, step: int) -> None:
        self._thread.deafness = max(getattr(self._thread, "deafness", 0) + step, 0)

    def _driver(self) -> Driver | None:
        return None if getattr(self._thread, "deafness", 0) else current_driver()

    def _watched(self, note: Note, name: str, real: Real, *, is_rare: bool = False) -> Real:
        """Hook a function that is no command. One that is rare is watched in every frame."""
        frames = self._frames

        def hook(*arguments: int) -> object:
            if (frames.is_listening or is_rare) and (gl := self._driver()):
                with frames.lock:
                    return self._pass_on(Call(gl, name, arguments, caller()), real, gl.take_errors(), note)
            return real(*arguments)

        return hook

    def _pass_on(self, call: Call, real: Real, errors: list[int], note: Note) -> object:
        """Make the program's call, and take note of it. The program gets its earlier errors back, and the new ones."""
        gl = call.gl
        result = real(*call.arguments)
        raised = gl.take_errors()
        with gl.silenced(), contextlib.suppress(Exception):  # a note is not worth the program's call
            self._frames.journal.note_errors(call, errors, raised)
            note(call, result, ERRORS.get(raised[0], "an error") if raised else None)
            self._frames.keep_incidents(gl)
        gl.take_errors()
        gl.raise_errors(errors + raised)
        return result

    def _recorded(self, record: Recorder, name: str, real: Real) -> Real:
        frames = self._frames

        def hook(*arguments: int) -> object:
            frames.note_command()
            if frames.is_listening and (gl := self._driver()):
                with frames.lock:
                    return self._record(record, Call(gl, name, arguments, caller()), real)
            return real(*arguments)

        return hook

    def _record(self, record: Recorder, call: Call, real: Real) -> object:
        gl, afterwards = call.gl, None
        errors = gl.take_errors()
        with gl.silenced():
            if recording := self._frames.recording_for(gl):
                afterwards = self._begin(record, recording, call)
        gl.take_errors()

        def note(call: Call, result: int, error: str | None) -> None:
            if recording and afterwards:
                try:
                    afterwards(error)
                except Exception as failure:
                    self._draws.unsupported(recording, call, _reason(failure))(None)
            self._note_setting(call, result, error)

        return self._pass_on(call, real, errors, note)

    def _begin(self, record: Recorder, recording: Recording, call: Call) -> Afterwards | None:
        """An exception must not get out of a callback, where ctypes would drop it, and the program's call with it."""
        try:
            is_new_window = not recording.resources.known_image(call.gl, ImageKey(WINDOW, 0))
            afterwards = record(recording, call)
            window = recording.resources.known_image(call.gl, ImageKey(WINDOW, 0))
            if call.function == "glClear" and is_new_window and window and window.is_overwritten:
                self._frames.measure_window(call.gl)
        except Exception as error:
            return self._draws.unsupported(recording, call, _reason(error))
        return afterwards

    def _note_link(self, call: Call, _result: int, _error: str | None) -> None:
        self._frames.note_context()
        self._frames.journal.note_linking(call)
        self._draws.note_link(self._frames.recording, call)

    def _note_compiling(self, call: Call, _result: int, _error: str | None) -> None:
        self._frames.journal.note_compiling(call)

    def _beginning(self, name: str, real: Real) -> Real:
        record = functools.partial(self._draws.unsupported, what=FIXED_FUNCTION)
        note = self._recorded(record, name, lambda _topology: None)

        def hook(topology: int) -> None:
            note(topology)
            self._deafen(1)
            real(topology)

        return hook


def _before(action: Callable[[], object]) -> Wrapper:
    def wrapper(_name: str, real: Real) -> Real:
        def hook(*arguments: int) -> object:
            try:
                action()
            finally:
                result = real(*arguments)
            return result

        return hook

    return wrapper


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, Unsupported) else f"something that the recorder failed at ({error!r})"
