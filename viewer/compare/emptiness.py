"""Finds pictures in which nothing of the model shows. Two of those agree perfectly, and prove nothing."""

import dataclasses

import numpy as np

from cpu_pipeline import Frame
from cpu_pipeline.compiler.arrays import Array

from ..passes import plan
from ..passes.antialiasing import enlarged_draw
from ..passes.materials import item_draws
from ..rendering.buffers import shown_buffer
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from ..rendering.settings import rules_of
from ..scene import Scene

NOTHING_SHOWS = "Nothing of the model shows: it is culled, transparent or out of view."


def nothing_shows(paths: Paths, scene: Scene, picture: Picture) -> bool:
    """Say whether the picture would be the same with only the floor and the overlays in it."""
    if (
        not scene.arrangement.subjects
        or scene.figures
        or scene.observer
        or scene.fills_picture
        or scene.inspect.buffer != "color"
        or scene.inspect.draws is not None
        or scene.inspect.image
        or scene.passes  # they may show the objects in any way, or not at all
    ):
        return False
    has_shadows = scene.render.shadows != "none"  # an invisible model may still cast one
    if has_shadows:
        scene = scene.updated({"render.shadows": "none"})

    def drawn(frame: Frame) -> Array:
        paths.cpu.draw(frame, rules_of(scene), progress=paths.telling("Looking for the model"))
        return shown_buffer(scene, frame, paths.cpu.framebuffer)

    frame = plan(scene, picture.size)
    is_plain = picture.path == "cpu" and not (has_shadows or picture.chosen or picture.by_user or scene.has_passes)
    return np.array_equal(picture.image if is_plain else drawn(frame), drawn(_without_subjects(frame, scene)))


def _without_subjects(frame: Frame, scene: Scene) -> Frame:
    subjects = set(item_draws(scene).every[: len(scene.arrangement.subjects)])
    subjects |= {enlarged_draw(draw, frame.supersampling) for draw in subjects if frame.supersampling > 1}
    passes = tuple(
        dataclasses.replace(
            each, draws=tuple(draw for draw in each.draws if (draw.original or draw) not in subjects), runs=None
        )
        for each in frame.passes
    )
    return dataclasses.replace(frame, passes=passes)
