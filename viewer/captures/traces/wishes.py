"""Reads what a traced program has asked GLX, EGL or WGL for. Each has its own numbers for the attributes."""

from typing import Any, NamedTuple

from .surfaces import Buffers

DEPTH_SIZE, SAMPLES, DOUBLE_BUFFER = (12, 0x3025, 0x2022), (100_001, 0x3031, 0x2042), (5, 0x2011)
MAJOR_VERSION, MINOR_VERSION, PROFILE_MASK = (0x2091, 0x3098), (0x2092, 0x30FB), (0x9126, 0x30FD)
CORE_BIT, ES_BIT = 1, 4
GLX_FLAGS = (1, 4, 5, 6)  # in the list of glXChooseVisual, no value follows these
EGL_END, EGL_OPENGL_API = 0x3038, 0x30A2
WGL_DOUBLE_BIT, MOST_SAMPLES, MOST_CONFIGS = 1, 8, 5000


class Profile(NamedTuple):
    core: tuple[int, int] | None = None  # its version
    es: int = 0  # the major version of OpenGL ES


def _attributes(listed: object, flags: tuple[int, ...] = ()) -> dict[int, int]:
    numbers = iter([each for each in listed if isinstance(each, int)] if isinstance(listed, list) else [])
    found = {}
    for key in numbers:
        if key in (0, EGL_END):
            break
        found[key] = 1 if key in flags else next(numbers, 0)
    return found


def _value(attributes: dict[int, int], keys: tuple[int, ...], default: int) -> int:
    return next((attributes[each] for each in keys if each in attributes), default)


class Wishes:
    def __init__(self) -> None:
        self._asked: dict[int, int] = {}  # by the last call that has chosen a kind of window
        self._told: dict[int, dict[int, int]] = {}  # what the program has learnt of each kind, which is a *config*
        self._pixel_format = 0  # WGL's config
        self._egl_gives_es = True

    def note(self, name: str, arguments: list[Any]) -> None:
        """Take note of a call to the window system, which may be any."""
        if name in ("glXChooseVisual", "glXChooseFBConfig"):
            self._asked = {12: 0, 5: 0} | _attributes(arguments[2], GLX_FLAGS if name.endswith("Visual") else ())
        elif name == "eglChooseConfig":
            self._asked = {0x3025: 0, 5: 1} | _attributes(arguments[1])
        elif name == "wglChoosePixelFormatARB":
            self._asked = _attributes(arguments[1])
        elif name == "wglChoosePixelFormat" and arguments[1]:
            self._asked = {5: arguments[1][0]["dwFlags"] & WGL_DOUBLE_BIT}
        elif name in ("glXGetFBConfigAttrib", "eglGetConfigAttrib") and arguments[3]:
            self._tell(arguments[1], arguments[2:3], arguments[3])
        elif name == "wglGetPixelFormatAttribivARB" and arguments[4] and arguments[5]:
            self._tell(arguments[1], arguments[4], arguments[5])
        elif name == "wglSetPixelFormat":
            self._pixel_format = arguments[1]
        elif name == "eglBindAPI":
            self._egl_gives_es = arguments[0] != EGL_OPENGL_API

    def _tell(self, config: int, keys: list[int], values: list[int]) -> None:
        if len(self._told) < MOST_CONFIGS:
            pairs = zip(keys, values, strict=False)
            told = {key: int(value) for key, value in pairs if key in DEPTH_SIZE + SAMPLES + DOUBLE_BUFFER}
            self._told.setdefault(config, {}).update(told)

    def buffers(self, config: object) -> Buffers:
        known = self._asked | self._told.get(config if isinstance(config, int) else self._pixel_format, {})
        samples, double = _value(known, SAMPLES, 0), _value(known, DOUBLE_BUFFER, -1)
        return Buffers(
            _value(known, DEPTH_SIZE, 1) != 0, min(max(samples, 0), MOST_SAMPLES), None if double < 0 else bool(double)
        )

    def profile(self, name: str, listed: object) -> Profile:
        """Give what a call that makes a context has asked for."""
        wanted = _attributes(listed)
        version = _value(wanted, MAJOR_VERSION, 1), _value(wanted, MINOR_VERSION, 0)
        mask = _value(wanted, PROFILE_MASK, CORE_BIT)
        if mask & ES_BIT or (name.startswith("egl") and self._egl_gives_es):
            return Profile(es=max(version[0], 1))
        return Profile(version if mask & CORE_BIT and version >= (3, 2) else None)
