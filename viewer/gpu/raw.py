"""The OpenGL calls that moderngl does not offer: the stencil buffer, depth formats, depth layers and a little state.

This is the only file that reaches into moderngl's private parts.
"""

import ctypes
import sys
from collections.abc import Callable

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from cpu_pipeline import DepthFormat
from cpu_pipeline.commands.state import Compare, Stencil, StencilOp
from cpu_pipeline.compiler.arrays import Array

from ..errors import NoOpenGLError

# OpenGL's own constants, without their prefix.
FRONT = 0x0404
BACK = 0x0405
FRONT_AND_BACK = 0x0408
STENCIL_TEST = 0x0B90
SCISSOR_TEST = 0x0C11
DEPTH_CLAMP = 0x864F
POLYGON_OFFSET_FILL = 0x8037
FRAMEBUFFER = 0x8D40
RENDERBUFFER = 0x8D41
TEXTURE_2D_ARRAY = 0x8C1A
TEXTURE0 = 0x84C0
DEPTH_ATTACHMENT = 0x8D00
DEPTH_STENCIL_ATTACHMENT = 0x821A
DEPTH_COMPONENT = 0x1902
DEPTH_COMPONENT24 = 0x81A6
STENCIL_INDEX = 0x1901
UNSIGNED_BYTE = 0x1401
FLOAT = 0x1406
COLOR_BIT = 0x4000
DEPTH_BIT = 0x0100
STENCIL_BIT = 0x0400
TEXTURE_2D = 0x0DE1
TEXTURE_MAG_FILTER = 0x2800
TEXTURE_MIN_FILTER = 0x2801
NEAREST = 0x2600
TEXTURE_WRAP_S = 0x2802
TEXTURE_WRAP_T = 0x2803
PACK_ALIGNMENT = 0x0D05
NEVER = 0x0200
RGBA = 0x1908
RGBA8 = 0x8058
RGBA16 = 0x805B
SRGB8_ALPHA8 = 0x8C43
FRAMEBUFFER_SRGB = 0x8DB9
READ_FRAMEBUFFER = 0x8CA8
DRAW_FRAMEBUFFER = 0x8CA9
RENDERBUFFER_SAMPLES = 0x8CAB
UNSIGNED_INT = 0x1405
NONE = 0
DITHER = 0x0BD0
PROGRAM_POINT_SIZE = 0x8642
TEXTURE_CUBE_MAP_SEAMLESS = 0x884F
FIRST_CUBE_FACE = 0x8515
# What can be asked of a uniform in a block: its offset, its two strides, whether it is row by row, and its block.
BLOCK_LAYOUT = (0x8A3B, 0x8A3C, 0x8A3D, 0x8A3E, 0x8A3A)

DEPTH_STORAGE = {DepthFormat.BITS_16: 0x81A5, DepthFormat.BITS_24: 0x88F0, DepthFormat.FLOAT: 0x8CAC}
STENCIL_OPS = dict(zip(StencilOp, (0x1E00, 0, 0x1E01, 0x8507, 0x8508, 0x150A), strict=True))
POLYGON_MODES = (0x1B02, 0x1B01, 0x1B00)  # in the order of Polygon
WRAP_MODES = (0x2901, 0x812F, 0x8370)  # in the order of Wrap

