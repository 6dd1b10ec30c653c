"""What the two worker processes share: taking jobs, loading their scenes, telling progress, and giving way."""

import contextlib
import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from typing import BinaryIO, cast

from ...gpu.owner import IDLE_SECONDS, take_system_messages
from ...output import prepare_streams
from ...rendering.paths import Paths
from ...scene import Scene
from ...scene.scene import build_scene
from ...scene.schema import table_of
from ...scene.versus import Versus, versus_of
from . import pipes
from .jobs import PATIENCE, Job, Mailbox
from .messages import Began, Compiling, Ended, Message, Working

STATUS_EVERY = 0.2  # seconds


class Superseded(BaseException):
    """A newer job has come. This is no Exception, so that nothing on the way takes it for a fault."""


class Server:
    """Does one job after another. A subclass says what that means."""

    def __init__(self, replies: BinaryIO) -> None:
        self.jobs = Mailbox()
        self.paths = Paths(progress=self.progress, expects_repeats=False)
        self.scene = Scene()
        self.versus: Versus | None = None
        self.has_compiled = True  # kernels, since a subclass last cleared this
        self.safe_until = 0.0  # before this time, no newer job cancels the present one
        self._replies, self._sending = replies, threading.Lock()
        self._generation = -1
        self._last_status = 0.0
        self._is_compiling = False

    def warm_up(self) -> None:
        """Load what the first job will need, while there is none."""

    def do(self, job: Job) -> None:
        raise NotImplementedError

    def serve(self) -> None:
        self.warm_up()
        while True:
            while not self.jobs.wait(IDLE_SECONDS):
                take_system_messages()
            job = self.jobs.take()
            self._last_status, self._is_compiling = time.monotonic(), False
            self.safe_until = math.inf if job.is_errand else self._last_status + PATIENCE
            self.send(Began(job.ticket))
            with contextlib.suppress(Superseded):
                self.do(job)
            self.send(Ended(job.ticket))

    def send(self, message: Message) -> None:
        with self._sending:
            try:
                pipes.send(message, self._replies)
            except OSError:
                os._exit(0)  # the window has gone

    def progress(self, what: str, share: float | None) -> None:
        """Tell the window what is being done. With no share, that is compiling kernels, which nothing can cancel."""
        now = time.monotonic()
        if self._is_compiling != (share is None):
            self._is_compiling = share is None
            self.send(Compiling(self._is_compiling))
        if share is None:
            self.has_compiled = True
        elif now > self.safe_until and self.jobs.wait():
            raise Superseded
        if now > self._last_status + STATUS_EVERY:
            self._last_status = now
            self.send(Working(what, share))

    def load(self, job: Job) -> None:
        """Give the job's scene its files, which are read only if that was not done for an earlier job."""
        earlier = self.scene.arrangement if job.generation == self._generation else None
        self.scene = build_scene(table_of(job.scene), earlier, lambda share: self.send(Working("Loading", share)))
        self._generation = job.generation
        self.scene = self.adjusted(self.scene, job)
        self.versus = versus_of(self.scene, self.scene.window.versus, self.versus if earlier else None)

    def adjusted(self, scene: Scene, job: Job) -> Scene:
        """Give the scene that is really to be drawn."""
        return scene

    def scene_of(self, side: int) -> Scene:
        return self.versus.scene if self.versus and side else self.scene


def run_process(make_server: Callable[[BinaryIO], Server]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The pipes move aside, so that a user's print() reaches the terminal and input() finds nothing.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    prepare_streams()
    sys.stdout = sys.stderr
    server = make_server(replies)

    def listen() -> None:
        try:
            while True:
                server.jobs.put(cast(Job, pipes.receive(requests)))
        finally:
            os._exit(0)  # the window has gone

    threading.Thread(target=listen, daemon=True).start()
    server.serve()
