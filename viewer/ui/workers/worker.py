"""The process that draws, compares and explains on the CPU, so that none of it can hold the window up."""

import os
import pickle
import signal
import sys
import threading
import time
from typing import Any, BinaryIO

from ...compare.comparison import explain, report_of
from ...compare.driver import RuleTable, fit_rules, with_rules
from ...compare.metrics import flip_map
from ...compare.pixel import pixel_history
from ...compare.report import Limits, Outcome, Report
from ...errors import RastertwinError, StageError, describe_failure
from ...output import prepare_streams, unused_folder
from ...rendering.paths import Paths, Picture
from ...scene import Scene
from ...scene.scene import build_scene
from .jobs import Job, Mailbox, Message

PATIENCE = 0.4  # seconds that a picture may take before a newer job cancels it; any less, and none might ever end
CALM = 0.12  # seconds without a new job before explaining begins
STATUS_EVERY = 0.2
PREVIEWS = (8, 3)  # the ray tracer's pictures come this much smaller first


class Superseded(BaseException):
    """Not an Exception, so that nothing on the way takes it for a fault."""


class Worker:
    def __init__(self, replies: BinaryIO) -> None:
        self.jobs = Mailbox()
        self._replies = replies
        self._sending = threading.Lock()
        self._paths = Paths(progress=self._progress)
        self._scene, self._opened, self._number = Scene(), -1, -1
        self._report: Report | None = None
        self._driver_rules: RuleTable = {}
        self._explained, self._cold = False, True
        self._safe_until = self._last_status = 0.0

    def _send(self, kind: str, content: Any = None) -> None:
        with self._sending:
            pickle.dump(Message(kind, self._number, content), self._replies)
            self._replies.flush()

    def _progress(self, what: str, share: float | None) -> None:
        now, self._cold = time.monotonic(), self._cold or share is None
        if share is not None and now > self._safe_until and self.jobs.wait():
            raise Superseded
        if now > self._last_status + STATUS_EVERY:
            self._last_status = now
            self._send("status", (what, share))

    def serve(self) -> None:
        while True:
            job = self.jobs.take()
            self._last_status = time.monotonic()
            self._safe_until = float("inf") if job.is_errand else self._last_status + PATIENCE
            try:
                self._do(job)
            except Superseded:
                pass
            except StageError as error:
                self._send("failed", str(error))
            except Exception as error:
                self._send("refused", describe_failure(error))
            self._send("errand_done" if job.is_errand else "status")

    def _do(self, job: Job) -> None:
        if job.needs_probes and not self._driver_rules:
            self._driver_rules = fit_rules(self._paths, job.probes).rules
            self._send("measured", self._driver_rules)
        if job.measure_rules:
            self._send("rules", self._driver_rules)
            return
        if job.number != self._number or self._report is None:
            self._number, self._report, self._explained = job.number, None, False
            self._report = self._compared(job)
        if job.save_under:
            self._explain(self._report)
            self._save(self._report, job)
            return
        if job.pixel and not self.jobs.wait():
            history = pixel_history(self._paths, self._scene, job.size, *job.pixel, rays="ray" in job.pair)
            self._send("history", history | {"gpu": job.stored})
        if job.flip:
            self._flip(self._report)
        self._safe_until = 0.0
        if not (self._report.over_tolerance and self.jobs.wait(CALM)):
            self._explain(self._report)

    def _compared(self, job: Job) -> Report:
        earlier = self._scene.arrangement if job.opened == self._opened else None
        self._scene = build_scene(job.scene, earlier, lambda share: self._send("status", ("Loading", share)))
        self._opened = job.opened
        if job.follows_driver:
            self._scene = with_rules(self._scene, job.driver_rules or self._driver_rules)
        self._paths.use_stages(job.stages)
        pictures = dict(job.given)
        for path in sorted(set(job.pair) - set(pictures)):
            pictures[path] = self._picture(path, job)
        report = report_of(self._scene, pictures[job.pair[0]], pictures[job.pair[1]], Limits(job.tolerance))
        shown = {"pictures": (report.first, report.second), "heat": report.diff, "histogram": report.histogram}
        outcome = Outcome.MATCH if report.passed else None
        self._send("compared", shown | {"verdict": report.summary(explained=False), "outcome": outcome})
        return report

    def _picture(self, path: str, job: Job) -> Picture:
        for divisor in PREVIEWS if path == "ray" and not job.is_errand else ():
            smaller = (max(job.size[0] // divisor, 1), max(job.size[1] // divisor, 1))
            self._send("preview", self._paths.picture(self._scene, path, smaller))
            self._safe_until = 0.0
        picture = self._paths.picture(self._scene, path, job.size)
        if self._cold and path == "cpu" and not picture.by_user:  # compiling is no part of a frame's time
            self._send("picture", picture)
            picture = self._paths.picture(self._scene, path, job.size)
            self._cold = False
        if not job.given:
            self._send("picture", picture)
        return picture

    def _explain(self, report: Report) -> None:
        if not self._explained:
            explain(self._paths, report)
            self._explained = True
            found = {"by_cause": report.by_cause if report.over_tolerance else None, "cause_map": report.cause_map}
            self._send(
                "details", found | {"causes": report.causes, "verdict": report.verdict, "outcome": report.outcome}
            )

    def _flip(self, report: Report) -> None:
        try:
            self._send("details", {"flip": flip_map(report.first.image, report.second.image)})
        except RastertwinError as error:
            self._send("warning", str(error))

    def _save(self, report: Report, job: Job) -> None:
        assert job.save_under
        try:
            report.save(folder := unused_folder(job.save_under))
            self._send("saved", folder)
        except RastertwinError as error:
            self._send("warning", str(error))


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
                worker.jobs.put(pickle.load(requests))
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
