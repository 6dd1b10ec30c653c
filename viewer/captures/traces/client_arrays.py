"""Keeps the driver from reading vertices out of memory, where nothing would check how far it reads.

Before each draw from the program's own memory, apitrace notes the arrays' bytes. We put those into buffers.
"""

import contextlib
import ctypes
from collections.abc import Callable, Iterator

from ..recorder import numbers as GL
from ..recorder.driver import Driver, Loan
from ..recorder.fixed import numbers as OLD
from ..recorder.fixed.arrays import ARRAYS, COORDINATES
from ..recorder.words import BUFFER_BINDINGS

MOST_WAITING = 256
MAX_VERTEX_ATTRIBS, MAX_TEXTURE_COORDS = 0x8869, 0x8871
INDEX_ARRAY, INDEX_ARRAY_BUFFER = 0x8077, 0x8899
Switch = Callable[[bool], object]


class ClientArrays:
    """One serves one context."""

    def __init__(self, gl: Driver) -> None:
        self._gl = gl
        self._buffers: list[int] = []
        self._unbacked: dict[int, list[Switch]] = {}  # by vertex array: what is enabled, and has no buffer

    def point(self, function: Callable[..., object], arguments: list[int], value: object) -> None:
        """Call a function such as glVertexPointer, whose last argument is still to be filled in."""
        gl = self._gl
        if isinstance(value, bytes):
            with Loan(gl) as loan:
                self._buffers.append(gl.answer(gl.GenBuffers, 1))
                loan.buffer(GL.ARRAY_BUFFER, self._buffers[-1])
                gl.BufferData(GL.ARRAY_BUFFER, ctypes.c_ssize_t(len(value)), value, GL.STATIC_DRAW)
                function(*arguments[:-1], 0)
        elif gl.integer(BUFFER_BINDINGS[GL.ARRAY_BUFFER]):
            function(*arguments[:-1], value or 0)
        else:
            function(*arguments[:-1], 0)
        self.note_change()

    def note_change(self) -> None:
        self._unbacked.clear()

    @property
    def is_unchanged(self) -> bool:
        """Since `unbacked` was last asked."""
        return bool(self._unbacked)

    def tidy(self) -> None:
        """Call this only after a draw that is not being recorded."""
        if len(self._buffers) > MOST_WAITING:
            self._gl.DeleteBuffers(len(self._buffers), (ctypes.c_int * len(self._buffers))(*self._buffers))
            self._buffers.clear()
            self.note_change()

    def unbacked(self) -> list[Switch]:
        array = self._gl.integer(GL.VERTEX_ARRAY_BINDING)
        if array not in self._unbacked:
            self._unbacked[array] = [*self._numbered(), *(self._named() if self._gl.is_old else ())]
        return self._unbacked[array]

    @contextlib.contextmanager
    def only_buffers(self) -> Iterator[None]:
        switches = self.unbacked()
        for switch in switches:
            switch(False)
        try:
            yield
        finally:
            for switch in switches:
                switch(True)

    def _numbered(self) -> Iterator[Switch]:
        gl = self._gl

        def switch_for(location: int) -> Switch:
            return lambda is_on: (gl.EnableVertexAttribArray if is_on else gl.DisableVertexAttribArray)(location)

        for location in range(gl.integer(MAX_VERTEX_ATTRIBS)):
            is_enabled = gl.answer(gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_ENABLED)
            if is_enabled and not gl.answer(gl.GetVertexAttribiv, location, GL.VERTEX_ATTRIB_ARRAY_BUFFER_BINDING):
                yield switch_for(location)

    def _named(self) -> Iterator[Switch]:
        gl = self._gl
        active = gl.integer(OLD.CLIENT_ACTIVE_TEXTURE)

        def switch_for(capability: int, unit: int) -> Switch:
            def switch(is_on: bool) -> None:
                earlier = gl.integer(OLD.CLIENT_ACTIVE_TEXTURE)
                gl.ClientActiveTexture(unit)
                (gl.EnableClientState if is_on else gl.DisableClientState)(capability)
                gl.ClientActiveTexture(earlier)

            return switch

        plain = [(each.capability, each.buffer) for each in ARRAYS.values()]
        for capability, buffer in (*plain, (INDEX_ARRAY, INDEX_ARRAY_BUFFER)):
            if gl.is_on(capability) and not gl.integer(buffer):
                yield switch_for(capability, active)
        for unit in range(GL.TEXTURE0, GL.TEXTURE0 + gl.integer(MAX_TEXTURE_COORDS)):
            gl.ClientActiveTexture(unit)
            if gl.is_on(COORDINATES.capability) and not gl.integer(COORDINATES.buffer):
                yield switch_for(COORDINATES.capability, unit)
        gl.ClientActiveTexture(active)
