"""Puts the hooks into each library, as the program imports it."""

from __future__ import annotations

import ctypes
import functools
import importlib.machinery
import io
import re
import sys
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from . import numbers as GL
from .driver import Driver, Loan, current_driver
from .frames import Frames
from .hooks import Hooks
from .recording import Recording
from .targets import Part

Patch = Callable[[ModuleType], None]
QT_CLASSES = ("QOpenGLWidget", "QOpenGLWindow", "QGLWidget")


def watch_libraries(hooks: Hooks, frames: Frames) -> None:
    _watch_ctypes(hooks)
    libraries = Libraries(hooks, frames)
    patches: dict[str, Patch] = {
        r"moderngl": libraries.moderngl,
        r"glcontext": libraries.glcontext,
        r"_moderngl": libraries.default_loader,
        r"OpenGL\.platform\.baseplatform": libraries.pyopengl,
        r"pyglet\..*\.lib_(glx|wgl|agl)": libraries.pyglet_functions,
        r"pyglet\..*\.cocoa(\.context)?": libraries.pyglet_on_macos,
        r"pygame": libraries.pygame,
        r"(PyQt[56]|PySide[26])\.Qt(Widgets|Gui|OpenGL|OpenGLWidgets)": libraries.qt,
    }
    sys.meta_path.insert(0, _Finder(patches))
    if isinstance(sys.stdout, io.TextIOWrapper):  # it goes through a pipe now, and a crash would lose the end of it
        sys.stdout.reconfigure(line_buffering=True)


def _watch_ctypes(hooks: Hooks) -> None:
    """Hook what is taken from a C library by its name. That is how glfw, PySDL2 and many small bindings work."""
    original = ctypes.CDLL.__getitem__

    def function_in(library: ctypes.CDLL, name: str) -> object:
        function = original(library, name)
        hooks.redirect(name, function)
        return function

    _replace(ctypes.CDLL, "__getitem__", function_in)


def _replace(owner: object, name: str, new: object) -> None:
    setattr(owner, name, new)


def _call_first(owner: object, name: str, action: Callable[..., object]) -> None:
    """Let a function of Python's, if there is one of this name, be preceded by another with the same arguments."""
    original = getattr(owner, name, None)
    if original is None:
        return

    @functools.wraps(original)
    def both(*arguments: object, **named: object) -> object:
        action(*arguments, **named)
        return original(*arguments, **named)

    _replace(owner, name, both)


def _without_arguments(action: Callable[[], object]) -> Callable[..., object]:
    return lambda *_arguments, **_named: action()


