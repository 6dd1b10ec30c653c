"""Buffers in the driver's memory. Each is uploaded once, and freed when its original is."""

import weakref

import numpy as np

from cpu_pipeline.commands import Buffer
from cpu_pipeline.compiler.arrays import Array

from . import constants as GL
from .raw import DriverObject, RawGL


def new_buffer(gl: RawGL, content: Array) -> DriverObject:
    buffer, content = gl.create("Buffer"), np.ascontiguousarray(content)
    gl.BindBuffer(GL.COPY_WRITE_BUFFER, buffer.name)
    gl.BufferData(GL.COPY_WRITE_BUFFER, content.nbytes, content.ctypes.data, GL.STATIC_DRAW)
    return buffer


class Buffers:
    def __init__(self, gl: RawGL) -> None:
        self._gl = gl
        self._loaded: weakref.WeakKeyDictionary[Buffer, DriverObject] = weakref.WeakKeyDictionary()

    def name_of(self, buffer: Buffer) -> int:
        if buffer not in self._loaded:
            self._loaded[buffer] = new_buffer(self._gl, buffer.content)
        return self._loaded[buffer].name

    def write(self, buffer: Buffer, offset: int, content: Array) -> None:
        self._gl.BindBuffer(GL.COPY_WRITE_BUFFER, self.name_of(buffer))
        self._gl.BufferSubData(GL.COPY_WRITE_BUFFER, offset, content.nbytes, content.ctypes.data)

    def read(self, buffer: Buffer) -> Array:
        content = np.zeros(buffer.size, np.uint8)
        self._gl.BindBuffer(GL.COPY_READ_BUFFER, self.name_of(buffer))
        self._gl.GetBufferSubData(GL.COPY_READ_BUFFER, 0, buffer.size, content.ctypes.data)
        return content
