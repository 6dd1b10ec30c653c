"""The window's end of the pipe to the worker process."""

import contextlib
import dataclasses
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...scene.schema import table_of
from .jobs import Mailbox, Message


class Link:
    def __init__(self, post: Callable[[Message], None]) -> None:
        self.jobs, self._post = Mailbox(), post
        self.process: Any = None
        self.restart()
        threading.Thread(target=self._send, name="to the worker", daemon=True).start()

    def restart(self) -> None:
        """The one sure way out of a user's endless loop."""
        self.stop()
        # The worker has to be this very installation, and the current folder must not shadow its modules.
        search = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[3])]))
        command = [sys.executable, "-P", "-m", f"{__package__}.worker"]
        environment = os.environ | {"PYTHONPATH": search, "PYTHONBREAKPOINT": "0"}  # it has no terminal to ask
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        threading.Thread(target=self._receive, args=[self.process], name="from the worker", daemon=True).start()

    def stop(self) -> None:
        process, self.process = self.process, None
        if process:
            process.kill()

    def _send(self) -> None:
        while True:
            job = self.jobs.take()
            if process := self.process:
                with contextlib.suppress(OSError, ValueError):  # the receiver reports its end
                    pickle.dump(dataclasses.replace(job, scene=table_of(job.scene)), process.stdin)
                    process.stdin.flush()

    def _receive(self, process: Any) -> None:
        with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError), process:
            while True:
                message = pickle.load(process.stdout)
                if process is self.process:
                    self._post(message)
        if process is self.process:
            self.process = None
            self._post(Message("worker_ended", 0, process.returncode))
