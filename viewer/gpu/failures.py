"""Turns whatever goes wrong in a driver into one clear message."""

import contextlib
import re
from collections.abc import Iterator

import moderngl

from ..errors import ContextLostError, DriverError

MOST_QUEUED_ERRORS = 16
# After these nothing is drawn. moderngl causes the other kinds itself, harmlessly, by asking for what a driver lacks.
FATAL_ERRORS = {
    "GL_OUT_OF_MEMORY": "is out of memory",
    "GL_INVALID_FRAMEBUFFER_OPERATION": "cannot draw into a framebuffer of this kind",
}
LOST_CONTEXT = ("GL_CONTEXT_LOST", "GL_UNKNOWN_ERROR")  # older versions of moderngl have no name for it


def _first_complaint(log: str) -> str:
    """Pick the first error out of a driver's log.

    moderngl puts a heading over the driver's log, which may run to hundreds of lines.
    """
    lines = [line.strip() for line in log.splitlines() if line.strip(" =")]
    if not log.startswith("GLSL"):
        return f"reports: {' '.join(lines)}"
    stage = lines[1].replace("_", " ") if len(lines) > 2 else "shader"
    complaint = next((line for line in lines[2:] if re.search("error", line, re.IGNORECASE)), lines[-1])
    return f"will not compile a {stage}: {complaint}"


@contextlib.contextmanager
def driver_errors(context: moderngl.Context) -> Iterator[None]:
    """Raise a DriverError for moderngl's exceptions, and for the failures that OpenGL only notes."""
    renderer = context.info["GL_RENDERER"]
    try:
        yield
    except moderngl.Error as error:
        raise_noted_error(context)  # after a reset everything fails, with any message
        raise DriverError(f"the driver ({renderer}) {_first_complaint(str(error))}") from None
    raise_noted_error(context)


def raise_noted_error(context: moderngl.Context, after_draw: bool = False) -> None:
    """Any error of a draw call means that it has drawn nothing."""
    for _ in range(MOST_QUEUED_ERRORS):
        if (noted := context.error) == "GL_NO_ERROR":
            break
        driver = f"the driver ({context.info['GL_RENDERER']})"
        if noted in LOST_CONTEXT:
            raise ContextLostError(f"{driver} has lost its context: the system has reset the card")
        if noted in FATAL_ERRORS:
            raise DriverError(f"{driver} {FATAL_ERRORS[noted]}")
        if after_draw:
            raise DriverError(f"{driver} refuses a draw, with {noted}")
