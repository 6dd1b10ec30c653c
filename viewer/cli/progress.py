"""Progress and warnings, on standard error."""

import sys
import time
from typing import TYPE_CHECKING, Self

import click

from ..errors import printable

if TYPE_CHECKING:
    from rich.progress import Progress

PATIENCE = 0.4  # seconds before a bar is worth showing
LOG_EVERY = 5.0  # seconds between lines, where there is no terminal to draw a bar on


class Terminal:
    def __init__(self) -> None:
        self.results = sys.stdout
        self._bar: Progress | None = None
        self._what = ""
        self._since = time.monotonic()
        self._drawn = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def clear(self) -> None:
        if self._bar:
            self._bar.stop()
            self._bar = None

    def note(self, text: str) -> None:
        self.clear()
        click.echo(printable(text), err=True)

    def progress(self, what: str, share: float | None) -> None:
        """Show what is being done. With no share, the wait is long and of unknown length."""
        now, fresh = time.monotonic(), what != self._what
        if fresh:
            self.clear()
            self._what, self._since = what, now
        if not sys.stderr.isatty():
            if (fresh and share is None) or (share is not None and now - self._since > LOG_EVERY):
                self._since = now
                self.note(what if share is None else f"{what}: {share:.0%}")
        elif share is None or now - self._since > PATIENCE:
            self._bar = self._bar or _start_bar(what, share)
            self._bar.update(self._bar.task_ids[0], completed=share or 0)
            if share is not None and now > self._drawn + 0.1:  # from this thread, so that it spares a debugger's prompt
                self._drawn = now
                self._bar.refresh()


def _start_bar(what: str, share: float | None) -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    bar = Progress(
        console=Console(stderr=True),
        auto_refresh=share is None,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(what, total=None if share is None else 1)
    bar.start()
    bar.console.show_cursor()  # Ctrl+C ends the process with no chance to bring it back
    return bar
