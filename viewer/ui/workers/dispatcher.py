"""Numbers the jobs and sends them on their way: first to the OpenGL process, and with its pictures to the CPU's.

A worker gives way to a newer job by itself, between two parts of its work. One that does not is ended.
"""

import dataclasses
import itertools
import threading
import time

from ...rendering.picture import Picture
from .jobs import PATIENCE, Errand, Job
from .link import Link
from .messages import ContextLost, Drawn, DriverDone, DriverFailed, Message, Post, WorkerEnded, Working

SLOW_SECONDS = 1.0  # work that takes longer is shown, even if it tells nothing of itself
STUCK_SECONDS = 0.5  # that a newer job waits for a worker to give way


class Dispatcher:
    def __init__(self, post: Post) -> None:
        self._post = post
        self._tickets = itertools.count(1)
        self._lock = threading.Lock()
        self._gpu_pictures: dict[int, tuple[int, Picture]] = {}  # each side's newest, with its job's number
        self._forewarned = 0  # the number of the last job that the CPU's process was told of in advance
        self.link = Link("worker", post)
        self.gpu_link = Link("gpu_worker", self._from_gpu)
        self.job: Job | None = None  # the newest
        self.pictured = 0  # the number of the last job that has been compared

    @property
    def links(self) -> tuple[Link, Link]:
        return self.gpu_link, self.link

    @property
    def is_busy(self) -> bool:
        return any(link.is_busy for link in self.links)

    @property
    def errands(self) -> int:
        """How many are not yet done."""
        jobs = [job for link in self.links for job in (*link.waiting, link.present)]
        return len({id(job.errand) for job in jobs if job and job.is_errand})

    @property
    def status(self) -> Working | None:
        """What the workers are at, if that is slow."""
        for link in self.links:
            if status := link.status:
                return status
        is_slow = any(link.present and time.monotonic() > link.began + SLOW_SECONDS for link in self.links)
        return Working("Working", None) if is_slow else None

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
        if old is None or old.generation != job.generation:  # both processes can then load at once
            self._forewarn(self.job)
        self._send(self.job)
        return True

    def send_errand(self, errand: Errand) -> None:
        if self.job:
            self._send(dataclasses.replace(self.job, errand=errand))
            self._send(self.job)  # the errand may have cut it short

    def keep_moving(self) -> None:
        """See to it that no old work holds up the newest job. Call this often while the workers are busy."""
        now, job = time.monotonic(), self.job
        if not job:
            return
        present = self.link.present
        if present and present.number != job.number and not self.link.waiting and now > self.link.began + PATIENCE:
            self._forewarn(job)  # OpenGL is not done with it yet, but the old one is of no use
        for link in self.links:
            if not (present := link.present) or not _may_hang(present) or link.is_compiling:
                continue
            if now > link.began + PATIENCE:
                link.keep_spare()
            is_overdue = link.waiting and now > max(link.waiting_since, link.began + PATIENCE) + STUCK_SECONDS
            # A shader's first picture is worth its compilation, unless the shader has changed since.
            is_wasted = self.pictured == present.number or _shaders_of(present) != _shaders_of(job)
            if is_overdue and is_wasted:
                link.replace()

    def cancel(self) -> None:
        """End whatever the workers are doing."""
        for link in self.links:
            if link.is_busy:
                link.restart()

    def close(self) -> None:
        for link in self.links:
            link.close()

    def _send(self, job: Job) -> None:
        self.gpu_link.send(dataclasses.replace(job, ticket=next(self._tickets)))

    def _forewarn(self, job: Job) -> None:
        with self._lock:
            if self._forewarned < job.number:
                self._forewarned = job.number
                self.link.send(dataclasses.replace(job, ticket=next(self._tickets), is_forewarning=True))

    def _pass_on(self, job: Job, done: DriverDone | None) -> None:
        """Give the CPU's process a job. If OpenGL has failed at it, that process still draws its own picture."""
        pictures = {side: picture for side, (number, picture) in self._gpu_pictures.items() if number == job.number}
        with self._lock:
            self._forewarned = max(self._forewarned, job.number)
            job = dataclasses.replace(job, ticket=next(self._tickets), gpu_pictures=pictures)
            self.link.send(dataclasses.replace(job, gpu_pixel=done.pixel, probes=done.probes) if done else job)

    def _from_gpu(self, message: Message) -> None:
        present = self.gpu_link.present
        match message:
            case Drawn(number, side, picture):
                self._gpu_pictures[side] = number, picture
            case DriverDone() if present:
                self._pass_on(present, message)
                return
            case ContextLost(reason):
                lost = [*filter(None, [present]), *self.gpu_link.waiting]
                self.gpu_link.restart()
                message = self._failure(f"{reason[0].upper()}{reason[1:]}.", lost)
            case WorkerEnded(exit_status, lost):
                message = self._failure(f"The OpenGL driver has crashed, with status {exit_status}.", lost)
        self._post(message)

    def _failure(self, reason: str, lost: list[Job]) -> DriverFailed:
        """A failure costs the picture that was being drawn. The jobs that were waiting go to a new process."""
        if lost:
            self._pass_on(lost[0], None)
            for job in (each for each in lost[1:] if each.is_errand):
                self._send(job)
            if self.job and self.job.number != lost[0].number:
                self._send(self.job)
        return DriverFailed(lost[0].number if lost else 0, reason)


def _may_hang(job: Job) -> bool:
    """Only a shader of the user's can keep a compiler, a driver or a search from looking up."""
    return job.scene.has_user_shaders and not job.is_errand


def _shaders_of(job: Job) -> list[object]:
    return [*job.scene.arrangement.shaders.values()]
