"""Captures a frame of a program, with the rules of the driver that has drawn it."""

import tempfile
from pathlib import Path

from ..captures.file import SUFFIX, Capture, capture_bytes
from ..captures.running import Outcome, Request
from ..captures.ways import run_and_record
from ..errors import DriverError, NoOpenGLError, ProgramError, printable
from ..gpu.owner import OwnerThread
from ..output import temporary_folder, write_files
from ..rendering.paths import Paths
from .driver import measure_rules

MISSING_MODULE = "To run it in the Python that has its libraries, name that: rastertwin capture PYTHON SCRIPT"


def with_measured_rules(capture: Capture, paths: Paths) -> Capture:
    """The program's Python may have no NumPy to measure with. So we do, if our driver is the very same."""
    try:
        if paths.gpu.renderer != capture.tables.renderer:
            return capture
        return Capture(capture.tables.model_copy(update={"rules": measure_rules(paths).rules}), capture.data)
    except (NoOpenGLError, DriverError):
        return capture


def write_capture(capture: Capture, file: Path | None) -> Path:
    """Write a capture. With no file, it goes into one that lasts for as long as this process."""
    if file is None:
        stem = "".join(each if each.isalnum() else "_" for each in Path(capture.tables.program).stem[:40])
        file = Path(tempfile.mkdtemp(dir=temporary_folder().name), (stem or "frame") + SUFFIX)
    write_files(file.parent, {file.name: capture_bytes(capture)})
    return file


def record_to_file(request: Request, paths: Paths, file: Path | None) -> tuple[Path | None, ProgramError | None]:
    """Give the file that was written, if any, and what has gone wrong, if anything. There may be both."""
    outcome, written = run_and_record(request), None
    if recorded := outcome.capture:
        # A thread that has a context for measuring could not open a window afterwards.
        written = write_capture(OwnerThread().call(lambda: with_measured_rules(recorded, paths)), file)
    return written, error_of(outcome, file)


def error_of(outcome: Outcome, file: Path | None) -> ProgramError | None:
    if not outcome.problem:
        return None
    message = outcome.problem + "."
    if outcome.capture:
        tables = outcome.capture.tables
        what = f"Frame {tables.frame}" if tables.is_whole else f"What it had drawn of frame {tables.frame}"
        message += f" {what} is kept in {file}." if file else f" {what} is kept."
    if any("ModuleNotFoundError" in line for line in outcome.tail[-1:]):
        message += f" {MISSING_MODULE}."
    if outcome.tail:
        message += " Its output ends with:"
    return ProgramError("\n".join([printable(message), *(f"    {printable(line)}" for line in outcome.tail)]))
