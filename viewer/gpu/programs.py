"""Has the driver compile and link a program, and says how a kind of program takes part in a draw."""

import ctypes
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from cpu_pipeline.commands import Geometry, ImageKind, RenderPass, State

from . import constants as GL
from .raw import RawGL

LONGEST_LOG = 2**14  # bytes
PRIMITIVE_WORK = 1000  # instructions for a primitive besides its shaders, as the Pacer counts them


class Refusal(Exception):
    """The driver will not compile a stage. With no stage, it will not link them."""

    def __init__(self, stage: str | None, log: str) -> None:
        lines = [line.strip() for line in log.splitlines() if line.strip()] or ["it gives no reason"]
        self.stage, self.complaint = stage, next((line for line in lines if "error" in line.lower()), lines[-1])
        super().__init__(self.complaint)


class Input(NamedTuple):
    location: int
    is_integer: bool


class DriverProgram:
    """A program in the driver. Making one leaves it in use. `texts` has the files of each stage."""

    output_mask = 1  # a bit for each colour that it writes
    clip_distances = 0  # likewise
    sizes_points = False

    def __init__(self, gl: RawGL, texts: Mapping[str, Sequence[str]]) -> None:
        self.gl, self._object = gl, gl.create("Program")
        self.name = self._object.name
        self.inputs: dict[str, Input] = {}  # by the names of the attributes that feed them
        self.samplers: dict[str, ImageKind] = {}  # by the names that commands use, in the order of their texture units
        for stage, files in texts.items():
            for text in files:
                self._attach(stage, text)
        self.before_linking()
        gl.LinkProgram(self.name)
        if not gl.answer(gl.GetProgramiv, self.name, GL.LINK_STATUS):
            raise Refusal(None, _log_of(gl.GetProgramInfoLog, self.name))
        gl.UseProgram(self.name)

    def before_linking(self) -> None:
        """Tell the linker what the texts do not say."""

    def _attach(self, stage: str, text: str) -> None:
        gl = self.gl
        shader = gl.CreateShader(GL.STAGES[stage])
        gl.ShaderSource(shader, 1, ctypes.byref(ctypes.c_char_p(text.encode())), None)
        gl.CompileShader(shader)
        gl.AttachShader(self.name, shader)
        gl.DeleteShader(shader)  # it lives for as long as the program does
        if not gl.answer(gl.GetShaderiv, shader, GL.COMPILE_STATUS):
            raise Refusal(stage, _log_of(gl.GetShaderInfoLog, shader))

    def location_of(self, uniform: str) -> int:
        """A uniform that the compiler has dropped is at -1, where OpenGL ignores what is written."""
        return self.gl.GetUniformLocation(self.name, uniform.encode())

    def add_input(self, attribute: str, name_in_text: str, is_integer: bool = False, slot: int = 0) -> None:
        if (location := self.gl.GetAttribLocation(self.name, name_in_text.encode())) >= 0:
            self.inputs[attribute] = Input(location + slot, is_integer)

    def add_sampler(self, name: str, name_in_text: str, kind: ImageKind) -> None:
        if (location := self.location_of(name_in_text)) >= 0:
            self.gl.Uniform1i(location, len(self.samplers))
            self.samplers[name] = kind


def _log_of(read_log: Callable[..., int], name: int) -> str:
    log = ctypes.create_string_buffer(LONGEST_LOG)
    read_log(name, LONGEST_LOG, None, log)
    return log.value.decode(errors="replace")


class DriverDraw(NamedTuple):
    """A draw as the driver is to make it. Its geometry has the same primitives as the command's."""

    program: DriverProgram
    geometry: Geometry
    state: State
    primitive_work: float  # the most instructions for each; with 0 the draw is never cut into runs
    pixel_work: float


class DriverShaders(ABC):
    """Runs one kind of program through the driver. cpu_pipeline/runtime/programs.py has its twin."""

    @abstractmethod
    def use(self, render_pass: RenderPass, index: int, is_in_use: DriverProgram | None) -> DriverDraw:
        """Put a draw's program into use, with all its uniforms. `is_in_use` is the one that this pass has used last.

        Giving the very same result as before says that nothing but the uniforms has changed.
        """
