"""The process that draws, compares and explains on the CPU, so that none of it can hold the window up."""

import math
import os
import signal
import sys
import threading
import time
from typing import BinaryIO, cast

from ...compare.comparison import explain, report_of
from ...compare.driver import RuleTable, fit_rules, with_rules
from ...compare.metrics import flip_map
from ...compare.pixel import pixel_history
from ...compare.report import Limits, Outcome, Report
from ...debugging.driver_values import questions_about
from ...debugging.tracing import trace_pixel
from ...errors import RastertwinError, StageError
from ...exercises.suite import MOST_CHECKED_ROWS, run_checks
from ...exercises.user_file import UserStages
from ...output import prepare_streams, unused_folder, write_files
from ...rendering.animation import DEFAULT_FRAMES, animation_bytes
from ...rendering.legends import annotated
from ...rendering.paths import Paths
from ...rendering.picture import Picture, Size
from ...scene import Scene
from ...scene.scene import build_scene
from ...scene.schema import table_of
from ...scene.versus import Versus, versus_of
from . import pipes
from .jobs import Export, Job, Mailbox, MeasureRules, Screenshot
from .messages import (
    Checked,
    Compared,
    Drawn,
    Explained,
    Finished,
    FlipMeasured,
    Message,
    PixelInspected,
    Refused,
    RulesMeasured,
    Saved,
    Searched,
    StageFailed,
    Traced,
    Warned,
    Working,
)

PATIENCE = 0.4  # seconds that a picture may take before a newer job cancels it; any less, and none might ever end
CALM = 0.12  # seconds without a new job before explaining begins
SEARCH_CALM = 0.5  # and before the shaders are searched, which begins with a compilation that nothing can cancel
STATUS_EVERY = 0.2
CHECK_SECONDS = 3  # for one call of a user's stage
PREVIEWS = (8, 3)  # the ray tracer's pictures come this much smaller first


class Superseded(BaseException):
    """A newer job has come. This is no Exception, so that nothing on the way takes it for a fault."""


