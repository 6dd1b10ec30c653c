"""A capture's file, read and with its programs compiled."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..errors import RastertwinError
from ..formats.limits import FormatError
from .file import read_capture
from .frame import CapturedFrame
from .programs import CapturedPrograms


class LoadedCapture(NamedTuple):
    frame: CapturedFrame
    programs: CapturedPrograms


def load_capture(
    path: Path, replacements: Mapping[str, Path], drafts: Mapping[str, str], earlier: LoadedCapture | None = None
) -> LoadedCapture:
    """What an earlier loading of the same file has read and compiled is used again."""
    try:
        frame = earlier.frame if earlier else CapturedFrame(read_capture(path))
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None
    return LoadedCapture(
        frame, CapturedPrograms(frame.tables, path, replacements, drafts, earlier and earlier.programs)
    )
