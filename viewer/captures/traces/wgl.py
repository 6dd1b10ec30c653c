"""Contexts and surfaces on Windows, where a surface is a window that is never shown."""

import ctypes
import struct
import sys
from ctypes import c_int, c_void_p

from .surfaces import Buffers, lacking

assert sys.platform == "win32"

POPUP = 0x80000000  # a window with no frame, which may have any size
PLAIN_FORMAT = 0x25  # for a window, for OpenGL, and with two buffers
DRAW_TO_WINDOW, SUPPORT_OPENGL, DOUBLE_BUFFER, SAMPLES = 0x2001, 0x2010, 0x2011, 0x2042
RED_BITS, ALPHA_BITS, DEPTH_BITS, STENCIL_BITS = 0x2015, 0x201B, 0x2022, 0x2023
MAJOR_VERSION, MINOR_VERSION, PROFILE_MASK, CORE_BIT = 0x2091, 0x2092, 0x9126, 1


def _listed(attributes: dict[int, int]) -> "ctypes.Array[c_int]":
    numbers = [each for pair in attributes.items() for each in pair]
    return (c_int * (len(numbers) + 1))(*numbers, 0)


class Wgl:
    def __init__(self) -> None:
        self._wgl, self._user, self._gdi = map(ctypes.WinDLL, ("opengl32", "user32", "gdi32"))
        wgl, user = self._wgl, self._user
        for function in (wgl.wglCreateContext, wgl.wglGetProcAddress, user.CreateWindowExW, user.GetDC):
            function.restype = c_void_p
        self._windows: dict[int, int] = {}  # by their device contexts, which are our surfaces
        self._choose = self._create = None
        # Only a context can be asked for the functions that make better ones.
        surface = self.new_surface(Buffers(), (1, 1))
        self.make_current(wgl.wglCreateContext(c_void_p(surface)), surface)
        if address := wgl.wglGetProcAddress(b"wglChoosePixelFormatARB"):
            self._choose = ctypes.WINFUNCTYPE(c_int, c_void_p, c_void_p, c_void_p, c_int, c_void_p, c_void_p)(address)
        if address := wgl.wglGetProcAddress(b"wglCreateContextAttribsARB"):
            self._create = ctypes.WINFUNCTYPE(c_void_p, c_void_p, c_void_p, c_void_p)(address)

    def new_context(self, buffers: Buffers, core: tuple[int, int] | None, shared: int) -> int:
        wanted = {MAJOR_VERSION: core[0], MINOR_VERSION: core[1], PROFILE_MASK: CORE_BIT} if core else {}
        context = self._create and self._create(self.new_surface(buffers, (1, 1)), shared or None, _listed(wanted))
        if not context:
            raise lacking("context of OpenGL {}.{}".format(*core or (3, 0)))
        return int(context)

    def new_surface(self, buffers: Buffers, size: tuple[int, int]) -> int:
        window = self._user.CreateWindowExW(0, "STATIC", "", ctypes.c_uint(POPUP), 0, 0, *size, None, None, None, None)
        surface = c_void_p(self._user.GetDC(c_void_p(window)))
        depth, stencil = (24, 8) if buffers.has_depth else (0, 0)
        plain = struct.pack("=HHIBB6xB6xBB15x", 40, 1, PLAIN_FORMAT, 0, 32, 8, depth, stencil)
        chosen, count = c_int(), c_int()
        if self._choose:
            wanted = {DRAW_TO_WINDOW: 1, SUPPORT_OPENGL: 1, DOUBLE_BUFFER: 1, RED_BITS: 8, ALPHA_BITS: 8}
            wanted |= {DEPTH_BITS: depth, STENCIL_BITS: stencil} | (
                {SAMPLES: buffers.samples} if buffers.samples else {}
            )
            self._choose(surface, _listed(wanted), None, 1, ctypes.byref(chosen), ctypes.byref(count))
        number = chosen.value if count.value else self._gdi.ChoosePixelFormat(surface, plain)
        if not (window and surface.value and self._gdi.SetPixelFormat(surface, number, plain)):
            raise lacking("window")
        self._windows[surface.value] = window
        return surface.value

    def delete_surface(self, surface: int) -> None:
        self._user.DestroyWindow(c_void_p(self._windows.pop(surface)))

    def make_current(self, context: int, surface: int) -> None:
        if not self._wgl.wglMakeCurrent(c_void_p(surface), c_void_p(context)):
            raise lacking("context that suits one of its windows")
