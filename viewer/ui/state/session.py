"""The window's state, and all that can be done to it. Only the main thread touches it."""

import contextlib
import dataclasses
import queue
import sys
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cpu_pipeline.compiler.lanes import Array

from ...compare.driver import RuleTable, with_rules
from ...compare.reference import read_reference
from ...compare.report import Outcome
from ...errors import RastertwinError, describe_failure, printable
from ...passes import plan
from ...rendering.paths import Picture, Size
from ...scene import Scene, load
from ..launch import Launch
from ..workers.gpu_thread import GpuThread
from ..workers.jobs import Job, Message
from ..workers.link import Link

IMAGE_SUFFIXES = (".png", ".jpg", ".jpeg", ".bmp", ".tga", ".ppm")
READS_FILES = ("mesh", "texture", "bump", "environment", "detail", "crease")  # such keys change in the background


@dataclass
class Comparison:
    """Of two pictures of one scene. The later fields arrive when they are ready."""

    number: int
    pictures: tuple[Picture, Picture]
    heat: Array
    histogram: Array
    verdict: str
    outcome: Outcome | None  # unless they match, it is known only with the causes
    causes: dict[str, int] | None = None
    cause_map: Array | None = None
    by_cause: Array | None = None
    flip: tuple[Array, float] | None = None

    @property
    def passed(self) -> bool:
        return self.outcome == Outcome.MATCH


