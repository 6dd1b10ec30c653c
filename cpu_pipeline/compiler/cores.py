"""How many cores there are to work on."""

import functools
import os


@functools.cache
def core_count() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_thread_count() -> int:
    """`RASTERTWIN_THREADS`, or else one for each core."""
    wanted = os.environ.get("RASTERTWIN_THREADS", "")
    return int(wanted) if wanted.isdecimal() and int(wanted) > 0 else core_count()
