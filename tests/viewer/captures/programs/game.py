"""Run as `game.py WINDOW PAINTER`. It draws for ever, and saves each frame's pixels as 1.rgba, 2.rgba and so on."""

import itertools
import sys
from pathlib import Path

import painters
from painters import HEIGHT, SIZE, WIDTH

FRAMES = itertools.count(1)


def draw(painter):
    frame = next(FRAMES)
    painter.draw(frame)
    Path(f"{frame}.rgba").write_bytes(painter.pixels())


def in_glfw(make_painter):
    import glfw

    glfw.init()
    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    window = glfw.create_window(*SIZE, "game", None, None)
    glfw.make_context_current(window)
    painter = make_painter()
    while True:
        glfw.poll_events()
        draw(painter)
        glfw.swap_buffers(window)


def in_pygame(make_painter):
    import pygame

    pygame.display.init()
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MAJOR_VERSION, 3)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_MINOR_VERSION, 3)
    pygame.display.gl_set_attribute(pygame.GL_CONTEXT_PROFILE_MASK, pygame.GL_CONTEXT_PROFILE_CORE)
    pygame.display.set_mode(SIZE, pygame.OPENGL | pygame.DOUBLEBUF)
    painter = make_painter()
    while True:
        pygame.event.pump()
        draw(painter)
        pygame.display.flip()


def in_pyglet(make_painter):
    import pyglet

    window = pyglet.window.Window(*SIZE)
    painter = make_painter()
    window.push_handlers(on_draw=lambda: draw(painter))
    pyglet.app.run()


def in_moderngl_window(make_painter):
    import moderngl_window

    class Game(moderngl_window.WindowConfig):
        window_size, aspect_ratio, samples, log_level = SIZE, None, 0, None

        def on_render(self, time, frame_time):
            self.painter = getattr(self, "painter", None) or make_painter(self.ctx)
            draw(self.painter)

    moderngl_window.run_window_config(Game, args=["--window", "pyglet"])


def in_glut(make_painter, *, is_single=False):
    from OpenGL import GLUT

    def display():
        draw(painter)
        if is_single:
            painter.gl.glFlush()
            painter.gl.glFinish()
        GLUT.glutSwapBuffers()

    GLUT.glutInit()
    GLUT.glutInitDisplayMode(GLUT.GLUT_RGB | GLUT.GLUT_DEPTH | (GLUT.GLUT_SINGLE if is_single else GLUT.GLUT_DOUBLE))
    GLUT.glutInitWindowSize(*SIZE)
    GLUT.glutCreateWindow(b"game")
    painter = make_painter()
    GLUT.glutDisplayFunc(display)
    GLUT.glutIdleFunc(GLUT.glutPostRedisplay)
    GLUT.glutMainLoop()


def in_glut_with_one_buffer(make_painter):
    in_glut(make_painter, is_single=True)


def in_qt(make_painter):
    from PySide6.QtOpenGLWidgets import QOpenGLWidget
    from PySide6.QtWidgets import QApplication

    class Game(QOpenGLWidget):
        def initializeGL(self):
            self.painter = make_painter()

        def paintGL(self):
            if isinstance(self.painter, painters.Moderngl):
                self.painter.context.detect_framebuffer(self.defaultFramebufferObject()).use()
            draw(self.painter)
            self.update()

    application, widget = QApplication([]), Game()
    widget.setFixedSize(WIDTH, HEIGHT)
    widget.show()
    application.exec()


if __name__ == "__main__":
    globals()[f"in_{sys.argv[1]}"](getattr(painters, sys.argv[2]))
