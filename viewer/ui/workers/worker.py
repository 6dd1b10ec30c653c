"""The process that draws, compares and explains on the CPU, so that none of it can hold the window up."""

import contextlib
from typing import BinaryIO

from ...compare.comparison import add_observer, explain, report_of
from ...compare.driver import RuleTable, fit_rules, with_rules
from ...compare.metrics import flip_map
from ...compare.pixel import pixel_history
from ...compare.report import Limits, Outcome, Report
from ...debugging.driver_values import questions_about
from ...debugging.tracing import trace_pixel
from ...errors import RastertwinError, StageError
from ...exercises.suite import MOST_CHECKED_ROWS, run_checks
from ...exercises.user_file import UserStages
from ...output import unused_folder, write_files
from ...rendering.legends import annotated
from ...rendering.picture import Picture, Size
from ...scene import Scene
from .exports import exported
from .jobs import Export, Job, MeasureRules, Screenshot
from .messages import (
    Checked,
    Compared,
    DrawInspected,
    Drawn,
    Explained,
    FlipMeasured,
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
from .serving import Server, run_process

CALM = 0.12  # seconds without a new job before explaining begins
SEARCH_CALM = 0.5  # and before the shaders are searched, which begins with a compilation that nothing can cancel
CHECK_SECONDS = 3  # for one call of a user's stage
PREVIEWS = (8, 3)  # the ray tracer's pictures come this much smaller first


class Worker(Server):
    def __init__(self, replies: BinaryIO) -> None:
        super().__init__(replies)
        self.paths.makes_thumbnails = True
        self._number = -1
        self._checked: UserStages | None = None
        self._inspected: object = None  # what the last pixel's history was of
        self._report: Report | None = None  # of the job with that number
        self._is_explained = False
        self._searched = -1  # the number of the last job whose shaders were
        self._described = -1  # likewise, whose captured draw was described
        self._driver_rules: RuleTable = {}

    def warm_up(self) -> None:
        import cpu_pipeline.executor  # noqa: F401

    def adjusted(self, scene: Scene, job: Job) -> Scene:
        return with_rules(scene, job.driver_rules or self._driver_rules) if job.wanted.follows_driver else scene

    def do(self, job: Job) -> None:
        if job.is_forewarning:
            self._report = None
            with contextlib.suppress(RastertwinError):  # the job itself will meet it again
                self.load(job)
            return
        try:
            self._do(job)
        except StageError as error:
            self.send(StageFailed(job.number, str(error)))
        except Exception as error:
            self.send(Refused.because_of(error, job.number))

    def _do(self, job: Job) -> None:
        if job.needs_probes and job.probes:
            self._driver_rules = self._driver_rules or fit_rules(self.paths, job.probes).rules
            self.send(RulesMeasured(self._driver_rules, replaces_given=job.errand == MeasureRules()))
        if job.errand == MeasureRules():
            return
        if job.number != self._number or self._report is None:
            self._number, self._report, self._is_explained = job.number, None, False
            self.load(job)
            self._check_stages(job)
            self._report = self._compare(job)
        if self._report is None:
            if job.is_errand:
                self.send(Warned("Nothing was saved, since OpenGL has drawn no picture."))
            return
        if isinstance(job.errand, Screenshot | Export):
            self._save(self._report, job.errand)
            return
        if self.scene.capture.command and self._described != job.number and not self.jobs.wait():
            self._describe_draw(job, self.scene.capture.command)
        if job.extras.pixel and not self.jobs.wait():
            self._inspect(job, self._report.scenes[job.extras.side], job.extras.pixel)
        if job.extras.flip:
            self._measure_flip(self._report)
        self.safe_until = 0.0
        if not self.jobs.wait(CALM):
            self._explain(self._report)
            if (
                (self.scene.has_user_shaders or self.scene.captured)
                and self._searched != job.number
                and not self.jobs.wait(SEARCH_CALM)
            ):
                self._search(job)

    def _check_stages(self, job: Job) -> None:
        self.paths.use_stages(job.wanted.stages)
        if (user := self.paths.user) and user is not self._checked:
            self.send(Checked(()))
            self.send(Working("Checking your stages", 0.0))
            self._checked, user.most_rows = user, MOST_CHECKED_ROWS
            self.send(Checked(tuple(run_checks(user.stages, CHECK_SECONDS)), user.describe_missing()))

    def _compare(self, job: Job) -> Report | None:
        """Draw what is missing, and compare. If the driver has failed, there is nothing to compare with."""
        wanted = job.wanted
        pictures = job.gpu_pictures | ({0: wanted.reference} if wanted.reference else {})
        missing = sorted({0, 1} - set(pictures), key=lambda side: wanted.pair[side])  # the ray tracer is the slowest
        for side in (each for each in missing if wanted.pair[each] != "gpu"):
            pictures[side] = self._draw(job, side)
            if len(pictures) < 2:  # the last comes with the comparison
                self.send(Drawn(job.number, side, pictures[side]))
        if len(pictures) < 2:
            return None
        report = report_of(self.scene, (pictures[0], pictures[1]), Limits(wanted.tolerance), self.versus)
        self.send(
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
        scene = self.scene_of(side)

        def drawn(size: Size) -> Picture:
            return annotated(self.paths.picture(scene, path, size), scene)

        if path == "ray" and not job.is_errand:
            for divisor in PREVIEWS:
                smaller = (max(size[0] // divisor, 1), max(size[1] // divisor, 1))
                self.send(Drawn(job.number, side, drawn(smaller), is_preview=True))
                self.safe_until = 0.0
        picture = drawn(size)
        # Compiling is no part of a frame's time, so such a picture is drawn again, unless it is slow in any case.
        if self.has_compiled and path == "cpu" and not (picture.by_user or self.paths.cpu.was_slow):
            self.send(Drawn(job.number, side, picture))
            picture, self.has_compiled = drawn(size), False
        return picture

    def _inspect(self, job: Job, scene: Scene, pixel: tuple[int, int]) -> None:
        wants_rays = "ray" in job.wanted.pair or job.extras.observer is not None
        extras, size = job.extras, job.wanted.size
        if (asked := (job.number, pixel, extras.texel, extras.side, extras.event, wants_rays)) != self._inspected:
            pixel, is_texel = extras.texel or pixel, bool(extras.texel)
            history = pixel_history(self.paths, scene, size, *pixel, rays=wants_rays, is_texel=is_texel)
            history.gpu, self._inspected = job.gpu_pixel, asked
            self.send(PixelInspected(history))
            traces = trace_pixel(self.paths, scene, size, pixel, extras.event, is_texel=is_texel)
            self.send(Traced(job.number, traces, questions_about(traces.which, traces.fragment) if traces else None))

    def _describe_draw(self, job: Job, command: int) -> None:
        from ...passes.captured.vertices import outline_of, vertex_table

        with self.paths.compiling_shown():
            self.send(
                DrawInspected(command, vertex_table(self.scene, command - 1), outline_of(self.scene, command - 1))
            )
        self._described = job.number

    def _search(self, job: Job) -> None:
        from ...debugging.mistakes import find_everything, frame_findings

        if self.scene.captured:  # those are what its user is waiting for
            self.send(Searched(job.number, frame_findings(self.paths, self.scene, job.wanted.size)))
        self.send(Searched(job.number, find_everything(self.paths, self.scene, job.wanted.size)))
        self._searched = job.number

    def _explain(self, report: Report) -> None:
        if self._is_explained:
            return
        explain(self.paths, report)
        self._is_explained = True
        self.send(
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
            self.send(FlipMeasured(self._number, *flip_map(report.first.image, report.second.image)))
        except RastertwinError as error:
            self.send(Warned(str(error)))

    def _save(self, report: Report, errand: Screenshot | Export) -> None:
        folder = unused_folder(errand.under)
        shown = {"window.observer": bool(errand.observer), "window.seen_from": errand.observer}
        try:
            if isinstance(errand, Screenshot) or errand.kind == "page":
                self._explain(report)
                report.observed = None
                add_observer(self.paths, report, report.scene.updated(shown))
            if isinstance(errand, Screenshot):
                report.save(folder)
                self.send(Saved("the screenshot diff", folder))
                return
            name, content = exported(self.paths, report, report.second_scene.updated(shown), errand)
            write_files(folder, {name: content})
            self.send(Saved(f"the {errand.kind}", folder / name))
        except RastertwinError as error:
            self.send(Warned(str(error)))


if __name__ == "__main__":
    run_process(Worker)
