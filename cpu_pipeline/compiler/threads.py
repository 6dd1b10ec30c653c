"""One pool of threads for every kernel."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np


def default_thread_count() -> int:
    """`RASTERTWIN_THREADS`, or else the cores that this process may use."""
    wanted = os.environ.get("RASTERTWIN_THREADS", "")
    if wanted.isdecimal() and int(wanted) > 0:
        return int(wanted)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(256, thread_name_prefix="kernel")  # threads start only when needed


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def share(work: Callable[[int, Any], None], threads: int) -> None:
    """Run `work(thread, counter)` on that many threads, which deal out the jobs with `take_next(counter)`."""
    counter = np.zeros(1, np.int64)

    def run(thread: int) -> None:
        with np.errstate(all="ignore"):  # uncompiled, the lanes outside a primitive may overflow
            work(thread, counter)

    others = [_pool().submit(run, thread) for thread in range(1, threads)]
    try:
        run(0)
    finally:
        for other in others:
            other.result()
