"""One pool of threads for every kernel."""

import functools
import os
import queue
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .kernel import kernel
from .lanes import Array, take_next

IN_ALL, BY_OWNER, BY_OTHERS = range(3)  # the columns of Jobs.taken


def default_thread_count() -> int:
    """`RASTERTWIN_THREADS`, or else the cores that this process may use."""
    wanted = os.environ.get("RASTERTWIN_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Helper:
    """A thread that runs what it is given. An executor's futures would cost a small frame a twentieth of its time."""

    def __init__(self) -> None:
        self.tasks: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self.outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()
        threading.Thread(target=self._serve, name="kernel", daemon=True).start()

    def _serve(self) -> None:
        while True:
            try:
                self.tasks.get()()
                self.outcomes.put(None)
            except BaseException as error:
                self.outcomes.put(error)


_idle: list[_Helper] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def _helper() -> _Helper:
    try:
        return _idle.pop()
    except IndexError:
        return _Helper()


class Jobs(NamedTuple):
    """Each thread has a run of jobs to itself, so that from frame to frame its data stays in its own core's cache."""

    taken: Array  # for each thread, how many of its run; the rows are two cache lines apart
    thread: int


@kernel
def next_job(jobs: Jobs, count: int) -> int:
    """One of `count` jobs, or `count` when none is left. A thread that has done its own helps the others.

    It helps from the far end of their runs: on neighbouring tiles, each core would prefetch what the other is writing.
    """
    threads = len(jobs.taken)
    for offset in range(threads):
        owner = (jobs.thread + offset) % threads
        first, end, taken = count * owner // threads, count * (owner + 1) // threads, jobs.taken[owner]
        if take_next(taken[IN_ALL:]) < end - first:
            return end - 1 - take_next(taken[BY_OTHERS:]) if offset else first + take_next(taken[BY_OWNER:])
    return count


def share(work: Callable[[int, Jobs], None], threads: int) -> None:
    """Run `work(thread, jobs)` on that many threads, which deal out the jobs with `next_job`."""
    taken = np.zeros((max(threads, 1), 16), np.int64)

    def run(thread: int) -> None:
        with np.errstate(all="ignore"):  # uncompiled, the lanes outside a primitive may overflow
            work(thread, Jobs(taken, thread))

    helpers = [_helper() for _ in range(1, threads)]
    for thread, helper in enumerate(helpers, start=1):
        helper.tasks.put(functools.partial(run, thread))
    try:
        run(0)
    finally:
        errors = [helper.outcomes.get() for helper in helpers]
        _idle.extend(reversed(helpers))
    for error in filter(None, errors):
        raise error
