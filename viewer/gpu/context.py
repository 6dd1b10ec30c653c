"""An OpenGL context without a window."""

import sys
from typing import Any

from ..errors import NoOpenGLError

REQUIRED_VERSION = 330

INSTALL_HINT = (
    "install Mesa (Debian, Ubuntu: apt install libegl1 libgl1 libgl1-mesa-dri; Fedora: dnf install mesa-libEGL "
    "mesa-libGL mesa-dri-drivers)"
    if sys.platform == "linux"
    else "install or update the graphics driver"
)


def create_headless_context() -> Any:
    """EGL needs no display, so it comes first. Libraries are named with their version: libGL.so is often absent."""
    import moderngl

    attempts: list[dict[str, Any]] = [{}]
    if sys.platform == "linux":
        attempts = [{"backend": "egl", "libgl": "libGL.so.1", "libegl": "libEGL.so.1"}, {"libgl": "libGL.so.1"}]
    reasons = []
    for options in attempts:
        try:
            return moderngl.create_context(require=REQUIRED_VERSION, standalone=True, **options)
        except Exception as error:  # glcontext raises plain Exceptions
            reasons.append(str(error))
    raise NoOpenGLError(f"no OpenGL 3.3 here ({reasons[0]}): {INSTALL_HINT}")
