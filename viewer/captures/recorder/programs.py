"""Asks the driver what a linked program is made of, and what its uniforms hold."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from . import numbers as GL
from .callers import Place
from .driver import Driver, Unsupported
from .log import Row
from .words import SAMPLER_TYPES, STAGES, VALUE_TYPES, ValueType

MOST_SHADERS, LONGEST_NAME = 64, 1024
# A shader that has one of these may change a buffer or a texture, besides the image that it draws.
SIDE_EFFECTS = re.compile(r"\bbuffer\s+\w+\s*\{|\b(imageStore|imageAtomic\w+|atomicCounter\w+)\s*\(")


class Sources(NamedTuple):
    """A program's texts. They are taken as it is linked, since its shaders are often deleted right after."""

    shaders: list[tuple[str, str]]  # each with its stage
    place: Place


class Uniform(NamedTuple):
    name: str
    location: int
    type: int


def sources_of(gl: Driver, program: int, place: Place) -> Sources:
    names, count = (ctypes.c_int * MOST_SHADERS)(), ctypes.c_int()
    gl.GetAttachedShaders(program, MOST_SHADERS, ctypes.byref(count), names)
    shaders = []
    for name in names[: count.value]:
        text = ctypes.create_string_buffer(gl.answer(gl.GetShaderiv, name, GL.SHADER_SOURCE_LENGTH) + 1)
        gl.GetShaderSource(name, len(text), None, text)
        stage = STAGES.get(gl.answer(gl.GetShaderiv, name, GL.SHADER_TYPE), "mesh")
        shaders.append((stage, text.value.decode(errors="replace")))
    return Sources(shaders, place)


def build_program(gl: Driver, vertex: str, fragment: str) -> int:
    """Link a program of the recorder's own."""
    program = gl.CreateProgram()
    for stage, text in ((GL.VERTEX_SHADER, vertex), (GL.FRAGMENT_SHADER, fragment)):
        shader = gl.CreateShader(stage)
        gl.ShaderSource(shader, 1, ctypes.byref(ctypes.c_char_p(text.encode())), None)
        gl.CompileShader(shader)
        gl.AttachShader(program, shader)
        gl.DeleteShader(shader)
    gl.LinkProgram(program)
    return program


