"""The window itself: its context, and a loop that draws only when something has happened."""

import sys
import time
from pathlib import Path
from typing import Any

import moderngl
from imgui_bundle import imgui

from ..gpu.context import INSTALL_HINT, REQUIRED_VERSION
from . import theme
from .blitter import Blitter
from .events import Events
from .interface import Interface
from .launch import Launch, NoWindowError
from .session import Session

WANTED_SIZE, LEAST_SIZE = (1440, 900), (480, 320)
SETTLING_FRAMES = 2  # what one frame opens, ImGui measures in it and shows in the next
TOOLTIP_SECONDS = 0.6
WATCH_SECONDS = 0.25  # between looks at a user's stages file


def _create_window() -> Any:
    def context() -> Any:
        library = {"libgl": "libGL.so.1"} if sys.platform == "linux" else {}
        return moderngl.create_context(require=REQUIRED_VERSION, **library)  # type: ignore[arg-type]

    try:
        import pyglet

        pyglet.options["shadow_window"] = False
        from moderngl_window.context.pyglet import Window

        screen = pyglet.display.get_display().get_default_screen()
        scale = screen.get_scale() if sys.platform != "darwin" else 1
        room = (screen.width, screen.height * 0.92)
        size = tuple(int(min(side * max(scale, 1), most)) for side, most in zip(WANTED_SIZE, room, strict=True))
        return Window(title="Rastertwin", size=size, aspect_ratio=None, vsync=True, context_creation_func=context)
    except Exception as error:  # pyglet has a class of its own for each way to fail
        reason = str(error) or type(error).__name__
        unreachable = type(error).__name__ == "NoSuchDisplayException"
        raise NoWindowError("the display does not answer" if unreachable else f"{reason}; {INSTALL_HINT}") from None


class Window:
    def __init__(self, launch: Launch) -> None:
        self.shell = _create_window()
        import pyglet

        self._loop, self.native = pyglet.app.platform_event_loop, self.shell._window
        self.session = Session(launch, self._loop.notify)
        self.native.set_minimum_size(*LEAST_SIZE)
        self.shell.exit_key = self.shell.fullscreen_key = None
        imgui.create_context()
        imgui.get_io().set_ini_filename("")
        imgui.backends.opengl3_init("#version 330 core")
        theme.load_fonts()
        self.blitter = Blitter(self.shell.ctx)
        self.interface = Interface(self.session, self.blitter)
        self.events = Events(self.native, self.interface)
        self.owed = SETTLING_FRAMES  # frames that are still to be drawn
        self.frames = 0
        self._scale = 0.0
        self._last_frame = time.monotonic()

    def run(self) -> None:
        alarm = float("inf")
        try:
            while not (self.shell.is_closing or self.interface.quitting):
                wait = min(alarm - time.monotonic(), WATCH_SECONDS if self.session.launch.stages else 60)
                self._loop.step(0 if self.owed else max(wait, 0))
                if not (self.shell.is_closing or self.interface.quitting):
                    self.native.dispatch_events()
                if self.events.take() or imgui.get_current_context().input_events_queue.size():
                    self.owed, alarm = SETTLING_FRAMES, time.monotonic() + TOOLTIP_SECONDS
                if self.session.update():
                    self.owed = max(self.owed, 1)
                if time.monotonic() >= alarm:
                    self.owed, alarm = max(self.owed, 1), float("inf")
                if self.owed and not (self.shell.is_closing or self.interface.quitting):
                    self._draw()
                    self.owed = max(self.owed - 1, self.session.update())
                    alarm = min(alarm, time.monotonic() + self.interface.next_frame)
        finally:
            self.session.close()

    def _draw(self) -> None:
        self.native.switch_to()
        if (scale := max(float(self.native.scale), 1.0)) != self._scale:
            self._scale = scale
            theme.apply(scale)
        title = f"{Path(self.session.source or 'default').name} - Rastertwin".encode(errors="replace").decode()
        if title != self.shell.title:
            self.shell.title = title
        size = self.native.get_framebuffer_size()
        io = imgui.get_io()
        now = time.monotonic()
        io.display_size = imgui.ImVec2(*size)
        io.delta_time = max(now - self._last_frame, 1e-4)
        self._last_frame = now
        imgui.backends.opengl3_new_frame()
        imgui.new_frame()
        self.interface.draw()
        imgui.render()
        self.blitter.flush(size, theme.PAPER)
        imgui.backends.opengl3_render_draw_data(imgui.get_draw_data())
        self.native.flip()
        self.frames += 1
