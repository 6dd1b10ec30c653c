"""Finds the OpenGL context that is current, and the addresses of its functions, on each system."""

from __future__ import annotations

import ctypes
import os
import sys
from typing import NamedTuple

from .pointers import FunctionType, address_in


class Interface(NamedTuple):
    """A library through which a program can have made its context."""

    library: str
    current_context: str  # the names of two of its functions
    function_address: str | None


if sys.platform == "win32":
    INTERFACES = [Interface("opengl32.dll", "wglGetCurrentContext", "wglGetProcAddress")]
elif sys.platform == "darwin":
    INTERFACES = [Interface("/System/Library/Frameworks/OpenGL.framework/OpenGL", "CGLGetCurrentContext", None)]
else:
    INTERFACES = [
        Interface("libGLX.so.0", "glXGetCurrentContext", "glXGetProcAddress"),
        Interface("libGL.so.1", "glXGetCurrentContext", "glXGetProcAddress"),
        Interface("libEGL.so.1", "eglGetCurrentContext", "eglGetProcAddress"),
        Interface("libOSMesa.so.8", "OSMesaGetCurrentContext", "OSMesaGetProcAddress"),
    ]
NO_ADDRESS = (None, 1, 2, 3, ctypes.c_void_p(-1).value)  # some of Windows' drivers give these for what they lack


class Loader:
    def __init__(self, interface: Interface) -> None:
        """Raises an OSError if the program has not loaded that library."""
        self._library = ctypes.CDLL(interface.library, getattr(os, "RTLD_NOLOAD", 0) if sys.platform == "linux" else 0)
        self.current_context = FunctionType(ctypes.c_void_p)(address_in(self._library, interface.current_context))
        self._look_up = None
        if interface.function_address:
            signature = FunctionType(ctypes.c_void_p, ctypes.c_char_p)
            self._look_up = signature(address_in(self._library, interface.function_address))

    def address_of(self, name: str) -> int:
        """Give a function's address, or 0 if the driver lacks it."""
        address = self._look_up(name.encode()) if self._look_up else None
        return address_in(self._library, name) if address is None or address in NO_ADDRESS else address


_loaders: dict[Interface, Loader] = {}


def current_context() -> tuple[int, Loader] | None:
    """Give the context of this thread, with the loader of its functions."""
    for loader in _loaders.values():
        if context := loader.current_context():
            return context, loader
    for interface in INTERFACES:
        if interface not in _loaders:
            try:
                loader = _loaders[interface] = Loader(interface)
            except OSError:
                continue
            if context := loader.current_context():
                return context, loader
    return None
