"""OpenGL's own functions. moderngl makes the context, but offers too little of what commands can ask for.

This is the only file that reaches into moderngl's private parts.
"""

import collections
import ctypes
import sys
import weakref
from collections.abc import Callable

import moderngl

from ..errors import NoOpenGLError

# A letter for each of a function's arguments.
_ARGUMENTS = {"i": ctypes.c_int, "f": ctypes.c_float, "d": ctypes.c_double, "z": ctypes.c_ssize_t, "p": ctypes.c_void_p}
_OBJECT_KINDS = ("Buffer", "Framebuffer", "Sampler", "Texture", "VertexArray")
_SIGNATURES = {
    "ActiveTexture": "i",
    "AttachShader": "ii",
    "BeginTransformFeedback": "i",
    "BindBuffer": "ii",
    "BindBufferBase": "iii",
    "BindBufferRange": "iiizz",
    "BindFragDataLocationIndexed": "iiip",
    "BindFramebuffer": "ii",
    "BindRenderbuffer": "ii",
    "BindSampler": "ii",
    "BindTexture": "ii",
    "BindVertexArray": "i",
    "BlendColor": "ffff",
    "BlendEquationSeparate": "ii",
    "BlendFuncSeparate": "iiii",
    "BlitFramebuffer": "iiiiiiiiii",
    "BufferData": "izpi",
    "BufferSubData": "izzp",
    "CheckFramebufferStatus": "i",
    "Clear": "i",
    "ClearBufferfv": "iip",
    "ClearBufferiv": "iip",
    "ClearBufferuiv": "iip",
    "ClearDepth": "d",
    "ClearStencil": "i",
    "ColorMask": "iiii",
    "ColorMaski": "iiiii",
    "CompileShader": "i",
    "CopyBufferSubData": "iizzz",
    "CreateProgram": "",
    "CreateShader": "i",
    "CullFace": "i",
    "DeleteProgram": "i",
    "DeleteShader": "i",
    "DepthFunc": "i",
    "DepthMask": "i",
    "DepthRange": "dd",
    "Disable": "i",
    "Disablei": "ii",
    "DisableVertexAttribArray": "i",
    "DrawArraysInstanced": "iiii",
    "DrawBuffers": "ip",
    "DrawElements": "iiip",
    "DrawElementsInstancedBaseVertex": "iiipii",
    "Enable": "i",
    "Enablei": "ii",
    "EnableVertexAttribArray": "i",
    "EndTransformFeedback": "",
    "Finish": "",
    "FramebufferTexture": "iiii",
    "FramebufferTexture2D": "iiiii",
    "FramebufferTextureLayer": "iiiii",
    "FrontFace": "i",
    "GenerateMipmap": "i",
    "GetActiveUniformBlockiv": "iiip",
    "GetAttribLocation": "ip",
    "GetBufferSubData": "izzp",
    "GetProgramInfoLog": "iipp",
    "GetProgramiv": "iip",
    "GetRenderbufferParameteriv": "iip",
    "GetShaderInfoLog": "iipp",
    "GetShaderiv": "iip",
    "GetTexImage": "iiiip",
    "GetTexLevelParameteriv": "iiip",
    "GetUniformBlockIndex": "ip",
    "GetUniformLocation": "ip",
    "LineWidth": "f",
    "LinkProgram": "i",
    "PixelStorei": "ii",
    "PointParameteri": "ii",
    "PointSize": "f",
    "PolygonMode": "ii",
    "PolygonOffset": "ff",
    "PrimitiveRestartIndex": "i",
    "ProvokingVertex": "i",
    "ReadBuffer": "i",
    "ReadPixels": "iiiiiip",
    "SampleMaski": "ii",
    "SamplerParameterf": "iif",
    "SamplerParameterfv": "iip",
    "SamplerParameteri": "iii",
    "SamplerParameterIiv": "iip",
    "Scissor": "iiii",
    "ShaderSource": "iipp",
    "StencilFuncSeparate": "iiii",
    "StencilMaskSeparate": "ii",
    "StencilOpSeparate": "iiii",
    "TexBuffer": "iii",
    "TexImage1D": "iiiiiiip",
    "TexImage2D": "iiiiiiiip",
    "TexImage2DMultisample": "iiiiii",
    "TexImage3D": "iiiiiiiiip",
    "TexImage3DMultisample": "iiiiiii",
    "TexParameteri": "iii",
    "TexSubImage1D": "iiiiiip",
    "TexSubImage2D": "iiiiiiiip",
    "TexSubImage3D": "iiiiiiiiiip",
    "TransformFeedbackVaryings": "iipi",
    "Uniform1i": "ii",
    "UniformBlockBinding": "iii",
    "UseProgram": "i",
    "VertexAttrib4f": "iffff",
    "VertexAttribDivisor": "ii",
    "VertexAttribI4i": "iiiii",
    "VertexAttribIPointer": "iiiip",
    "VertexAttribPointer": "iiiiip",
    "Viewport": "iiii",
    **{f"{verb}{kind}s": "ip" for verb in ("Gen", "Delete") for kind in _OBJECT_KINDS},
    **{f"Uniform{size}{kind}v": "iip" for size in range(1, 5) for kind in ("f", "i", "ui")},
    **{f"UniformMatrix{shape}fv": "iiip" for shape in ("2", "3", "4", "2x3", "2x4", "3x2", "3x4", "4x2", "4x3")},
}


class DriverObject:
    """Something in the driver's memory, which is deleted soon after this dies."""

    def __init__(self, name: int) -> None:
        self.name = name


class RawGL:
    """`gl.Enable(...)` and the like, loaded through the context's own loader. They let other threads run."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context, self.renderer = context, str(context.info["GL_RENDERER"])
        self.object_count = 0
        self._dead: collections.deque[tuple[str, int]] = collections.deque()
        prototype = getattr(ctypes, "WINFUNCTYPE" if sys.platform == "win32" else "CFUNCTYPE")
        load = context.mglo._context.load_opengl_function
        for name, arguments in _SIGNATURES.items():
            if not (address := load("gl" + name)):
                raise NoOpenGLError(f"this driver lacks gl{name}, which is part of OpenGL 3.3")
            setattr(self, name, prototype(ctypes.c_int, *(_ARGUMENTS[code] for code in arguments))(address))

    def __getattr__(self, name: str) -> Callable[..., int]:
        raise AttributeError(f"gl{name} is not among the loaded functions")

    def switch(self, capability: int, on: object) -> None:
        (self.Enable if on else self.Disable)(capability)

    @staticmethod
    def answer(function: Callable[..., int], *arguments: int) -> int:
        """Call a function that writes one integer through its last argument."""
        result = ctypes.c_int()
        function(*arguments, ctypes.byref(result))
        return result.value

    def create(self, kind: str) -> DriverObject:
        """Make a Program, or an object of one of the kinds that `glGen...` makes."""
        made = DriverObject(self.CreateProgram() if kind == "Program" else self.answer(getattr(self, f"Gen{kind}s"), 1))
        weakref.finalize(made, self._dead.append, (kind, made.name)).atexit = False
        self.object_count += 1
        return made

    def delete_dead_objects(self) -> None:
        """Objects die on any thread, but only the context's thread can delete them."""
        while self._dead:
            kind, name = self._dead.popleft()
            self.object_count -= 1
            if kind == "Program":
                self.DeleteProgram(name)
            else:
                getattr(self, f"Delete{kind}s")(1, ctypes.byref(ctypes.c_uint(name)))
