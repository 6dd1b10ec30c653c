"""Runs a program until it has drawn the frame that is wanted, and gathers what the recorder has written."""

import contextlib
import json
import sys
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import RastertwinError
from ..formats.limits import check_limit
from ..wording import counted
from .file import DATA, LIMITS, Capture, parse_tables
from .process import Process, ending_of, program_name, recorder_variables
from .recorder import protocol
from .tables import VERSION

DEFAULT_TIMEOUT = 60.0
POLLING_SECONDS, FAMILY_SECONDS = 0.01, 0.5
IDLE_SECONDS = 2  # a program that has waited for events for so long has drawn its last frame
GRACE_SECONDS = 3  # for the recorder of a program that hangs to save its picture
NO_PYTHON, NO_CONTEXT = "ran no Python with the recorder in it", "never made an OpenGL context"
ASKING = "Press Enter here to capture the next frame."


@dataclass(frozen=True)
class Request:
    command: Sequence[str]
    frame: int | None = None  # unset, the third, or the last if there are fewer
    timeout: float = DEFAULT_TIMEOUT
    waits: bool = False  # until the user asks for a frame

    def __post_init__(self) -> None:
        if self.frame is not None and (self.frame < 1 or self.frame % 1):
            raise RastertwinError(f"frames are whole numbers and count from 1, unlike {self.frame}")
        if not self.timeout > 0:
            raise RastertwinError(f"the timeout should be more than 0 seconds, not {self.timeout}")
        if self.waits and self.frame:
            raise RastertwinError("--wait lets you choose the frame, so it cannot go with --frame")


class Outcome(NamedTuple):
    capture: Capture | None
    problem: str = ""  # one line; there may be a capture all the same
    tail: Sequence[str] = ()  # the end of the program's output


@contextlib.contextmanager
def recorder_folder(request: Request) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="rastertwin-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / protocol.REQUEST).write_text(json.dumps({"frame": request.frame, "waits": request.waits}), "ascii")
        yield folder


def record_python(request: Request) -> Outcome:
    """Run a command, with the recorder in any Python that it starts."""
    with recorder_folder(request) as folder:
        process = Process(request.command, recorder_variables(folder), has_input=not request.waits)
        return Run(request, folder, process).finish()


def ask_for_frame(then: Callable[[], object]) -> None:
    """Go on at once, and call something when the user has pressed Enter."""

    def listen() -> None:
        with contextlib.suppress(OSError, ValueError, AttributeError):  # with no input, take the next frame
            sys.stdin.readline()
        then()

    print(ASKING, file=sys.stderr, flush=True)
    threading.Thread(target=listen, daemon=True).start()


