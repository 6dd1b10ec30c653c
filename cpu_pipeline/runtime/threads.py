"""One pool of threads for every kernel. Kernels release the GIL, so the threads truly run side by side."""

import os
import queue
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import NamedTuple

import numpy as np

from ..compiler.arrays import Array
from ..compiler.jobs import COUNTER_COLUMNS, TICKS, Jobs
from ..compiler.lanes import UNCOMPILED

FIRST_NAP, LONGEST_NAP = 1e-4, 2e-3  # seconds
LOOK_EVERY = 0.05

Work = Callable[[Jobs], None]


class _Task:
    """One piece of work, and the threads that have joined in."""

    def __init__(self, work: Work, threads: int) -> None:
        # Lanes outside a primitive overflow, which only uncompiled kernels would report.
        self._work = np.errstate(all="ignore")(work) if UNCOMPILED else work
        self._counters = np.zeros((threads, COUNTER_COLUMNS), np.int64)
        self._has_joined: dict[int, bool] = {}  # the first to write decides: the helper, or the leader who has finished
        self._outcomes: queue.SimpleQueue[BaseException | None] = queue.SimpleQueue()

    def help(self, thread: int) -> None:
        if self._has_joined.setdefault(thread, True):
            try:
                self._work(Jobs(self._counters, thread))
                self._outcomes.put(None)
            except BaseException as error:
                self._outcomes.put(error)

    def lead(self) -> None:
        """Work as thread 0, and then wait for those helpers that have begun. A helper's error is raised here."""
        try:
            self._work(Jobs(self._counters, 0))
        finally:
            helpers = [thread for thread in range(1, len(self._counters)) if self._has_joined.setdefault(thread, False)]
            errors = [self._outcomes.get() for _ in helpers]
        for error in filter(None, errors):
            raise error


# A team is a queue for each helper thread, and serves one caller at a time. The standard library's pool has futures,
# which would cost a small frame a twentieth of its time.
_Team = list[queue.SimpleQueue[_Task]]
_idle_teams: list[_Team] = []
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_idle_teams.clear)  # threads do not survive a fork


def _serve(tasks: queue.SimpleQueue[_Task], thread: int) -> None:
    while True:
        tasks.get().help(thread)


def share(work: Work, threads: int) -> None:
    """Run `work` on up to that many threads, the caller's included. They deal out the jobs with `next_job`."""
    try:
        team = _idle_teams.pop()
    except IndexError:
        team = []
    try:
        while len(team) < threads - 1:
            team.append(queue.SimpleQueue())
            threading.Thread(target=_serve, args=(team[-1], len(team)), name="kernel", daemon=True).start()
        task = _Task(work, max(threads, 1))
        for tasks in team[: max(threads - 1, 0)]:
            tasks.put(task)
        task.lead()
    finally:
        _idle_teams.append(team)


class Watcher(NamedTuple):
    """Follows slow work from the caller's thread. If `look` raises, `cancel` has to bring the work to a quick end."""

    look: Callable[[Array], None]  # given the counters
    cancel: Callable[[], None]


def share_steps(work: Callable[[Array, int], bool], steps: int, threads: int, watcher: Watcher | None = None) -> Array:
    """Share work that has several steps, and give the processor's ticks that the caller spent in each.

    `work(counters, thread)` gets a table of counters for each step. It returns False if it has given up waiting for a
    slow thread, and is then called again after a nap.
    """
    counters = np.zeros((steps, max(threads, 1), COUNTER_COLUMNS), np.int64)
    departed: list[int] = []  # once a thread has left, either it has failed or there is nothing more to take

    def persist(jobs: Jobs) -> None:
        nap = FIRST_NAP
        try:
            while not work(counters, jobs.thread) and not departed:
                time.sleep(nap)
                nap = min(2 * nap, LONGEST_NAP)
        finally:
            departed.append(jobs.thread)

    if watcher is None:
        share(persist, threads)
        return counters[:, 0, TICKS]
    with ThreadPoolExecutor(1, thread_name_prefix="kernel") as leader:
        done = leader.submit(share, persist, threads)
        try:
            while wait([done], LOOK_EVERY).not_done:
                watcher.look(counters)
        except BaseException:
            watcher.cancel()
            raise
        done.result()
    return counters[:, 0, TICKS]
