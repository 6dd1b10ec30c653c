"""Connects a draw's attributes to its program's inputs, and has the driver draw its primitives."""

import weakref
from collections.abc import Callable

import numpy as np

from cpu_pipeline.commands import Attribute, Conversion, Geometry
from cpu_pipeline.compiler.arrays import Array

from . import constants as GL
from .buffers import Buffers, new_buffer
from .programs import DriverProgram, Input
from .raw import DriverObject, RawGL

UNFED = (0.0, 0.0, 0.0, 1.0)


class VertexArray:
    """There is only one, which is set anew whenever the geometry or the program changes."""

    def __init__(self, gl: RawGL, buffers: Buffers) -> None:
        self._gl, self._buffers, self._object = gl, buffers, gl.create("VertexArray")
        self._index_buffers: weakref.WeakKeyDictionary[Geometry, DriverObject] = weakref.WeakKeyDictionary()
        self._enabled: list[int] = []  # the locations that read a buffer

    def connect(self, geometry: Geometry, program: DriverProgram) -> None:
        gl = self._gl
        gl.BindVertexArray(self._object.name)
        while self._enabled:
            gl.DisableVertexAttribArray(self._enabled.pop())
        for name, target in program.inputs.items():
            attribute = geometry.attributes.get(name, UNFED)
            if isinstance(attribute, Attribute):
                self._point(target, attribute)
            elif target.is_integer:
                gl.VertexAttribI4i(target.location, *map(int, attribute))
            else:
                gl.VertexAttrib4f(target.location, *attribute)
        gl.switch(GL.PRIMITIVE_RESTART, geometry.restart is not None and geometry.indices is not None)
        gl.PrimitiveRestartIndex(geometry.restart or 0)
        if geometry.indices is not None:
            if geometry not in self._index_buffers:
                self._index_buffers[geometry] = new_buffer(gl, geometry.indices)
            gl.BindBuffer(GL.ELEMENT_ARRAY_BUFFER, self._index_buffers[geometry].name)

    def _point(self, target: Input, attribute: Attribute) -> None:
        gl, location, number = self._gl, target.location, GL.NUMBER_TYPES[attribute.number]
        gl.BindBuffer(GL.ARRAY_BUFFER, self._buffers.name_of(attribute.buffer))
        if attribute.conversion == Conversion.NONE:
            gl.VertexAttribIPointer(location, attribute.components, number, attribute.step, attribute.offset)
        else:
            components = GL.BGRA if attribute.is_bgra else attribute.components
            is_normalized = attribute.conversion == Conversion.NORMALIZED
            gl.VertexAttribPointer(location, components, number, is_normalized, attribute.step, attribute.offset)
        gl.VertexAttribDivisor(location, attribute.divisor)
        gl.EnableVertexAttribArray(location)
        self._enabled.append(location)

    def drawer(self, geometry: Geometry) -> Callable[[int, int], object]:
        """Give a function that draws the connected geometry from a first primitive on, given that and their count.

        Only of a plain list can it draw fewer than all.
        """
        gl, topology, first, instances = self._gl, int(geometry.topology), geometry.first, geometry.instances
        step, whole = (geometry.topology.vertices, 0) if geometry.is_plain_list else (0, geometry.count)
        if geometry.indices is None:
            return lambda start, count: gl.DrawArraysInstanced(
                topology, first + start * step, whole or count * step, instances
            )
        size, draw_elements = geometry.indices.itemsize, gl.DrawElementsInstancedBaseVertex
        number = GL.NUMBER_TYPES[f"u{size}"]
        if instances == 1 and not first:  # the usual call is also the quickest
            return lambda start, count: gl.DrawElements(topology, whole or count * step, number, start * step * size)
        return lambda start, count: draw_elements(
            topology, whole or count * step, number, start * step * size, instances, first
        )


def reordered(geometry: Geometry, order: Array) -> Geometry:
    """Give a plain list's primitives in another order."""
    vertices = geometry.topology.vertices
    indices = np.arange(geometry.count, dtype=np.uint32) if geometry.indices is None else geometry.indices
    primitives = indices[: geometry.primitive_count * vertices].reshape(-1, vertices)
    return Geometry(geometry.attributes, geometry.topology, first=geometry.first, indices=primitives[order].ravel())
