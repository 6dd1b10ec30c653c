"""How threads that run the same kernel deal out its jobs, and wait for each other between its steps."""

from typing import NamedTuple

from .arrays import Array, LongRows
from .kernel import kernel
from .lanes import UNCOMPILED, is_raised, take_next

# The columns of a thread's counters. The first three count the jobs that were taken from its share.
TAKEN, TAKEN_BY_OWNER, TAKEN_BY_OTHERS, BEGUN, FINISHED, TICKS = range(6)
COUNTER_COLUMNS = 16  # two cache lines, which are fetched as a pair, so that no two threads write to the same
SPINS = 0 if UNCOMPILED else 25_000  # about half a millisecond


class Jobs(NamedTuple):
    """One thread's view of a piece of work that all share."""

    counters: LongRows  # a row for each thread
    thread: int


@kernel
def next_job(jobs: Jobs, count: int) -> int:
    """Take one of `count` jobs. When none is left, the result is `count`.

    Each thread has a share of neighbouring jobs, so that from frame to frame its data stays in its own core's cache.
    When that is done it helps the others, from the far end of their shares: on neighbouring tiles, each core would
    prefetch what the other is writing.
    """
    threads = len(jobs.counters)
    jobs.counters[jobs.thread, BEGUN] = 1
    for offset in range(threads):
        owner = (jobs.thread + offset) % threads
        first, end = count * owner // threads, count * (owner + 1) // threads
        counters = jobs.counters[owner]
        if take_next(counters[TAKEN:]) < end - first:
            if owner == jobs.thread:
                return first + take_next(counters[TAKEN_BY_OWNER:])
            return end - 1 - take_next(counters[TAKEN_BY_OTHERS:])
    return count


@kernel
def all_finished(jobs: Jobs) -> bool:
    """Once no job is left, wait a moment for the threads that still have one. False if the moment was too short.

    Threads that have not begun are not waited for, since they will find nothing to do.
    """
    has_waited_before = take_next(jobs.counters[jobs.thread, FINISHED:]) > 0
    spins = 0 if has_waited_before else SPINS // len(jobs.counters)  # the slow thread may be in need of this core
    for other in range(len(jobs.counters)):
        while is_raised(jobs.counters[other, BEGUN:]) and not is_raised(jobs.counters[other, FINISHED:]):
            spins -= 1
            if spins < 0:
                return False
    return True


@kernel
def piece_containing(ends: Array, position: int) -> int:
    """Of pieces that lie end to end, find the one that holds a position, by bisection."""
    low, high = 0, len(ends)
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if ends[middle] > position else (middle + 1, high)
    return low
