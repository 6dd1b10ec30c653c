"""Passes messages between the window and its worker. A picture has megabytes, so its pixels go beside the pickle."""

import contextlib
import io
import pickle
import sys
from typing import IO, cast

import numpy as np

PIPE_BYTES = 2**20  # the most that Linux allows by default


def widen(pipe: IO[bytes]) -> None:
    """Each time that a pipe fills up, one process has to wait for the other."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)


def send(message: object, pipe: IO[bytes]) -> None:
    arrays: list[pickle.PickleBuffer] = []
    rest = pickle.dumps(message, protocol=5, buffer_callback=arrays.append)
    pickle.dump((rest, [len(each.raw()) for each in arrays]), pipe)
    for each in arrays:
        pipe.write(each.raw())
    pipe.flush()


def receive(pipe: IO[bytes]) -> object:
    """Wait for the next message. At the pipe's end, raise EOFError."""
    rest, lengths = pickle.load(pipe)
    arrays = [np.empty(length, np.uint8) for length in lengths]
    for each in arrays:
        if cast(io.BufferedReader, pipe).readinto(each.data) < len(each):
            raise EOFError
    return pickle.loads(rest, buffers=[each.data for each in arrays])
