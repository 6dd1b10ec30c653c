"""Makes the functions that stand in for the driver's, and that record a call before they pass it on."""

from __future__ import annotations

import ctypes
import functools
import re
from collections.abc import Callable

from . import transfers
from .api import Function, functions, plain_function, standard_name
from .calls import Calls, Real
from .draws import Draws
from .driver import current_driver
from .fixed.hooks import OldHooks
from .frames import Frames
from .functions import (
    CONTEXT_CHANGES,
    CONTEXT_ENDS,
    DRAWN_FROM_C,
    GLU_SETTERS,
    GLU_UPLOADS,
    RECORDERS,
    SHAPES,
    SWAPS,
    UNSUPPORTED,
)
from .journal import Call
from .pointers import FunctionType, pointer_of
from .recording import Afterwards, Recording
from .uniform_calls import FORM, UniformCalls
from .vertices import DRAWS

LOOK_UPS = ("glGetUniformLocation", "glGetAttribLocation", "glGetUniformBlockIndex")


class Hooks:
    def __init__(self, frames: Frames) -> None:
        self._frames, self._uniforms = frames, UniformCalls(frames.journal)
        self._draws = Draws(self._uniforms)
        self.calls = Calls(frames, self._draws)
        self._old = OldHooks(frames, self.calls, self._draws)
        self._callbacks: dict[object, object] = {}  # they have to live as long as the program
        self._our_addresses: set[int] = set()
        self._actions = self._actions_before()
        self._others = {name: plain_function(each) for name, each in (SHAPES | GLU_SETTERS).items()}
        self._others |= {name: plain_function(each, "i") for name, each in GLU_UPLOADS.items()}
        self._others |= {name: plain_function(*each) for name, each in (SWAPS | CONTEXT_CHANGES | CONTEXT_ENDS).items()}
        self._others |= dict.fromkeys(("glutMainLoop", "glfwPollEvents", "glfwWaitEvents"), plain_function(""))
        self._others["glutDisplayFunc"] = plain_function("p")

    def _actions_before(self) -> dict[str, Callable[[], object]]:
        """Give what has to be done before some calls, in every frame."""
        frames, draws = self._frames, self._draws
        return {
            **dict.fromkeys(SWAPS, frames.end_frame),
            **dict.fromkeys(CONTEXT_CHANGES, self.change_context),
            **dict.fromkeys(CONTEXT_ENDS, lambda: frames.leave_context(is_destroyed=True)),
            **dict.fromkeys(("glFlush", "glFinish"), frames.flush),
            "glutMainLoop": frames.note_event_loop,
            "glfwPollEvents": frames.note_polling,
            "glfwWaitEvents": lambda: frames.note_polling(may_block=True),
            "glBeginTransformFeedback": lambda: setattr(draws, "feedback_draws", 0),
            "glEndTransformFeedback": lambda: setattr(draws, "feedback_draws", None),
            "glBeginConditionalRender": lambda: setattr(draws, "is_conditional", True),
            "glEndConditionalRender": lambda: setattr(draws, "is_conditional", False),
        }

    def wrapped(self, name: str, real: Real) -> tuple[Real, bool]:
        """Give a function's hook, and whether that is needed even in the frames that are not wanted."""
        function, calls = self._function(name), self.calls
        assert function
        if action := self._actions.get(name):
            return _after(action, real), True
        if name in ("glLinkProgram", "glCompileShader"):
            return calls.watched(self._note_building, name, real, is_rare=True), True
        if name == "glutDisplayFunc":
            return functools.partial(self._watch_display, real), True
        if hook := self._old.for_lists(name, real):
            return hook, True
        hook = self._old.for_drawing(name, function, real) or self._hook(name, real)
        return self._old.listed(name, function, hook, real), False

    def _hook(self, name: str, real: Real) -> Real:
        calls, uniforms = self.calls, self._uniforms
        if name in DRAWS:
            return calls.recorded(self._draw, name, real)
        if what := UNSUPPORTED.get(name) or (DRAWN_FROM_C if name in SHAPES else ""):
            return calls.recorded(functools.partial(self._draws.unsupported, what=what), name, real)
        if name in GLU_UPLOADS:
            return calls.recorded(transfers.new_texture_storage, name, real)
        if record := next((each for pattern, each in RECORDERS.items() if re.fullmatch(pattern, name[2:])), None):
            return calls.recorded(record, name, real)
        if FORM.fullmatch(name):
            return calls.watched(lambda call, _result, error: uniforms.note_value(call, bool(error)), name, real)
        if name in LOOK_UPS:
            return calls.watched(
                lambda call, found, error: None if error else uniforms.note_look_up(call, found), name, real
            )
        if name.startswith("glGetActive"):
            return calls.watched(lambda call, _result, _error: uniforms.note_listing(call), name, real)
        return calls.watched(calls.note_setting, name, real)

    def _draw(self, recording: Recording, call: Call) -> Afterwards:
        fixed = self.calls.fixed
        if not fixed.is_needed_for(recording, call):
            return self._draws.draw(recording, call)
        return fixed.draw_arrays(recording, call)

    def _function(self, name: str) -> Function | None:
        return self._others.get(name) or (functions().get(name) if name.startswith("gl") else None)

    def address_for(self, name: str, address: int) -> int:
        """Give the address that the program should call in place of a function's own."""
        name = standard_name(name)
        if not (function := self._function(name)) or not address or address in self._our_addresses:
            return address
        if (name, address) not in self._callbacks:
            hook, is_always_needed = self.wrapped(name, function.prototype(address))
            self._callbacks[name, address] = callback = function.prototype(hook)
            self._our_addresses.add(ours := pointer_of(callback).value or 0)
            if not is_always_needed:
                self._frames.switches.real_addresses[ours] = address
        return pointer_of(self._callbacks[name, address]).value or 0

    def redirect(self, name: object, function: object) -> None:
        """Hook a function of ctypes in place, so that it keeps the argument types and the checks of its library."""
        if isinstance(name, str) and isinstance(function, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            pointer = pointer_of(function)
            pointer.value = self.address_for(name, pointer.value or 0)
            self._frames.switches.add(pointer, function)

    def change_context(self) -> None:
        self._frames.note_context()
        self._frames.leave_context()
        self.calls.fixed.forget_state()

    def change_window(self) -> None:
        """Call this before a surface of another size takes the window's place."""
        self.change_context()
        if self._frames.recording and (gl := current_driver()):
            self._frames.recording.resources.forget_window(gl)

    def _note_building(self, call: Call, _result: int, _error: str | None) -> None:
        self._frames.note_context()
        if call.function == "glCompileShader":
            self._frames.journal.note_compiling(call)
        else:
            self._frames.journal.note_linking(call)
            self._draws.note_link(self._frames.recording, call)

    def _watch_display(self, real: Real, address: int) -> None:
        """See whether the function that GLUT calls for a picture ever shows one."""
        display = FunctionType(None)(address)

        def watched() -> None:
            number = self._frames.number
            display()
            if self._frames.number == number:
                self._frames.note_unshown()

        self._callbacks["display", address] = callback = FunctionType(None)(watched)
        real(pointer_of(callback).value if address else 0)


def _after(action: Callable[[], object], real: Real) -> Real:
    def hook(*arguments: int) -> object:
        try:
            action()
        finally:
            result = real(*arguments)
        return result

    return hook
