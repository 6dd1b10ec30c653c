"""The errors that are the input's fault, or the machine's. Each carries one line that names the cause."""

import traceback


class RastertwinError(Exception):
    """Rastertwin could not do what was asked. The command line prints the message and exits with status 2."""


class NoOpenGLError(RastertwinError):
    """This machine offers no OpenGL 3.3."""


class DriverError(RastertwinError):
    """The OpenGL driver could not do what a frame asks of it."""


class StageError(RastertwinError):
    """A user's own stage failed. After the first line come the user's line of code and the input."""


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
