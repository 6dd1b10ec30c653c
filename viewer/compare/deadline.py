"""Ends a search for causes when its time is up."""

import contextlib
import math
import time
from collections.abc import Iterator

from ..errors import RastertwinError

TIMES_THE_WAIT = 2.75  # with the last trial, a whole command then takes about four times as long as with no search
LEAST_SECONDS = 5.0


class OutOfTimeError(Exception):
    """Raised inside a trial. The search catches it, and keeps the causes that it has found."""


class Deadline:
    """The time that a search may take. Compiling kernels is left out, since that is done only once."""

    def __init__(self, seconds: float = math.inf) -> None:
        if math.isnan(seconds) or seconds < 0:
            raise RastertwinError(f"the search should be given 0 seconds or more, not {seconds}")
        self.seconds = seconds
        self.has_stopped_a_search = False
        self._end = math.inf

    @classmethod
    def after_waiting(cls, seconds: float) -> "Deadline":
        """Give the usual deadline for someone who has waited so long for the two pictures."""
        return cls(max(TIMES_THE_WAIT * seconds, LEAST_SECONDS))

    @contextlib.contextmanager
    def running(self) -> Iterator[None]:
        from cpu_pipeline.compiler.kernel import after_compiling

        self._end = time.monotonic() + self.seconds
        with after_compiling(self._postpone):
            yield

    def _postpone(self, seconds: float) -> None:
        self._end += seconds

    def check(self) -> None:
        if time.monotonic() >= self._end:
            self.has_stopped_a_search = True
            raise OutOfTimeError
