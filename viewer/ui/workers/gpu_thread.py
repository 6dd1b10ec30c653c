"""Draws OpenGL's picture of the newest job, in a context of its own, and passes the job on with it."""

import dataclasses
import threading
from collections.abc import Callable
from functools import partial

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.runtime.cache import Cache

from ...compare.driver import probe_pictures
from ...compare.pixel import StoredValues, stored_at
from ...debugging.driver_values import Questions, ask_driver
from ...errors import RastertwinError
from ...passes.observer.view import observer_frame
from ...rendering.legends import annotated, observer_legend
from ...rendering.paths import Paths
from ...rendering.picture import Picture
from ...scene.presentation import Observer
from .jobs import Job, Mailbox
from .messages import Drawn, DriverAsked, Finished, Observed, Post, Refused, Warned


class GpuThread:
    def __init__(self, post: Post, pass_on: Callable[[Job], None]) -> None:
        self.jobs, self.paths = Mailbox(), Paths()
        self._post, self._pass_on = post, pass_on
        self._results = Cache()  # so that each is drawn again only when what it shows has changed
        self._probes: dict[str, Array] = {}
        threading.Thread(target=self._serve, name="OpenGL", daemon=True).start()

    def _serve(self) -> None:
        while True:
            job = self.jobs.take()
            try:
                self._pass_on(self._completed(job))
            except Exception as error:
                self._post(Refused.because_of(error, job.number))
                if job.is_errand:
                    self._post(Finished(job.number, was_errand=True))

    def _completed(self, job: Job) -> Job:
        """The job, with all that only OpenGL can give."""
        if job.needs_probes:
            self._probes = self._probes or probe_pictures(self.paths)
            job = dataclasses.replace(job, probes=self._probes)
        extras, remember = job.extras, self._results.get
        sides = [side for side, path in enumerate(job.wanted.pair) if path == "gpu"]
        pictures = {side: remember(side, job.number, partial(self._draw, job, side)) for side in sides}
        if extras.observer:
            remember(
                "observer", (job.number, extras.observer, extras.rays), partial(self._observe, job, extras.observer)
            )
        stored = None
        if extras.pixel and (extras.side in sides or (sides and not job.versus)):
            key = (job.number, extras.pixel, extras.side)
            stored = remember("pixel", key, partial(self._stored_values, job, extras.pixel))
        if extras.questions and extras.questions[0] == job.number:
            remember("questions", extras.questions, partial(self._ask, job, extras.questions[1]))
        return dataclasses.replace(job, gpu_pictures=pictures, gpu_pixel=stored)

    def _draw(self, job: Job, side: int) -> Picture:
        scene, loaded = job.scene_of(side), self.paths.gpu.object_count
        for _ in range(2):  # compiling is no part of a frame's time
            picture = annotated(self.paths.picture(scene, "gpu", job.wanted.size), scene)
            self._post(Drawn(job.number, side, picture))
            if self.paths.gpu.object_count == loaded or self.jobs.wait():
                break
        return picture

    def _observe(self, job: Job, observer: Observer) -> None:
        gpu, size = self.paths.gpu, job.wanted.size
        gpu.draw(observer_frame(job.scene, observer, size, job.extras.rays))
        legend = observer_legend(job.scene, observer, size)
        self._post(Observed(Picture("gpu", gpu.renderer, gpu.framebuffer.read_color(), legend=legend)))

    def _ask(self, job: Job, questions: Questions) -> None:
        try:
            values = ask_driver(self.paths, job.scene_of(job.extras.side), job.wanted.size, questions)
            self._post(DriverAsked(job.number, values))
        except RastertwinError as error:  # the scene itself can still be drawn
            self._post(Warned(f"The driver's values cannot be read: {error}"))

    def _stored_values(self, job: Job, pixel: tuple[int, int]) -> StoredValues:
        self.paths.gpu.draw(self.paths.frame(job.scene_of(job.extras.side), job.wanted.size))
        return stored_at(self.paths.gpu.framebuffer, *pixel)
