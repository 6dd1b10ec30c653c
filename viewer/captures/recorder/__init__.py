"""The recorder, which runs inside the user's program.

That program's Python may be as old as 3.9, and need not have Rastertwin or NumPy. So this package imports nothing but
the standard library and itself.

It hooks the few functions of OpenGL that draw, clear, copy, upload, link and swap. At each draw it asks the driver what
is bound, so it need not know how the program came to bind it.
"""

from __future__ import annotations


def install(folder: str) -> None:
    """Begin to watch this process. What is recorded goes into a folder that `rastertwin capture` has made."""
    from .frames import Frames
    from .hooks import Hooks
    from .libraries import watch_libraries

    frames = Frames(folder)
    watch_libraries(Hooks(frames), frames)
