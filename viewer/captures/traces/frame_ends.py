"""Tells which calls of a trace end a frame."""

import re
from pathlib import Path
from typing import NamedTuple

from ...formats.limits import FormatError
from .chunks import CutShort, has_swaps
from .reader import Reader

SWAPS = re.compile(r"(glX|egl|wgl)Swap\w*Buffers\w*")
FLUSHES = ("glFlush", "glFinish")
DRAWING = re.compile(r"gl(Begin|Clear|CallLists?|Bitmap|Rect.v?|EvalMesh.|(Multi)?Draw(Arr|Ele|Ran|Pix)\w+)")
MAKING_CURRENT = re.compile(r"(glX|egl|wgl)Make(Context)?Current\w*")
ENDLESS_CLEARS = 1000  # a program that clears so often and shows nothing never will


class Progress(NamedTuple):
    """How far a program has come."""

    frames: int = 0
    calls: int = 0
    has_drawn: bool = False
    has_context: bool = False  # otherwise apitrace has watched the wrong library
    is_hopeless: bool = False  # its first frame has no end, or its trace is damaged


def progress_of(path: Path, most_frames: int | None) -> Progress:
    """Read a trace that may still be growing, as far as the end of one frame."""
    swaps, frames, calls, clears = has_swaps(path), 0, 0, 0
    has_drawn = is_unshown = has_context = False
    roles: dict[str, re.Pattern[str] | None] = {}
    is_damaged = False
    try:
        for _, _, name, _, _ in Reader(path).calls():
            calls += 1
            if name not in roles:
                roles[name] = next((each for each in (SWAPS, DRAWING, MAKING_CURRENT) if each.fullmatch(name)), None)
            if roles[name] is DRAWING:
                has_drawn = is_unshown = True
                clears += name == "glClear"
            elif roles[name] is MAKING_CURRENT:
                has_context = True
            elif roles[name] is SWAPS or (name in FLUSHES and is_unshown and not swaps):
                frames, is_unshown = frames + 1, False
            if frames == most_frames or (clears > ENDLESS_CLEARS and not frames) or (has_drawn and not has_context):
                break
    except CutShort:
        pass
    except FormatError:
        is_damaged = True
    return Progress(frames, calls, has_drawn, has_context, is_damaged or (clears > ENDLESS_CLEARS and not frames))
