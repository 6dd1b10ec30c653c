"""Draws OpenGL's picture of the newest job, in a context of its own, and passes the job on with it."""

import dataclasses
import threading
from collections.abc import Callable

from cpu_pipeline.compiler.lanes import Array

from ...compare.driver import probe_pictures
from ...compare.pixel import stored_at
from ...errors import describe_failure
from ...rendering.paths import Paths, Picture
from .jobs import Job, Mailbox, Message


class GpuThread:
    def __init__(self, post: Callable[[Message], None], pass_on: Callable[[Job], None]) -> None:
        self.jobs, self.paths = Mailbox(), Paths()
        self._post, self._pass_on = post, pass_on
        self._last: tuple[int, Picture] | None = None
        self._probes: dict[str, Array] = {}
        threading.Thread(target=self._serve, name="OpenGL", daemon=True).start()

    def _serve(self) -> None:
        while True:
            job = self.jobs.take()
            try:
                self._pass_on(self._completed(job))
            except Exception as error:
                self._last = None
                self._post(Message("refused", job.number, describe_failure(error)))
                if job.is_errand:
                    self._post(Message("errand_done", job.number))

    def _completed(self, job: Job) -> Job:
        if job.needs_probes:
            if not self._probes:
                self._probes, self._last = probe_pictures(self.paths), None
            job = dataclasses.replace(job, probes=self._probes)
        if job.measure_rules or "gpu" not in job.pair:
            return job
        if self._last is None or self._last[0] != job.number:
            loaded = self.paths.gpu.object_count
            self._last = job.number, self.paths.picture(job.scene, "gpu", job.size)
            if self.paths.gpu.object_count != loaded and not self.jobs.wait():  # compiling is no part of a frame's time
                self._post(Message("picture", *self._last))
                self._last = job.number, self.paths.picture(job.scene, "gpu", job.size)
            self._post(Message("picture", *self._last))
        stored = stored_at(self.paths.gpu.framebuffer, *job.pixel) if job.pixel else None
        return dataclasses.replace(job, given=job.given | {"gpu": self._last[1]}, stored=stored)