class Libraries:
    """A method for each library. Each is given the module that has just been imported."""

    def __init__(self, hooks: Hooks, frames: Frames) -> None:
        self._hooks, self._frames = hooks, frames
        self._end_frame = _without_arguments(frames.end_frame)
        self._leave_context = _without_arguments(frames.leave_context)
        self._end_context = _without_arguments(lambda: frames.leave_context(is_destroyed=True))

    def moderngl(self, module: ModuleType) -> None:
        if not hasattr(module, "mgl"):  # it is some other module of that name
            return
        create = module.mgl.create_context

        def create_context(*arguments: object, **named: object) -> object:
            context, version = create(*arguments, **named)
            self._frames.switches.add_all_in(context)
            self._frames.library = "moderngl"
            return context, version

        _replace(module.mgl, "create_context", create_context)
        # From version 5.9 on, a program can bring a loader of its own.
        if original := getattr(module, "init_context", None):

            @functools.wraps(original)
            def init_context(loader: object = None) -> object:
                return original(loader and _HookedLoader(loader, self._hooks, self._frames))

            _replace(module, "init_context", init_context)

    def glcontext(self, module: ModuleType) -> None:
        def hooked(choose_backend: Callable[..., Callable[..., object]]) -> Callable[..., object]:
            def create(backend: Callable[..., object], /, *arguments: object, **named: object) -> object:
                self._frames.leave_context()
                return _HookedLoader(backend(*arguments, **named), self._hooks, self._frames)

            return lambda *arguments, **named: functools.partial(create, choose_backend(*arguments, **named))

        for name in ("default_backend", "get_backend_by_name"):
            _replace(module, name, hooked(getattr(module, name)))

    def default_loader(self, module: ModuleType) -> None:
        if original := getattr(module, "DefaultLoader", None):
            _replace(module, "DefaultLoader", lambda: _HookedLoader(original(), self._hooks, self._frames))

    def pyopengl(self, module: ModuleType) -> None:
        def redirect(_platform: object, function: object, *_rest: object, **_named: object) -> None:
            self._hooks.redirect(getattr(function, "__name__", None), function)

        _call_first(module.BasePlatform, "errorChecking", redirect)

    def pyglet_functions(self, module: ModuleType) -> None:
        _call_first(module, "decorate_function", lambda function, name: self._hooks.redirect(name, function))

    def pyglet_on_macos(self, module: ModuleType) -> None:
        """There it swaps through Objective-C."""
        if context := vars(module).get("CocoaContext"):
            _call_first(context, "flip", self._end_frame)
            _call_first(context, "destroy", self._end_context)

    def pygame(self, module: ModuleType) -> None:
        def end_frame(*_arguments: object) -> None:
            if current_driver():  # pygame can draw without OpenGL too
                self._frames.end_frame()

        _call_first(module.display, "flip", end_frame)
        _call_first(module.display, "set_mode", self._leave_context)
        _call_first(module.display, "quit", self._end_context)
        _call_first(module, "quit", self._end_context)
        _call_first(module.event, "wait", _without_arguments(lambda: self._frames.note_polling(may_block=True)))
        for name in ("get", "poll", "pump"):
            _call_first(module.event, name, _without_arguments(self._frames.note_polling))
        if window := getattr(module, "Window", None):  # pygame-ce has this class, which cannot be changed in place
            _replace(module, "Window", type("Window", (window,), {}))
            _call_first(module.Window, "flip", end_frame)

    def qt(self, module: ModuleType) -> None:
        """Qt swaps from C++, so a frame is one call of the program's paintGL."""

        def watch_subclass(subclass: type, **_named: object) -> None:
            if paint := vars(subclass).get("paintGL"):
                _replace(subclass, "paintGL", self._painting(paint))

        for name in QT_CLASSES:
            if widget := getattr(module, name, None):
                _replace(widget, "__init_subclass__", classmethod(watch_subclass))
        if widget := getattr(module, "QGLWidget", None):
            _call_first(widget, "swapBuffers", self._end_frame)

    def _painting(self, paint: Callable[..., object]) -> Callable[..., object]:
        frames = self._frames

        @functools.wraps(paint)
        def painting(widget: object) -> object:
            gl, number = current_driver(), frames.number
            framebuffer = gl.integer(GL.DRAW_FRAMEBUFFER_BINDING) if gl else 0
            frames.note_event_loop()
            result = paint(widget)
            if gl and frames.number == number:  # it has not swapped by itself, nor called its base class's paintGL
                frames.end_frame(functools.partial(_color_of, framebuffer) if framebuffer else None)
            return result

        return painting


def _color_of(framebuffer: int, recording: Recording, gl: Driver) -> Part | None:
    with Loan(gl) as loan:
        loan.framebuffer(GL.READ_FRAMEBUFFER, framebuffer)
        return recording.framebuffers.color_read(gl)


class _HookedLoader:
    """Stands in for the object through which moderngl loads its functions, and makes its context current."""

    def __init__(self, loader: Any, hooks: Hooks, frames: Frames) -> None:
        self._loader, self._hooks, self._frames = loader, hooks, frames
        frames.note_context()

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def load_opengl_function(self, name: str) -> int:
        load = getattr(self._loader, "load_opengl_function", None) or self._loader.load
        return self._hooks.address_for(name, load(name) or 0)

    load = load_opengl_function

    def __enter__(self) -> object:
        self._frames.leave_context()
        return self._loader.__enter__()

    def __exit__(self, *failure: object) -> object:
        self._frames.leave_context()
        return self._loader.__exit__(*failure)

    def release(self) -> object:
        self._frames.leave_context(is_destroyed=True)
        return self._loader.release()


class _Finder:
    """Lets the other finders find a module, and patches it once it has run."""

    def __init__(self, patches: dict[str, Patch]) -> None:
        self._patches = patches

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        patch = next((each for pattern, each in self._patches.items() if re.fullmatch(pattern, name)), None)
        for finder in sys.meta_path if patch else ():
            spec = finder.find_spec(name, path, target) if finder is not self and hasattr(finder, "find_spec") else None
            if patch and spec and spec.loader:
                _replace(spec, "loader", _PatchingLoader(spec.loader, patch))
                return spec
        return None


class _PatchingLoader:
    def __init__(self, loader: Any, patch: Patch) -> None:
        self._loader, self._patch = loader, patch

    def __getattr__(self, name: str) -> object:
        return getattr(self._loader, name)

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> ModuleType | None:
        return self._loader.create_module(spec)

    def exec_module(self, module: ModuleType) -> None:
        module.__loader__ = self._loader
        if module.__spec__:
            module.__spec__.loader = self._loader
        self._loader.exec_module(module)
        self._patch(module)
