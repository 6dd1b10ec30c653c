"""Progress and warnings, on standard error."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator
from types import FrameType
from typing import TYPE_CHECKING, Self

import click

from ..errors import printable
from ..exercises.time_limit import is_being_debugged

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 0.4  # seconds before a bar is worth showing
LONG_WAIT = 2.0  # seconds after which any work is shown, even if it tells nothing of itself
LOG_EVERY = 5.0  # seconds between lines, where there is no terminal to draw a bar on
TICK = 0.1
UNNAMED = "Working"


class Terminal:
    """Inside a `with`, a thread shows that the command is alive, whatever the command itself is busy with."""

    def __init__(self) -> None:
        self.results = sys.stdout
        self._lock = threading.RLock()
        self._ended = threading.Event()
        self._bar: Progress | None = None
        self._what = UNNAMED
        self._share: float | None = None
        self._began = self._told = self._since = time.monotonic()  # the command; its last news; the present task
        self._lap_began = self._began
        self._next_line = self._began + LONG_WAIT
        self._is_paused = False
        self._held_note: tuple[float, str] | None = None  # with the time at which it is due

    def __enter__(self) -> Self:
        threading.Thread(target=self._tick, name="progress", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._ended.set()
            self.clear()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        self._is_paused = True
        yield
        self._is_paused = False

    @contextlib.contextmanager
    def noting_if_slow(self, text: str) -> Iterator[None]:
        """Show a note, unless the work inside is done before anyone would miss it."""
        self._held_note = time.monotonic() + PATIENCE, text
        try:
            yield
        finally:
            with self._lock:
                self._held_note = None

    def lap(self) -> float:
        """Give the seconds since the command began, or since this was last called."""
        last, self._lap_began = self._lap_began, time.monotonic()
        return self._lap_began - last

    def clear(self) -> None:
        """Make room for other output."""
        with self._lock:
            self._since = self._told = time.monotonic()
            self._next_line = max(self._next_line, self._since + LONG_WAIT)
            self._what, self._share = UNNAMED, None
            self._stop_bar()

    def note(self, text: str) -> None:
        with self._lock:
            self._stop_bar()
            click.echo(printable(text), err=True)

    def progress(self, what: str, share: float | None) -> None:
        """Say what is being done. With no share, the wait is long and of unknown length, and is shown at once."""
        with self._lock:
            self._told = time.monotonic()
            if what != self._what:
                was_shown = self._bar is not None
                self._stop_bar()
                self._since = self._told - PATIENCE if share is None or was_shown else self._told
                if share is None and not sys.stderr.isatty():
                    self._next_line = self._told + LOG_EVERY
                    self.note(what)
            self._what, self._share = what, share

    def _stop_bar(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def _tick(self) -> None:
        last = time.monotonic()
        while not self._ended.wait(TICK):
            with self._lock:
                now, frame = time.monotonic(), sys._current_frames().get(threading.main_thread().ident or 0)
                if self._what == UNNAMED and _is_importing(frame):
                    self._next_line += now - last  # on a busy machine that takes a while, but is not worth a line
                last = now
                # A debugger that a user's stage has started needs the terminal for its prompt.
                if not (self._ended.is_set() or self._is_paused or is_being_debugged(frame)):
                    self._show(now)

    def _show(self, now: float) -> None:
        if self._held_note and now > self._held_note[0]:
            self.note(self._held_note[1])
            self._held_note = None
        if self._share == 1 and now > self._told + LONG_WAIT:  # that is done, and something else is taking the time
            self._stop_bar()
            self._what, self._share = UNNAMED, None
        is_unnamed = self._what == UNNAMED
        if not sys.stderr.isatty():
            if now > self._next_line:
                self._next_line = now + LOG_EVERY
                done = "" if self._share is None else f"{self._share:.0%} after "
                self.note(f"{self._what}: {done}{now - self._began:.0f} s")
        elif now > self._since + (LONG_WAIT if is_unnamed else PATIENCE) or (now > self._next_line and not is_unnamed):
            self._bar = self._bar or _start_bar(self._what, self._share)
            self._bar.update(self._bar.task_ids[0], completed=self._share or 0, refresh=True)


def _is_importing(frame: FrameType | None) -> bool:
    while frame and not frame.f_code.co_filename.startswith("<frozen importlib"):
        frame = frame.f_back
    return frame is not None


def _start_bar(what: str, share: float | None) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    bar = Progress(
        *Progress.get_default_columns(),
        TimeElapsedColumn(),  # it moves on even while one slow tile holds the share up
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(what, total=None if share is None else 1)
    bar.start()
    bar.console.show_cursor()  # Ctrl+C ends the process with no chance to bring it back
    return bar
