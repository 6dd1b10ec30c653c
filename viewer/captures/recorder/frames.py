"""Counts the program's frames, records those that may be wanted, and ends the program after the last of them."""

from __future__ import annotations

import atexit
import contextlib
import json
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator

from . import numbers as GL
from . import protocol
from .driver import Driver, current_driver, forget_drivers
from .images import window_buffer
from .journal import Journal
from .log import Log, Row
from .recording import Recording
from .switches import Switches
from .targets import Part
from .window import window_habits

MOST_SPARE_COMMANDS = 100  # a frame that is kept only in case the program ends early must not slow it down
POLLS_WHEN_IDLE = 3  # a program that looks for events so often without drawing has drawn all that it means to


class Frames:
    def __init__(self, folder: str) -> None:
        self._folder = folder
        with open(self._path(protocol.REQUEST), encoding="ascii") as file:
            request = json.load(file)
        self._is_default = not (request["frame"] or request["waits"])
        self._wanted: int | None = None if request["waits"] else request["frame"] or protocol.DEFAULT_FRAME
        self.lock = threading.RLock()
        self.number = 1  # of the frame that is being drawn
        self.is_recording = True  # this frame; `recording` is made at its first command
        self.is_listening = True  # to this frame's calls, for the journal, even if it is too long to be kept
        self.recording: Recording | None = None
        self._is_chosen: bool | None = None  # whether this is the process that records; None until it first draws
        self._habits: Row | None = None  # of the window
        self.is_compiling = False  # a display list, which the hooks have to see in any frame
        self.before_end: Callable[[Driver], None] = lambda _gl: None  # of each frame that is listened to
        self._unshown_pictures = 0
        self._polls = 0
        self._has_flushed_frame = False  # whether it was a flush that ended the last frame
        self._has_had_command = False  # since then
        self._has_single_buffer = False  # then only its commands tell which flush ends a frame
        self._has_context = False
        self._is_in_event_loop = False  # of a library that calls the program only when there is something to draw
        self.switches, self.journal = Switches(), Journal()
        self.library = ""  # that the program draws through, unless it calls OpenGL itself
        self._touch(protocol.STARTED)

    def _path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def _touch(self, name: str) -> None:
        with contextlib.suppress(OSError), open(self._path(name), "ab"):
            pass

    def _tell(self, event: str, **more: object) -> None:
        with contextlib.suppress(OSError), open(self._path(protocol.EVENTS), "a", encoding="ascii") as file:
            file.write(json.dumps({"event": event, "frame": self.number, **more}) + "\n")

    def note_context(self) -> None:
        if not self._has_context:
            self._has_context = True
            self._touch(protocol.HAS_CONTEXT)

    def _claim(self) -> bool:
        """A program may be several processes. The first one that uses OpenGL is recorded."""
        if self._is_chosen is None:
            self.note_context()
            try:
                os.close(os.open(self._path(protocol.EVENTS), os.O_CREAT | os.O_EXCL))
            except OSError:
                self._is_chosen = self.is_recording = self.is_listening = False
                return False
            self._is_chosen = True
            self._tell("process", id=os.getpid())
            atexit.register(self.leave_context)
            if hasattr(os, "register_at_fork"):
                os.register_at_fork(after_in_child=self._resign)
            if sys.platform != "win32" and threading.current_thread() is threading.main_thread():
                signal.signal(signal.SIGVTALRM, lambda _number, _frame: self._give_up())
        return self._is_chosen

    def _resign(self) -> None:
        self._is_chosen = self.is_recording = self.is_listening = False
        self._forget_recording()

    def _forget_recording(self) -> None:
        self.recording = None
        self.journal.write_into(None)

    def recording_for(self, gl: Driver) -> Recording | None:
        """Give the recording of this frame, unless it is not wanted."""
        self._polls = 0
        if self.recording is None and self.is_recording and self._claim():
            self.recording = Recording(Log(self._folder, self.number), self.journal)
            self.recording.log.add(
                "facts", {"renderer": gl.renderer, "opengl": gl.version_text, "library": self.library}
            )
            self.journal.write_into(self.recording.log)
        is_spare = not self._is_default and self.number != self._wanted
        if (
            self.recording
            and is_spare
            and self.recording.command_count > MOST_SPARE_COMMANDS
            and not self.recording.unfinished
        ):
            self.recording.log.close()
            self._forget_recording()
            self.is_recording = False
            self._tell("dropped")
        return self.recording

    def keep_incidents(self, gl: Driver) -> None:
        """A program may crash of its first incident, before it has made any command."""
        if self.number == 1 and self.journal.has_unwritten_incidents:
            self.recording_for(gl)

    @contextlib.contextmanager
    def unnoticed(self, gl: Driver) -> Iterator[None]:
        """Let the recorder call the driver. The program's errors stay, and ours never reach it."""
        errors = gl.take_errors()
        try:
            with gl.silenced():
                yield
        finally:
            gl.take_errors()
            gl.raise_errors(errors)

    def measure_window(self, gl: Driver) -> None:
        """Call this only while the window's picture is of no more use."""
        if self._habits is None:
            self._habits = {}
            self._habits = window_habits(gl)
            self._tell("window", habits=self._habits)

    def end_frame(self, shown: Callable[[Recording, Driver], Part | None] | None = None) -> None:
        """Call this just before the program shows its picture. Unless `shown` says otherwise, that is the window's."""
        # Some programs swap after their flush, although they have only one buffer.
        if self._has_had_command or not self._has_flushed_frame:
            self._end_frame(shown)
        self._has_flushed_frame = False

    def _end_frame(self, shown: Callable[[Recording, Driver], Part | None] | None = None) -> None:
        with self.lock:
            if not self._claim():
                return
            is_last = self.number == self._wanted
            if self.is_recording and (gl := current_driver()):
                with self.unnoticed(gl):
                    self.before_end(gl)
                    if recording := self.recording_for(gl):
                        recording.log.add("facts", {"never": None})
                        recording.finish(gl, shown(recording, gl) if shown else recording.framebuffers.window(gl))
                        recording.log.close()
                        self._tell("recorded")
                        if is_last and not shown:
                            self.measure_window(gl)
            if is_last:
                self._end_program("done")
            self._tell("swapped")
            self.number, self._polls = self.number + 1, 0
            self._forget_recording()
            self.journal.units_of_frame.clear()
            if self._wanted is None and os.path.exists(self._path(protocol.ASKED)):
                self._wanted = self.number
            self.is_recording = self.number == self._wanted or self.number <= protocol.DEFAULT_FRAME
            self.is_listening = self.is_recording
            self.turn_hooks()
            if self._is_in_event_loop:
                self.note_polling(may_block=True)

    def note_command(self) -> None:
        """In a frame that is not wanted, the first command is enough to know that the next flush ends it."""
        self._has_had_command = True
        if not (self.is_listening or self.is_compiling):
            self.switches.turn(False)

    def turn_hooks(self) -> None:
        self.switches.turn(self.is_listening or self.is_compiling or self._has_single_buffer)

    def note_unshown(self, never: str = "") -> None:
        """The program has drawn its picture, and has neither swapped nor flushed. It may yet do so."""
        if self.number > 1 or not (self.recording and self.recording.has_drawn_in_window and (gl := current_driver())):
            return
        self._unshown_pictures += 1
        with self.lock, self.unnoticed(gl):
            self.recording.end_pass(gl, is_last=True)
            self.recording.log.add(
                "facts", {"never": never or ("swapped" if gl.integer(GL.DOUBLEBUFFER) else "flushed")}
            )
            self.recording.log.flush()
        self._tell("unshown")
        if self._unshown_pictures == POLLS_WHEN_IDLE:
            self._end_program("unshown")

    def note_event_loop(self) -> None:
        self._is_in_event_loop = True

    def flush(self) -> None:
        """A program with a single buffer ends its frames by flushing."""
        if self._is_chosen and not self.is_compiling and (gl := current_driver()):
            with self.unnoticed(gl):
                is_single = not gl.integer(GL.DRAW_FRAMEBUFFER_BINDING) and window_buffer(gl) == GL.FRONT_LEFT
                is_single = is_single and bool(gl.integer(GL.DRAW_BUFFER0))
            if is_single and self._has_drawn_in_window():
                self._has_single_buffer = True
                self._end_frame()
                self._has_flushed_frame, self._has_had_command = True, False

    def _has_drawn_in_window(self) -> bool:
        if self.is_recording:
            return bool(self.recording and self.recording.has_drawn_in_window)
        return self._has_had_command

    def note_polling(self, *, may_block: bool = False) -> None:
        """The program is asking for events. One that draws only when something changes may never draw again."""
        earlier, self._polls = self._polls, self._polls + (POLLS_WHEN_IDLE if may_block else 1)
        if self._is_chosen and earlier < POLLS_WHEN_IDLE <= self._polls and self.number <= protocol.DEFAULT_FRAME:
            self._tell("idle")

    def leave_context(self, *, is_destroyed: bool = False) -> None:
        """Read what the last pass has drawn, while that can still be done."""
        with self.lock:
            if self.recording and (gl := current_driver()):
                with self.unnoticed(gl):
                    self.recording.end_pass(gl, is_last=True)
                if is_destroyed:
                    self.recording.resources.forget_context(gl.context)
                    self.recording.programs.clear()
            if is_destroyed:
                forget_drivers()

    def _give_up(self) -> None:
        """`rastertwin capture` has waited long enough, and has sent a signal."""
        try:
            self.leave_context()
        finally:
            self._end_program("gave up")

    def _end_program(self, event: str) -> None:
        for stream in (sys.stdout, sys.stderr):
            with contextlib.suppress(Exception):
                stream.flush()
        self._tell(event)
        os._exit(0)
