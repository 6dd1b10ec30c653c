"""The window's end of the pipe to the worker process."""

import contextlib
import dataclasses
import pickle
import subprocess
import threading
from typing import cast

from ...processes import start_module
from . import pipes
from .jobs import Mailbox
from .messages import Message, Post, WorkerEnded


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
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            pipes.widen(pipe)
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
                    pipes.send(dataclasses.replace(job, scene=scene, versus=None), process.stdin)

    def _receive(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            while True:
                message = cast(Message, pipes.receive(process.stdout))
                if process is self.process:
                    self._post(message)
        if process is self.process:
            self.process = None
            self._post(WorkerEnded(process.returncode))
