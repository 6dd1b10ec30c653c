"""The errors that are the input's fault, or the machine's. Each carries one line that names the cause."""

import contextlib
import traceback
from collections.abc import Iterator
from typing import Any


class RastertwinError(Exception):
    """Rastertwin could not do what was asked. The command line prints the message and exits with status 2."""


class NoOpenGLError(RastertwinError):
    """This machine offers no OpenGL 3.3."""


class DriverError(RastertwinError):
    """The OpenGL driver could not do what a frame asks of it."""


class ContextLostError(DriverError):
    """The system has reset the card, and all that was in the context is gone."""


class StageError(RastertwinError):
    """A user's own stage failed. After the first line come the user's line of code and the input."""


class ProgramError(RastertwinError):
    """A program that was to be captured has not drawn its frame. After the first line comes the end of its output.

    `frame` has what it did draw, if anything.
    """

    frame: Any = None  # a Scene, which this module cannot import


class ShaderFault(RastertwinError):
    """A user's shader is wrong. The first line names the place, and the next two show it."""

    def __init__(self, message: str, file: str = "", line: int = 0, column: int = 0) -> None:
        super().__init__(message)
        self.file, self.line, self.column = file, line, column

    @property
    def reason(self) -> str:
        """The message without the place."""
        return str(self).partition("\n")[0].removeprefix(f"{self.file}:{self.line}:{self.column}: ")


@contextlib.contextmanager
def shader_errors() -> Iterator[None]:
    """Turn the compiler's errors into ours."""
    from cpu_pipeline.glsl.errors import ShaderError

    try:
        yield
    except ShaderError as error:
        file, line, column = error.place or (None, 0, 0)
        raise ShaderFault(str(error), file.name if file and file.is_users else "", line, column) from None


def describe_failure(error: Exception) -> str:
    """Put an error into one line for the window, which outlives it.

    One that is our own fault also prints its traceback.
    """
    if isinstance(error, RastertwinError):
        return str(error)
    if isinstance(error, MemoryError):
        return "out of memory"
    traceback.print_exception(error)
    return f"internal error: {error!r}"


def printable(text: object) -> str:
    """One line with no control characters, so that a name from a file cannot steer the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in str(text))


def os_reason(error: OSError) -> str:
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
