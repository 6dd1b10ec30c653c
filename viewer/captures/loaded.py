"""A capture's file, read and with its programs compiled."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..errors import RastertwinError
from ..formats.limits import FormatError
from .file import Capture, read_capture
from .frame import CapturedFrame
from .programs import CapturedPrograms
from .traces.chunks import is_trace


class LoadedCapture(NamedTuple):
    frame: CapturedFrame
    programs: CapturedPrograms


def load_capture(
    path: Path,
    number: int | None,
    replacements: Mapping[str, Path],
    drafts: Mapping[str, str],
    earlier: LoadedCapture | None = None,
) -> LoadedCapture:
    """What an earlier loading of the same file has read and compiled is used again."""
    try:
        frame = earlier.frame if earlier else CapturedFrame(_read(path, number))
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None
    return LoadedCapture(
        frame, CapturedPrograms(frame.tables, path, replacements, drafts, earlier and earlier.programs)
    )


def _read(path: Path, number: int | None) -> Capture:
    if is_trace(path):
        from .traces.playing import read_trace

        return read_trace(path, number)
    capture = read_capture(path)
    if number not in (None, capture.tables.frame):
        raise FormatError(f"holds frame {capture.tables.frame} alone. Only a trace has others")
    return capture
