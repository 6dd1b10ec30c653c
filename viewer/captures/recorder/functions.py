"""The functions of OpenGL that the recorder hooks, each with its signature and with what records it.

A signature has a letter for each argument: i is an integer, b a byte, f a float, z a size and p a pointer.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Optional

from . import draws, transfers
from .draws import FIXED_FUNCTION
from .journal import Call
from .recording import Afterwards, Recording

Recorder = Callable[[Recording, Call], Optional[Afterwards]]


class Function(NamedTuple):
    signature: str
    record: Recorder


def _all(record: Recorder, **signatures: str) -> dict[str, Function]:
    return {name: Function(signature, record) for name, signature in signatures.items()}


def _in_each_dimension(record: Recorder, pattern: str, *signatures: str) -> dict[str, Function]:
    return {pattern.format(count): Function(signature, record) for count, signature in enumerate(signatures, 1)}


RECORDED = {
    **_all(draws.clear, glClear="i"),
    **_all(
        draws.clear_buffer, glClearBufferfv="iip", glClearBufferiv="iip", glClearBufferuiv="iip", glClearBufferfi="iifi"
    ),
    **_all(transfers.blit, glBlitFramebuffer="iiiiiiiiii"),
    **_all(transfers.copy_to_texture, glCopyTexImage2D="iiiiiiii", glCopyTexSubImage2D="iiiiiiii"),
    **_all(transfers.copy_image, glCopyImageSubData="i" * 15),
    **_all(transfers.generate_mips, glGenerateMipmap="i", glGenerateTextureMipmap="i"),
    **_all(transfers.read_pixels, glReadPixels="iiiiiip", glGetTexImage="iiiip"),
    **_all(transfers.delete, glDeleteBuffers="ip", glDeleteTextures="ip", glDeleteRenderbuffers="ip"),
    # Buffers.
    **_all(transfers.new_buffer_storage, glBufferData="izpi", glNamedBufferData="izpi"),
    **_all(transfers.new_buffer_storage, glBufferStorage="izpi", glNamedBufferStorage="izpi"),
    **_all(transfers.write_buffer, glBufferSubData="izzp", glNamedBufferSubData="izzp"),
    **_all(transfers.copy_buffer, glCopyBufferSubData="iizzz", glCopyNamedBufferSubData="iizzz"),
    **_all(transfers.write_whole_buffer, glMapBuffer="ii", glMapBufferRange="izzi"),
    **_all(transfers.write_whole_buffer, glMapNamedBuffer="ii", glMapNamedBufferRange="izzi"),
    **_all(transfers.write_whole_buffer, glClearBufferData="iiiip", glClearBufferSubData="iizziip"),
    # Textures and renderbuffers.
    **_in_each_dimension(transfers.new_texture_storage, "glTexImage{}D", "iiiiiiip", "iiiiiiiip", "iiiiiiiiip"),
    **_in_each_dimension(transfers.new_texture_storage, "glCompressedTexImage{}D", "iiiiiip", "iiiiiiip", "iiiiiiiip"),
    **_in_each_dimension(transfers.new_texture_storage, "glTexStorage{}D", "iiii", "iiiii", "iiiiii"),
    **_in_each_dimension(transfers.new_texture_storage, "glTextureStorage{}D", "iiii", "iiiii", "iiiiii"),
    **_all(transfers.new_texture_storage, glTexImage2DMultisample="iiiiib", glTexImage3DMultisample="iiiiiib"),
    **_all(transfers.new_texture_storage, glTexBuffer="iii", glCopyTexImage1D="iiiiiii"),
    **_in_each_dimension(transfers.write_texture, "glTexSubImage{}D", "iiiiiip", "iiiiiiiip", "iiiiiiiiiip"),
    **_in_each_dimension(transfers.write_texture, "glTextureSubImage{}D", "iiiiiip", "iiiiiiiip", "iiiiiiiiiip"),
    **_in_each_dimension(transfers.write_texture, "glCompressedTexSubImage{}D", "iiiiiip", "iiiiiiiip", "iiiiiiiiiip"),
    **_all(
        transfers.write_texture, glCopyTexSubImage1D="iiiiii", glCopyTexSubImage3D="iiiiiiiii", glClearTexImage="iiiip"
    ),
    **_all(transfers.new_renderbuffer_storage, glRenderbufferStorage="iiii", glRenderbufferStorageMultisample="iiiii"),
}
RESULTS = {name: "p" for name in RECORDED if name.startswith("glMap")}  # the others give nothing back

# What draws or computes in a way that a capture cannot hold: its signature, and its name in a message.
UNSUPPORTED = {
    "glDispatchCompute": ("iii", "a compute shader"),
    "glDispatchComputeIndirect": ("z", "a compute shader"),
    "glDrawMeshTasksNV": ("ii", "a mesh shader"),
    "glDrawTransformFeedback": ("ii", "a draw whose count comes from transform feedback"),
    "glBlitNamedFramebuffer": ("i" * 12, "a blit between framebuffers that are not bound"),
    "glCallList": ("i", "a display list"),
    "glCallLists": ("iip", "a display list"),
    "glDrawPixels": ("iiiip", FIXED_FUNCTION),
    "glCopyPixels": ("iiiii", FIXED_FUNCTION),
    "glBitmap": ("iiffffp", FIXED_FUNCTION),
    "glRectf": ("ffff", FIXED_FUNCTION),
    "glRecti": ("iiii", FIXED_FUNCTION),
    "glEvalMesh1": ("iii", FIXED_FUNCTION),
    "glEvalMesh2": ("iiiii", FIXED_FUNCTION),
    "glAccum": ("if", "the accumulation buffer"),
}
# GLU and GLUT draw these from C, where no hook of ours sees it. Their signatures have doubles, which are d.
_SHAPES = {
    "gluSphere": "pdii",
    "gluCylinder": "pdddii",
    "gluDisk": "pddii",
    "gluPartialDisk": "pddiidd",
    "glutBitmapCharacter": "pi",
    "glutBitmapString": "pp",
    "glutStrokeCharacter": "pi",
    "glutStrokeString": "pp",
}
_GLUT_SOLIDS = {"Sphere": "dii", "Cube": "d", "Cone": "ddii", "Cylinder": "ddii", "Torus": "ddii", "Teapot": "d"}
_GLUT_SOLIDS |= dict.fromkeys(("Dodecahedron", "Icosahedron", "Octahedron", "Tetrahedron"), "")
_SHAPES |= {f"glut{style}{name}": each for name, each in _GLUT_SOLIDS.items() for style in ("Solid", "Wire")}
UNSUPPORTED |= {name: (signature, "a shape that GLU or GLUT draws") for name, signature in _SHAPES.items()}

# The functions of window libraries, each with its signature and its result.
SWAPS = {
    "glfwSwapBuffers": ("p", ""),
    "glutSwapBuffers": ("", ""),
    "glXSwapBuffers": ("pp", ""),
    "eglSwapBuffers": ("pp", "i"),
    "SwapBuffers": ("p", "i"),
    "wglSwapLayerBuffers": ("pi", "i"),
    "SDL_GL_SwapWindow": ("p", ""),
    "CGLFlushDrawable": ("p", "i"),
}
CONTEXT_CHANGES = {
    "glfwMakeContextCurrent": ("p", ""),
    "glXMakeCurrent": ("ppp", "i"),
    "glXMakeContextCurrent": ("pppp", "i"),
    "eglMakeCurrent": ("pppp", "i"),
    "wglMakeCurrent": ("pp", "i"),
}
CONTEXT_ENDS = {
    "glfwDestroyWindow": ("p", ""),
    "glfwTerminate": ("", ""),
    "glutDestroyWindow": ("i", ""),
    "glutLeaveMainLoop": ("", ""),
    "glXDestroyContext": ("pp", ""),
    "eglDestroyContext": ("pp", "i"),
    "eglTerminate": ("p", "i"),
    "wglDeleteContext": ("p", "i"),
    "OSMesaDestroyContext": ("p", ""),
    "SDL_GL_DeleteContext": ("p", ""),
}