class Program:
    """What stays the same from one draw to the next."""

    def __init__(self, gl: Driver, name: int, sources: Sources) -> None:
        self._gl, self.name, self._sources = gl, name, sources
        self.shaders = sources.shaders
        self.attributes = dict(self._attributes())
        self.uniforms = list(self._uniforms())
        self.samplers = [each for each in self.uniforms if each.type in SAMPLER_TYPES]
        self._values = [(each, VALUE_TYPES[each.type]) for each in self.uniforms if each.type in VALUE_TYPES]
        self.blocks = dict(self._blocks())
        self._captured = [
            each[0] for each in self._listed(GL.TRANSFORM_FEEDBACK_VARYINGS, gl.GetTransformFeedbackVarying)
        ]
        self._is_separate = gl.answer(gl.GetProgramiv, name, GL.TRANSFORM_FEEDBACK_BUFFER_MODE) == GL.SEPARATE_ATTRIBS
        self.feedback_count = len(self._captured) if self._is_separate else min(len(self._captured), 1)
        self.has_side_effects = any(SIDE_EFFECTS.search(text) for _, text in sources.shaders)

        self._words = (ctypes.c_int * sum(kind.rows * kind.columns for _, kind in self._values))()
        self._readers: list[tuple[Callable[..., int], int, object]] = []
        offset = 0
        for uniform, kind in self._values:
            self._readers.append(
                (getattr(gl, f"GetUniform{kind.letters}v"), uniform.location, ctypes.byref(self._words, offset))
            )
            offset += 4 * kind.rows * kind.columns

    def check(self) -> None:
        """Raise Unsupported if it is no program of OpenGL 3.3."""
        stages = {stage for stage, _ in self._sources.shaders}
        if others := stages - {"vertex", "geometry", "fragment"}:
            raise Unsupported(f"a {min(others)} shader")
        if not stages or not all(text for _, text in self._sources.shaders):
            raise Unsupported("a program whose text the driver does not have, such as one from a binary")
        if "vertex" not in stages and not self._gl.is_old:
            raise Unsupported("a program without a vertex shader")
        if self.has_side_effects:
            raise Unsupported("a shader with a storage buffer, or one that stores into an image")

    def as_row(self) -> Row:
        return {
            "name": self.name,
            "file": self._sources.place.file,
            "line": self._sources.place.line,
            "shaders": [{"stage": stage, "text": text} for stage, text in self._sources.shaders],
            "uniforms": [(each.name, kind.rows * kind.columns) for each, kind in self._values],
            "outputs": dict(self._outputs()),
            "captured": [[each] for each in self._captured]
            if self._is_separate
            else [self._captured][: self.feedback_count],
        }

    def uniform_words(self) -> bytes:
        """Give the numbers of all its uniforms but the samplers, one after another."""
        for read, location, memory in self._readers:
            read(self.name, location, memory)
        return bytes(self._words)

    def _listed(self, question: int, describe: Callable[..., int]) -> Iterator[tuple[str, int, int]]:
        """Give the name, the length and the type of each of its attributes, uniforms or captured outputs."""
        length, kind, name = ctypes.c_int(), ctypes.c_int(), ctypes.create_string_buffer(LONGEST_NAME)
        for index in range(self._gl.answer(self._gl.GetProgramiv, self.name, question)):
            describe(self.name, index, len(name), None, ctypes.byref(length), ctypes.byref(kind), name)
            yield name.value.decode(errors="replace"), length.value, kind.value

    def _attributes(self) -> Iterator[tuple[str, tuple[int, ValueType]]]:
        """An array takes a location for each element, and a matrix one for each column."""
        for name, length, number in self._listed(GL.ACTIVE_ATTRIBUTES, self._gl.GetActiveAttrib):
            location = self._gl.GetAttribLocation(self.name, name.encode())
            if location < 0 or number not in VALUE_TYPES or name.startswith("gl_"):
                continue
            kind = VALUE_TYPES[number]
            if length * kind.columns == 1:
                yield name, (location, kind)
                continue
            for slot in range(length * kind.columns):
                yield f"{name.removesuffix('[0]')}[{slot}]", (location + slot, kind)

    def _uniforms(self) -> Iterator[Uniform]:
        for name, length, number in self._listed(GL.ACTIVE_UNIFORMS, self._gl.GetActiveUniform):
            elements = [f"{name.removesuffix('[0]')}[{index}]" for index in range(length)] if length > 1 else [name]
            for element in elements:
                location = self._gl.GetUniformLocation(self.name, element.encode())
                if location >= 0 and not name.startswith("gl_"):  # it is not in a block
                    yield Uniform(element, location, number)

    def _blocks(self) -> Iterator[tuple[str, int]]:
        name = ctypes.create_string_buffer(LONGEST_NAME)
        for index in range(self._gl.answer(self._gl.GetProgramiv, self.name, GL.ACTIVE_UNIFORM_BLOCKS)):
            self._gl.GetActiveUniformBlockName(self.name, index, len(name), None, name)
            yield name.value.decode(errors="replace"), index

    def _outputs(self) -> Iterator[tuple[str, int]]:
        """OpenGL 3.3 cannot list a fragment shader's outputs, so each word that follows an `out` is tried."""
        texts = [text for stage, text in self._sources.shaders if stage == "fragment"]
        declarations = re.findall(r"\bout\b([^;(){]*)", "\n".join(texts)) if self._gl.version >= (3, 0) else []
        for word in sorted(set(re.findall(r"[A-Za-z_]\w*", " ".join(declarations)))):
            location = self._gl.GetFragDataLocation(self.name, word.encode())
            if location >= 0:
                yield word, location
