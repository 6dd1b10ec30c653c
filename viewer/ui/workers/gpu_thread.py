"""Draws OpenGL's picture of the newest job, in a context of its own, and passes the job on with it."""

import dataclasses
import threading
from collections.abc import Callable

from cpu_pipeline.compiler.arrays import Array

from ...compare.driver import probe_pictures
from ...compare.pixel import stored_at
from ...errors import describe_failure
from ...rendering.paths import Paths
from .jobs import Job, Mailbox
from .messages import Drawn, Finished, Post, Refused


class GpuThread:
    def __init__(self, post: Post, pass_on: Callable[[Job], None]) -> None:
        self.jobs, self.paths = Mailbox(), Paths()
        self._post, self._pass_on = post, pass_on
        self._last: Drawn | None = None  # what the framebuffers hold
        self._probes: dict[str, Array] = {}
        threading.Thread(target=self._serve, name="OpenGL", daemon=True).start()

    def _serve(self) -> None:
        while True:
            job = self.jobs.take()
            try:
                self._pass_on(self._completed(job))
            except Exception as error:
                self._last = None
                self._post(Refused(job.number, describe_failure(error)))
                if job.is_errand:
                    self._post(Finished(job.number, was_errand=True))

    def _completed(self, job: Job) -> Job:
        """The job, with all that only OpenGL can give."""
        if job.needs_probes:
            if not self._probes:
                self._probes, self._last = probe_pictures(self.paths), None
            job = dataclasses.replace(job, probes=self._probes)
        if job.measure_rules or "gpu" not in job.wanted.pair:
            return job
        if self._last is None or self._last.job != job.number:
            loaded = self.paths.gpu.object_count
            self._last = self._draw(job)
            if self.paths.gpu.object_count != loaded and not self.jobs.wait():  # compiling is no part of a frame's time
                self._last = self._draw(job)
        stored = stored_at(self.paths.gpu.framebuffer, *job.pixel) if job.pixel else None
        return dataclasses.replace(job, gpu_picture=self._last.picture, gpu_pixel=stored)

    def _draw(self, job: Job) -> Drawn:
        drawn = Drawn(job.number, self.paths.picture(job.scene, "gpu", job.wanted.size))
        self._post(drawn)
        return drawn
