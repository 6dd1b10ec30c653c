"""Plays one call to OpenGL: through the recorder's hook if its frame is wanted, and otherwise at full speed."""

import ctypes
import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

from ..recorder import numbers as GL
from ..recorder.api import TYPES, Function, functions, standard_name
from ..recorder.driver import Driver, Loan, Unsupported
from ..recorder.frames import Frames
from ..recorder.hooks import Hooks
from ..recorder.vertices import DRAWS
from ..recorder.words import BUFFER_BINDINGS
from .arguments import Arguments, TooLittleData
from .client_arrays import ClientArrays
from .contexts import Context
from .embedded import OTHER_NAMES, follow_framebuffer, for_desktop
from .names import GENERATORS, Mapped

Play = Callable[[Sequence[Any], Any], object]  # it is given a call's values and its result

# These cannot change a picture.
HARMLESS = re.compile(
    r"gl(Get|Is|Gen|Are|Check|Validate|Invalidate|Discard|Debug|Object|Label|String|FrameTerminator|Unmap|FlushMapped|Prioritize"
    r"|Lock|Unlock|Release|ClientWait|Wait|Fence|PassThrough|ProgramParameter|TextureBarrier|Index|ClearIndex|MaxShader"
    r"|AddSwapHint|\w*(Quer(y|ies)|Sync|Names?$|DebugGroup|Marker))\w*"
)
CHANGING_ARRAYS = re.compile(
    r"gl((En|Dis)able(ClientState|VertexAttribArray)|PopClientAttrib|Delete(Buffers|VertexA.*))"
)
CHANGING_ARRAYS_TOO = (*range(0x8074, 0x807A), 0x8457, 0x845E)  # some drivers let glEnable switch arrays on
WINDOW_BUFFERS = range(0x0400, 0x0409)  # GL_FRONT, GL_BACK and their kin
DYNAMIC_STORAGE_BIT, HITS = 0x100, 2**16