class Session:
    def __init__(self, launch: Launch, wake: Callable[[], None]) -> None:
        self.launch, self._wake = launch, wake
        self.scene: Scene | None = None
        self.source: str | None = None
        self.reference, self.tolerance = launch.reference, launch.tolerance
        self.pair = ("reference", launch.pair[1]) if launch.reference else launch.pair
        self.pane_size: Size | None = None
        self.pixel: tuple[int, int] | None = None
        self.wants_flip = False
        self.driver_rules: RuleTable | None = None

        self.job: Job | None = None
        self.pictures: dict[str, tuple[int, Picture]] = {}  # each path's newest, with its job's number
        self.comparison: Comparison | None = None
        self.history: dict[str, Any] | None = None
        self.failure = ""  # why the worker has no picture of this job
        self.status: tuple[str, float | None] | None = None
        self.loading: float | None = None
        self.notice, self.notice_is_bad = "", False
        self.errands, self.opened = 0, 0

        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._as_opened: Scene | None = None
        self._last_good: Scene | None = None
        self._loads, self._stages_stamp, self._stages_changed = 0, self._stamp(), False
        self._worker_busy = False
        self.link = Link(self._post)
        self.gpu = GpuThread(self._post, self.link.jobs.put)
        self.open(launch.source, launch.changes)

    @property
    def size(self) -> Size | None:
        own = self.reference.image.shape[1::-1] if self.reference and "reference" in self.pair else None
        return self.launch.size or (self.scene and self.scene.size) or own or self.pane_size

    @property
    def follows_driver(self) -> bool:
        return self.launch.driver_rules is not False and "gpu" in self.pair

    @property
    def drawn_scene(self) -> Scene | None:
        """The scene with the rules that it is drawn by."""
        if self.scene and self.follows_driver and self.driver_rules:
            return with_rules(self.scene, self.driver_rules)
        return self.scene

    def is_current(self, number: int) -> bool:
        return self.job is not None and number == self.job.number

    def say(self, text: str, bad: bool = False) -> None:
        if bad and text != self.notice:
            print(f"rastertwin: {printable(text)}", file=sys.stderr, flush=True)
        self.notice, self.notice_is_bad = text, bad

    def open(self, source: str | None, changes: Mapping[str, Any] | None = None) -> None:
        """A model, a scene, or an image to stand in for OpenGL's picture."""
        if self.scene and Path(source or "").suffix.lower() in IMAGE_SUFFIXES:
            self._in_background("reference", lambda _: read_reference(Path(source or "")))
        else:
            self._in_background(
                "opened", lambda progress: (source, _ready(load(source, progress).updated(changes or {})))
            )

    def change(self, changes: Mapping[str, Any]) -> None:
        if not (scene := self.scene) or not changes:
            return
        if any(key.rpartition(".")[2] in READS_FILES for key in changes):
            self._in_background("changed", lambda _: _ready(scene.updated(changes)))
            return
        try:
            self.scene = scene.updated(changes)
            self.say("")
        except RastertwinError as error:
            self.say(str(error), bad=True)

    def reset_camera(self) -> None:
        if opened := self._as_opened:
            self.change({"camera": opened.camera, "viewport": opened.viewports})

    def show_path(self, pane: int, path: str) -> None:
        pair = list(self.pair)
        pair[1 - pane] = pair[pane] if pair[1 - pane] == path else pair[1 - pane]
        pair[pane] = path
        self.pair = (pair[1], pair[0]) if pair[1] == "reference" else (pair[0], pair[1])
        if set(self.pair) == {"reference", "gpu"}:  # the one stands in for the other
            self.pair = (path, "cpu")

    def screenshot(self) -> None:
        self._send_errand(save_under=self.launch.output)
        self.say("Saving the screenshot diff...")

    def measure_rules(self) -> None:
        self._send_errand(measure_rules=True)

    def cancel(self) -> None:
        self.link.stop()
        self.status, self.errands, self._worker_busy = None, 0, False
        self.failure = "Cancelled. Any change draws it again."

    def update(self) -> bool:
        """Take in what has arrived, and send off what has changed. True if there is news to show."""
        news = False
        with contextlib.suppress(queue.Empty):
            while True:
                kind, number, content = self._messages.get_nowait()
                getattr(self, f"on_{kind}")(number, content)
                news = True
        if (stamp := self._stamp()) not in (None, self._stages_stamp):
            self._stages_stamp, self._stages_changed = stamp, True
            if self._worker_busy and not (self.status and self.status[1] is None):  # compiling comes to an end
                self.cancel()
        return self._submit() or news

    def close(self) -> None:
        deadline = time.monotonic() + 3  # a screenshot that was asked for should not be lost
        while self.errands and time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                kind, number, content = self._messages.get(timeout=0.05)
                if kind in ("saved", "errand_done"):
                    getattr(self, f"on_{kind}")(number, content)
        self.link.stop()

    def _post(self, message: Message) -> None:
        self._messages.put(message)
        self._wake()

    def _stamp(self) -> tuple[int, int] | None:
        with contextlib.suppress(OSError):  # an editor may be replacing the file just now
            if self.launch.stages:
                return (facts := self.launch.stages.stat()).st_mtime_ns, facts.st_size
        return None

    def _in_background(self, kind: str, work: Callable[[Callable[[float], None]], Any]) -> None:
        self._loads, self.loading = self._loads + 1, 0.0

        def run(number: int) -> None:
            try:
                result = kind, work(lambda share: self._post(Message("loading", number, share)))
            except Exception as error:
                result = "not_loaded", describe_failure(error)
            self._post(Message("loaded", number, result))

        threading.Thread(target=run, args=[self._loads], name="loading", daemon=True).start()

    def _submit(self) -> bool:
        if not (self.scene and (size := self.size)):
            return False
        if self.pixel and not (self.pixel[0] < size[0] and self.pixel[1] < size[1]):
            self.pixel = None
        old = self.job
        given = {"reference": self.reference} if self.reference and "reference" in self.pair else {}
        job = Job(
            old.number if old else 0,
            self.opened,
            self.scene,
            size,
            self.pair,
            self.tolerance,
            self.launch.stages,
            self.pixel,
            self.wants_flip,
            given=given,
            follows_driver=self.follows_driver,
            driver_rules=self.driver_rules,
        )
        same = old and all(getattr(old, name) == getattr(job, name) for name in ("size", "pair", "tolerance", "given"))
        if not (old and same and old.scene is job.scene) or self._stages_changed:
            job = dataclasses.replace(job, number=job.number + 1)
        elif (old.pixel, old.flip) == (job.pixel, job.flip):
            return False
        self.job, self.failure, self._stages_changed = job, "", False
        self.pictures |= {path: (job.number, picture) for path, picture in given.items()}
        self._send(job)
        if not old and self.launch.driver_rules:
            self.measure_rules()
        return True

    def _send(self, job: Job) -> None:
        if not self.link.process:
            self.link.restart()
        self._worker_busy = True
        self.gpu.jobs.put(job)

    def _send_errand(self, **errand: Any) -> None:
        self._submit()
        if self.job:
            self.errands += 1
            self._send(dataclasses.replace(self.job, **errand))
            self._send(self.job)  # the errand may have cut it short

    def on_loading(self, number: int, share: float) -> None:
        if number == self._loads:
            self.loading = share

    def on_loaded(self, number: int, result: tuple[str, Any]) -> None:
        if number != self._loads:
            return
        (kind, content), self.loading = result, None
        if kind == "not_loaded":
            self._refuse(content, fatal=self.scene is None)
        elif kind == "reference":
            self.reference = content
            self.show_path(0, "reference")
        elif kind == "changed":
            self.scene = content
        else:
            self.source, self.scene = content
            self._as_opened, self.opened, self.pixel = self.scene, self.opened + 1, None
            self.say("")
            for warning in content[1].warnings:
                print(printable(f"warning: {warning}"), file=sys.stderr, flush=True)

    def _refuse(self, reason: str, fatal: bool) -> None:
        if fatal:
            raise RastertwinError(reason)
        self.say(reason, bad=True)

    def on_refused(self, number: int, reason: str) -> None:
        """The scene cannot be drawn, so the last one that could comes back."""
        self._refuse(reason, fatal=not self.pictures)
        if self.is_current(number):
            self.failure, self.scene = reason, self._last_good or self.scene

    def on_failed(self, number: int, reason: str) -> None:
        if self.is_current(number):
            self.failure = reason

    def on_worker_ended(self, _number: int, status: int) -> None:
        if not self.link.process:
            self.cancel()
            self.failure = f"The CPU process ended with status {status}. Any change starts it again."

    def on_picture(self, number: int, picture: Picture) -> None:
        if number >= self.pictures.get(picture.path, (0,))[0]:
            self.pictures[picture.path] = number, picture

    def on_preview(self, number: int, picture: Picture) -> None:
        self.pictures[picture.path] = number - 1, picture

    def on_compared(self, number: int, fields: dict[str, Any]) -> None:
        self.comparison = Comparison(number, **fields)
        for picture in self.comparison.pictures:
            self.on_picture(number, picture)
        if self.job and self.is_current(number):
            self._last_good = self.job.scene

    def on_details(self, number: int, fields: dict[str, Any]) -> None:
        if self.comparison and self.comparison.number == number:
            self.comparison = dataclasses.replace(self.comparison, **fields)

    def on_history(self, _number: int, history: dict[str, Any]) -> None:
        self.history = history

    def on_status(self, number: int, status: tuple[str, float | None] | None) -> None:
        self.status, self._worker_busy = status, status is not None or not self.is_current(number)

    def on_measured(self, _number: int, rules: RuleTable) -> None:
        self.driver_rules = rules

    def on_rules(self, _number: int, rules: dict[str, Any]) -> None:
        self.change({"rules": rules})
        self.say("The CPU path now follows the driver's measured rules.")

    def on_saved(self, _number: int, folder: Path) -> None:
        self.say(f"Saved the screenshot diff in {folder.absolute()}")
        print(printable(self.notice), flush=True)

    def on_warning(self, _number: int, text: str) -> None:
        self.say(text, bad=True)

    def on_errand_done(self, _number: int, _content: None) -> None:
        self.errands = max(self.errands - 1, 0)


def _ready(scene: Scene) -> Scene:
    """Normals, adjacency and mip levels are made by the first plan, which is better done in the background too."""
    plan(scene, (64, 64))
    return scene
