"""What the thread that owns an OpenGL context has to do while it is idle.

On Windows a context without a window still has a hidden one. Another program that sends a message to every window, as
the desktop does, waits until this thread has taken it.
"""

import ctypes
import queue
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

IDLE_SECONDS = 0.05 if sys.platform == "win32" else None  # between calls of take_system_messages()
REMOVE_MESSAGE = 1

Result = TypeVar("Result")


def take_system_messages() -> None:
    if sys.platform == "win32":
        from ctypes import wintypes

        user32, message = ctypes.windll.user32, wintypes.MSG()
        while user32.PeekMessageW(ctypes.byref(message), None, 0, 0, REMOVE_MESSAGE):
            user32.DispatchMessageW(ctypes.byref(message))


class OwnerThread:
    """A thread to own a context, so that callers may use any thread and keep their own contexts."""

    def __init__(self) -> None:
        self._tasks: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name="OpenGL", daemon=True).start()

    def call(self, work: Callable[[], Result]) -> Result:
        outcome: Future[Result] = Future()

        def task() -> None:
            try:
                outcome.set_result(work())
            except BaseException as error:
                outcome.set_exception(error)

        self._tasks.put(task)
        return outcome.result()

    def _serve(self) -> None:
        while True:
            try:
                self._tasks.get(timeout=IDLE_SECONDS)()
            except queue.Empty:
                take_system_messages()
