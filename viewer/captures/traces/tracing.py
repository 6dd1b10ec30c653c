"""Runs a program under apitrace until its trace has the frame that is wanted, and then plays that."""

import contextlib
import dataclasses
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil

from ...formats.limits import FormatError
from ..process import Process, ending_of, full_command, program_name, recorder_variables
from ..recorder import protocol
from ..running import NO_CONTEXT, Outcome, Request, ask_for_frame, recorder_folder
from .frame_ends import Progress, progress_of
from .playing import play_trace

POLLING_SECONDS, SETTLING_SECONDS, ENDING_SECONDS = 0.02, 0.25, 2
IDLE_SECONDS, UNSEEN_SECONDS, RESTING_PERCENT = 2, 10, 15
# apitrace writes a megabyte at a time, and also at a SIGHUP. That is a *nudge*, if the program ignores it.
IGNORING_SIGHUP = ("sh", "-c", 'trap "" HUP; exec "$@"', "sh") if sys.platform != "win32" else ()
NUDGING_SECONDS = 0.4  # at first; later nudges are further apart
UNSEEN_GLFW = ". For GLFW 3.4, its version 11 is too old" if sys.platform == "linux" else ""
HOW_TO_GET = {
    "linux": "Install it with `sudo apt install apitrace apitrace-tracers`, or with your distribution's own command",
    "win32": "Download it from apitrace.github.io, unpack it, and add its folder bin to PATH",
    "darwin": "That does not work on macOS: capture the program on Linux or Windows, and open the .rtcap here",
}


class IsPython(Exception):
    """The command has started a Python, whose own recorder knows its lines."""


def apitrace() -> str | None:
    return shutil.which("apitrace") if sys.platform != "darwin" else None


def without_apitrace(name: str) -> str:
    return f"{name} can only be captured through apitrace. {HOW_TO_GET.get(sys.platform, HOW_TO_GET['linux'])}"


def trace_program(request: Request, *, yields_to_python: bool = False) -> Outcome:
    """On Linux, apitrace watches either GLX or EGL, and only running the program shows which of them it uses."""
    name = program_name(request.command)
    for interface in ("gl", "egl") if sys.platform == "linux" else ("gl",):
        with recorder_folder(request) as folder:
            tracing = _Tracing(request, folder, interface, yields_to_python)
            try:
                tracing.wait()
            finally:
                tracing.end()
            progress = tracing.progress()
            if progress.has_context:
                return _played(request, tracing, progress)
            if tracing.status and not progress.calls:
                break
    ending = ending_of(tracing.status, request.timeout)
    return Outcome(
        None, f"{name} {ending}, and {NO_CONTEXT} that apitrace could see{UNSEEN_GLFW}", tracing.process.tail
    )


def _played(request: Request, tracing: "_Tracing", progress: Progress) -> Outcome:
    name, wanted = program_name(request.command), request.frame or protocol.DEFAULT_FRAME
    frame = (progress.frames or None) if request.waits else request.frame
    outcome = play_trace(tracing.trace, dataclasses.replace(request, frame=frame, waits=False))
    has_failed = tracing.status or (tracing.has_timed_out and (request.frame or not progress.frames))
    if has_failed and progress.frames < wanted:
        problem = f"{name} {ending_of(tracing.status, request.timeout)}, in frame {progress.frames + 1:,}"
        return Outcome(outcome.capture, problem, tracing.process.tail)
    return outcome._replace(problem=outcome.problem.replace(tracing.trace.name, f"the trace of {name}"))


