"""A process that compiles the units whose names it is sent into the cache. See `build`."""

import gc
import os
import pkgutil
import queue
import sys
import threading

from numba.core.registry import cpu_target


def main() -> None:
    gc.disable()  # it would take a tenth of the time, and this process is soon over
    names: queue.SimpleQueue[str] = queue.SimpleQueue()

    def listen() -> None:
        for line in sys.stdin:
            names.put(line.strip())
        os._exit(0)  # whoever asked has gone, so there is no point in finishing

    cpu_target.target_context.refresh()  # Numba's slow start, before a unit has to wait for it
    threading.Thread(target=listen, daemon=True).start()
    while True:
        print("ready", flush=True)
        pkgutil.resolve_name(names.get()).compile()


if __name__ == "__main__":
    main()
