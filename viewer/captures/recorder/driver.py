"""The recorder's own calls to the program's driver. They have to leave no trace that the program could see."""

from __future__ import annotations

import contextlib
import ctypes
import re
from collections.abc import Callable, Iterator

from . import numbers as GL
from .api import functions
from .contexts import Loader, current_context
from .pointers import FunctionType, UntypedFunction
from .words import BUFFER_BINDINGS, TextureKind

MOST_ERRORS = 8  # a driver has a flag for each kind, and a lost context never stops giving its own
# Swapped bytes, the length of a row, skipped rows, pixels and images, and the height of an image.
PACKING = (0x0D00, 0x0D02, 0x0D03, 0x0D04, 0x806B, 0x806C)


class Unsupported(Exception):
    """The program uses something that a capture cannot describe. The message names it."""


def _lacking(*_arguments: object) -> int:
    return 0


class Driver:
    """`driver.Enable(...)` and the like, for one context. A question that it cannot answer gives the default."""

    def __init__(self, context: int, loader: Loader) -> None:
        self.context, self._loader = context, loader
        self._typed: dict[str, Callable[..., int]] = {}
        self._integers, self._floats = (ctypes.c_int * 16)(), (ctypes.c_float * 16)()
        get_string = FunctionType(ctypes.c_char_p, ctypes.c_int)(loader.address_of("glGetString"))
        self.renderer, self.version_text = (
            (get_string(each) or b"").decode(errors="replace") for each in (GL.RENDERER, GL.VERSION)
        )
        found = re.search(r"(\d+)\.(\d+)", self.version_text)
        self.version = (int(found[1]), int(found[2])) if found else (1, 0)
        self.is_es = self.version_text.startswith("OpenGL ES")
        self.is_core = self.version >= (3, 2) and self.integer(GL.CONTEXT_PROFILE_MASK) == GL.CONTEXT_CORE_PROFILE_BIT

    @property
    def is_old(self) -> bool:
        """Whether it has the fixed-function pipeline."""
        return not (self.is_core or self.is_es)

    def __getattr__(self, name: str) -> Callable[..., int]:
        address = self._loader.address_of("gl" + name)
        function: Callable[..., int] = UntypedFunction(address) if address else _lacking
        setattr(self, name, function)
        return function

    def typed(self, name: str) -> Callable[..., int]:
        """Give a function that converts its arguments itself, as one that takes floats has to."""
        if name not in self._typed:
            address = self._loader.address_of(name)
            self._typed[name] = functions()[name].prototype(address) if address else _lacking
        return self._typed[name]

    def answer(self, function: Callable[..., int], *arguments: int, default: int = 0) -> int:
        """Call a function that writes an integer through its last argument."""
        self._integers[0] = default
        function(*arguments, self._integers)
        return int(self._integers[0])

    def answers(self, count: int, function: Callable[..., int], *arguments: int) -> list[int]:
        self._integers[:count] = [0] * count
        function(*arguments, self._integers)
        return list(self._integers[:count])

    def float_answers(self, count: int, function: Callable[..., int], *arguments: int) -> list[float]:
        self._floats[:count] = [0.0] * count
        function(*arguments, self._floats)
        return list(self._floats[:count])

    def integer(self, question: int, default: int = 0) -> int:
        return self.answer(self.GetIntegerv, question, default=default)

    def integers(self, question: int, count: int) -> list[int]:
        return self.answers(count, self.GetIntegerv, question)

    def floats(self, question: int, count: int) -> list[float]:
        return self.float_answers(count, self.GetFloatv, question)

    def indexed(self, question: int, index: int) -> int:
        return self.answer(self.GetIntegeri_v, question, index)

    def is_on(self, capability: int) -> bool:
        return bool(self.IsEnabled(capability) & 0xFF)

    def switch(self, capability: int, is_on: bool) -> None:
        (self.Enable if is_on else self.Disable)(capability)

    def take_errors(self) -> list[int]:
        errors: list[int] = []
        while len(errors) < MOST_ERRORS and (error := self.GetError()):
            errors.append(error)
        return errors

    def raise_errors(self, errors: list[int]) -> None:
        """Give the program its errors back. OpenGL has no call for that, so each is provoked by a harmless mistake."""
        if not errors:
            return
        with self.silenced():
            for error in errors:
                if error == GL.INVALID_ENUM:
                    self.Hint(0, 0)
                elif error == GL.INVALID_VALUE:
                    self.Viewport(0, 0, -1, -1)
                elif error == GL.INVALID_FRAMEBUFFER_OPERATION:
                    with Loan(self) as loan:
                        loan.framebuffer(GL.DRAW_FRAMEBUFFER, loan.new("Framebuffer"))
                        self.Clear(GL.COLOR_BUFFER_BIT)
                else:
                    self.Uniform1i(2**31 - 1, 0)

    @contextlib.contextmanager
    def silenced(self) -> Iterator[None]:
        """Keep the recorder's calls from the program's debug callback."""
        is_heard = self.version >= (4, 3) and self.is_on(GL.DEBUG_OUTPUT)
        if is_heard:
            self.Disable(GL.DEBUG_OUTPUT)
        try:
            yield
        finally:
            if is_heard:
                self.Enable(GL.DEBUG_OUTPUT)


