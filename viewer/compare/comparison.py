"""From a scene to a Report with its causes."""

import numpy as np

from ..errors import RastertwinError
from ..scene import Scene
from .causes import Cause
from .paths import Paths, Picture, Size, size_of
from .reference import mistakes_in, resized
from .report import Limits, Report


def compare(paths: Paths, scene: Scene, pair: tuple[str | Picture, str], size: Size | None, limits: Limits) -> Report:
    """The first of the pair may be a reference picture, whose size then serves unless another is asked for."""
    first, second = pair
    if first == second:
        raise RastertwinError(f"a comparison needs two different paths, but both are {first}")
    own_size = (first.image.shape[1], first.image.shape[0]) if isinstance(first, Picture) else None
    size = size_of(scene, size or scene.size or own_size)
    if isinstance(first, str):
        first = paths.picture(scene, first, size)
    elif own_size != size:
        first = resized(first, size)
    report = Report(scene, first, paths.picture(scene, second, size), limits)
    if own_size and own_size != size:
        report.comparable = False
        report.mistakes = ["has another size ({}x{}, not {}x{})".format(*own_size, *size)]
    explain(paths, report)
    return report


def explain(paths: Paths, report: Report) -> None:
    """Fill in the causes, or else a reference's mistakes. Both pictures must be shown to be legal, or chosen."""
    from .explain import Search

    if report.first.path == "reference" and report.over_tolerance:
        report.mistakes += mistakes_in(report.first.image, report.second.image)
    pixels = np.flatnonzero(report.errors > report.tolerance)
    if report.mistakes or not len(pixels):
        return
    causes = np.zeros(len(pixels), np.uint8)
    for picture in (report.first, report.second):
        if picture.chosen:
            causes = np.maximum(causes, Search(paths, report.scene, picture.image, pixels, report.tolerance).departures())
        elif picture.path != "cpu" or picture.by_user:
            causes = np.maximum(causes, Search(paths, report.scene, picture.image, pixels, report.tolerance).run())
    # Each may be within the tolerance of the plain run, and yet not of the other.
    anything_chosen = report.first.chosen or report.second.chosen
    report.cause_map.ravel()[pixels] = np.where(causes, causes, Cause.ALGORITHM if anything_chosen else Cause.UNEXPLAINED)
