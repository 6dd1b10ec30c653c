"""Makes the draws of one render pass. Every kind of program takes this one path."""

import functools
from collections.abc import Callable

from cpu_pipeline.commands import BufferRange, DrawCall, Geometry, RenderPass, Sampler
from cpu_pipeline.commands.topology import LISTS

from . import constants as GL
from .buffers import Buffers
from .failures import raise_noted_error
from .framebuffers import clear
from .parts import Area, Pacer
from .programs import DriverDraw, DriverShaders
from .raw import RawGL
from .samplers import TextureUnits
from .state import set_state
from .vertices import VertexArray, reordered


class PassDrawer:
    """The pass's framebuffer has to be bound. Between two draws, only what differs is set again."""

    def __init__(
        self,
        gl: RawGL,
        render_pass: RenderPass,
        pacer: Pacer,
        vertices: VertexArray,
        units: TextureUnits,
        buffers: Buffers,
    ) -> None:
        self._gl, self._pass, self._pacer = gl, render_pass, pacer
        self._vertices, self._units, self._buffers = vertices, units, buffers
        self._whole = (0, 0, *render_pass.framebuffer.size)
        self._area = self._viewport = _overlap(render_pass.area, self._whole)
        self._last: DriverDraw | None = None
        self._reordered: dict[int, Geometry] = {}  # by the draws' indices
        self._samplers: dict[int, Sampler] = {}  # by unit
        # These three belong to the last draw.
        self._submit: Callable[[int, int], object] = lambda _first, _count: None
        self._primitive_work = self._area_work = 0.0

    def begin(self) -> None:
        self._gl.Viewport(*self._pass.area)
        self._gl.DepthRange(*self._pass.depth_range)
        self._set_scissor(self._viewport)
        clear(self._gl, self._pass.framebuffer, self._pass.clears)

    def draw(self, index: int, first: int, count: int, shaders: DriverShaders) -> None:
        last = self._last
        draw = shaders.use(self._pass, index, last and last.program)
        if index in self._pass.orders:
            if index not in self._reordered:
                self._reordered[index] = reordered(draw.geometry, self._pass.orders[index])
            draw = draw._replace(geometry=self._reordered[index])
        if draw is not last:
            self._set_up(self._pass.draws[index], draw, last)
            raise_noted_error(self._gl.context)  # which also forgets the harmless ones
        if self._pacer.takes_whole(count * self._primitive_work, self._area_work):
            self._submit(first, count)
        else:
            self._draw_in_parts(first, count, draw.pixel_work)
        if draw is not last:
            raise_noted_error(self._gl.context, after_draw=True)

    def _set_up(self, call: DrawCall, draw: DriverDraw, last: DriverDraw | None) -> None:
        last = last if last and last.program is draw.program else None
        if not (last and draw.geometry is last.geometry):
            self._vertices.connect(draw.geometry, draw.program)
        if not (last and draw.state is last.state):
            set_state(self._gl, draw.state, draw.program, len(self._pass.framebuffer.colors))
            self._area = _overlap(draw.state.scissor, self._viewport) if draw.state.scissor else self._viewport
            self._set_scissor(self._area)
        for unit, (name, kind) in enumerate(draw.program.samplers.items()):
            sampler = self._pass.sampler_of(call, name)
            if not (last and self._samplers[unit] == sampler):
                self._units.bind(unit, kind, sampler)
                self._samplers[unit] = sampler
        self._last, self._submit = draw, self._vertices.drawer(draw.geometry)
        if call.feedback and all(each.size >= 4 for each in call.feedback):
            self._submit = functools.partial(self._feed_back, call, self._submit)
        self._primitive_work = draw.primitive_work if draw.geometry.is_plain_list else 0
        self._area_work = self._area[2] * self._area[3] * draw.pixel_work

    def _draw_in_parts(self, first: int, count: int, pixel_work: float) -> None:
        area, pacer = self._area, self._pacer
        for run in pacer.runs(count, self._primitive_work, lambda _start, length: length):
            for part in pacer.areas(area, pixel_work) if min(area[2:]) else ():
                self._set_scissor(part)
                self._submit(first + run.start, len(run))
        self._set_scissor(area)

    def _feed_back(self, call: DrawCall, submit: Callable[[int, int], object], first: int, count: int) -> None:
        for binding, target in enumerate(call.feedback):
            self._bind_feedback(binding, target)
        self._gl.BeginTransformFeedback(LISTS[call.program.corners_drawn(call)])
        submit(first, count)
        self._gl.EndTransformFeedback()

    def _bind_feedback(self, binding: int, target: BufferRange) -> None:
        name, whole_words = self._buffers.name_of(target.buffer), target.size // 4 * 4
        self._gl.BindBufferRange(GL.TRANSFORM_FEEDBACK_BUFFER, binding, name, target.offset, whole_words)

    def _set_scissor(self, area: Area) -> None:
        """The viewport is a scissor too, which keeps clears, wide lines and large points inside it."""
        self._gl.switch(GL.SCISSOR_TEST, area != self._whole)
        self._gl.Scissor(*area)


def _overlap(first: Area, second: Area) -> Area:
    left, bottom = max(first[0], second[0]), max(first[1], second[1])
    right, top = (min(first[axis] + first[axis + 2], second[axis] + second[axis + 2]) for axis in (0, 1))
    return left, bottom, max(right - left, 0), max(top - bottom, 0)