# A letter for each of a function's arguments.
_ARGUMENTS = {"i": ctypes.c_int, "f": ctypes.c_float, "d": ctypes.c_double, "p": ctypes.c_void_p}
_SIGNATURES = {
    "ActiveTexture": "i",
    "BindRenderbuffer": "ii",
    "BindTexture": "ii",
    "BlendColor": "ffff",
    "Clear": "i",
    "ClearColor": "ffff",
    "ClearDepth": "d",
    "ColorMask": "iiii",
    "DeleteTextures": "ip",
    "DepthFunc": "i",
    "DepthMask": "i",
    "DepthRange": "dd",
    "Disable": "i",
    "Enable": "i",
    "FramebufferRenderbuffer": "iiii",
    "FramebufferTextureLayer": "iiiii",
    "GenTextures": "ip",
    "PixelStorei": "ii",
    "PolygonMode": "ii",
    "PolygonOffset": "ff",
    "ReadPixels": "iiiiiip",
    "RenderbufferStorageMultisample": "iiiii",
    "GetRenderbufferParameteriv": "iip",
    "BlitFramebuffer": "iiiiiiiiii",
    "Scissor": "iiii",
    "SamplerParameteri": "iii",
    "GenSamplers": "ip",
    "BindSampler": "ii",
    "StencilFunc": "iii",
    "StencilOpSeparate": "iiii",
    "TexImage2D": "iiiiiiiip",
    "TexImage3D": "iiiiiiiiip",
    "TexParameteri": "iii",
    "Viewport": "iiii",
    "Finish": "",
    "DrawElements": "iiip",
    "GenFramebuffers": "ip",
    "BindFramebuffer": "ii",
    "DrawBuffer": "i",
    "ReadBuffer": "i",
    "UseProgram": "i",
    "VertexAttrib4f": "iffff",
    "VertexAttribI4i": "iiiii",
    "GetAttribLocation": "ip",
    "GetUniformLocation": "ip",
    "GetUniformIndices": "iipp",
    "GetActiveUniformsiv": "iipip",
    **{f"Uniform{size}{kind}v": "iip" for size in range(1, 5) for kind in ("f", "i", "ui")},
    **{f"UniformMatrix{shape}fv": "iiip" for shape in ("2", "3", "4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3")},
}


def color_storage(is_srgb: bool) -> int:
    return SRGB8_ALPHA8 if is_srgb else RGBA8