class _Tracing:
    def __init__(self, request: Request, folder: Path, interface: str, yields_to_python: bool) -> None:
        self._request, self._folder, self.trace = request, folder, folder / "program.trace"
        self._wanted = None if request.waits else request.frame or protocol.DEFAULT_FRAME
        command = [apitrace() or "apitrace", "trace", "--api", interface, "--output", str(self.trace)]
        program = full_command(request.command)
        self._executable = Path(program[0]).resolve()
        variables = {"FLUSH_EVERY_MS": "200"}  # from version 12 on, this takes the nudges' place
        variables |= recorder_variables(folder) if yields_to_python else {}
        self.process = Process([*command, *IGNORING_SIGHUP, *program], variables, has_input=not request.waits)
        self.status: int | None = None  # with which it has ended by itself
        self.has_timed_out = self._has_enough = False

    def progress(self) -> Progress:
        try:
            return progress_of(self.trace, self._wanted)
        except FormatError:  # it is not there yet
            return Progress()

    def wait(self) -> None:
        asked, start = threading.Event(), time.monotonic()
        if self._request.waits:
            ask_for_frame(asked.set)
        size, progress, next_look, changed_at = 0, Progress(), start + NUDGING_SECONDS, start
        while not (self.process.has_ended or asked.is_set()):
            time.sleep(POLLING_SECONDS)
            now = time.monotonic()
            if (self._folder / protocol.STARTED).exists():
                raise IsPython
            if now > start + self._request.timeout and not self._request.waits:
                self.has_timed_out = True
                return
            if now < next_look or not self.trace.exists() or (self._request.waits and progress.has_context):
                continue
            is_up_to_date = self.trace.stat().st_size == size and self._nudge()
            size, earlier, progress = self.trace.stat().st_size, progress, self.progress()
            next_look = now + max(3 * (time.monotonic() - now), (now - start) / 4)
            if progress.calls != earlier.calls:
                changed_at = now
            if is_up_to_date:
                is_idle = progress.has_drawn and now > changed_at + IDLE_SECONDS and _is_resting(self._writers())
            else:  # only its end will show how far it has come
                is_idle = not (self._request.frame or self._request.waits) and now > changed_at + UNSEEN_SECONDS
            is_astray = progress.has_drawn and not progress.has_context
            self._has_enough = progress.frames == self._wanted or progress.is_hopeless or is_astray
            if self._has_enough or is_idle:
                return
        self.status = self.process.status if self.process.has_ended else None

    def _writers(self) -> list[psutil.Process]:
        found = []
        for process in self.process.family:
            with contextlib.suppress(psutil.Error):
                if any(Path(each.path).name == self.trace.name for each in process.open_files()):
                    found.append(process)
        return found

    def _nudge(self) -> bool:
        """Make apitrace write what it has. False if it cannot, as in a program that a script has started."""
        if sys.platform == "win32":
            return False
        with contextlib.suppress(psutil.Error):
            for process in (each for each in self._writers() if Path(each.exe()) == self._executable):
                if _falls_asleep(process):
                    self.process.is_muted = True  # apitrace prints a backtrace, which would only alarm the user
                    process.send_signal(signal.SIGHUP)
                    time.sleep(SETTLING_SECONDS)
                    self.process.is_muted = False
                return True
        return False

    def end(self) -> None:
        """Unless it is asked to end, and is not simply killed, a program loses the last of its trace."""
        self.process.is_muted = True
        if not self.process.has_ended and self.trace.exists() and not self._has_enough:
            writers = self.process.family if os.name == "nt" else self._writers()
            for process in writers:
                with contextlib.suppress(psutil.Error, OSError):
                    if os.name == "nt":
                        subprocess.run(["taskkill", "/PID", str(process.pid)], capture_output=True, check=False)
                    else:
                        process.terminate()
            psutil.wait_procs(writers, ENDING_SECONDS)
        self.process.end()


def _falls_asleep(process: psutil.Process) -> bool:
    """The handler of a nudge takes memory, so a program that is interrupted while it does the same would hang."""
    deadline = time.monotonic() + SETTLING_SECONDS
    while process.status() != psutil.STATUS_SLEEPING:
        if time.monotonic() > deadline:
            return False
        time.sleep(POLLING_SECONDS / 10)
    return True


def _is_resting(processes: list[psutil.Process]) -> bool:
    """A program that makes no calls may still be loading its models."""
    try:
        return all(each.cpu_percent(5 * POLLING_SECONDS) < RESTING_PERCENT for each in processes)
    except psutil.Error:
        return False
