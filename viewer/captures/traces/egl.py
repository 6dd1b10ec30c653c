"""Contexts and surfaces on Linux, through EGL, which needs no display."""

import ctypes
import functools
from collections.abc import Iterator
from ctypes import c_int, c_void_p

from .surfaces import Buffers, lacking

NONE, WIDTH, HEIGHT = 0x3038, 0x3057, 0x3056
ALPHA_SIZE, RED_SIZE, DEPTH_SIZE, STENCIL_SIZE, SAMPLES = 0x3021, 0x3024, 0x3025, 0x3026, 0x3031
SURFACE_TYPE, PBUFFER_BIT, RENDERABLE_TYPE, OPENGL_BIT, OPENGL_API = 0x3033, 1, 0x3040, 8, 0x30A2
MAJOR_VERSION, MINOR_VERSION, PROFILE_MASK, CORE_BIT = 0x3098, 0x30FB, 0x30FD, 1
PLATFORM_DEVICE, PLATFORM_SURFACELESS = 0x313F, 0x31DD
MOST_CONFIGS = 256


def _listed(attributes: dict[int, int]) -> "ctypes.Array[c_int]":
    numbers = [each for pair in attributes.items() for each in pair]
    return (c_int * (len(numbers) + 1))(*numbers, NONE)


class Egl:
    def __init__(self) -> None:
        try:
            self._egl = egl = ctypes.CDLL("libEGL.so.1")
        except OSError:
            raise lacking("EGL") from None
        for name in ("GetProcAddress", "GetDisplay", "GetPlatformDisplay", "CreateContext", "CreatePbufferSurface"):
            getattr(egl, f"egl{name}").restype = c_void_p
        usable = (each for each in self._displays() if each and egl.eglInitialize(c_void_p(each), None, None))
        self._display = c_void_p(next(usable, None))
        if not (self._display and egl.eglBindAPI(OPENGL_API)):
            raise lacking("EGL")
        self._config = functools.cache(self._config_for)

    def _displays(self) -> Iterator[int | None]:
        egl, device, count = self._egl, c_void_p(), c_int()
        if address := egl.eglGetProcAddress(b"eglQueryDevicesEXT"):
            list_devices = ctypes.CFUNCTYPE(c_int, c_int, c_void_p, c_void_p)(address)
            if list_devices(1, ctypes.byref(device), ctypes.byref(count)) and count.value:
                yield egl.eglGetPlatformDisplay(PLATFORM_DEVICE, device, None)
        yield egl.eglGetPlatformDisplay(PLATFORM_SURFACELESS, None, None)
        yield egl.eglGetDisplay(None)

    def _config_for(self, buffers: Buffers) -> c_void_p:
        wanted = {SURFACE_TYPE: PBUFFER_BIT, RENDERABLE_TYPE: OPENGL_BIT, RED_SIZE: 8, ALPHA_SIZE: 8}
        wanted |= {DEPTH_SIZE: 24 * buffers.has_depth, STENCIL_SIZE: 8 * buffers.has_depth, SAMPLES: buffers.samples}
        configs, count, bits = (c_void_p * MOST_CONFIGS)(), c_int(), c_int()
        self._egl.eglChooseConfig(self._display, _listed(wanted), configs, MOST_CONFIGS, ctypes.byref(count))
        for config in map(c_void_p, configs[: count.value]):  # those with the most bits come first
            self._egl.eglGetConfigAttrib(self._display, config, RED_SIZE, ctypes.byref(bits))
            if bits.value == 8:
                return config
        if buffers.samples:
            return self._config_for(buffers._replace(samples=buffers.samples // 2))
        raise lacking("picture of 8 bits a channel")

    def new_context(self, buffers: Buffers, core: tuple[int, int] | None, shared: int) -> int:
        wanted = {MAJOR_VERSION: core[0], MINOR_VERSION: core[1], PROFILE_MASK: CORE_BIT} if core else {}
        context = self._egl.eglCreateContext(self._display, self._config(buffers), c_void_p(shared), _listed(wanted))
        if not context:
            raise lacking("context of OpenGL {}.{}".format(*core) if core else "compatibility context")
        return int(context)

    def new_surface(self, buffers: Buffers, size: tuple[int, int]) -> int:
        sides = _listed({WIDTH: size[0], HEIGHT: size[1]})
        if not (surface := self._egl.eglCreatePbufferSurface(self._display, self._config(buffers), sides)):
            raise lacking("picture of {} by {} pixels".format(*size))
        return int(surface)

    def delete_surface(self, surface: int) -> None:
        self._egl.eglDestroySurface(self._display, c_void_p(surface))

    def make_current(self, context: int, surface: int) -> None:
        if not self._egl.eglMakeCurrent(self._display, c_void_p(surface), c_void_p(surface), c_void_p(context)):
            raise lacking("context that suits one of its windows")
