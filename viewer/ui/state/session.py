"""Ties the document, the user's way of looking at it and the workers together. Only the main thread touches it."""

import contextlib
import queue
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from ...compare.driver import RuleTable, sample_positions, with_rules
from ...compare.pixel import History
from ...errors import RastertwinError, ShaderFault, printable
from ...rendering.feedback import history_key
from ...rendering.image_places import ImagePlace, fit_of
from ...rendering.picture import DEFAULT_PAIR, Size, default_pair
from ...rendering.ray_tree import segments_of
from ...scene.clock import frame_of
from ...scene.pass_graph import has_image
from ...scene.presentation import Observer
from ...scene.scene import Scene
from ...scene.versus import as_table
from ..launch import Launch
from ..workers.dispatcher import Dispatcher
from ..workers.jobs import Errand, Extras, Job, MeasureRules, Wanted
from ..workers.messages import (
    Compared,
    Drawn,
    DriverFailed,
    Message,
    Refused,
    Result,
    RulesMeasured,
    Saved,
    StageFailed,
    Warned,
    WorkerEnded,
)
from .debugger import Debugger
from .document import Change, Document
from .loader import Compiled, Edited, Loaded, NotLoaded, Opened, ReferenceRead, Refreshed
from .pane_paths import PanePaths
from .results import Results
from .safekeeping import Safekeeping
from .shader_input import ShaderInput
from .shader_texts import ShaderText
from .slides import Slides
from .watch import FileWatch