class CallPlayer:
    """One serves one context."""

    def __init__(self, gl: Driver, context: Context, frames: Frames, hooks: Hooks) -> None:
        self._gl, self._context, self._frames, self._hooks = gl, context, frames, hooks
        self._names, self._arrays = context.names, ClientArrays(gl)
        self._hits = (ctypes.c_int * HITS)()  # for selection and feedback, whose results nobody reads
        self._may_take_elements = False
        self.function = functools.cache(self._function)

    def _function(self, name: str) -> Callable[..., Any]:
        frames, real = self._frames, self._gl.typed(name)
        hook, is_always_needed = self._hooks.wrapped(name, real)
        if is_always_needed:
            return hook
        return lambda *arguments: (hook if frames.is_listening or frames.is_compiling else real)(*arguments)

    def player_of(self, traced_name: str) -> Play:
        """Give what plays the calls of one function. That raises Unsupported for one that it leaves out."""
        name = standard_name(traced_name)
        name = OTHER_NAMES.get(name, name)
        if special := self._special(name):
            return special
        function = functions().get(name)
        if not (function and function.is_played):
            return _ignore if HARMLESS.fullmatch(name) and "Mipmap" not in name else _refuse
        if function.family and function.parameters[-1].length and name[:-1] in functions():
            spread = self.function(name[:-1])  # glVertex3fv is quicker as glVertex3f
            count = len(functions()[name[:-1]].parameters)
            return lambda values, _: spread(*_counted((*values[:-1], *values[-1]), count))
        call = self.function(name)
        if name in DRAWS:
            return functools.partial(self._draw, name, function)
        if all(each.kind in TYPES and not each.length for each in function.parameters) and not function.result:
            count = len(function.parameters)
            if not CHANGING_ARRAYS.fullmatch(name):
                return lambda values, _: call(*(values if len(values) == count else _counted(values, count)))
        return functools.partial(self._play, name, function)

    def _special(self, name: str) -> Play | None:
        gl = self._gl
        if kind := next((kind for kind, generator in GENERATORS.items() if name == f"gl{generator}"), None):
            return lambda values, _: [self._names.ours(gl, kind, each) for each in values[1] or ()]
        specials: dict[str, Play] = {
            "glGetError": lambda _values, _: self._hooks.calls.is_deaf or gl.GetError(),
            "glEnable": self._enable,
            "glBegin": self._begin,
            "glArrayElement": self._element,
            "glDrawBuffer": functools.partial(self._choose_buffer, name),
            "glReadBuffer": functools.partial(self._choose_buffer, name),
            "glMapBuffer": self._map,
            "glMapBufferRange": self._map,
            "memcpy": self._write_mapped,
            "glSelectBuffer": lambda _values, _: gl.SelectBuffer(HITS, self._hits),
            "glFeedbackBuffer": lambda values, _: gl.FeedbackBuffer(HITS, int(values[1]), self._hits),
        }
        return specials.get(name)

    def _play(self, name: str, function: Function, values: Sequence[Any], traced_result: Any) -> None:
        names = self._names
        if self._context.profile.es:
            values = for_desktop(name, list(values))
        arguments = Arguments(self._gl, names, name, function, values)
        numbers = arguments.numbers
        if function.parameters and function.parameters[-1].length == "vertices":
            self._arrays.point(self.function(name), numbers, values[-1])
            return
        if name == "glBufferStorage":  # what was written through a map comes to us as an upload
            numbers[-1] |= DYNAMIC_STORAGE_BIT
        result = self.function(name)(*numbers)
        if function.result == "program":
            names.of_kind("program")[traced_result] = result
        elif name in ("glGetUniformLocation", "glGetUniformBlockIndex"):
            kind = "location" if name.endswith("Location") else "block"
            names.shared.locations[kind, numbers[0]][ctypes.c_int(traced_result).value] = result
        elif name == "glUseProgram":
            names.program = numbers[0]
        elif name == "glBindFramebuffer" and self._context.profile.es:
            follow_framebuffer(self._gl)
        elif name == "glBindVertexArray":
            self._may_take_elements = False
        elif CHANGING_ARRAYS.fullmatch(name):
            self._arrays.note_change()

    def _enable(self, values: Sequence[Any], _result: Any) -> None:
        self.function("glEnable")(*_counted(values, 1))
        if values[0] in CHANGING_ARRAYS_TOO:
            self._arrays.note_change()

    def _draw(self, name: str, function: Function, values: Sequence[Any], result: Any) -> None:
        with self._arrays.only_buffers():
            self._play(name, function, values, result)
        if not self._frames.is_recording:
            self._arrays.tidy()

    def _begin(self, values: Sequence[Any], _result: Any) -> None:
        """Nothing can be asked after glBegin, so the arrays are looked at now."""
        if self._frames.is_compiling or not self._hooks.calls.is_deaf:
            self._may_take_elements = self._gl.is_old and not self._arrays.unbacked()
        self.function("glBegin")(*_counted(values, 1))

    def _element(self, values: Sequence[Any], _result: Any) -> None:
        if not (self._may_take_elements and self._arrays.is_unchanged):
            raise Unsupported("the trace lacks its data")
        self.function("glArrayElement")(*_counted(values, 1))

    def _choose_buffer(self, name: str, values: Sequence[Any], _result: Any) -> None:
        """Our surface may have no front buffer, or no back buffer."""
        self.function(name)(self._context.color_buffer if values[0] in WINDOW_BUFFERS else values[0])

    def _map(self, values: Sequence[Any], address: Any) -> None:
        """Nothing is really mapped. What the program has written there comes as a call of memcpy."""
        gl, target = self._gl, values[0]
        if address and target in BUFFER_BINDINGS:
            whole = (0, gl.answer(gl.GetBufferParameteriv, target, GL.BUFFER_SIZE))
            mapped, buffer = self._names.shared.mapped, gl.integer(BUFFER_BINDINGS[target])
            mapped.pop(buffer, None)  # so that the latest comes last
            mapped[buffer] = Mapped(address, *(values[1:3] if len(values) == 4 else whole))

    def _write_mapped(self, values: Sequence[Any], _result: Any) -> None:
        address, content, length = values
        if not isinstance(content, bytes) or not 0 <= length <= len(content):
            raise TooLittleData
        for buffer, part in reversed(self._names.shared.mapped.items()):
            if part.address <= address and address + length <= part.address + part.length:
                copy = ctypes.create_string_buffer(content)
                with Loan(self._gl) as loan:
                    loan.buffer(GL.COPY_READ_BUFFER, buffer)
                    offset = part.offset + address - part.address
                    self.function("glBufferSubData")(GL.COPY_READ_BUFFER, offset, length, ctypes.addressof(copy))
                return
        raise Unsupported("it writes to memory that no buffer is mapped to")


def _counted(values: Sequence[Any], count: int) -> Sequence[Any]:
    if len(values) != count:
        raise TooLittleData
    return values


def _ignore(_values: Sequence[Any], _result: Any) -> None:
    """Play a call that changes no picture."""


def _refuse(_values: Sequence[Any], _result: Any) -> None:
    raise Unsupported("Rastertwin does not know it")