class Worker:
    def __init__(self, replies: BinaryIO) -> None:
        self.jobs = Mailbox()
        self._replies = replies
        self._sending = threading.Lock()
        self._paths = Paths(progress=self._progress)
        self._scene, self._generation, self._number = Scene(), -1, -1
        self._versus: Versus | None = None
        self._checked: UserStages | None = None
        self._inspected: object = None  # what the last pixel's history was of
        self._report: Report | None = None  # of the job with that number
        self._is_explained = False
        self._searched = -1  # the number of the last job whose shaders were
        self._driver_rules: RuleTable = {}
        self._has_compiled = True  # since the last frame was timed
        self._safe_until = 0.0  # before this time, no newer job cancels the present one
        self._last_status = 0.0

    def serve(self) -> None:
        while True:
            job = self.jobs.take()
            self._last_status = time.monotonic()
            self._safe_until = math.inf if job.is_errand else self._last_status + PATIENCE
            try:
                self._do(job)
            except Superseded:
                pass
            except StageError as error:
                self._send(StageFailed(job.number, str(error)))
            except Exception as error:
                self._send(Refused.because_of(error, job.number))
            self._send(Finished(job.number, job.is_errand))

    def _send(self, message: Message) -> None:
        with self._sending:
            pipes.send(message, self._replies)

    def _progress(self, what: str, share: float | None) -> None:
        now = time.monotonic()
        if share is None:
            self._has_compiled = True
        elif now > self._safe_until and self.jobs.wait():
            raise Superseded
        if now > self._last_status + STATUS_EVERY:
            self._last_status = now
            self._send(Working(what, share))

    def _do(self, job: Job) -> None:
        if job.needs_probes:
            self._driver_rules = self._driver_rules or fit_rules(self._paths, job.probes).rules
            self._send(RulesMeasured(self._driver_rules, replace_own=job.errand == MeasureRules()))
        if job.errand == MeasureRules():
            return
        if job.number != self._number or self._report is None:
            self._number, self._report, self._is_explained = job.number, None, False
            self._prepare(job)
            self._report = self._compare(job)
        if isinstance(job.errand, Screenshot | Export):
            self._save(self._report, job.errand)
            return
        if job.extras.pixel and not self.jobs.wait():
            self._inspect(job, self._report.scenes[job.extras.side], job.extras.pixel)
        if job.extras.flip:
            self._measure_flip(self._report)
        self._safe_until = 0.0
        if not self.jobs.wait(CALM):
            self._explain(self._report)
            if self._scene.has_own_shaders and self._searched != job.number and not self.jobs.wait(SEARCH_CALM):
                self._search(job)

    def _prepare(self, job: Job) -> None:
        """Load the job's files, unless that was done for an earlier one."""
        earlier = self._scene.arrangement if job.generation == self._generation else None
        self._scene = build_scene(table_of(job.scene), earlier, lambda share: self._send(Working("Loading", share)))
        self._generation = job.generation
        if job.wanted.follows_driver:
            self._scene = with_rules(self._scene, job.driver_rules or self._driver_rules)
        self._versus = versus_of(self._scene, self._scene.window.versus, self._versus if earlier else None)
        self._paths.use_stages(job.wanted.stages)
        if (user := self._paths.user) and user is not self._checked:
            self._send(Checked(()))
            self._send(Working("Checking your stages", 0.0))
            self._checked, user.most_rows = user, MOST_CHECKED_ROWS
            self._send(Checked(tuple(run_checks(user.stages, CHECK_SECONDS))))

    def _compare(self, job: Job) -> Report:
        wanted = job.wanted
        pictures = job.gpu_pictures | ({0: wanted.reference} if wanted.reference else {})
        missing = sorted({0, 1} - set(pictures), key=lambda side: wanted.pair[side])  # the ray tracer is the slowest
        for side in missing:
            pictures[side] = self._draw(job, side)
            if side != missing[-1]:  # the last comes with the comparison
                self._send(Drawn(job.number, side, pictures[side]))
        report = report_of(self._scene, (pictures[0], pictures[1]), Limits(wanted.tolerance), self._versus)
        self._send(
            Compared(
                job.number,
                pictures=report.pictures,
                heat=report.diff,
                histogram=report.histogram,
                verdict=report.summary(explained=False),
                outcome=Outcome.MATCH if report.passed else None,
            )
        )
        return report

    def _draw(self, job: Job, side: int) -> Picture:
        path, size = job.wanted.pair[side], job.wanted.size
        scene = self._versus.scene if self._versus and side else self._scene

        def drawn(size: Size) -> Picture:
            return annotated(self._paths.picture(scene, path, size), scene)

        if path == "ray" and not job.is_errand:
            for divisor in PREVIEWS:
                smaller = (max(size[0] // divisor, 1), max(size[1] // divisor, 1))
                self._send(Drawn(job.number, side, drawn(smaller), is_preview=True))
                self._safe_until = 0.0
        picture = drawn(size)
        if self._has_compiled and path == "cpu" and not picture.by_user:  # compiling is no part of a frame's time
            self._send(Drawn(job.number, side, picture))
            picture, self._has_compiled = drawn(size), False
        return picture

    def _inspect(self, job: Job, scene: Scene, pixel: tuple[int, int]) -> None:
        wants_rays = "ray" in job.wanted.pair or job.extras.observer is not None
        if (asked := (job.number, pixel, job.extras.side, job.extras.event, wants_rays)) != self._inspected:
            history = pixel_history(self._paths, scene, job.wanted.size, *pixel, rays=wants_rays)
            history.gpu, self._inspected = job.gpu_pixel, asked
            self._send(PixelInspected(history))
            traces = trace_pixel(self._paths, scene, job.wanted.size, pixel, job.extras.event)
            self._send(Traced(job.number, traces, questions_about(traces.which, traces.fragment) if traces else None))

    def _search(self, job: Job) -> None:
        from ...debugging.search import find_undefined

        self._send(Searched(job.number, find_undefined(self._paths, self._scene, job.wanted.size)))
        self._searched = job.number

    def _explain(self, report: Report) -> None:
        if self._is_explained:
            return
        explain(self._paths, report)
        self._is_explained = True
        self._send(
            Explained(
                self._number,
                causes=report.causes,
                cause_map=report.cause_map,
                by_cause=report.by_cause if report.over_tolerance else None,
                verdict=report.verdict,
                outcome=report.outcome,
                nothing_shows=report.nothing_shows,
            )
        )

    def _measure_flip(self, report: Report) -> None:
        try:
            self._send(FlipMeasured(self._number, *flip_map(report.first.image, report.second.image)))
        except RastertwinError as error:
            self._send(Warned(str(error)))

    def _save(self, report: Report, errand: Screenshot | Export) -> None:
        folder = unused_folder(errand.under)
        try:
            if isinstance(errand, Screenshot):
                self._explain(report)
                report.save(folder)
                self._send(Saved("the screenshot diff", folder))
                return
            path = next((each.path for each in reversed(report.pictures) if each.path in ("cpu", "ray")), "cpu")
            content = animation_bytes(
                self._paths,
                report.second_scene,
                path,
                report.second.size,
                kind=errand.animation,
                frames=DEFAULT_FRAMES,
                suffix=".gif",
            )
            write_files(folder, {f"{errand.animation}.gif": content})
            self._send(Saved(f"the {errand.animation}", folder / f"{errand.animation}.gif"))
        except RastertwinError as error:
            self._send(Warned(str(error)))


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # The pipes move aside, so that a user's print() reaches the terminal and input() finds nothing.
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    prepare_streams()
    sys.stdout = sys.stderr
    worker = Worker(replies)

    def listen() -> None:
        try:
            while True:
                worker.jobs.put(cast(Job, pipes.receive(requests)))
        finally:
            os._exit(0)  # the window has gone

    threading.Thread(target=listen, daemon=True).start()
    import cpu_pipeline.executor  # noqa: F401  (while the window is still opening)

    try:
        worker.serve()
    except BrokenPipeError:
        os._exit(0)


if __name__ == "__main__":
    main()
