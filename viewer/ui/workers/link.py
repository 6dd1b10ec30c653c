"""The window's end of the pipe to the worker process."""

import contextlib
import dataclasses
import pickle
import subprocess
import sys
import threading

from ...processes import start_module
from .jobs import Mailbox
from .messages import PROTOCOL, Post, WorkerEnded

PIPE_BYTES = 2**20  # the most that Linux allows by default


def _widen(process: "subprocess.Popen[bytes]") -> None:
    """A picture has megabytes, and each time that a pipe fills up, one process waits for the other."""
    if sys.platform == "linux":
        import fcntl

        for pipe in filter(None, (process.stdin, process.stdout)):
            with contextlib.suppress(OSError):
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)


class Link:
    def __init__(self, post: Post) -> None:
        self.jobs, self._post = Mailbox(), post
        self.process: subprocess.Popen[bytes] | None = None
        self.restart()
        threading.Thread(target=self._send, name="to the worker", daemon=True).start()

    def restart(self) -> None:
        """End the worker and start another, which is the one sure way out of a user's endless loop."""
        self.stop()
        self.process = start_module(f"{__package__}.worker")
        _widen(self.process)
        threading.Thread(target=self._receive, args=[self.process], name="from the worker", daemon=True).start()

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()

    def _send(self) -> None:
        while True:
            job = self.jobs.take()
            scene = job.scene.without_meshes()  # the worker loads them itself, once
            if (process := self.process) and process.stdin:
                with contextlib.suppress(OSError, ValueError):  # the receiver reports its end
                    pickle.dump(dataclasses.replace(job, scene=scene, versus=None), process.stdin, PROTOCOL)
                    process.stdin.flush()

    def _receive(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            while True:
                message = pickle.load(process.stdout)
                if process is self.process:
                    self._post(message)
        if process is self.process:
            self.process = None
            self._post(WorkerEnded(process.returncode))
