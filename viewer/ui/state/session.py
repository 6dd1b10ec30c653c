"""Ties the document, the user's way of looking at it and the workers together. Only the main thread touches it."""

import contextlib
import queue
import sys
import time
from collections.abc import Callable, Mapping

from ...compare.driver import RuleTable, with_rules
from ...errors import RastertwinError, printable
from ...rendering.picture import Size
from ...scene.scene import Scene
from ..launch import Launch
from ..workers.dispatcher import Dispatcher
from ..workers.jobs import Job, Wanted
from ..workers.messages import (
    Compared,
    Drawn,
    Finished,
    Message,
    Refused,
    RulesMeasured,
    Saved,
    StageFailed,
    Warned,
    WorkerEnded,
    Working,
)
from .document import Document
from .loader import Edited, Loaded, NotLoaded, Opened, ReferenceRead
from .results import Results
from .watch import FileWatch

CLOSING_SECONDS = 3  # to finish a screenshot that was asked for


class Session:
    """The whole state of one window.

    `wake` may be called from any thread, and has to lead to a call of `update` on the main one.
    """

    def __init__(self, launch: Launch, wake: Callable[[], None]) -> None:
        self.launch, self._wake = launch, wake
        self._messages: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self.document = Document(wake)
        self.results = Results()
        self.dispatcher = Dispatcher(self._post)
        self.stages_watch = FileWatch([launch.stages] if launch.stages else [])

        self.reference, self.tolerance = launch.reference, launch.tolerance
        self.pair = ("reference", launch.pair[1]) if launch.reference else launch.pair
        self.pane_size: Size | None = None
        self.pixel: tuple[int, int] | None = None
        self.wants_flip = False
        self.driver_rules: RuleTable | None = None
        self.notice, self.notice_is_bad = "", False
        self._shown_share: float | None = None  # of the loading
        self.open(launch.source, launch.changes)

    @property
    def scene(self) -> Scene | None:
        return self.document.scene

    @property
    def size(self) -> Size | None:
        """The size of the pictures: as asked for, or the scene's, or the reference's, or that of a pane."""
        of_reference = self.reference.size if self.reference and "reference" in self.pair else None
        return self.launch.size or (self.scene.size if self.scene else None) or of_reference or self.pane_size

    @property
    def follows_driver(self) -> bool:
        return self.launch.driver_rules is not False and "gpu" in self.pair

    @property
    def drawn_scene(self) -> Scene | None:
        """The scene with the rules that it is drawn by."""
        if self.scene and self.follows_driver and self.driver_rules:
            return with_rules(self.scene, self.driver_rules)
        return self.scene

    def is_current(self, job: int) -> bool:
        return self.dispatcher.is_current(job)

    def say(self, text: str, bad: bool = False) -> None:
        """Put a notice in the status line. Bad news goes to the terminal too."""
        if bad and text != self.notice:
            print(f"rastertwin: {printable(text)}", file=sys.stderr, flush=True)
        self.notice, self.notice_is_bad = text, bad

    def open(self, source: str | None, changes: Mapping[str, object] | None = None) -> None:
        self.document.open(source, changes or {})

    def change(self, changes: Mapping[str, object]) -> None:
        """Set dotted keys of the scene, or say why that cannot be done."""
        if not changes:
            return
        try:
            self.document.change(changes)
            self.say("")
        except RastertwinError as error:
            self.say(str(error), bad=True)

    def show_path(self, pane: int, path: str) -> None:
        """Show a path in the first or the second pane. If the other pane has it, the two change places."""
        pair = list(self.pair)
        if pair[1 - pane] == path:
            pair[1 - pane] = pair[pane]
        pair[pane] = path
        self.pair = (pair[1], pair[0]) if pair[1] == "reference" else (pair[0], pair[1])
        if set(self.pair) == {"reference", "gpu"}:  # the one stands in for the other
            self.pair = (path, "cpu")

    def screenshot(self) -> None:
        self._submit()
        self.dispatcher.send_errand(save_under=self.launch.output)
        self.say("Saving the screenshot diff...")

    def measure_rules(self) -> None:
        self._submit()
        self.dispatcher.send_errand(measure_rules=True)

    def cancel(self) -> None:
        self.dispatcher.stop()
        self.results.status, self.results.failure = None, "Cancelled. Any change draws it again."

    def update(self) -> bool:
        """Take in what has arrived, and send off what has changed. True if there is news to show."""
        news = self.document.loader.share != self._shown_share
        if loaded := self.document.loader.take():
            self._take_loaded(loaded)
            news = True
        self._shown_share = self.document.loader.share
        while not self._messages.empty():
            self._take_message(self._messages.get())
            news = True
        if stages_changed := self.stages_watch.has_changed():
            is_compiling = self.results.status is not None and self.results.status.share is None
            if self.dispatcher.is_busy and not is_compiling:  # the old file may have an endless loop
                self.cancel()
        return self._submit(redraw=stages_changed) or news

    def close(self) -> None:
        deadline = time.monotonic() + CLOSING_SECONDS
        while self.dispatcher.errands and time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                if isinstance(message := self._messages.get(timeout=0.05), Saved | Finished):
                    self._take_message(message)
        self.dispatcher.stop()

    def _post(self, message: Message) -> None:
        self._messages.put(message)
        self._wake()

    def _submit(self, redraw: bool = False) -> bool:
        """Ask for the pictures that the present state calls for. True if they are not those already asked for."""
        if not (self.scene and (size := self.size)):
            return False
        if self.pixel and not (self.pixel[0] < size[0] and self.pixel[1] < size[1]):
            self.pixel = None
        reference = self.reference if "reference" in self.pair else None
        wanted = Wanted(
            size,
            self.pair,
            self.tolerance,
            stages=self.launch.stages,
            reference=reference,
            follows_driver=self.follows_driver,
        )
        job = Job(
            number=0,
            opened=self.document.opened,
            scene=self.scene,
            wanted=wanted,
            pixel=self.pixel,
            flip=self.wants_flip,
            driver_rules=self.driver_rules,
        )
        is_first = self.dispatcher.job is None
        if not self.dispatcher.submit(job, redraw):
            return False
        self.results.failure = ""
        if reference and self.dispatcher.job:
            self.results.take(Drawn(self.dispatcher.job.number, reference))
        if is_first and self.launch.driver_rules:
            self.measure_rules()
        return True

    def _take_loaded(self, loaded: Loaded) -> None:
        match loaded:
            case NotLoaded(reason):
                self._refuse(reason, fatal=self.scene is None)
            case ReferenceRead(picture):
                self.reference = picture
                self.show_path(0, "reference")
            case Edited(scene):
                self.document.scene = scene
            case Opened(_, scene):
                self.document.replace(loaded)
                self.pixel = None
                self.say("")
                for warning in scene.warnings:
                    print(printable(f"warning: {warning}"), file=sys.stderr, flush=True)

    def _take_message(self, message: Message) -> None:
        results = self.results
        match message:
            case Working():
                results.status, self.dispatcher.is_busy = message, True
            case Finished():
                results.status = None
                self.dispatcher.note_finished(message)
            case RulesMeasured(rules, replace_own):
                self.driver_rules = rules
                if replace_own:
                    self.change({"rules": rules})
                    self.say("The CPU path now follows the driver's measured rules.")
            case Saved(folder):
                self.say(f"Saved the screenshot diff in {folder.absolute()}")
                print(printable(self.notice), flush=True)
            case Warned(text):
                self.say(text, bad=True)
            case Refused(job, reason):
                self._refuse(reason, fatal=not results.pictures)
                if self.is_current(job):
                    results.failure = reason
                    self.document.take_back()
            case StageFailed(job, reason):
                if self.is_current(job):
                    results.failure = reason
            case WorkerEnded(exit_status):
                if not self.dispatcher.link.process:
                    self.cancel()
                    results.failure = f"The CPU process ended with status {exit_status}. Any change starts it again."
            case _:
                results.take(message)
                if isinstance(message, Compared) and self.dispatcher.job and self.is_current(message.job):
                    self.document.last_drawn = self.dispatcher.job.scene

    def _refuse(self, reason: str, fatal: bool) -> None:
        """Say why something cannot be done. With nothing at all to show, the window has no reason to stay open."""
        if fatal:
            raise RastertwinError(reason)
        self.say(reason, bad=True)