class Loan(contextlib.ExitStack):
    """Borrows parts of the context's state. Leaving the `with` puts each back, and deletes what was made."""

    def __init__(self, gl: Driver) -> None:
        super().__init__()
        self._gl = gl

    def new(self, kind: str) -> int:
        name = self._gl.answer(getattr(self._gl, f"Gen{kind}s" if kind != "Query" else "GenQueries"), 1)
        delete = getattr(self._gl, f"Delete{kind}s" if kind != "Query" else "DeleteQueries")
        self.callback(delete, 1, ctypes.byref(ctypes.c_int(name)))
        return name

    def set(self, function: Callable[..., int], question: int, *arguments: int) -> None:
        """Call a function whose last argument is what a question gives."""
        self.callback(function, *arguments[:-1], self._gl.integer(question))
        function(*arguments)

    def switch(self, capability: int, is_on: bool) -> None:
        if self._gl.is_on(capability) != is_on:
            self.callback(self._gl.switch, capability, not is_on)
            self._gl.switch(capability, is_on)

    def buffer(self, target: int, name: int) -> None:
        self.set(self._gl.BindBuffer, BUFFER_BINDINGS[target], target, name)

    def texture(self, kind: TextureKind, name: int) -> None:
        self.set(self._gl.BindTexture, kind.binding, kind.target, name)

    def renderbuffer(self, name: int) -> None:
        self.set(self._gl.BindRenderbuffer, GL.RENDERBUFFER_BINDING, GL.RENDERBUFFER, name)

    def framebuffer(self, target: int, name: int) -> None:
        question = GL.READ_FRAMEBUFFER_BINDING if target == GL.READ_FRAMEBUFFER else GL.DRAW_FRAMEBUFFER_BINDING
        self.set(self._gl.BindFramebuffer, question, target, name)

    def plain_packing(self) -> None:
        """Let texels be read into our own memory, with no gaps."""
        self.buffer(GL.PIXEL_PACK_BUFFER, 0)
        self.set(self._gl.PixelStorei, GL.PACK_ALIGNMENT, GL.PACK_ALIGNMENT, 1)
        for setting in PACKING:
            self.set(self._gl.PixelStorei, setting, setting, 0)


_drivers: dict[int, Driver] = {}


def current_driver() -> Driver | None:
    if not (current := current_context()):
        return None
    if current[0] not in _drivers:
        _drivers[current[0]] = Driver(*current)
    return _drivers[current[0]]


def forget_drivers() -> None:
    """A new context may get the address of one that has been destroyed."""
    _drivers.clear()
