"""The process that draws through OpenGL. A driver that hangs or crashes takes only this process with it."""

import contextlib
from functools import partial
from typing import BinaryIO

from cpu_pipeline.cache import Cache
from cpu_pipeline.compiler.arrays import Array

from ...compare.driver import probe_pictures
from ...compare.pixel import StoredValues, stored_on_driver
from ...debugging.driver_values import Questions, ask_driver
from ...errors import ContextLostError, RastertwinError
from ...passes.observer.view import observer_frame
from ...rendering.legends import annotated, observer_legend
from ...rendering.paths import drawing_of
from ...rendering.picture import Picture
from ...scene.presentation import Observer
from .jobs import Job
from .messages import ContextLost, Drawn, DriverAsked, DriverDone, Observed, Refused, Warned
from .serving import Server, run_process

QUICK_SECONDS = 0.5  # a slower picture is not drawn a second time, merely to time it without its compilation


class GpuWorker(Server):
    def __init__(self, replies: BinaryIO) -> None:
        super().__init__(replies)
        self._results = Cache()  # so that each is drawn again only when what it shows has changed
        self._probes: dict[str, Array] = {}

    def warm_up(self) -> None:
        with contextlib.suppress(RastertwinError):  # the first job that needs OpenGL will tell of it
            self.paths.gpu  # noqa: B018

    def do(self, job: Job) -> None:
        try:
            self.send(self._done(job))
        except ContextLostError as error:
            self.send(ContextLost(str(error)))
        except Exception as error:
            self.send(Refused.because_of(error, job.number))

    def _done(self, job: Job) -> DriverDone:
        """Work out all that only OpenGL can give."""
        extras, remember = job.extras, self._results.get
        sides = [side for side, path in enumerate(job.wanted.pair) if path == "gpu"]
        if sides or extras.observer:
            self.load(job)
        for side in sides:
            remember(side, job.number, partial(self._draw, job, side))
        if job.needs_probes:
            self._probes = self._probes or probe_pictures(self.paths)
        if extras.observer:
            key = (job.number, extras.observer, extras.rays)
            remember("observer", key, partial(self._observe, job, extras.observer))
        stored = None
        if extras.pixel and (extras.side in sides or (sides and not self.versus)):
            pixel_key = (job.number, extras.pixel, extras.texel, extras.side)
            stored = remember("pixel", pixel_key, partial(self._stored_values, job, extras.pixel))
        if extras.questions and extras.questions[0] == job.number:
            remember("questions", extras.questions, partial(self._ask, job, extras.questions[1]))
        return DriverDone(job.ticket, stored, self._probes if job.needs_probes else {})

    def _draw(self, job: Job, side: int) -> None:
        scene, loaded = self.scene_of(side), self.paths.gpu.object_count
        for _ in range(2):  # compiling is no part of a frame's time
            picture = annotated(self.paths.picture(scene, "gpu", job.wanted.size), scene)
            self.send(Drawn(job.number, side, picture))
            if self.paths.gpu.object_count == loaded or picture.seconds > QUICK_SECONDS or self.jobs.wait():
                break

    def _observe(self, job: Job, observer: Observer) -> None:
        size = job.wanted.size
        self.paths.draw_on_driver(drawing_of(self.scene, observer_frame(self.scene, observer, size, job.extras.rays)))
        gpu, legend = self.paths.gpu, observer_legend(self.scene, observer, size)
        self.send(Observed(Picture("gpu", gpu.renderer, gpu.framebuffer.read_color(), legend=legend)))

    def _ask(self, job: Job, questions: Questions) -> None:
        try:
            values = ask_driver(self.paths, self.scene_of(job.extras.side), job.wanted.size, questions)
            self.send(DriverAsked(job.number, values))
        except ContextLostError:
            raise
        except RastertwinError as error:  # the scene itself can still be drawn
            self.send(Warned(f"The driver's values cannot be read: {error}"))

    def _stored_values(self, job: Job, pixel: tuple[int, int]) -> StoredValues:
        scene = self.scene_of(job.extras.side)
        texel = job.extras.texel
        return stored_on_driver(self.paths, scene, job.wanted.size, texel or pixel, is_texel=bool(texel))


if __name__ == "__main__":
    run_process(GpuWorker)
