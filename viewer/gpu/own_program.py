"""A user's own shaders, as the driver has compiled them."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from cpu_pipeline.classic.user_shaders import Image, UserShaders
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.errors import Place, ShaderError
from cpu_pipeline.glsl.interface import Uniform
from cpu_pipeline.glsl.types import ArrayOf, Basic

from ..errors import shader_errors
from .programs import DEPTH_LAYERS_UNIT, LIGHT_MASK_UNIT
from .raw import RawGL

if TYPE_CHECKING:
    from cpu_pipeline.glsl.linking import Program

FIRST_OWN_UNIT = DEPTH_LAYERS_UNIT + 1
# How drivers name a place: Mesa's 0:12(5), NVIDIA's 0(12), and the others' 0:12.
PLACE = re.compile(r"(\d+)[:(](\d+)\)?(?:\((\d+)\))?\s*:\s*(.*)")


def unit_of(own: UserShaders, index: int) -> int:
    """Choose the texture unit for one of a draw's samplers."""
    fixed = {Image.DEPTH_LAYERS: DEPTH_LAYERS_UNIT, Image.LIGHT_MASK: LIGHT_MASK_UNIT}
    return fixed.get(own.samplers[index].image, FIRST_OWN_UNIT + index)


class OwnProgram:
    def __init__(self, context: moderngl.Context, gl: RawGL, program: "Program") -> None:
        self._gl, self._uniforms = gl, program.uniforms
        output = program.color_output
        try:
            self.linked = context.program(
                vertex_shader=program.vertex.driver_text,
                fragment_shader=program.fragment.driver_text,
                fragment_outputs={output.name: 0} if output and "location" not in output.qualifiers else None,
            )
        except moderngl.Error as error:
            with shader_errors():
                raise _refusal(str(error), program, context.info["GL_RENDERER"]) from None
        self._blocks = {
            each.index: each for name in self.linked if isinstance(each := self.linked[name], moderngl.UniformBlock)
        }
        self._contents = {index: np.zeros(block.size // 4 + 1, np.int32) for index, block in self._blocks.items()}
        self._buffers = {index: context.buffer(content) for index, content in self._contents.items()}
        self._setters = [self._block_setter(each) if each.block else self._setter(each) for each in self._uniforms]
        self._owners = np.full(program.layout.size, -1)  # for each word, the index of its uniform
        for index, uniform in enumerate(self._uniforms):
            self._owners[uniform.offset : uniform.offset + uniform.type.size] = index
        self._samplers = [each.offset for each in program.samplers]
        self._written: Array | None = None
        self.integer_inputs = [  # their locations; nothing feeds them
            location + index
            for name, port in program.vertex.ports_of("in").items()
            if "int" in port.type.words and (location := gl.GetAttribLocation(self.linked.glo, name.encode())) >= 0
            for index in range(port.type.length if isinstance(port.type, ArrayOf) else 1)
        ]

    def write(self, own: UserShaders, words: Array) -> None:
        """Set the uniforms that differ from those of the last draw."""
        words = words.copy()
        words[self._samplers] = [unit_of(own, index) for index in words[self._samplers]]
        changed = self._owners if self._written is None else self._owners[words != self._written]
        self._written = words
        self._gl.UseProgram(self.linked.glo)
        for index in set(changed.tolist()) - {-1}:
            self._setters[index](words[self._uniforms[index].offset :])
        for binding, (index, block) in enumerate(self._blocks.items()):
            block.binding = binding
            self._buffers[index].write(self._contents[index])
            self._buffers[index].bind_to_uniform_block(binding)

    def _setter(self, uniform: Uniform) -> Callable[[Array], object]:
        location, kind = self._gl.GetUniformLocation(self.linked.glo, uniform.driver_name.encode()), uniform.type
        if isinstance(kind, Basic) and kind.columns > 1:
            set_matrix = getattr(self._gl, f"UniformMatrix{kind.name[3:]}fv")
            return lambda words: set_matrix(location, 1, False, words.ctypes.data)
        letters = {"float": "f", "uint": "ui"}.get(kind.scalar, "i") if isinstance(kind, Basic) else "i"
        set_vector = getattr(self._gl, f"Uniform{kind.size}{letters}v")
        return lambda words: set_vector(location, 1, words.ctypes.data)

    def _block_setter(self, uniform: Uniform) -> Callable[[Array], object]:
        """The driver lays a block out, and knows an array in it only by its first element."""
        name, element = (
            re.sub(r"^(\w+)\[\d+\]\.", r"\1.", uniform.driver_name) if "[" in uniform.block else uniform.driver_name,
            0,
        )
        if last := re.search(r"\[(\d+)\]$", name):
            name, element = name[: last.start()] + "[0]", int(last[1])
        layout, kind = self._gl.block_layout(self.linked.glo, name), uniform.type
        if layout is None or not isinstance(kind, Basic):
            return lambda _: None
        offset, array_stride, matrix_stride, is_by_rows, block = layout
        block = next((index for index, each in self._blocks.items() if each.name == uniform.block), block)
        columns, rows = np.indices((kind.columns, kind.rows)).reshape(2, -1)
        major, minor = (rows, columns) if is_by_rows and kind.columns > 1 else (columns, rows)
        places = (offset + element * array_stride + major * matrix_stride) // 4 + minor
        return lambda words: self._contents[block].put(places, words[: kind.size])


def _refusal(log: str, program: "Program", renderer: str) -> ShaderError:
    """Word the driver's complaint, at its place in the user's file if it names one."""
    shader = program.vertex if "vertex_shader" in log else program.fragment
    lines = [line.strip() for line in log.splitlines()[1:] if line.strip(" =")]
    complaint = next((line for line in lines if "error" in line.lower()), lines[-1] if lines else log)
    if (found := PLACE.search(complaint)) and int(found[1]) < len(shader.files):
        place = Place(shader.files[int(found[1])], max(int(found[2]), 1), int(found[3] or 1))
        return ShaderError(f"the driver ({renderer}) will not compile this: {found[4].removeprefix('error: ')}", place)
    return ShaderError(f"the driver ({renderer}) will not take {shader.source.file.name}: {complaint}")
