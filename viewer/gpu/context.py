"""An OpenGL context without a window."""

import ctypes
import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ..errors import NoOpenGLError
from .devices import DEVICE_VARIABLE, by_preference, list_devices

if TYPE_CHECKING:
    import moderngl

REQUIRED_VERSION = 330

INSTALL_HINT = (
    "install Mesa (Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri; Fedora: dnf install mesa-libEGL "
    "mesa-libGL mesa-dri-drivers)"
    if sys.platform == "linux"
    else "install or update the graphics driver"
)


def create_headless_context() -> "moderngl.Context":
    """Create an OpenGL 3.3 context on the most preferred device that has one."""
    import moderngl

    reasons = []
    for options in _linux_attempts() if sys.platform == "linux" else [{}]:
        try:
            return moderngl.create_context(require=REQUIRED_VERSION, standalone=True, **options)
        except Exception as error:  # glcontext raises plain Exceptions
            reasons.append(str(error))
    if sys.platform == "linux" and (chosen := os.environ.get(DEVICE_VARIABLE)):
        raise NoOpenGLError(f"no OpenGL 3.3 on {DEVICE_VARIABLE}={chosen} ({reasons[0]}): see rastertwin doctor")
    raise NoOpenGLError(f"no OpenGL 3.3 here ({reasons[0]}): {INSTALL_HINT}")


def _linux_attempts() -> Iterator[dict[str, Any]]:
    """The options to try for a context.

    EGL needs no display, so it comes first. Libraries are named with their version: libGL.so is often absent.
    """
    egl = {"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}
    if os.environ.get(DEVICE_VARIABLE):
        yield egl
        return
    for number in [device.number for device in by_preference(list_devices())] or [0]:
        yield egl | {"device_index": number}
    if _named_display_answers():  # otherwise glcontext would try display 0, which may be someone else's
        yield {"libgl": "libGL.so.1"}


def _named_display_answers() -> bool:
    if not (name := os.environ.get("DISPLAY")):
        return False
    try:
        xlib = ctypes.CDLL("libX11.so.6")
    except OSError:
        return False
    xlib.XOpenDisplay.restype = ctypes.c_void_p
    if display := xlib.XOpenDisplay(os.fsencode(name)):
        xlib.XCloseDisplay(ctypes.c_void_p(display))
    return bool(display)
