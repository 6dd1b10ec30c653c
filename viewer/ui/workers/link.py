"""The window's end of the pipes to one worker process, and what it knows of that process's doings."""

import contextlib
import dataclasses
import pickle
import subprocess
import threading
import time
from typing import cast

from ...processes import start_module
from . import pipes
from .jobs import Job, Mailbox
from .messages import Began, Compiling, Ended, Message, Post, WorkerEnded, Working

Process = subprocess.Popen[bytes]


class Link:
    """`post` is called on a thread of the link's own, with each message that is not just about the process's state."""

    def __init__(self, module: str, post: Post) -> None:
        self._module, self._post = f"{__package__}.{module}", post
        self._outbox = Mailbox()
        self._lock = threading.RLock()
        self._spare: Process | None = None
        self.process: Process | None = None
        self.present: Job | None = None  # that the process is at
        self.waiting: list[Job] = []  # sent, and neither begun nor passed over
        self.began = self.waiting_since = 0.0
        self.status: Working | None = None
        self.is_compiling = False
        self.restart()
        threading.Thread(target=self._write, name=f"to the {module}", daemon=True).start()

    @property
    def is_busy(self) -> bool:
        return bool(self.present or self.waiting)

    def send(self, job: Job) -> None:
        with self._lock:
            if not self.process:
                self.restart()
            if not self.waiting:
                self.waiting_since = time.monotonic()
            self.waiting = [*self.waiting, job]
            self._outbox.put(job)

    def keep_spare(self) -> None:
        """Start another process, so that there is no wait for one if this one has to be ended."""
        self._spare = self._spare or start_module(self._module)

    def restart(self) -> None:
        """End the process and put another in its place. That is the one sure way out of a driver or a user's loop."""
        with self._lock:
            self._end()
            is_ready = self._spare is not None and self._spare.poll() is None
            self.process, self._spare = self._spare if is_ready else start_module(self._module), None
            assert self.process
            for pipe in filter(None, (self.process.stdin, self.process.stdout)):
                pipes.widen(pipe)
            threading.Thread(target=self._read, args=[self.process], name="from a worker", daemon=True).start()

    def replace(self) -> None:
        """Restart, and give the new process the jobs that were waiting."""
        with self._lock:
            waiting = self.waiting
            self.restart()
            for job in waiting:
                self.send(job)

    def close(self) -> None:
        with self._lock:
            self._end()
            if self._spare:
                self._spare.kill()

    def _end(self) -> None:
        process, self.process = self.process, None
        self.present, self.waiting, self.status, self.is_compiling = None, [], None, False
        self._outbox.clear()
        if process:
            process.kill()

    def _write(self) -> None:
        while True:
            job = self._outbox.take()
            scene = job.scene.without_meshes()  # the worker loads them itself, once
            if (process := self.process) and process.stdin:
                with contextlib.suppress(OSError, ValueError):  # the reader reports its end
                    pipes.send(dataclasses.replace(job, scene=scene), process.stdin)

    def _read(self, process: Process) -> None:
        assert process.stdout
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            while True:
                message = cast(Message, pipes.receive(process.stdout))
                with self._lock:
                    if process is not self.process:
                        break
                    self._note(message)
                if not isinstance(message, Began | Compiling):
                    self._post(message)
        with self._lock:
            if process is not self.process:
                return
            lost = [*filter(None, [self.present]), *self.waiting]
            self._end()
        self._post(WorkerEnded(process.returncode, lost))

    def _note(self, message: Message) -> None:
        match message:
            case Began(ticket):
                self.present = next((each for each in self.waiting if each.ticket == ticket), None)
                self.waiting = [each for each in self.waiting if each.ticket > ticket]
                self.began = self.waiting_since = time.monotonic()
            case Working():
                self.status = message
            case Compiling(is_compiling):
                self.is_compiling = is_compiling
            case Ended():
                self.present, self.status, self.is_compiling = None, None, False
