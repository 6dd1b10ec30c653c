"""Interrupts a user's function that does not finish."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

Handler = Callable[[int, FrameType | None], None]


def is_being_debugged(frame: FrameType | None) -> bool:
    while frame and frame.f_globals.get("__name__") != "bdb":
        frame = frame.f_back
    return frame is not None or getattr(sys.gettrace(), "__module__", "") == "bdb"


@contextlib.contextmanager
def _alarm_by_timer(seconds: float, ring: Handler) -> Iterator[None]:
    if sys.platform == "win32":  # in this form, mypy knows that Windows never reaches the rest
        raise OSError("Windows has no timer signal")
    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)


@contextlib.contextmanager
def _alarm_by_thread(seconds: float, ring: Handler) -> Iterator[None]:
    """Windows has no timer signal. A thread sends the signal of Ctrl+C instead, which also ends a sleep there."""
    finished, is_ours = threading.Event(), threading.Event()

    def watch() -> None:
        while not finished.wait(seconds):
            is_ours.set()
            signal.raise_signal(signal.SIGINT)

    def handle(number: int, frame: FrameType | None) -> None:
        if not is_ours.is_set():
            raise KeyboardInterrupt
        is_ours.clear()
        if not finished.is_set():
            ring(number, frame)

    before = signal.signal(signal.SIGINT, handle)
    watcher = threading.Thread(target=watch, name="time limit", daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
        signal.signal(signal.SIGINT, before)


def time_limit(seconds: float) -> contextlib.AbstractContextManager[None]:
    """Raises TimeoutError inside the block, on the main thread only. 0 is no limit, and a debugger lifts it."""

    def expire(_signal: int, frame: FrameType | None) -> None:
        if not is_being_debugged(frame):
            raise TimeoutError(f"did not finish in {seconds:g} s")

    if not seconds or threading.current_thread() is not threading.main_thread():
        return contextlib.nullcontext()
    return _alarm_by_timer(seconds, expire) if hasattr(signal, "setitimer") else _alarm_by_thread(seconds, expire)
