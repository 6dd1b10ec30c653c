"""What one driver can do, where OpenGL 3.3 does not promise it."""

from functools import cached_property

import moderngl

from cpu_pipeline.commands import Image, ImageKind
from cpu_pipeline.commands.rules import STANDARD_POSITIONS

from ..errors import ContextLostError, DriverError
from . import constants as GL
from .failures import raise_noted_error
from .raw import RawGL
from .shader_files import two_stage_program
from .state import reset_state

SIDE_LIMITS = {
    ImageKind.THREE_D: "GL_MAX_3D_TEXTURE_SIZE",
    ImageKind.CUBE: "GL_MAX_CUBE_MAP_TEXTURE_SIZE",
    ImageKind.RECTANGLE: "GL_MAX_RECTANGLE_TEXTURE_SIZE",
    ImageKind.BUFFER: "GL_MAX_TEXTURE_BUFFER_SIZE",
}


def described(image: Image) -> str:
    sides = (*image.size, image.layers) if image.layers > 1 else image.size
    return f"the {image.name or 'texture'} of {'x'.join(map(str, sides))}"


class Abilities:
    def __init__(self, gl: RawGL) -> None:
        self._gl, self._context = gl, gl.context

    def check(self, image: Image) -> None:
        """Raise an error if the image is too large for the driver, or has a number of samples that it lacks."""
        info, renderer = self._context.info, self._gl.renderer
        side = info[SIDE_LIMITS.get(image.kind, "GL_MAX_TEXTURE_SIZE")]
        layers = side if image.kind == ImageKind.THREE_D else info["GL_MAX_ARRAY_TEXTURE_LAYERS"]
        if max(image.size) > side or image.layers > layers:
            raise DriverError(f"{described(image)} is more than this driver's {side}x{side}, with {layers} layers")
        if image.samples > 1 and image.samples not in self.sample_counts:
            has = f"only {' or '.join(map(str, self.sample_counts))}" if self.sample_counts else "no multisampling"
            raise DriverError(
                f"render.samples is {image.samples}, but the driver ({renderer}) has {has}: "
                "the CPU path alone can draw 2, 4 and 8"
            )

    def has_run_out_of_memory(self) -> bool:
        try:
            raise_noted_error(self._context)
        except ContextLostError:
            raise
        except DriverError:
            return True
        return False

    @cached_property
    def sample_counts(self) -> list[int]:
        """The numbers of samples that the driver has, of those that the CPU path can draw."""
        allowed = [count for count in STANDARD_POSITIONS if count <= self._context.max_samples]
        return [count for count in allowed if self._samples_given(count) == count]

    def _samples_given(self, wanted: int) -> int:
        """A driver may give more samples than it was asked for."""
        renderbuffer = self._context.renderbuffer((1, 1), 4, wanted)
        self._gl.BindRenderbuffer(GL.RENDERBUFFER, renderbuffer.glo)
        return self._gl.answer(self._gl.GetRenderbufferParameteriv, GL.RENDERBUFFER, GL.RENDERBUFFER_SAMPLES)

    @cached_property
    def blends_into_srgb(self) -> bool:
        """Try it: SwiftShader under Zink takes such a buffer for black."""
        context = self._context
        white = context.texture((1, 1), 4, b"\xff" * 4, internal_format=GL.INTERNAL_FORMATS["srgb8_alpha8"])
        (target := context.framebuffer([white])).use()
        reset_state(self._gl)
        self._gl.Enable(GL.FRAMEBUFFER_SRGB)
        context.enable_only(moderngl.BLEND)
        context.blend_func, context.blend_equation = (moderngl.ZERO, moderngl.SRC_ALPHA), (moderngl.FUNC_ADD,) * 2
        context.vertex_array(two_stage_program(context, "veil.glsl"), []).render(vertices=3)
        reset_state(self._gl)
        return bool(target.read()[0] > 0)
