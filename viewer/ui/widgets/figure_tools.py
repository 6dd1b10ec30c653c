"""2D scenes in the window: the ideal shapes over the pixels, and handles to drag."""

import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from imgui_bundle import imgui
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array

from ...errors import RastertwinError
from ...rendering.picture import ReplayState, Size
from ...scene import Scene
from . import theme
from .blitter import Box
from .theme import em

if TYPE_CHECKING:
    from ...figures.shapes import Shape

IDEAL, WINDOW, CURRENT = (1, 1, 1), (0.55, 1, 0.45), (0.3, 1, 0.9)  # none of them is a colour of the heat map
MOST_MARKS = 2000


class Handle(NamedTuple):
    key: str  # of the list of points that it is in
    place: int
    matrix: Array  # from that list's coordinates to the picture
    at: Array


def _shapes(scene: Scene | None, size: Size) -> "list[Shape]":
    if not (scene and scene.figures) or scene.observer:
        return []
    from ...figures.shapes import shapes_of

    try:
        return shapes_of(scene, size)
    except RastertwinError:  # the OpenGL thread reports it
        return []


def _on_screen(points: ArrayLike, whole: Box, size: Size) -> list[tuple[float, float]]:
    step = whole.width / size[0]
    return list(map(tuple, (np.reshape(points, (-1, 2)) * (step, -step) + (whole.left, whole.high[1])).tolist()))


def _handles(scene: Scene | None, size: Size) -> Iterator[Handle]:
    for number, shape in enumerate(_shapes(scene, size)):
        lists = {"points": shape.figure.points, "clip": shape.figure.clip}
        lists |= {f"contours.{index}": contour for index, contour in enumerate(shape.figure.contours)}
        for name, points in lists.items():
            matrix = shape.to_picture if name == "clip" else shape.matrix
            for index, point in enumerate(points[:MOST_MARKS]):
                yield Handle(f"figure.{number}.{name}", index, matrix, (matrix @ (*point, 1))[:2])


def handles_at(scene: Scene | None, size: Size, whole: Box, point: tuple[float, float]) -> list[Handle]:
    """The nearest, and those that lie on it: figures that share a corner or a window stay together."""
    handles = list(_handles(scene, size))
    if not handles:
        return []
    distances = np.hypot(*(np.array(_on_screen([each.at for each in handles], whole, size)) - point).T)
    return [
        each
        for each, distance in zip(handles, distances, strict=True)
        if distance <= min(_ring_radius(whole, size) + em(0.25), distances.min() + 1e-6)
    ]


def dragged(
    scene: Scene, size: Size, whole: Box, handles: list[Handle], point: tuple[float, float]
) -> dict[str, list[Array]]:
    """The changes that put these handles under the point. They snap to pixel centres, unless Shift is down."""
    at = np.array([point[0] - whole.left, whole.high[1] - point[1]]) * size[0] / whole.width
    at = at if imgui.get_io().key_shift else np.floor(at) + 0.5
    changes: dict[str, list[Array]] = {}
    for handle in handles:
        points = changes.setdefault(handle.key, list(scene.value(handle.key)))
        points[handle.place] = (
            points[handle.place]
            + np.linalg.pinv(handle.matrix[:2, :2]) @ (at - (handle.matrix @ (*points[handle.place], 1))[:2])
        ).round(4)
    return changes


def _ring_radius(whole: Box, size: Size) -> float:
    """A handle is a ring that goes round its pixel, so as not to hide it."""
    return max(em(0.4), 0.85 * whole.width / size[0])


def draw_figures(scene: Scene | None, whole: Box, size: Size, replay: ReplayState | None, with_handles: bool) -> None:
    pen, shapes = imgui.get_window_draw_list(), _shapes(scene, size)
    if not (scene and shapes):
        return

    def outline(points: ArrayLike, color: theme.Color, closed: bool = False, thickness: float = 1) -> None:
        corners = _on_screen(points, whole, size)
        for start, end in itertools.pairwise(corners + corners[:closed]):
            pen.add_line(start, end, theme.packed(theme.PAPER, 0.5), thickness + 1.5)
            pen.add_line(start, end, theme.packed(color, 0.9), thickness)

    for shape in shapes if with_handles else ():
        for points, is_closed in shape.ideal_outlines:
            outline(points, IDEAL, is_closed)
        if shape.window is not None:
            outline(shape.window, WINDOW, closed=True)
            _label_outcodes(shape, shape.window, whole, size)
    for handle in itertools.islice(_handles(scene, size), MOST_MARKS * with_handles):
        color = theme.packed(WINDOW if handle.key.endswith("clip") else IDEAL, 0.8)
        pen.add_circle(_on_screen(handle.at, whole, size)[0], _ring_radius(whole, size), color, thickness=1.3)
    if replay and scene.canvas.step is not None:
        for corners in replay.outlines[:MOST_MARKS]:
            outline(corners, CURRENT, thickness=2)
        for x, y in replay.pixels[:MOST_MARKS]:
            outline([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], CURRENT, closed=True)


def _label_outcodes(shape: "Shape", window: Array, whole: Box, size: Size) -> None:
    from cpu_pipeline.textbook import outcode

    for point in shape.points[:MOST_MARKS] if shape.figure.type == "line" else ():
        x, y = _on_screen(point, whole, size)[0]
        code = outcode(point, window.min(axis=0), window.max(axis=0))
        imgui.get_window_draw_list().add_text((x - em(1), y + em(0.6)), theme.packed(WINDOW), f"{code:04b}")
