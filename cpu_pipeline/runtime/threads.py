"""One pool of threads for every kernel.

A stage may be over in less time than it takes to wake a thread, so the threads spin for a moment before they sleep.
Between the steps of one call they wait inside the kernel. Between calls, each stops spinning only when the other is
inside a kernel, which leaves it the GIL.
"""

import os
import queue
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..compiler.kernel import entry, kernel
from ..compiler.lanes import UNCOMPILED, Array, is_raised, take_next

IN_ALL, BY_OWNER, BY_OTHERS, BEGUN, FINISHED, TICKS = range(6)  # the columns of Jobs.taken
COLUMNS = 16  # of a row of counters that one thread has to itself: two cache lines, which are fetched as a pair
SPINS = 0 if UNCOMPILED else 25_000  # about half a millisecond
FIRST_NAP, LONGEST_NAP = 1e-4, 2e-3  # seconds
MOST_SPINNING = 4  # a container may see many more cores than it is given time on


def _core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_thread_count() -> int:
    """`RASTERTWIN_THREADS`, or else the cores that this process may use."""
    wanted = os.environ.get("RASTERTWIN_THREADS", "")
    return int(wanted) if wanted.isdecimal() and int(wanted) > 0 else _core_count()


class Jobs(NamedTuple):
    """Each thread has a run of jobs to itself, so that from frame to frame its data stays in its own core's cache."""

    taken: Array  # for each thread, how many of its run
    thread: int
    patience: int = 0  # spins for which a thread that has finished lets the leader take the GIL first


Work = Callable[[int, Jobs], None]
Errand = Callable[[], None]


@kernel
def next_job(jobs: Jobs, count: int) -> int:
    """One of `count` jobs, or `count` when none is left. A thread that has done its own helps the others.

    It helps from the far end of their runs: on neighbouring tiles, each core would prefetch what the other is writing.
    """
    threads = len(jobs.taken)
    jobs.taken[jobs.thread, BEGUN] = 1
    for offset in range(threads):
        owner = (jobs.thread + offset) % threads
        first, end, taken = count * owner // threads, count * (owner + 1) // threads, jobs.taken[owner]
        if take_next(taken[IN_ALL:]) < end - first:
            return end - 1 - take_next(taken[BY_OTHERS:]) if offset else first + take_next(taken[BY_OWNER:])
    for _ in range(jobs.patience):
        if is_raised(jobs.taken[0, FINISHED:]):
            break
    return count


@kernel
def jobs_of_step(whole: Jobs, taken: Array) -> Jobs:
    """For work in several steps. The last one deals out `whole` itself."""
    whole.taken[whole.thread, BEGUN] = 1
    return Jobs(taken, whole.thread, 0)


@kernel
def all_finished(jobs: Jobs) -> bool:
    """When no job is left: wait a moment for the threads that still have one. Those yet to come will find none."""
    has_waited = take_next(jobs.taken[jobs.thread, FINISHED:]) > 0  # the slow one may need this core
    spins = 0 if has_waited else SPINS // len(jobs.taken)
    for other in range(len(jobs.taken)):
        while is_raised(jobs.taken[other, BEGUN:]) and not is_raised(jobs.taken[other, FINISHED:]):
            spins -= 1
            if spins < 0:
                return False
    return True


@kernel
def first_beyond(ends: Array, start: int) -> int:
    """Of pieces that lie end to end, the one in which a job starts."""
    low, high = 0, len(ends)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if ends[middle] > start else (middle + 1, high)
    return low


@entry
def _raise_and_spin(own: Array, raised: int, other: Array, awaited: int, spins: int) -> None:
    """Of two rows of counters. The other is only a hint of when to take the GIL."""
    take_next(own[raised:])
    for _ in range(spins):
        if is_raised(other[awaited:]):
            break


