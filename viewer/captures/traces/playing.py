"""Plays a trace in a process of its own, and gathers what the recorder has written there."""

import json
import subprocess
from pathlib import Path

from ...formats.limits import FormatError
from ...processes import module_command, start_module
from ..file import Capture
from ..process import Process
from ..recorder import protocol
from ..running import Outcome, Request, Run, recorder_folder

PLAYER, MEASURER = "viewer.captures.traces.player", "viewer.compare.measurer"
OPENING_SECONDS = 120


def play_trace(trace: Path, request: Request) -> Outcome:
    """The capture and its messages are named after the request's command."""
    command, variables = module_command(PLAYER)
    with recorder_folder(request) as folder:
        process = Process([*command, str(folder), str(trace.absolute())], variables, has_input=False)
        capture, problem, tail = Run(request, folder, process).finish()
        reason = told.read_text("utf-8") if (told := folder / protocol.PROBLEM).exists() else ""
    if reason and not (reason == protocol.CUT_SHORT and capture and _has_ended(capture)):
        problem = f"{trace.name} {reason}" + (
            ", before the end of its first frame" if reason == protocol.CUT_SHORT else ""
        )
        capture = capture if capture and _has_ended(capture) else None
    if capture:
        capture = Capture(capture.tables.model_copy(update={"is_trace": True}), capture.data)
    return Outcome(capture, problem, tail)


def _has_ended(capture: Capture) -> bool:
    """The recorder says `never` only once it has come to the end of a frame, or to that of the whole trace."""
    return "never" in capture.tables.model_fields_set


def read_trace(trace: Path, frame: int | None) -> Capture:
    """Give a frame of a trace, with the rules of the driver that has played it."""
    with start_module(MEASURER, subprocess.DEVNULL) as measurer:
        try:
            capture, problem, _ = play_trace(trace, Request([str(trace)], frame, OPENING_SECONDS))
            if problem or not capture:
                raise FormatError(problem.removeprefix(trace.name).lstrip())
            measured = json.loads(measurer.communicate()[0] or "{}")
        finally:
            measurer.kill()
    rules = measured["rules"] if measured.get("renderer") == capture.tables.renderer else {}
    return Capture(capture.tables.model_copy(update={"rules": rules}), capture.data)