CLOSING_SECONDS = 3  # to finish a screenshot that was asked for
MOST_REPLAYED = 120  # frames
CANCELLED = "Cancelled. Any change draws it again."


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
        self._pane_paths = PanePaths(launch.pair or DEFAULT_PAIR)
        self.pane_size: Size | None = None
        self.pixel: tuple[int, int] | None = None
        self._followed: tuple[tuple[int, int], ImagePlace] | None = None  # a pixel, and the texel that it stands for
        self.pixel_side = 1  # the pane that it was picked in, which matters if the two have different settings
        self.chosen_event = -1  # of its history, whose edges and trace are shown; -1 is the one that won
        self.debugger = Debugger(self.results, self.dispatcher.is_current)
        self.observed_areas: set[str] = set()  # the panes that show the observer's view in place of their own
        self._window_observer = Observer()
        self.wants_flip = False
        self.slides = Slides(launch.slides)
        self.view_keys: Callable[[], Mapping[str, object]] = dict  # those of [window] that only the widgets know
        self.experiment: int | None = None  # of the lesson, that is being tried
        self.shows_outline = True  # of the captured draw that has been chosen
        self.is_playing = False
        self.shader_input = ShaderInput(self)
        self.driver_rules: RuleTable | None = None
        self.notice, self.notice_is_bad = "", False
        self._shown_share: float | None = None  # of the loading

        self.safekeeping = Safekeeping(self)
        self.open(launch.source, launch.changes | ({"window.versus": as_table(launch.versus)} if launch.versus else {}))

    @property
    def scene(self) -> Scene | None:
        return self.document.scene

    @property
    def pair(self) -> tuple[str, str]:
        """The paths that the first and the second pane show."""
        return self._pane_paths.pair

    @property
    def size(self) -> Size | None:
        """The size of the pictures: as asked for, or the scene's, or the reference's, or that of a pane."""
        of_reference = self.reference.size if self.reference and "reference" in self.pair else None
        return self.launch.size or (self.scene.own_size if self.scene else None) or of_reference or self.pane_size

    @property
    def follows_driver(self) -> bool:
        return self.launch.driver_rules is not False and "gpu" in self.pair

    @property
    def drawn_scene(self) -> Scene | None:
        """The scene with the rules that it is drawn by."""
        if self.scene and self.follows_driver and self.driver_rules:
            return with_rules(self.scene, self.driver_rules)
        return self.scene

    def scene_of(self, side: int) -> Scene | None:
        return self.document.versus.scene if side and self.document.versus else self.scene

    def samples_of(self, side: int) -> list[tuple[float, float]]:
        """Where a pixel's samples lie in one pane, as shares of it from its top left."""
        scene = self.scene_of(side)
        measured = self.driver_rules if self.follows_driver else None
        return sample_positions(scene, measured or {}) if scene and not scene.captured else []

    @property
    def observer(self) -> Observer:
        """The observer of the scene itself, or else the window's own, which is not saved."""
        return (self.scene and self.scene.observer) or self._window_observer

    @property
    def shown_observer(self) -> Observer | None:
        return self.observer if self.scene and (self.scene.observer or self.observed_areas) else None

    @property
    def history(self) -> History | None:
        """The history of the picked pixel, once it has come."""
        history = self.results.history
        return history if history and self.pixel == history.pixel else None

    @property
    def is_up_to_date(self) -> bool:
        """Whether the comparison on the screen is of the present scene, or there will be none."""
        job, comparison = self.dispatcher.job, self.results.comparison
        is_compared = comparison is not None and self.is_current(comparison.compared.job)
        return bool(job and job.scene is self.scene and (is_compared or self.results.failure))

    @property
    def needs_polling(self) -> bool:
        """Whether `update` has to be called from time to time, even though nothing has happened."""
        watches_files = self.stages_watch or self.document.watch or self.document.shader_texts.watch
        return bool(watches_files or self.dispatcher.is_busy or self.safekeeping.is_behind)

    @property
    def can_cancel(self) -> bool:
        is_loading = self.scene is not None and self.document.loader.share is not None
        return is_loading or self.results.status is not None

    def is_current(self, job: int) -> bool:
        return self.dispatcher.is_current(job)

    def is_behind(self, job: int) -> bool:
        """Say whether a job's picture should be marked as old. While playing, the next one is always on its way."""
        return not (self.is_current(job) or (self.is_playing and self.is_current(job + 1)))

    def say(self, text: str, bad: bool = False) -> None:
        """Put a notice in the status line. Bad news goes to the terminal too."""
        if bad and text != self.notice:
            print(f"rastertwin: {printable(text)}", file=sys.stderr, flush=True)
        self.notice, self.notice_is_bad = text, bad

    def open(self, source: str | None, changes: Mapping[str, object] | None = None) -> None:
        """Begin to open a source. Someone who is checking their own work wants no contrast in the way."""
        is_checking = self.launch.stages or (self.launch.reference and not self.scene)
        self.document.open(source, {**({"window.versus": None} if is_checking else {}), **(changes or {})})

    def show_slide(self, index: int) -> None:
        self.slides.index = index
        self.open(self.slides.sources[index], self.launch.changes)

    def try_experiment(self, index: int | None) -> None:
        """Try one of the lesson's things, or none. That is no edit, so nothing asks to save it."""
        if (lesson := self.document.lesson) and self.scene and (opened := self.document.as_opened):
            try:
                self.document.take_edited(self.scene.updated(lesson.changes_for(index, opened)), Change.LOOK)
                self.experiment = index
            except (RastertwinError, LookupError):
                self.say("The scene has been changed too much for that to be tried.")

    def capture_again(self) -> None:
        if not (program := self.launch.program):
            self.say(
                "Only a window that `rastertwin capture` has opened can capture again: a file never runs a program."
            )
            return
        self.document.capture(program)
        self.say("Press Enter in the terminal to capture a frame." if program.waits else "Running the program...")

    def choose_command(self, number: int | None, kind: Change = Change.LOOK) -> None:
        """Stop both paths after a captured command, and show the image that it draws. None shows the whole frame."""
        self.change(
            {"capture.command": number, "inspect.image": None, "inspect.draws": None, "inspect.range": None}, kind
        )

    def change(self, changes: Mapping[str, object], kind: Change = Change.EDIT) -> None:
        """Set dotted keys of the scene, or say why that cannot be done."""
        if changes:
            with self._saying_errors():
                self.document.change(changes, kind)
                self.say("")

    def change_observer(self, changes: Mapping[str, object], kind: Change = Change.LOOK) -> None:
        if self.scene and self.scene.observer:
            self.change({f"observer.{key}": value for key, value in changes.items()}, kind)
        else:
            self._window_observer = Observer.model_validate(self._window_observer.model_dump() | dict(changes))

    def follow(self, place: ImagePlace) -> None:
        """Show another image, perhaps of an earlier frame, and pick one of its texels."""
        if self.scene and self.size and self.scene.has_passes and has_image(self.scene, place.image):
            self.is_playing = False
            self.change(place.changes(self.scene), Change.LOOK)
            self.pixel = fit_of(self.scene, place.image, self.size).pixel_of(place.texel)
            self._followed = self.pixel, place
            self.say(f"This is {place}. Ctrl+Z shows the last image again.")

    @property
    def texel(self) -> tuple[int, int] | None:
        """The texel that was followed to, for as long as the picked pixel shows it."""
        if not (self._followed and self.scene and self.size and self.scene.has_passes):
            return None
        (pixel, place), inspect = self._followed, self.scene.inspect
        if (pixel, place.image, "color") != (self.pixel, inspect.image, inspect.buffer):
            return None
        return place.texel if fit_of(self.scene, place.image, self.size).pixel_of(place.texel) == pixel else None

    def reset_view(self) -> None:
        self._window_observer = Observer()
        self.document.reset_camera()

    def undo(self, redo: bool = False) -> None:
        with self._saying_errors():
            if self.document.undo(redo):
                self.say("Redone." if redo else "Undone.")
            else:
                self.say("There is nothing to redo." if redo else "There is nothing to undo.")

    def save(self, path: Path) -> bool:
        """Write the scene file, with what the panes show. True if that worked."""
        is_usual = self.scene and self.pair == default_pair(self.scene)
        paths = None if is_usual or "reference" in self.pair else self.pair
        observer = self._window_observer if self.observed_areas and self._window_observer != Observer() else None
        shown = {"paths": paths, "observer": bool(self.observed_areas), "seen_from": observer, "pixel": self.pixel}
        said = self.scene.window if self.scene else None
        changes = {
            f"window.{key}": value or None
            for key, value in (shown | dict(self.view_keys())).items()
            if value != getattr(said, key, None)
        }
        with self._saying_errors():
            self.document.save(path, changes)
            self.say(f"Saved {path.absolute()}")
        return not self.notice_is_bad

    def save_shader(self, file: ShaderText, path: Path, as_unicode: bool = False) -> bool:
        with self._saying_errors():
            self.document.save_shader(file, path, as_unicode)
            self.say(f"Saved {path.absolute()}")
        return not self.notice_is_bad

    def show_path(self, side: int, path: str) -> None:
        """Show a path in the first or the second pane. If that makes the two the same, they change places."""
        captured = self.scene.captured if self.scene else None
        if path == "program" and captured and (reason := captured.why_no_program_picture):
            self.say(f"The program has no picture to show, since {reason}.")
        else:
            self._pane_paths.choose(side, path, has_contrast=self.document.versus is not None)

    def show_repaired(self, is_shown: bool) -> None:
        """Put the repaired picture beside the program's, in the place of the CPU's."""
        if is_shown:
            self.choose_command(None)
        self.show_path(1, "repaired" if is_shown else "cpu")

    def run_errand(self, errand: Errand, notice: str = "") -> None:
        self._submit()
        self.dispatcher.send_errand(errand)
        self.say(notice)

    @contextlib.contextmanager
    def _saying_errors(self) -> Iterator[None]:
        try:
            yield
        except RastertwinError as error:
            self.say(str(error), bad=True)

    def cancel(self) -> None:
        """Give up whatever is slow: the reading of a file, or else the workers' present job."""
        if self.scene and self.document.loader.share is not None:
            self.document.loader.cancel()
            self.safekeeping.restoring = None
        elif self.dispatcher.is_busy:
            self.dispatcher.cancel()
            self.is_playing = False
            if self.is_up_to_date:
                self.say(CANCELLED)
            else:
                self.results.failure = CANCELLED

    def update(self) -> bool:
        """Take in what has arrived, and send off what has changed. True if there is news to show."""
        news = self.document.loader.share != self._shown_share
        for loaded in filter(None, (self.document.loader.take(), self.document.compiler.take())):
            self._take_loaded(loaded)
            news = True
        for file in self.document.shader_texts.read_changed():
            if file.has_conflict:
                self.say(f"{file.path.name} has changed on the disk. Ctrl+R reads it, without your edits.", bad=True)
            news = True
        self.document.compile_when_due()
        self._shown_share = self.document.loader.share
        while not self._messages.empty():
            self._take_message(self._messages.get())
            news = True
        self.debugger.follow(self.pixel)
        if not self.document.follow_files():
            self.say(
                f"{self.document.name} has changed on the disk. Ctrl+R reads it again, without your edits.", bad=True
            )
            news = True
        if stages_changed := bool(self.stages_watch.changed()):
            worker = self.dispatcher.link
            if worker.present and not worker.is_compiling:  # the old file may have an endless loop
                worker.replace()
        news = self._submit(redraw=stages_changed) or news
        self.dispatcher.keep_moving()
        status, self.results.status = self.results.status, self.dispatcher.status
        self.safekeeping.keep_when_due()
        return news or status != self.results.status

    def close(self) -> None:
        self.safekeeping.close()
        deadline = time.monotonic() + CLOSING_SECONDS
        while (self.dispatcher.errands or not self._messages.empty()) and time.monotonic() < deadline:
            with contextlib.suppress(queue.Empty):
                if isinstance(message := self._messages.get(timeout=0.05), Saved):
                    self._take_message(message)
        self.dispatcher.close()

    def _post(self, message: Message) -> None:
        self._messages.put(message)
        self._wake()

    def _submit(self, redraw: bool = False) -> bool:
        """Ask for the pictures that the present state calls for. True if they are not those already asked for."""
        if not (self.scene and (size := self.size)):
            return False
        if self.pixel and not (self.pixel[0] < size[0] and self.pixel[1] < size[1]):
            self.pixel = None
        self._restart_if_past_has_changed(self.scene, size)
        self._pane_paths.follow(self.scene, has_contrast=self.document.versus is not None)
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
            generation=self.document.generation,
            scene=self.scene,
            wanted=wanted,
            extras=self._extras(self.scene),
            driver_rules=self.driver_rules,
        )
        is_first = self.dispatcher.job is None
        if not self.dispatcher.submit(job, redraw):
            return False
        self.results.failure = ""
        if reference and self.dispatcher.job:
            self.results.take(Drawn(self.dispatcher.job.number, 0, reference))
        if is_first and self.launch.driver_rules:
            self.dispatcher.send_errand(MeasureRules())
        return True

    def _restart_if_past_has_changed(self, scene: Scene, size: Size) -> None:
        """An edit changes every frame of a feedback loop. After a long play, running them all again would take long."""
        job, opened = self.dispatcher.job, self.document.as_opened
        if not (job and opened and scene.has_feedback) or (job.scene is scene and job.wanted.size == size):
            return
        is_long = MOST_REPLAYED < frame_of(scene.shader) != frame_of(opened.shader)
        if is_long and history_key(scene, size) != history_key(job.scene, job.wanted.size):
            self.shader_input.forget()
            self.change({"shader.frame": 0, "shader.recording": opened.shader.recording or None}, Change.PLAY)
            self.say("The loop starts again, since the change bears on all of its frames.")

    def _extras(self, scene: Scene) -> Extras:
        observer = self.observer if self.observed_areas else None
        rays = self.history.rays if observer and self.history else None
        side = self.pixel_side if self.document.versus else 1
        return Extras(
            pixel=self.pixel,
            texel=None if self.document.versus else self.texel,
            side=side,
            event=self.chosen_event if scene.has_user_shaders else -1,
            questions=self.debugger.questions if self.pixel and "gpu" in self.pair else None,
            flip=self.wants_flip,
            observer=observer,
            rays=segments_of(rays or (), scene),
        )

    def _take_loaded(self, loaded: Loaded) -> None:
        match loaded:
            case NotLoaded(reason, fault):
                self._refuse(reason, fault, fatal=self.scene is None and not self.safekeeping.restoring)
                self.safekeeping.finish_restoring(is_whole=False)
            case Compiled(scene):
                with self._saying_errors():
                    self.document.take_compiled(scene)
                    self.say("")
            case ReferenceRead(picture):
                self.reference = picture
                self.show_path(0, "reference")
            case Edited():
                with self._saying_errors():
                    self.document.take_loaded_edit(loaded)
            case Refreshed(scene):
                with self._saying_errors():
                    self.document.take_refreshed(scene)
                    self.say("The scene's files have been read again.")
            case Opened() if self.document.was_edited_while_opening:
                self.safekeeping.restoring = None
                self.say(
                    f"{Path(loaded.source or 'default').name} was not opened, to keep your latest edits.", bad=True
                )
            case Opened():
                self._take_opened(loaded)

    def _take_opened(self, opened: Opened) -> None:
        self.document.take_opened(opened)
        scene = opened.restored or opened.scene
        if opened.again:
            self.say(f"{self.document.name} has been read again.")
        else:
            self.say(opened.problem, bad=bool(opened.problem))
            self._show_as_it_says(scene)
        for warning in scene.warnings:
            print(printable(f"warning: {warning}"), file=sys.stderr, flush=True)
        self.safekeeping.finish_restoring(is_whole=True)

    def _show_as_it_says(self, scene: Scene) -> None:
        """Set the panes for a scene that has just been opened. The command line's choices come first."""
        if self.document.opened > 1:
            self.reference = None  # it was a picture of the last scene
        has_user_stages = self.launch.stages is not None  # the ray tracer would not use them
        pair = self.launch.pair or (None if has_user_stages else scene.window.paths) or default_pair(scene)
        if self.reference:
            pair = ("reference", pair[1].replace("gpu", "cpu"))
        self._pane_paths.show(pair)
        self.pixel, self._window_observer = scene.window.pixel, scene.window.seen_from or Observer()
        self.experiment = None
        self.shader_input.forget()
        self.observed_areas = {"first"} if scene.window.observer else set()

    def _take_message(self, message: Message) -> None:
        results = self.results
        match message:
            case RulesMeasured(rules, replaces_given):
                self.driver_rules = rules
                if replaces_given:
                    self.change({"rules": rules}, Change.LOOK)
                    self.say("The CPU path now follows the driver's measured rules.")
            case Saved(what, place):
                self.say(f"Saved {what} in {place.absolute()}")
                print(printable(self.notice), flush=True)
            case Warned(text):
                self.say(text, bad=True)
            case Refused(job, reason, fault):
                self._refuse(reason, fault, fatal=not results.pictures)
                if self.is_current(job):
                    results.failure = reason
                    self.document.take_back()
            case StageFailed(job, reason):
                if self.is_current(job):
                    results.failure = reason
            case DriverFailed(job, reason):
                self.say(reason, bad=True)
                if self.is_current(job):
                    results.failure = f"{reason} Any change draws it again."
            case WorkerEnded(exit_status):
                if not self.dispatcher.is_busy:
                    results.failure = f"The CPU process ended with status {exit_status}. Any change starts it again."
            case _ if isinstance(message, Result):  # the others only wake the window, which then asks for the status
                results.take(message)
                if isinstance(message, Compared) and self.dispatcher.job and self.is_current(message.job):
                    self.dispatcher.pictured = message.job
                    self.document.last_drawn = self.dispatcher.job.scene

    def _refuse(self, reason: str, fault: ShaderFault | None, fatal: bool) -> None:
        """Say why something cannot be done. With nothing to show or to mend, the window has no reason to stay open."""
        texts = self.document.shader_texts
        if fault:
            texts.blame(fault)
        if fatal and not texts.files:
            raise fault or RastertwinError(reason)
        self.say(reason.partition("\n")[0], bad=True)
