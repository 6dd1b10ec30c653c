"""A program of OpenGL 1, which draws a lit and turning surface between glBegin and glEnd. It runs only on Linux.

Its arguments are the number of quads along each side, and the number of frames.
"""

import ctypes
import itertools
import math
import sys

from viewer.captures.recorder import numbers as GL
from viewer.captures.recorder.driver import current_driver
from viewer.captures.recorder.fixed import numbers as OLD
from viewer.captures.traces.egl import Egl
from viewer.captures.traces.surfaces import Buffers

SIZE = 640, 480


def draw(side: int, frames: int) -> None:
    egl = Egl()
    surface = egl.new_surface(Buffers(), SIZE)
    egl.make_current(egl.new_context(Buffers(), None, 0), surface)
    gl, library = current_driver(), ctypes.CDLL("libEGL.so.1")
    assert gl
    library.eglGetCurrentDisplay.restype = ctypes.c_void_p
    gl.Viewport(0, 0, *SIZE)
    for capability in (GL.DEPTH_TEST, OLD.LIGHTING, OLD.LIGHT0):
        gl.Enable(capability)
    vertex, normal = gl.typed("glVertex3f"), gl.typed("glNormal3f")
    for _ in range(frames):
        gl.Clear(GL.COLOR_BUFFER_BIT | GL.DEPTH_BUFFER_BIT)
        gl.typed("glRotatef")(1, 0, 0, 1)
        for row in range(side):
            gl.Begin(OLD.QUADS)
            for column, (right, up) in itertools.product(range(side), ((0, 0), (1, 0), (1, 1), (0, 1))):
                x, y = 2 * (column + right) / side - 1, 2 * (row + up) / side - 1
                normal(math.sin(x), 0, math.cos(x))
                vertex(x, y, x * y / 2)
            gl.End()
        library.eglSwapBuffers(ctypes.c_void_p(library.eglGetCurrentDisplay()), ctypes.c_void_p(surface))


if __name__ == "__main__":
    draw(int(sys.argv[1]), int(sys.argv[2]))
