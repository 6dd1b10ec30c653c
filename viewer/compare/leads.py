"""Says where to look when some of a capture's pixels stay unexplained. A lead is no cause, and excuses nothing."""

import math

import numpy as np

from ..errors import RastertwinError
from ..rendering.paths import Paths
from .causes import Cause
from .features import features_of
from .metrics import pixel_errors
from .report import Report

MOST = 0.9  # of the unexplained pixels
UNSEEN = (
    "The same driver does not give the program's colours there either, when it is given the captured commands. "
    "So something may have drawn that the recorder cannot see, such as a library in C."
)
OLD_PIPELINE = (
    "The same driver gives the CPU's colours there when it runs "
    "the shaders that stand for this frame's OpenGL 1 state. "
    "So the driver's own OpenGL 1 and those shaders disagree. If another driver matches, the fault is this driver's."
)
ANISOTROPY = "The frame uses anisotropic filtering, whose shape is up to the driver, and may not be among those tried."
COARSE = (
    "The frame draws into an image with only {bits} bits in a channel, which a driver may round either way. "
    "One step there is {step} levels, so try --tolerance {step}."
)


def lead_for(paths: Paths, report: Report) -> str:
    if report.contrast or report.second.by_user or report.scene.observer:
        return ""
    if report.paths == ["program", "cpu"] and _driver_sides_with_cpu(paths, report):
        assert report.scene.captured
        tables = report.scene.captured.tables
        is_old = any(each.supplied for each in tables.programs)
        return OLD_PIPELINE if is_old and tables.is_trace else UNSEEN  # a trace hides no library's calls
    if bits := _coarse_bits(report):
        return COARSE.format(bits=bits, step=math.ceil(255 / (2**bits - 1)))
    return ANISOTROPY if features_of(paths.drawing(report.scene, report.second.size).commands).anisotropy else ""


def _coarse_bits(report: Report) -> int | None:
    """Give the fewest bits of any colour that is drawn, if one step of theirs is more than the tolerance."""
    assert report.scene.captured
    formats = {part.image.format for each in report.scene.captured.frame.passes for part in each.written}
    bits = min((min(each.bits[:3]) for each in formats), default=8)
    return bits if 255 / (2**bits - 1) > max(report.tolerance, 1) else None


def _driver_sides_with_cpu(paths: Paths, report: Report) -> bool:
    try:
        if paths.gpu.renderer != report.first.renderer:
            return False
        again = paths.picture(report.scene, "gpu", report.second.size).image
    except RastertwinError:  # a capture can be compared with no OpenGL at all
        return False
    errors = pixel_errors(again, report.second.image)[report.cause_map == Cause.UNEXPLAINED]
    return bool(np.mean(errors <= report.tolerance) >= MOST)
