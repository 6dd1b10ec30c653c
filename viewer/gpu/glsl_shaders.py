"""Runs GLSL programs through the driver, which compiles their own texts."""

import ctypes
import re
import weakref
from collections.abc import Callable, Mapping
from typing import NamedTuple, cast

import numpy as np

from cpu_pipeline.commands import BufferRange, RenderPass, draws
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.errors import Place, ShaderError
from cpu_pipeline.glsl.interface.blocks import UniformBlock
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.text.driver_text import for_driver_of
from cpu_pipeline.glsl.types import Basic

from ..errors import DriverError, shader_errors
from . import constants as GL
from .buffers import Buffers, new_buffer
from .programs import PRIMITIVE_WORK, DriverDraw, DriverProgram, DriverShaders, Refusal
from .raw import DriverObject, RawGL

LIKELY_LOOP_STEPS = 1000  # for a program whose loops have not been counted
# How drivers name a place: Mesa's 0:12(5), NVIDIA's 0(12), and the others' 0:12.
PLACE = re.compile(r"(\d+)[:(](\d+)\)?(?:\((\d+)\))?\s*:\s*(.*)")


class _Block(NamedTuple):
    """A block reads a buffer of the program's, since a driver cannot bind a range that begins just anywhere."""

    layout: UniformBlock
    buffer: DriverObject


class GlslProgram(DriverProgram):
    def __init__(self, gl: RawGL, program: Program) -> None:
        self._outputs = [each for each in program.outputs if "location" not in each.port.qualifiers]
        self._captured = [[each.driver_name.encode() for each in of_buffer] for of_buffer in program.captured]
        version = gl.context.version_code
        super().__init__(
            gl, {each.stage: [for_driver_of(version, text) for text in each.driver_texts] for each in program.shaders}
        )
        self.output_mask, self.clip_distances = program.output_mask, program.clip_distances
        self.sizes_points = program.sizes_points
        for slot in program.attributes:
            self.add_input(slot.input.name, slot.port.name, slot.input.is_integer, slot.number)
        for sampler in program.samplers:
            self.add_sampler(sampler.name, sampler.driver_name, program.sampler_types[sampler.name].image_kind)
        self._blocks: dict[str, _Block] = {}
        for name, layout in program.layout.blocks.items():
            self._add_block(name, layout)
        plain = [each for each in program.uniforms if isinstance(each.type, Basic) and not each.block]
        self._setters = [self._setter(each) for each in plain]
        self._owners = np.full(program.layout.size, -1)  # for each word, the index of its setter
        for index, uniform in enumerate(plain):
            self._owners[uniform.offset : uniform.offset + uniform.type.size] = index
        self._written: Array | None = None

    def before_linking(self) -> None:
        for output in self._outputs:
            first, name = output.location - output.element, output.port.name.encode()
            self.gl.BindFragDataLocationIndexed(self.name, first, output.is_second_source, name)
        if names := [name for of_buffer in self._captured for name in of_buffer]:
            mode = GL.SEPARATE_ATTRIBS if len(self._captured) > 1 else GL.INTERLEAVED_ATTRIBS
            self.gl.TransformFeedbackVaryings(self.name, len(names), (ctypes.c_char_p * len(names))(*names), mode)

    def _add_block(self, name: str, layout: UniformBlock) -> None:
        gl = self.gl
        if (index := gl.GetUniformBlockIndex(self.name, name.encode())) >= 0:
            size = max(layout.size, gl.answer(gl.GetActiveUniformBlockiv, self.name, index, GL.UNIFORM_BLOCK_DATA_SIZE))
            gl.UniformBlockBinding(self.name, index, len(self._blocks))
            self._blocks[name] = _Block(layout, new_buffer(gl, np.zeros(size, np.uint8)))

    def _setter(self, uniform: Uniform) -> Callable[[int], object]:
        """Give a function that sets a uniform, given the address of all the words."""
        location, kind, start = self.location_of(uniform.driver_name), cast(Basic, uniform.type), 4 * uniform.offset
        if kind.columns > 1:
            set_matrix = getattr(self.gl, f"UniformMatrix{kind.name[3:]}fv")
            return lambda address: set_matrix(location, 1, False, address + start)
        letters = {"float": "f", "uint": "ui"}.get(kind.scalar, "i")
        set_vector = getattr(self.gl, f"Uniform{kind.size}{letters}v")
        return lambda address: set_vector(location, 1, address + start)

    def write(self, words: Array, ranges: Mapping[str, BufferRange], buffers: Buffers) -> None:
        """Set the uniforms that differ from those of the last draw, and fill the blocks."""
        changed = self._owners if self._written is None else self._owners[words != self._written]
        self._written, address, gl = words, words.ctypes.data, self.gl
        for index in set(changed.tolist()) - {-1}:
            self._setters[index](address)
        for binding, (name, block) in enumerate(self._blocks.items()):
            gl.BindBufferBase(GL.UNIFORM_BUFFER, binding, block.buffer.name)
            if given := ranges.get(name):
                gl.BindBuffer(GL.COPY_READ_BUFFER, buffers.name_of(given.buffer))
                gl.CopyBufferSubData(GL.COPY_READ_BUFFER, GL.UNIFORM_BUFFER, given.offset, 0, block.layout.used_size)
            else:
                gl.BufferSubData(GL.UNIFORM_BUFFER, 0, block.layout.size, block.layout.pack(words).tobytes())


