"""Passes the program's calls on to the driver, with the recorder's own questions before and after each."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable
from typing import Any, Optional

from .callers import caller
from .draws import Draws
from .driver import Driver, Unsupported, current_driver
from .fixed.recording import FixedFunction
from .frames import Frames
from .functions import Recorder
from .images import WINDOW, ImageKey
from .journal import Call
from .recording import Afterwards, Recording
from .setters import note_setting
from .words import ERRORS

Real = Callable[..., object]
Note = Callable[[Call, Any, Optional[str]], object]  # it is told a call, its result and its error

MATRIX_CALLS = re.compile(
    r"gl(Push|Pop|Load|Mult)\w*(Matrix.?|Identity)|gl(Translate|Rotate|Scale).|glFrustum|glOrtho|glu(Persp|Ortho|Look).*"
)
# After these, the state of a draw of OpenGL 1 need not be asked for again.
KEEPING_STATE = re.compile(
    rf"{MATRIX_CALLS.pattern}|gl(Material|Begin$|CallList|Draw(Arrays|Elements)|Rect|Bitmap|RasterPos).*"
)


class Calls:
    def __init__(self, frames: Frames, draws: Draws) -> None:
        self._frames, self._draws = frames, draws
        self.fixed = FixedFunction(draws)
        self.is_deaf = False  # between glBegin and glEnd, and in a display list, the recorder can ask nothing
        frames.before_end = self._note_unpopped

    def driver(self) -> Driver | None:
        return None if self.is_deaf else current_driver()

    def note_setting(self, call: Call, _result: object, error: str | None) -> None:
        if not error:
            note_setting(self._frames.journal, call)
            if MATRIX_CALLS.fullmatch(call.function):
                self.fixed.suspicions.note_matrix_call(call)

    def _note_unpopped(self, gl: Driver) -> None:
        """A program's set-up may push a matrix for good."""
        for place in self.fixed.suspicions.unpopped():
            if self._frames.number > 1:
                self._frames.journal.note_incident("unpopped", Call(gl, "glPushMatrix", (), place), "")

    def watched(self, note: Note, name: str, real: Real, *, is_rare: bool = False) -> Real:
        """Hook a function that is no command. One that is rare is watched in every frame."""
        frames, keeps_state = self._frames, bool(KEEPING_STATE.fullmatch(name))

        def hook(*arguments: int) -> object:
            if (frames.is_listening or is_rare) and (gl := self.driver()):
                with frames.lock:
                    errors = self._make_way(gl, keeps_state)
                    return self._pass_on(Call(gl, name, arguments, caller()), real, errors, note)
            return real(*arguments)

        return hook

    def recorded(self, record: Recorder, name: str, real: Real) -> Real:
        frames, keeps_state = self._frames, bool(KEEPING_STATE.fullmatch(name))

        def hook(*arguments: int) -> object:
            frames.note_command()
            if frames.is_listening and (gl := self.driver()):
                with frames.lock:
                    errors = self._make_way(gl, keeps_state)
                    return self._record(record, Call(gl, name, arguments, caller()), real, errors)
            return real(*arguments)

        return hook

    def _make_way(self, gl: Driver, keeps_state: bool) -> list[int]:
        """Finish what has been gathered of immediate mode. Gives the errors that the program has not asked for yet."""
        errors = gl.take_errors()
        if self.fixed.batch:
            with gl.silenced():
                self.fixed.finish()
            gl.take_errors()
        if not keeps_state:
            self.fixed.forget_state()
        return errors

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

    def _record(self, record: Recorder, call: Call, real: Real, errors: list[int]) -> object:
        gl, afterwards = call.gl, None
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
            self.note_setting(call, result, error)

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


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, Unsupported) else f"something that the recorder failed at ({error!r})"
