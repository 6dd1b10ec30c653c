"""The errors that are the input's fault, or the machine's. Each carries one line that names the cause."""


class RastertwinError(Exception):
    """Could not run. The command line prints the message and exits with status 2."""


class NoOpenGLError(RastertwinError):
    """This machine offers no OpenGL 3.3."""


def printable(text: object) -> str:
    """One line with no control characters, so that a name from a file cannot steer the terminal."""
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in str(text))


def os_reason(error: OSError) -> str:
    reason = error.strerror or str(error)
    return reason[:1].lower() + reason[1:]
