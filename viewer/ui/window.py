"""The window itself: its context, and frames that are drawn only when something has happened."""

import math
import sys
import time
import warnings
from typing import TYPE_CHECKING

import moderngl
from imgui_bundle import imgui

from ..gpu.context import INSTALL_HINT, REQUIRED_VERSION
from . import macos
from .events import Events
from .launch import Launch, NoWindowError
from .state.preferences import Preferences
from .state.session import Session
from .state.watch import WATCH_SECONDS
from .widgets import theme
from .widgets.blitter import Blitter
from .widgets.interface import Interface

if TYPE_CHECKING:
    from moderngl_window import BaseWindow

WANTED_SIZE, LEAST_SIZE = (1440, 900), (480, 320)
LEAST_ROOM = (540, 300)  # that the interface needs at a text scale of 1
SETTLING_FRAMES = 2  # what one frame opens, ImGui measures in it and shows in the next
TOOLTIP_SECONDS = 0.6
SHORTEST_PAUSE = 0.001  # with none, pyglet would run step after step and never look for input
MAC_POLL_SECONDS = 1 / 120


def _create_window() -> "BaseWindow":
    def context() -> moderngl.Context:
        library = {"libgl": "libGL.so.1"} if sys.platform == "linux" else {}
        return moderngl.create_context(require=REQUIRED_VERSION, **library)  # type: ignore[arg-type]

    try:
        import pyglet

        pyglet.options["shadow_window"] = False
        pyglet.options.dpi_scaling = "platform"  # the default of older versions hides a Retina screen's scale
        with warnings.catch_warnings(action="ignore", category=PendingDeprecationWarning):  # about its use of PyGLM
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
    """The running window.

    pyglet's loop sleeps until there is input, a message from another thread, or a step that was scheduled.
    """

    def __init__(self, launch: Launch) -> None:
        self.shell = _create_window()
        import pyglet

        self._app, self._clock, self.native = pyglet.app, pyglet.clock, self.shell._window
        self._wakeups = type("Wakeups", (pyglet.event.EventDispatcher,), {})()
        self._wakeups.register_event_type("on_wake")
        self._wakeups.push_handlers(on_wake=self._on_wake)
        self.session = Session(launch, self.wake)
        self.preferences = Preferences.load()
        self._remembered = self.preferences.model_copy(deep=True)
        if sys.platform == "darwin":
            macos.let_quitting_ask()
        self.native.set_minimum_size(*LEAST_SIZE)
        self.native.draw = self._step  # whenever pyglet would draw, we draw only if something has changed
        self.shell.exit_key = self.shell.fullscreen_key = None
        imgui.create_context()
        imgui.get_io().set_ini_filename("")
        imgui.backends.opengl3_init("#version 330 core")
        theme.load_fonts()
        self.blitter = Blitter(self.shell.ctx)
        self.interface = Interface(self.session, self.blitter, self.preferences)
        self.events = Events(self.native, self.interface, on_input=self._on_input)
        self.pending_frames = SETTLING_FRAMES
        self.frames = 0
        self._scale = 0.0
        self._windowed_size = self.native.get_size()
        self._last_frame = time.monotonic()
        self._next_frame = math.inf  # when one is due though nothing happens, as for a tooltip
        self._failure: Exception | None = None

    def run(self) -> None:
        """Run until the window is closed."""
        self._schedule_step()
        try:
            # On some Macs pyglet polls at this interval, and without one it would poll flat out.
            self._app.run(MAC_POLL_SECONDS if sys.platform == "darwin" else None)
        finally:
            self.session.close()
            if self.preferences != self._remembered:
                self.preferences.save()
        if self._failure:
            raise self._failure

    def wake(self) -> None:
        """Ask for a step, from any thread."""
        self._app.platform_event_loop.post_event(self._wakeups, "on_wake")

    def _on_wake(self) -> None:
        self._schedule_step()
        self._app.platform_event_loop.notify()  # the loop may have chosen how long to sleep already

    def _on_input(self) -> None:
        self.pending_frames = SETTLING_FRAMES
        self._next_frame = time.monotonic() + TOOLTIP_SECONDS
        self._schedule_step()

    def _schedule_step(self, seconds: float = 0) -> None:
        self._clock.unschedule(self._step)
        if seconds < math.inf:
            self._clock.schedule_once(self._step, max(seconds, SHORTEST_PAUSE))

    def _step(self, _seconds: float) -> None:
        try:
            if not self.interface.dialogs.quitting:
                self._advance()
        except Exception as error:  # on Windows and macOS, one that is raised inside a system's callback is lost
            self._failure, self.interface.dialogs.quitting = error, True
        if self.interface.dialogs.quitting:
            self._app.exit()
            return
        longest = WATCH_SECONDS if self.session.needs_polling else math.inf
        self._schedule_step(0 if self.pending_frames else min(self._next_frame - time.monotonic(), longest))

    def _advance(self) -> None:
        """Take in the news, and draw a frame if there is a reason to."""
        if self.session.update():
            self.pending_frames = max(self.pending_frames, 1)
        if time.monotonic() >= self._next_frame:
            self.pending_frames, self._next_frame = max(self.pending_frames, 1), math.inf
        if not self.pending_frames:
            return
        self._draw()
        self.pending_frames = max(self.pending_frames - 1, self.session.update())
        if imgui.get_current_context().input_events_queue.size():  # ImGui takes quick input a frame at a time
            self.pending_frames = SETTLING_FRAMES
        self._next_frame = min(self._next_frame, time.monotonic() + self.interface.next_frame)

    def _follow_preferences(self) -> None:
        preferences = self.preferences
        if preferences.fullscreen != self.native.fullscreen:
            self._windowed_size = self._windowed_size if self.native.fullscreen else self.native.get_size()
            self.native.set_fullscreen(preferences.fullscreen)
            self.events.forget_held_keys()
            if not preferences.fullscreen:
                macos.set_size_in_pixels(self.native, *self._windowed_size)
            self.pending_frames = SETTLING_FRAMES + 1
        width, height = self.native.get_framebuffer_size()
        wanted = max(float(self.native.scale), 1.0) * preferences.text_scale
        # The text grows only as far as everything still fits.
        scale = round(min(wanted, max(min(width / LEAST_ROOM[0], height / LEAST_ROOM[1]), 0.6)), 2)
        if scale != self._scale:
            self._scale = scale
            theme.apply(scale)
            self.pending_frames = SETTLING_FRAMES + 1
        if preferences != self._remembered and not imgui.is_any_mouse_down():
            self._remembered = preferences.model_copy(deep=True)
            preferences.save()

    def _draw(self) -> None:
        self._follow_preferences()
        self.native.switch_to()
        document = self.session.document
        mark = "*" if document.unsaved_names else ""
        title = f"{mark}{document.name} - Rastertwin".encode(errors="replace").decode()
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
