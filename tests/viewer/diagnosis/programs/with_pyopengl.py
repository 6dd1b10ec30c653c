"""A sound program in a window. The tests plant mistakes in it."""

import ctypes

import glfw
import numpy as np
import OpenGL
from crates import FRAGMENT, GLASS, LIGHT, PATTERN, SIZE, SOLIDS, STRIPES, VERTEX, columns, cube, perspective, placed

OpenGL.ERROR_CHECKING = False  # as in C, an error does not end the program
from OpenGL import GL  # noqa: E402

glfw.init()
glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
window = glfw.create_window(*SIZE, "crates", None, None)
glfw.make_context_current(window)


def linked(vertex, fragment):
    program = GL.glCreateProgram()
    for stage, text in ((GL.GL_VERTEX_SHADER, vertex), (GL.GL_FRAGMENT_SHADER, fragment)):
        shader = GL.glCreateShader(stage)
        GL.glShaderSource(shader, text)
        GL.glCompileShader(shader)
        GL.glAttachShader(program, shader)
    GL.glLinkProgram(program)
    return program


def set_matrix(name, matrix):
    GL.glUniformMatrix4fv(GL.glGetUniformLocation(program, name), 1, False, columns(matrix))


program = linked(VERTEX, FRAGMENT)
corners, numbers = cube()
corners, numbers = corners.astype("f4"), numbers.astype("u4")
crate = GL.glGenVertexArrays(1)
GL.glBindVertexArray(crate)
GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_ARRAY_BUFFER, corners.nbytes, corners, GL.GL_STATIC_DRAW)
GL.glBindBuffer(GL.GL_ELEMENT_ARRAY_BUFFER, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_ELEMENT_ARRAY_BUFFER, numbers.nbytes, numbers, GL.GL_STATIC_DRAW)
GL.glVertexAttribPointer(0, 3, GL.GL_FLOAT, False, 24, None)
GL.glVertexAttribPointer(1, 3, GL.GL_FLOAT, False, 24, ctypes.c_void_p(12))
GL.glEnableVertexAttribArray(0)
GL.glEnableVertexAttribArray(1)
GL.glBindBufferBase(GL.GL_UNIFORM_BUFFER, 0, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_UNIFORM_BUFFER, np.array(LIGHT, "f4"), GL.GL_STATIC_DRAW)

GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)
GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGB8, 7, 6, 0, GL.GL_RGB, GL.GL_UNSIGNED_BYTE, PATTERN)
GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MIN_FILTER, GL.GL_LINEAR)
GL.glActiveTexture(GL.GL_TEXTURE1)
GL.glBindTexture(GL.GL_TEXTURE_2D, GL.glGenTextures(1))
GL.glTexImage2D(GL.GL_TEXTURE_2D, 0, GL.GL_RGB8, 2, 2, 0, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, STRIPES.tobytes())
GL.glGenerateMipmap(GL.GL_TEXTURE_2D)

for _ in range(3):
    GL.glViewport(0, 0, *SIZE)
    GL.glClearColor(0.1, 0.1, 0.2, 1)
    GL.glClear(GL.GL_COLOR_BUFFER_BIT | GL.GL_DEPTH_BUFFER_BIT)
    GL.glEnable(GL.GL_DEPTH_TEST)
    GL.glEnable(GL.GL_CULL_FACE)
    GL.glEnable(GL.GL_BLEND)
    GL.glBlendFunc(GL.GL_SRC_ALPHA, GL.GL_ONE_MINUS_SRC_ALPHA)
    GL.glUseProgram(program)
    GL.glUniform1i(GL.glGetUniformLocation(program, "stripes"), 1)
    set_matrix("projection", perspective(np.radians(50)))
    set_matrix("view", placed(0, 0, -4))
    for model, tint in SOLIDS + GLASS:
        set_matrix("model", model)
        GL.glUniform4f(GL.glGetUniformLocation(program, "tint"), *tint)
        GL.glDrawElements(GL.GL_TRIANGLES, 36, GL.GL_UNSIGNED_INT, None)
    glfw.swap_buffers(window)