class GlslShaders(DriverShaders):
    def __init__(self, gl: RawGL, buffers: Buffers, loop_steps: Mapping[draws.Program, int]) -> None:
        self._gl, self._buffers, self._loop_steps = gl, buffers, loop_steps
        self._programs: weakref.WeakKeyDictionary[Program, GlslProgram] = weakref.WeakKeyDictionary()

    def use(self, render_pass: RenderPass, index: int, is_in_use: DriverProgram | None) -> DriverDraw:
        draw = render_pass.draws[index]
        program = cast(Program, draw.program)
        compiled = self._programs.get(program) or self._compile(program)
        if compiled is not is_in_use:
            self._gl.UseProgram(compiled.name)
        given = render_pass.uniforms.get(index, draw.uniforms)
        words = program.layout.filled(given, render_pass.framebuffer.size[1], render_pass.depth_range)
        compiled.write(words, draw.blocks, self._buffers)
        of_vertex, of_fragment = program.instructions_run(self._loop_steps.get(program, LIKELY_LOOP_STEPS))
        # Each call numbers its primitives from 0, and feeds back from the start of its buffers.
        must_stay_whole = (
            draw.feedback or program.makes_primitives or "gl_PrimitiveID" in program.fragment.ports_of("in")
        )
        of_primitive = 0 if must_stay_whole else PRIMITIVE_WORK + of_vertex * draw.geometry.topology.corners
        return DriverDraw(compiled, draw.geometry, draw.state, of_primitive, of_fragment)

    def _compile(self, program: Program) -> GlslProgram:
        has_geometry_shader = any(each.stage == "geometry" for each in program.shaders)
        if has_geometry_shader and not self._gl.context.info["GL_MAX_GEOMETRY_OUTPUT_VERTICES"]:
            raise DriverError(f"the driver ({self._gl.renderer}) has no geometry shader")
        try:
            self._programs[program] = GlslProgram(self._gl, program)
        except Refusal as refusal:
            with shader_errors():
                raise _as_shader_error(refusal, program, self._gl.renderer) from None
        return self._programs[program]


def _as_shader_error(refusal: Refusal, program: Program, renderer: str) -> ShaderError:
    """Word the driver's complaint, at its place in the user's file if it names one."""
    shader = next((each for each in program.shaders if each.stage == refusal.stage), program.fragment)
    if refusal.stage and (found := PLACE.search(refusal.complaint)) and int(found[1]) < len(shader.files):
        place = Place(shader.files[int(found[1])], max(int(found[2]), 1), int(found[3] or 1))
        return ShaderError(f"the driver ({renderer}) will not compile this: {found[4].removeprefix('error: ')}", place)
    return ShaderError(f"the driver ({renderer}) will not take {shader.source.file.name}: {refusal.complaint}")
