"""All that `rastertwin debug` finds: a capture's mistakes, what shaders leave undefined, and doubtful lighting."""

import bisect

import numpy as np

from ..diagnosis.results import Mistake
from ..rendering.image_view import Fit
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..rendering.repaired import diagnosis_of
from ..scene import Scene
from .findings import Finding, Findings, findings_of, first_of
from .lighting import lighting_notes
from .search import find_undefined


def find_everything(paths: Paths, scene: Scene, size: Size) -> Findings:
    """A mistake in a frame often leads to something undefined, such as a NaN, and so comes before that."""
    of_frame = frame_findings(paths, scene, size)
    undefined = find_undefined(paths, scene, size)
    found = [*of_frame.found, *undefined.found, *lighting_notes(paths, scene, size)]
    return Findings(sorted(found, key=lambda each: not each.is_error), undefined.reached, of_frame.diagnosis)


def frame_findings(paths: Paths, scene: Scene, size: Size) -> Findings:
    nothing = findings_of([], size)
    if not scene.captured:
        return nothing
    diagnosis = diagnosis_of(paths, scene)
    found = [_as_finding(each, scene.captured.frame.draws, size) for each in diagnosis.mistakes]
    return Findings(found, nothing.reached, diagnosis)


def _as_finding(mistake: Mistake, draws: list[int], size: Size) -> Finding:
    changed, command = mistake.changed, mistake.command
    count = 0 if changed is None else int(np.count_nonzero(changed))
    first = None if changed is None else first_of(changed)
    return Finding(
        kind=mistake.kind,
        file=mistake.file,
        line=mistake.line,
        pixels=count,
        visible=count,
        first=Fit(changed.shape[::-1], size, is_stretched=False).pixel_of(first)
        if first and changed is not None
        else None,
        message=mistake.message,
        draw=None if command is None else bisect.bisect_left(draws, command),
        command=None if command is None else command + 1,
        fix=mistake.fix,
        level="error" if mistake.is_error else "note",
    )