class Run:
    """A process that has the recorder in it."""

    def __init__(self, request: Request, folder: Path, process: Process) -> None:
        self._request, self._folder, self.process = request, folder, process
        self._name = program_name(request.command)
        self._events: list[dict[str, Any]] = []
        self._bytes_read = 0
        self._last_event_at = time.monotonic()
        self._status: int | None = None  # with which it has ended by itself
        self._is_idle = False
        self._asked = threading.Event()

    def _read_events(self) -> None:
        with contextlib.suppress(OSError), (self._folder / protocol.EVENTS).open("rb") as file:
            file.seek(self._bytes_read)
            *lines, _unfinished = file.read().split(b"\n")
            self._bytes_read += sum(len(line) + 1 for line in lines)
            for event in map(json.loads, lines):
                self._events.append(event)
                self._last_event_at = time.monotonic()
                if event["event"] == "process":
                    self.process.note_recorded(event["id"])

    def _frames_with(self, event: str) -> list[int]:
        return [each["frame"] for each in self._events if each["event"] == event]

    @property
    def _last_event(self) -> str:
        return str(self._events[-1]["event"]) if self._events else ""

    def finish(self) -> Outcome:
        try:
            self.wait()
        finally:
            self.process.end()
        return self.outcome()

    def _ask(self) -> None:
        with contextlib.suppress(OSError):
            (self._folder / protocol.ASKED).touch()
        self._asked.set()

    def wait(self) -> None:
        request, start = self._request, time.monotonic()
        family_noted_at = start
        if request.waits:
            ask_for_frame(self._ask)
        while (now := time.monotonic()) < start + request.timeout:
            has_ended = self.process.has_ended
            self._read_events()
            if self._last_event == "done":
                return
            if has_ended:
                self._status = self.process.status
                return
            if self._has_nothing_more_to_draw(now):
                self._is_idle = True
                return
            if request.waits and not self._asked.is_set():
                start = now
            if now > family_noted_at + FAMILY_SECONDS:
                self.process.note_family()
                family_noted_at = now
            time.sleep(POLLING_SECONDS)
        self._give_up()

    def _has_nothing_more_to_draw(self, now: float) -> bool:
        if self._last_event == "unshown":
            return now > self._last_event_at + IDLE_SECONDS
        if self._request.frame or self._request.waits or self._last_event != "idle":
            return False
        has_begun_another = (self._folder / protocol.LOG.format(self._events[-1]["frame"])).exists()
        return (
            bool(self._frames_with("recorded")) and not has_begun_another and now > self._last_event_at + IDLE_SECONDS
        )

    def _give_up(self) -> None:
        self.process.note_family()
        deadline = time.monotonic() + GRACE_SECONDS if self.process.interrupt() else 0
        while time.monotonic() < deadline and self._last_event != "gave up" and not self.process.has_ended:
            time.sleep(POLLING_SECONDS)
            self._read_events()

    def outcome(self) -> Outcome:
        self._read_events()
        request, swaps = self._request, len(self._frames_with("swapped"))
        whole = self._frames_with("recorded")
        begun = swaps + 1 if swaps + 1 not in self._frames_with("dropped") else 0
        is_default = not (request.frame or request.waits)
        if self._last_event == "done" and self._events[-1]["frame"] in whole:
            with_commands = (each for each in reversed(whole) if self._has(each, "commands"))
            return Outcome(self._capture(next(with_commands, whole[-1]) if is_default else whole[-1], is_whole=True))
        if self._last_event == "unshown" and not swaps:
            return Outcome(self._capture(1, is_whole=True))
        if self._status == 0 or self._is_idle:
            if is_default and whole:
                return Outcome(self._capture(whole[-1], is_whole=True))
            if not swaps and request.frame in (None, 1) and self._has(1, "commands"):  # it has no window
                return Outcome(self._capture(1, is_whole=True))

        capture = None
        has_begun = self._has(begun, "commands") or self._has(begun, "incidents")
        if has_begun and (self._has(begun, "programs") or not whole):
            capture = self._capture(begun, is_whole=self._status == 0)
        elif whole:
            capture = self._capture(whole[-1], is_whole=True)
        return Outcome(capture, self._problem(swaps), self.process.tail)

    def _problem(self, swaps: int) -> str:
        name, status, request = self._name, self._status, self._request
        ending = ending_of(status, request.timeout)
        if not (self._folder / protocol.STARTED).exists():
            return f"{name} {ending}, and {NO_PYTHON}. That takes Python 3.9 or later, without -I, -E or -S"
        if not (self._folder / protocol.HAS_CONTEXT).exists():
            return f"{name} {ending}, and {NO_CONTEXT}"
        if not swaps and not self._has(1, "commands"):
            return f"{name} {ending} before it drew anything"
        if status == 0:
            wanted = "you asked for a frame" if request.waits else f"frame {request.frame}"
            return f"{name} ended after {counted(swaps or 1, 'frame')}, before {wanted}"
        more_time = ": it may hang, or need a longer --timeout" if status is None else ""
        return f"{name} {ending}, in frame {swaps + 1:,}{more_time}"

    def _lines_of(self, frame: int) -> list[bytes]:
        """Give the whole lines of a frame's log. A crash may have cut the last one short."""
        try:
            return (self._folder / protocol.LOG.format(frame)).read_bytes().split(b"\n")[:-1]
        except OSError:
            return []

    def _has(self, frame: int, table: str) -> bool:
        start = f'["{table}"'.encode()
        return any(line.startswith(start) for line in self._lines_of(frame))

    def _capture(self, frame: int, *, is_whole: bool) -> Capture:
        facts: dict[str, object] = {"version": VERSION, "program": self._name, "frame": frame, "is_whole": is_whole}
        tables: dict[str, list[object]] = defaultdict(list)
        for table, row in map(json.loads, self._lines_of(frame)):
            if table == "facts":
                facts |= row
            else:
                tables[table].append(row)
        facts["window"] = next((each["habits"] for each in self._events if each["event"] == "window"), {})
        data = self._folder / protocol.DATA.format(frame)
        check_limit(data.stat().st_size, LIMITS[DATA], "bytes of buffers and images in one frame")
        return Capture(parse_tables(json.dumps(facts | tables).encode()), data.read_bytes())
