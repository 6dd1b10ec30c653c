"""Makes the contexts that a trace is played in, and the *surfaces* that stand in for its windows."""

import sys
from typing import NamedTuple, Protocol

from ...formats.limits import FormatError

LARGEST_SIDE = 8192


class Buffers(NamedTuple):
    """What a window has beside its colours."""

    has_depth: bool = True
    samples: int = 0
    is_double: bool | None = None  # unless the trace does not tell


class Platform(Protocol):
    def new_context(self, buffers: Buffers, core: tuple[int, int] | None, shared: int) -> int:
        """Make a core context of some version, or else one that has OpenGL 1 too."""

    def new_surface(self, buffers: Buffers, size: tuple[int, int]) -> int: ...

    def delete_surface(self, surface: int) -> None: ...

    def make_current(self, context: int, surface: int) -> None: ...


def platform() -> Platform:
    if sys.platform == "win32":
        from .wgl import Wgl

        return Wgl()
    elif sys.platform == "darwin":
        raise FormatError("cannot be played on macOS. On Linux or Windows, `rastertwin capture -o` saves a frame of it")
    else:
        from .egl import Egl

        return Egl()


def lacking(what: str) -> FormatError:
    return FormatError(f"cannot be played here: the OpenGL driver gives no {what}")
