"""The traced program's contexts and windows, and those of ours that stand in for them."""

import re
from dataclasses import dataclass, field
from typing import Any

from ...formats.limits import FormatError
from ..recorder import numbers as GL
from ..recorder.driver import Driver, current_driver
from ..recorder.hooks import Hooks
from .embedded import behave_like_es
from .frame_ends import MAKING_CURRENT
from .names import Names, SharedObjects
from .surfaces import LARGEST_SIDE, Buffers, lacking, platform
from .wishes import Profile, Wishes

MOST_CONTEXTS = MOST_WINDOWS = 256
FIRST_SIZE = (32, 32)  # until a viewport tells the real one
# Which arguments are the config, the context to share with and the list of attributes.
CREATIONS = {
    "glXCreateContext": (1, 2, None),
    "glXCreateNewContext": (1, 3, None),
    "glXCreateContextWithConfigSGIX": (1, 3, None),
    "glXCreateContextAttribsARB": (1, 2, 4),
    "eglCreateContext": (1, 2, 3),
    "wglCreateContext": (None, None, None),
    "wglCreateLayerContext": (None, None, None),
    "wglCreateContextAttribsARB": (None, 1, 2),
}


@dataclass
class Window:
    surface: int
    buffers: Buffers
    size: tuple[int, int]
    is_on_screen: bool


@dataclass
class Context:
    buffers: Buffers
    profile: Profile
    names: Names
    handle: int = 0  # ours, which is made when it is first needed
    color_buffer: int = 0  # that stands for both the front and the back
    viewports_of_framebuffers: set[tuple[int, ...]] = field(default_factory=set)


class Contexts:
    def __init__(self, hooks: Hooks) -> None:
        self._hooks, self._platform, self._wishes = hooks, platform(), Wishes()
        self._contexts: dict[int, Context] = {}
        self._windows: dict[tuple[int, Buffers], Window] = {}
        self._off_screen: set[int] = {0}
        self._of_threads: dict[int, tuple[Context, Window] | None] = {}
        self.context: Context | None = None  # that is current
        self.window: Window | None = None
        self.gl: Driver | None = None
        self.awaits_size = False  # apitrace tells a window's size by a glViewport of its own, after making it current

    def play(self, thread: int, name: str, arguments: list[Any], result: Any) -> None:
        """Play a call to GLX, EGL or WGL."""
        self._wishes.note(name, arguments)
        if name in CREATIONS and result:
            config, shared, listed = (None if place is None else arguments[place] for place in CREATIONS[name])
            objects = self._contexts[shared].names.shared if shared in self._contexts else SharedObjects()
            self._add(result, Context(self._wishes.buffers(config), self._wishes.profile(name, listed), Names(objects)))
        elif name == "wglShareLists" and result and all(each in self._contexts for each in arguments):
            self._contexts[arguments[1]].names.shared = self._contexts[arguments[0]].names.shared
        elif re.fullmatch(r"(glX|egl)CreatePbuffer\w*", name) and len(self._off_screen) < MOST_WINDOWS:
            self._off_screen.add(result)
        elif MAKING_CURRENT.fullmatch(name) and result:
            self._make_current(thread, arguments[0 if name.startswith("wgl") else 1] or 0, arguments[-1])

    def _add(self, name: int, context: Context) -> None:
        self._contexts[name] = context
        if len(self._contexts) > MOST_CONTEXTS:
            raise FormatError(f"has more than {MOST_CONTEXTS} contexts")

    def _make_current(self, thread: int, drawable: int, name: int | None) -> None:
        if not name:
            self._of_threads[thread] = None
            return
        if name not in self._contexts:  # it was made before apitrace began to watch
            self._add(name, Context(Buffers(), Profile(), Names(SharedObjects())))
        context = self._contexts[name]
        # Windows gives out a new handle for the same window each time that it is asked, so the oldest are forgotten.
        if (key := (drawable, context.buffers)) not in self._windows:
            surface = self._platform.new_surface(context.buffers, FIRST_SIZE)
            self._windows[key] = Window(surface, context.buffers, FIRST_SIZE, drawable not in self._off_screen)
            if len(self._windows) > MOST_WINDOWS:
                del self._windows[next(iter(self._windows))]
        self._of_threads[thread] = context, self._windows[key]
        self.enter_thread(thread)
        self.awaits_size = self._windows[key].size == FIRST_SIZE

    def has_context(self, thread: int) -> bool:
        return self._of_threads.get(thread) is not None

    def enter_thread(self, thread: int) -> None:
        """All threads are played in one, which takes on the context of each in turn."""
        current = self._of_threads.get(thread)
        if not current or (current[0] is self.context and current[1] is self.window):
            return
        self._hooks.change_context()
        self.context, self.window = context, window = current
        if is_new := not context.handle:
            shared = context.names.shared
            context.handle = self._platform.new_context(context.buffers, context.profile.core, shared.first_context)
            shared.first_context = shared.first_context or context.handle
        self._platform.make_current(context.handle, window.surface)
        self.gl = current_driver()
        if not self.gl:
            raise lacking("context")
        if is_new:
            context.color_buffer = self.gl.integer(GL.DRAW_BUFFER0)
            if context.profile.es:
                behave_like_es(self.gl, context.profile.es)

    def resize(self, width: int, height: int) -> None:
        if not (self.context and (window := self.window)):
            return
        size = min(max(width, 1), LARGEST_SIDE), min(max(height, 1), LARGEST_SIDE)
        if size != window.size:
            self._hooks.change_window()
            old, window.surface, window.size = window.surface, self._platform.new_surface(window.buffers, size), size
            self._platform.make_current(self.context.handle, window.surface)
            self._platform.delete_surface(old)

    def grow_to_viewport(self, gl: Driver) -> None:
        """A trace does not say that a window has grown. Its viewport does, unless that is left from a framebuffer."""
        if not (self.context and self.window):
            return
        left, bottom, width, height = viewport = tuple(gl.integers(GL.VIEWPORT, 4))
        if gl.integer(GL.DRAW_FRAMEBUFFER_BINDING):
            if len(self.context.viewports_of_framebuffers) < MOST_WINDOWS:
                self.context.viewports_of_framebuffers.add(viewport)
        elif viewport not in self.context.viewports_of_framebuffers and left == bottom == 0:
            self.resize(max(width, self.window.size[0]), max(height, self.window.size[1]))
