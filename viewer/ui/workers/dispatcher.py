"""Numbers the jobs and sends them on their way: first to the OpenGL thread, which passes them to the worker."""

import dataclasses

from .gpu_thread import GpuThread
from .jobs import Errand, Job
from .link import Link
from .messages import Finished, Post


class Dispatcher:
    def __init__(self, post: Post) -> None:
        self.link = Link(post)
        self._gpu = GpuThread(post, pass_on=self.link.jobs.put)
        self.job: Job | None = None  # the newest
        self.errands = 0  # those that are not yet done
        self.is_busy = False

    def is_current(self, number: int) -> bool:
        """Whether a result with this number shows what the user has last asked for."""
        return self.job is not None and number == self.job.number

    def submit(self, job: Job, redraw: bool = False) -> bool:
        """Give the job its number and send it, unless it asks for nothing new. True if it was sent."""
        old = self.job
        if old is None or redraw or old.scene is not job.scene or old.wanted != job.wanted:
            number = old.number + 1 if old else 1
        elif old.extras != job.extras:
            number = old.number
        else:
            return False
        self.job = dataclasses.replace(job, number=number)
        self._send(self.job)
        return True

    def send_errand(self, errand: Errand) -> None:
        if self.job:
            self.errands += 1
            self._send(dataclasses.replace(self.job, errand=errand))
            self._send(self.job)  # the errand may have cut it short

    def note_finished(self, finished: Finished) -> None:
        if finished.was_errand:
            self.errands = max(self.errands - 1, 0)
        else:
            self.is_busy = not self.is_current(finished.job)

    def stop(self) -> None:
        """End the worker, whatever it is doing. The next job starts another."""
        self.link.stop()
        self.errands, self.is_busy = 0, False

    def _send(self, job: Job) -> None:
        if not self.link.process:
            self.link.restart()
        self.is_busy = True
        self._gpu.jobs.put(job)