class _Round:
    """One piece of work, and who has joined in."""

    def __init__(self, work: Work, taken: Array, following: Array, spins: int) -> None:
        self.work, self.spins = work, spins
        self.taken, self.following = taken, following  # its counters, and the next round's
        self.joined: dict[int, bool] = {}  # the first to write decides: the helper, or the leader who has finished
        self.outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def help(self, thread: int) -> None:
        if self.joined.setdefault(thread, True):
            try:
                _run(self.work, Jobs(self.taken, thread, self.spins))
                self.outcomes.put(None)
            except BaseException as error:
                self.outcomes.put(error)
        _raise_and_spin(self.taken[thread], FINISHED, self.following[0], BEGUN, self.spins)

    def lead(self, meanwhile: Errand | None) -> None:
        try:
            if meanwhile:
                for counters in self.taken[1:]:  # a helper needs the GIL to begin
                    _raise_and_spin(self.taken[0], BEGUN, counters, BEGUN, self.spins)
                meanwhile()
            _run(self.work, Jobs(self.taken, 0))
        finally:
            helpers = [thread for thread in range(1, len(self.taken)) if self.joined.setdefault(thread, False)]
            for thread in helpers:
                _raise_and_spin(self.taken[0], FINISHED, self.taken[thread], FINISHED, self.spins)
            errors = [self.outcomes.get() for _ in helpers]
        for error in filter(None, errors):
            raise error


def _run(work: Work, jobs: Jobs) -> None:
    if UNCOMPILED:
        work = np.errstate(all="ignore")(work)  # lanes outside a primitive overflow
    work(jobs.thread, jobs)


class _Team:
    """The helpers of one caller at a time. An executor's futures would cost a small frame a twentieth of its time."""

    def __init__(self) -> None:
        self._queues: list[queue.SimpleQueue[_Round]] = []
        self._following = np.zeros((1, COLUMNS), np.int64)
        self._most_spinning = min(_core_count(), MOST_SPINNING)

    def run(self, work: Work, threads: int, meanwhile: Errand | None) -> None:
        while len(self._following) < threads:
            self._add_helper()
        taken, self._following = self._following, np.zeros(self._following.shape, np.int64)
        current = _Round(work, taken[:threads], self._following, SPINS if threads <= self._most_spinning else 0)
        for rounds in self._queues[: threads - 1]:
            rounds.put(current)
        current.lead(meanwhile)

    def _add_helper(self) -> None:
        spare = np.zeros(COLUMNS, np.int64)
        _raise_and_spin(spare, 0, spare, 0, 0)  # compile it now, or a helper may be at it as the process ends
        rounds: queue.SimpleQueue[_Round] = queue.SimpleQueue()
        threading.Thread(target=_serve, args=(rounds, len(self._following)), name="kernel", daemon=True).start()
        self._queues.append(rounds)
        self._following = np.zeros((len(self._queues) + 1, COLUMNS), np.int64)


def _serve(rounds: "queue.SimpleQueue[_Round]", thread: int) -> None:
    while True:
        rounds.get().help(thread)


_idle: list[_Team] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle.clear)


def share(work: Work, threads: int, meanwhile: Errand | None = None) -> None:
    """Run `work(thread, jobs)` on up to that many threads, which deal out the jobs with `next_job`.

    Thread 0 is the caller's, which joins in after `meanwhile`. A helper that has not begun when it is done is left out.
    """
    if threads <= 1:
        if meanwhile:
            meanwhile()
        _run(work, Jobs(np.zeros((1, COLUMNS), np.int64), 0))
        return
    try:
        team = _idle.pop()
    except IndexError:
        team = _Team()
    try:
        team.run(work, threads, meanwhile)
    finally:
        _idle.append(team)


def share_steps(work: Callable[[int, Array, Jobs], bool], steps: int, threads: int, meanwhile: Errand | None) -> Array:
    """Share `work(thread, progress, jobs)`, which is false if it gave up waiting. Gives the caller's ticks by step."""
    progress = np.zeros((steps, max(threads, 1), COLUMNS), np.int64)

    def persist(thread: int, jobs: Jobs) -> None:
        nap = FIRST_NAP
        # If a thread has left, either it failed or there is nothing more to take.
        while not work(thread, progress, jobs) and not jobs.taken[:, FINISHED].any():
            time.sleep(nap)
            nap = min(2 * nap, LONGEST_NAP)

    share(persist, threads, meanwhile)
    return progress[:, 0, TICKS]