class RawGL:
    """`gl.Enable(...)` and the like, loaded through the context's own loader."""

    def __init__(self, context: moderngl.Context) -> None:
        prototype = getattr(ctypes, "WINFUNCTYPE" if sys.platform == "win32" else "CFUNCTYPE")
        load = context.mglo._context.load_opengl_function
        for name, arguments in _SIGNATURES.items():
            if not (address := load("gl" + name)):
                raise NoOpenGLError(f"this driver lacks gl{name}, which is part of OpenGL 3.3")
            result = ctypes.c_int if name.endswith("Location") else None
            setattr(self, name, prototype(result, *(_ARGUMENTS[code] for code in arguments))(address))

    def __getattr__(self, name: str) -> Callable[..., int]:
        raise AttributeError(f"gl{name} is not among the loaded functions")

    def switch(self, capability: int, on: bool) -> None:
        (self.Enable if on else self.Disable)(capability)

    def set_depth_compare(self, compare: Compare) -> None:
        self.DepthFunc(NEVER + compare)

    def set_stencil(self, stencil: Stencil) -> None:
        self.switch(STENCIL_TEST, stencil.enabled)
        if stencil.enabled:
            self.StencilFunc(NEVER + stencil.compare, stencil.reference, 0xFF)
            for face, ops in ((FRONT, stencil.front), (BACK, stencil.back)):
                outcomes = (ops.stencil_fail, ops.depth_fail, ops.depth_pass)
                self.StencilOpSeparate(face, *(STENCIL_OPS[op] for op in outcomes))

    def set_depth_storage(self, renderbuffer: moderngl.Renderbuffer, depth_format: DepthFormat) -> None:
        """Give a renderbuffer this depth format. With 24 bits comes an 8-bit stencil."""
        self.BindRenderbuffer(RENDERBUFFER, renderbuffer.glo)
        storage = DEPTH_STORAGE[depth_format]
        self.RenderbufferStorageMultisample(RENDERBUFFER, renderbuffer.samples, storage, *renderbuffer.size)

    def samples_in(self, renderbuffer: moderngl.Renderbuffer) -> int:
        """A driver may give more samples than it was asked for."""
        count = ctypes.c_int()
        self.BindRenderbuffer(RENDERBUFFER, renderbuffer.glo)
        self.GetRenderbufferParameteriv(RENDERBUFFER, RENDERBUFFER_SAMPLES, ctypes.byref(count))
        return count.value

    def resolve(self, source: moderngl.Framebuffer, target: moderngl.Framebuffer, buffers: int) -> None:
        """Copy to a framebuffer of one sample. Colours are averaged; of depth and stencil the driver picks a sample."""
        self.Disable(SCISSOR_TEST)
        self.BindFramebuffer(READ_FRAMEBUFFER, source.glo)
        self.BindFramebuffer(DRAW_FRAMEBUFFER, target.glo)
        self.BlitFramebuffer(0, 0, *source.size, 0, 0, *source.size, buffers, NEAREST)

    def attach_depth(self, renderbuffer: moderngl.Renderbuffer, depth_format: DepthFormat) -> None:
        attachment = DEPTH_STENCIL_ATTACHMENT if depth_format == DepthFormat.BITS_24 else DEPTH_ATTACHMENT
        self.FramebufferRenderbuffer(FRAMEBUFFER, attachment, RENDERBUFFER, renderbuffer.glo)

    def create_depth_layers(self, unit: int, size: int, count: int) -> int:
        name = ctypes.c_uint()
        self.GenTextures(1, ctypes.byref(name))
        self.bind_depth_layers(unit, name.value)
        self.TexImage3D(TEXTURE_2D_ARRAY, 0, DEPTH_COMPONENT24, size, size, count, 0, DEPTH_COMPONENT, FLOAT, None)
        self.TexParameteri(TEXTURE_2D_ARRAY, TEXTURE_MIN_FILTER, NEAREST)
        self.TexParameteri(TEXTURE_2D_ARRAY, TEXTURE_MAG_FILTER, NEAREST)
        return name.value

    def bind_depth_layers(self, unit: int, name: int) -> None:
        self.ActiveTexture(TEXTURE0 + unit)
        self.BindTexture(TEXTURE_2D_ARRAY, name)

    def create_depth_only_framebuffer(self) -> int:
        """Make a framebuffer for shadow maps.

        OpenGL 3.3 calls a framebuffer incomplete while it would draw to or read from a colour that it lacks.
        """
        name = ctypes.c_uint()
        self.GenFramebuffers(1, ctypes.byref(name))
        self.BindFramebuffer(FRAMEBUFFER, name.value)
        self.DrawBuffer(NONE)
        self.ReadBuffer(NONE)
        return name.value

    def use_depth_layer(self, framebuffer: int, texture: int, layer: int) -> None:
        self.BindFramebuffer(FRAMEBUFFER, framebuffer)
        self.FramebufferTextureLayer(FRAMEBUFFER, DEPTH_ATTACHMENT, texture, 0, layer)

    def delete_texture(self, name: int) -> None:
        self.DeleteTextures(1, ctypes.byref(ctypes.c_uint(name)))

    def upload_mip_level(self, level: int, texels: Array, storage: int, target: int = TEXTURE_2D) -> None:
        """Upload one level of the bound texture. moderngl can only write to levels that the driver has built first."""
        height, width = texels.shape[:2]
        self.TexImage2D(target, level, storage, width, height, 0, RGBA, UNSIGNED_BYTE, texels.ctypes.data)

    def create_sampler(self, filters: tuple[int, int], wrap_u: int, wrap_v: int) -> int:
        """Make a sampler object, since moderngl's own cannot mirror."""
        name = ctypes.c_uint()
        self.GenSamplers(1, ctypes.byref(name))
        self.SamplerParameteri(name.value, TEXTURE_MIN_FILTER, filters[0])
        self.SamplerParameteri(name.value, TEXTURE_MAG_FILTER, filters[1])
        self.SamplerParameteri(name.value, TEXTURE_WRAP_S, WRAP_MODES[wrap_u])
        self.SamplerParameteri(name.value, TEXTURE_WRAP_T, WRAP_MODES[wrap_v])
        return name.value

    def block_layout(self, program: int, name: str) -> list[int] | None:
        """Ask for the BLOCK_LAYOUT of a uniform. None if the driver has dropped it."""
        index, answer, facts = ctypes.c_int(), ctypes.c_int(), []
        self.GetUniformIndices(program, 1, ctypes.byref(ctypes.c_char_p(name.encode())), ctypes.byref(index))
        for question in BLOCK_LAYOUT if index.value >= 0 else ():
            self.GetActiveUniformsiv(program, 1, ctypes.byref(index), question, ctypes.byref(answer))
            facts.append(answer.value)
        return facts or None

    def read_depth(self, size: tuple[int, int]) -> Array:
        return self._read(size, DEPTH_COMPONENT, FLOAT, np.float32)

    def read_stencil(self, size: tuple[int, int]) -> Array:
        return self._read(size, STENCIL_INDEX, UNSIGNED_BYTE, np.uint8)

    def _read(self, size: tuple[int, int], content: int, number: int, dtype: DTypeLike) -> Array:
        values = np.zeros(size[::-1], dtype)
        self.PixelStorei(PACK_ALIGNMENT, 1)
        self.ReadPixels(0, 0, *size, content, number, values.ctypes.data)
        return values[::-1]
