"""From a scene to a Report with its causes."""

import dataclasses
from collections.abc import Mapping

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..rendering.paths import Paths
from ..rendering.picture import Picture, Size, size_of
from ..rendering.presenting import observed, presented
from ..scene import Scene
from ..scene.pass_graph import shown_image
from ..scene.user_pass import SCENE
from ..scene.versus import Versus, versus_of
from .causes import Cause
from .deadline import Deadline
from .emptiness import nothing_shows
from .metrics import pixel_errors
from .reference import Mistakes, mistakes_in, resized
from .report import Limits, Report


def compare(
    paths: Paths,
    scene: Scene,
    pair: tuple[str | Picture, str],
    size: Size | None,
    limits: Limits,
    versus: Mapping[str, object] | None = None,
) -> Report:
    """Draw two pictures, compare them and explain the difference, however long that takes."""
    report = measure(paths, scene, pair, size, limits, versus)
    explain(paths, report)
    return report


def measure(
    paths: Paths,
    scene: Scene,
    pair: tuple[str | Picture, str],
    size: Size | None,
    limits: Limits,
    versus: Mapping[str, object] | None = None,
) -> Report:
    """Draw two pictures and compare them, with no causes yet. `versus` holds changes for the second alone.

    The first of the pair may be a reference picture, whose size then serves unless another is asked for.
    """
    first, second = pair
    if first == second and not versus:
        raise RastertwinError(f"a comparison needs two different paths, or a setting versus, but both are {first}")
    size = size_of(scene, size or scene.own_size or (first.size if isinstance(first, Picture) else None))
    contrast = versus_of(scene, versus or {})
    first = paths.picture(scene, first, size) if isinstance(first, str) else first
    pictures = first, paths.picture(contrast.scene if contrast else scene, second, size)
    return report_of(scene, pictures, limits, contrast)


def report_of(scene: Scene, pictures: tuple[Picture, Picture], limits: Limits, versus: Versus | None = None) -> Report:
    """Compare two pictures, with no causes yet. A first picture of another size is scaled, and cannot pass."""
    first, second = pictures
    first_size, size = first.size, second.size
    report = Report(scene, first if first_size == size else resized(first, size), second, limits, versus)
    if first_size != size:
        report.comparable = False
        report.mistakes = ["has another size ({}x{}, not {}x{})".format(*first_size, *size)]
    return report


def explain(paths: Paths, report: Report, deadline: Deadline | None = None) -> None:
    """Fill in whether the model shows, a reference's mistakes, and the causes that are found by the deadline."""
    report.deadline = deadline or Deadline()
    with report.deadline.running():
        _explain(paths, report)


def _explain(paths: Paths, report: Report) -> None:
    with paths.compiling_shown():
        report.nothing_shows = nothing_shows(paths, report.second_scene, report.second)
        _name_first_image(paths, report)
    mistakes = Mistakes()
    if report.first.path == "reference" and report.over_tolerance and not report.contrast:
        mistakes = mistakes_in(report.first.image, report.second.image)
        report.mistakes += mistakes.names
    if not report.comparable:
        return
    if not mistakes.names:
        _find_causes(paths, report)
        is_puzzling = report.causes["unexplained"] and not (report.is_within_budget or report.out_of_time)
        if report.scene.captured and is_puzzling:
            from .leads import lead_for

            report.lead = lead_for(paths, report)
        return
    mended = dataclasses.replace(report.first, image=mistakes.undone(report.first.image, report.second.image))
    report.undone = Report(report.scene, mended, report.second, report.limits)
    report.undone.deadline = report.deadline
    _find_causes(paths, report.undone)
    left = report.undone.cause_map
    report.cause_map = np.where(left > 0, left, (report.cause_map > 0) * np.uint8(Cause.MISTAKE))


def _name_first_image(paths: Paths, report: Report) -> None:
    """The search for causes may find an earlier one, in an earlier frame."""
    scene = report.scene
    if scene.has_passes and set(report.paths) == {"gpu", "cpu"} and not (report.contrast or scene.captured):
        from .of_passes import first_image_of_frame

        report.first_image = first_image_of_frame(paths, paths.drawing(scene, report.second.size), report)
    if not (report.first_image or report.is_within_budget):
        report.first_image = shown_image(scene) if scene.has_passes else SCENE


def _find_causes(paths: Paths, report: Report) -> None:
    """Give each pixel over the tolerance its cause. Both pictures must be shown to be legal there, or chosen."""
    pixels = np.flatnonzero(report.errors > report.tolerance)
    if not len(pixels):
        return
    if "repaired" in report.paths:
        report.cause_map.ravel()[pixels] = Cause.MISTAKE
        return
    with paths.compiling_shown():
        sides = zip(report.scenes, report.pictures, strict=True)
        causes = np.maximum(*(_causes_in(paths, scene, picture, pixels, report) for scene, picture in sides))
    # Each picture may be within the tolerance of its own plain run, and yet not of the other picture.
    anything_chosen = report.first.chosen or report.second.chosen
    otherwise = Cause.SETTINGS if report.contrast else Cause.ALGORITHM if anything_chosen else Cause.UNEXPLAINED
    report.cause_map.ravel()[pixels] = np.where(causes, causes, otherwise)


def _causes_in(paths: Paths, scene: Scene, picture: Picture, pixels: Array, report: Report) -> Array:
    """Why one picture departs from the plain run of the pipeline. A user's own stage is no reason by itself."""
    from .explain import Search

    causes, tolerance = np.zeros(len(pixels), np.uint8), report.tolerance
    ours = np.full(len(pixels), picture.path in ("cpu", "ray") and not picture.by_user)
    if picture.by_user and picture.chosen:
        without = paths.cpu_picture(scene, picture.size, with_user_stages=False)
        ours = pixel_errors(without.image, picture.image).ravel()[pixels] <= tolerance
    drawing = paths.drawing(scene, picture.size)
    if drawing.sequence:
        from .of_passes import causes_in_passes

        if picture.chosen and ours.any():
            paths.draw_on_cpu(drawing)
            errors = pixel_errors(drawing.show(paths.cpu.framebuffer), picture.image).ravel()
            causes[ours] = Cause.ALGORITHM * (errors[pixels[ours]] > tolerance)
        if not ours.all():
            causes[~ours] = causes_in_passes(paths, drawing.sequence, picture, pixels[~ours], report)
        return causes
    if picture.chosen and ours.any():
        causes[ours] = Cause.ALGORITHM * Search(paths, drawing, picture, pixels[ours], tolerance).departs()
    if not ours.all():
        search = Search(paths, drawing, picture, pixels[~ours], tolerance, report.deadline)
        causes[~ours] = search.run()
        report.blamed |= search.lines
    return causes


def add_observer(paths: Paths, report: Report, scene: Scene) -> None:
    """If a scene's window shows the observer in place of a picture, let the report's exports show that too."""
    if (outside := observed(scene)) is not scene:
        size = report.second.size
        report.observed = presented(paths.picture(outside, "cpu", size), outside, size)
