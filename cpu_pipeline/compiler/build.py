"""Compiles units side by side.

Numba's compiler is Python, and so runs on one core. Helper processes therefore take some of the units, and leave them
in the cache. Whatever a helper fails to leave there is compiled in this process.
"""

import collections
import contextlib
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from pathlib import Path

from .cache import KernelCache, cache_folder
from .cores import default_thread_count
from .dependencies import dependencies_of
from .units import Unit

MOST_HELPERS = 4  # each takes 300 MB, and more would only wait for the largest unit


class Build:
    """Starts the helpers at once. `finish` joins in and loads the units; `close` ends the helpers."""

    def __init__(self, units: Sequence[Unit]) -> None:
        self._units = [unit for unit in units if not unit.address.value]
        missing = [unit for unit in self._units if not KernelCache(unit.dispatcher).file(unit.signature).exists()]
        largest_first = sorted(missing, key=lambda unit: -dependencies_of(unit.dispatcher).size)
        self._waiting = collections.deque(largest_first)
        self._helpers: list[subprocess.Popen[str]] = []
        self._busy: list[threading.Lock] = []  # for each helper, held while it has a unit
        if missing and os.access(cache_folder(), os.W_OK):
            for _ in range(min(default_thread_count() - 1, len(missing) - 1, MOST_HELPERS)):
                with contextlib.suppress(OSError):
                    self._start_helper()

    def finish(self) -> None:
        while unit := self._take():
            unit.compile()
        for busy in self._busy:
            with busy:
                pass
        for unit in reversed(self._units):  # callers come first in the list, and a running kernel may call one at once
            unit.load()

    def close(self) -> None:
        self._waiting.clear()
        for helper in self._helpers:
            helper.kill()

    def _take(self) -> Unit | None:
        with contextlib.suppress(IndexError):
            return self._waiting.popleft()
        return None

    def _start_helper(self) -> None:
        # The helper has to be this very installation, and the current folder must not shadow its modules.
        search = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
        helper = subprocess.Popen(
            [sys.executable, "-P", "-m", f"{__package__}.helper"],
            env=os.environ | {"PYTHONPATH": search, "OPENBLAS_NUM_THREADS": "1"},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        busy = threading.Lock()
        self._helpers.append(helper)
        self._busy.append(busy)
        threading.Thread(target=self._feed, args=(helper, busy), name="compiling", daemon=True).start()

    def _feed(self, helper: subprocess.Popen[str], busy: "threading.Lock") -> None:
        """A helper writes a line whenever it is ready for a unit's name."""
        assert helper.stdout
        with contextlib.suppress(OSError), helper:
            is_ready = helper.stdout.readline()
            with busy:
                while is_ready and (unit := self._take()):
                    print(unit.__name__, file=helper.stdin, flush=True)
                    is_ready = helper.stdout.readline()
