"""What records each of OpenGL's commands, and the functions of other libraries that the recorder hooks.

A signature has one of api.py's letters for each argument.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Optional

from . import draws, transfers
from .journal import Call
from .recording import Afterwards, Recording

Recorder = Callable[[Recording, Call], Optional[Afterwards]]

# By a pattern for the functions' names, without their gl.
RECORDERS: dict[str, Recorder] = {
    "Clear": draws.clear,
    "ClearBuffer(fv|iv|uiv|fi)": draws.clear_buffer,
    "BlitFramebuffer": transfers.blit,
    "CopyTex(Sub)?Image2D": transfers.copy_to_texture,
    "CopyImageSubData": transfers.copy_image,
    "Generate(Texture)?Mipmap": transfers.generate_mips,
    "ReadPixels|GetTexImage": transfers.read_pixels,
    "Delete(Buffers|Textures|Renderbuffers)": transfers.delete,
    "(Named)?Buffer(Data|Storage)": transfers.new_buffer_storage,
    "(Named)?BufferSubData": transfers.write_buffer,
    "Copy(Named)?BufferSubData": transfers.copy_buffer,
    "Map(Named)?Buffer(Range)?|ClearBuffer(Sub)?Data": transfers.write_whole_buffer,
    "(Compressed)?Tex(ture)?(Image|Storage).D(Multisample)?|TexBuffer|CopyTexImage1D": transfers.new_texture_storage,
    "(Compressed|Copy)?Tex(ture)?SubImage.D|ClearTexImage": transfers.write_texture,
    "RenderbufferStorage(Multisample)?": transfers.new_renderbuffer_storage,
}

# What draws or computes in a way that a capture cannot hold, with its name in a message.
UNSUPPORTED = {
    "glDispatchCompute": "a compute shader",
    "glDispatchComputeIndirect": "a compute shader",
    "glDrawMeshTasksNV": "a mesh shader",
    "glDrawTransformFeedback": "a draw whose count comes from transform feedback",
    "glBlitNamedFramebuffer": "a blit between framebuffers that are not bound",
    "glCopyPixels": "glCopyPixels",
    "glAccum": "the accumulation buffer",
}

# GLU and GLUT draw these from C, where no hook of ours sees it.
DRAWN_FROM_C = "a shape that GLU or GLUT draws"
SHAPES = {
    "gluEndSurface": "p",
    "gluEndCurve": "p",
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
SHAPES |= {f"glut{style}{name}": each for name, each in _GLUT_SOLIDS.items() for style in ("Solid", "Wire")}
# These change state from C.
GLU_SETTERS = {"gluPerspective": "dddd", "gluOrtho2D": "dddd", "gluLookAt": "d" * 9}
GLU_UPLOADS = {"gluBuild1DMipmaps": "iiiiip", "gluBuild2DMipmaps": "iiiiiip"}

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
