"""Handles to drag: arrows that move a light or an object, rings that turn an object, and bars that scale it."""

import cmath
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from imgui_bundle import imgui

from cpu_pipeline.compiler.arrays import Array

from ...errors import RastertwinError
from ...passes.overlays import marker_position
from ...rendering.picture import Size
from ...scene import Scene
from ...scene.building import rounded, scaled, turned
from ...scene.camera import eye_and_target
from ...scene.transforms import unit
from ..state.session import Session
from . import theme
from .blitter import Box
from .pane_view import PaneView, Point
from .theme import em

AXIS_COLORS = ((1, 0.3, 0.3), (0.35, 0.95, 0.35), (0.4, 0.55, 1))
LIGHT_COLOR = (1, 0.9, 0.4)
ARROW_LENGTH, REACH = 4.5, 0.6  # in units of the text's height
MOST_DOTS, RING_POINTS = 200, 65
LEAST_FACTOR = 0.02


class Handle(NamedTuple):
    """A light or an object on the screen."""

    key: str  # such as light.0
    position: Array  # in the world
    at: Array  # on the screen; at the pane's edge, if it lies beyond
    slopes: Array  # 2x3: how far it moves on the screen for a small step along x, y and z

    def arrow(self, axis: int) -> Array:
        return np.asarray(self.slopes[:, axis] * em(ARROW_LENGTH) / np.linalg.norm(self.slopes, axis=0).max())

    def across(self, axis: int) -> Array:
        """Give, as two columns, the arrows that lie in the plane of a turn about an axis."""
        return np.column_stack([self.arrow((axis + 1) % 3), self.arrow((axis + 2) % 3)])

    def ring(self, axis: int) -> Array:
        angles = np.linspace(0, 2 * np.pi, RING_POINTS)
        return np.asarray(self.at + np.column_stack([np.cos(angles), np.sin(angles)]) @ self.across(axis).T)


Tool = Literal["move", "turn", "scale"]
Part = tuple[float, Handle, int | None]  # a distance from the pointer, to a handle's dot or to one of its arrows


@dataclass(frozen=True)
class Grip:
    """A drag, as it began."""

    handle: Handle
    axis: int | None
    pressed: Point
    scene: Scene
    camera: dict[str, object]  # an unset camera follows the objects, so it is held in place


def _positions(scene: Scene) -> dict[str, Array]:
    def of_objects() -> dict[str, Array]:
        boxes: dict[int, list[Array]] = {}
        for item, corners in zip(scene.arrangement.subjects, scene.arrangement.corners, strict=False):
            boxes.setdefault(id(item.settings), []).append(corners.mean(axis=0))
        owners = enumerate(scene.arrangement.contents.objects[:MOST_DOTS])
        return {f"object.{index}": np.mean(boxes[id(each)], axis=0) for index, each in owners if id(each) in boxes}

    lights = {f"light.{index}": marker_position(light, scene) for index, light in enumerate(scene.lights)}
    return lights | scene.arrangement.remember("middles", None, of_objects)


def _projections(view: PaneView, size: Size) -> list[tuple[Array, Box]]:
    try:
        return view.projections(size)
    except RastertwinError:  # the OpenGL thread reports it
        return []


def _handles(view: PaneView, size: Size) -> Iterator[Handle]:
    for to_clip, box in _projections(view, size):
        half, inside = np.array([box.width, -box.height]) / 2, box.intersection(view.body)
        for key, position in _positions(view.scene).items() if view.scene else ():
            x, y, _, w = to_clip @ (*position, 1)
            if w > 0:
                at = np.array([x / w + 1, y / w - 1]) * half + box.low
                slopes = (to_clip[:2, :3] - np.outer([x / w, y / w], to_clip[3, :3])) / w * half[:, None]
                yield Handle(key, position, at.clip(np.add(inside.low, em(1)), np.subtract(inside.high, em(1))), slopes)


def _distance_to_arrow(handle: Handle, axis: int, point: Point) -> float:
    arrow, offset = handle.arrow(axis), point - handle.at
    return math.hypot(*(offset - arrow * np.clip(offset @ arrow / max(float(arrow @ arrow), 1), 0, 1)))


def _distance_to(handle: Handle, axis: int, tool: Tool, point: Point) -> float:
    if tool == "turn":
        return float(np.linalg.norm(handle.ring(axis) - point, axis=1).min())
    return _distance_to_arrow(handle, axis, point)


def _draw_axis(handle: Handle, axis: int, tool: Tool, color: int) -> None:
    pen = imgui.get_window_draw_list()
    if tool == "turn":
        for start, end in itertools.pairwise(handle.ring(axis)):
            pen.add_line(tuple(start), tuple(end), color, em(0.18))
        return
    tip, ahead = handle.at + handle.arrow(axis), unit((*handle.arrow(axis), 0))[:2] * em(0.7)
    aside = np.array([ahead[1], -ahead[0]]) * 0.4
    pen.add_line(tuple(handle.at), tuple(tip), color, em(0.18))
    if tool == "scale":
        pen.add_rect_filled(tuple(tip - em(0.3)), tuple(tip + em(0.3)), color)
    else:
        pen.add_triangle_filled(tuple(tip + ahead), tuple(tip + aside), tuple(tip - aside), color)


def _turned(grip: Grip, axis: int, point: Point) -> dict[str, object]:
    """The pointer's two places are carried back into the plane of the ring."""
    to_plane = np.linalg.pinv(grip.handle.across(axis), rtol=0.05)
    start, now = (complex(*to_plane @ (each - grip.handle.at)) for each in (grip.pressed, point))
    degrees = round(math.degrees(cmath.phase(now * start.conjugate())))
    return turned(grip.scene.value(grip.handle.key), grip.handle.position, np.eye(3)[axis], degrees)


def _scaled(grip: Grip, point: Point) -> dict[str, object]:
    """The dot scales all three axes."""
    moved = np.subtract(point, grip.pressed)
    way = np.array([1, -1]) * em(ARROW_LENGTH) if grip.axis is None else grip.handle.arrow(grip.axis)
    factor = max(1 + float(moved @ way) / max(float(way @ way), 1), LEAST_FACTOR)
    return scaled(grip.scene, int(grip.handle.key.partition(".")[2]), factor, grip.axis)


class Gizmo:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.is_on = False
        self.selected = ""
        self.tool: Tool = "move"
        self.grip: Grip | None = None
        self.handle: Handle | None = None  # of the selected one, as it was last drawn

    def _tool_for(self, handle: Handle) -> Tool:
        return self.tool if handle.key.startswith("object") else "move"

    def draw(self, view: PaneView) -> None:
        if not (self.is_on and (size := self._session.size)):
            return
        pen = imgui.get_window_draw_list()
        for handle in _handles(view, size):
            at = tuple(handle.at)
            if handle.key == self.selected:
                self.handle = handle
                for axis, color in enumerate(AXIS_COLORS):
                    _draw_axis(handle, axis, self._tool_for(handle), theme.packed(color))
            pen.add_circle_filled(at, em(0.42), theme.packed(theme.PAPER))
            pen.add_circle_filled(at, em(0.32), theme.packed(LIGHT_COLOR if "light" in handle.key else theme.INK))

    def press(self, view: PaneView, size: Size, point: Point) -> None:
        """Take hold of the dot or the arrow under the pointer, if there is one."""
        if not (self.is_on and (scene := self._session.scene)):
            return
        handles = list(_handles(view, size))
        dots = [(math.dist(each.at, point), each, None) for each in handles]
        selected = [each for each in handles if each.key == self.selected]
        arrows = [
            (_distance_to(each, axis, self._tool_for(each), point), each, axis)
            for each in selected
            for axis in range(3)
        ]
        # The selected one's dot comes before its arrows, and those come before the other dots.
        groups: tuple[Sequence[Part], ...] = ([dot for dot in dots if dot[1].key == self.selected], arrows, dots)
        if near := next(filter(None, ([part for part in group if part[0] <= em(REACH)] for group in groups)), None):
            _, handle, axis = min(near, key=lambda part: part[0])
            eye, target = eye_and_target(scene.camera, scene.arrangement, size[0] / size[1])
            self.grip = Grip(handle, axis, point, scene, {"camera.eye": eye, "camera.target": target})
            self._select(scene, handle.key)

    def click(self, view: PaneView, size: Size, point: Point) -> None:
        """Select the nearest object whose box lies under the pointer."""
        if self.grip or not (scene := view.scene):
            return
        self.selected = ""
        for to_clip, box in _projections(view, size):
            x, y = 2 * (point[0] - box.left) / box.width - 1, 1 - 2 * (point[1] - box.top) / box.height
            near, far = np.array([(x, y, -1, 1), (x, y, 1, 1)]) @ np.linalg.inv(to_clip).T
            if max(abs(x), abs(y)) <= 1 and (key := _first_box_hit(scene, near[:3] / near[3], far[:3] / far[3])):
                self._select(scene, key)

    def _select(self, scene: Scene, key: str) -> None:
        self.selected, thing = key, scene.value(key)
        self._session.say(
            f"{key}, {getattr(thing, 'name', '') or getattr(thing, 'type', 'unnamed')}: "
            "G moves it, R turns it and E scales it."
        )

    def drag(self, point: Point) -> None:
        if not (grip := self.grip):
            return
        handle, moved = grip.handle, np.subtract(point, grip.pressed)
        # The shortest step in the world that gives this move on the screen, along the axis if one is held.
        allowed = np.eye(3) if grip.axis is None else np.diag(np.eye(3)[grip.axis])
        step = np.linalg.pinv(handle.slopes @ allowed, rtol=1e-3) @ moved
        thing = grip.scene.value(handle.key)
        if (tool := self._tool_for(handle)) == "scale" or (tool == "turn" and grip.axis is not None):
            own = _turned(grip, grip.axis or 0, point) if tool == "turn" else _scaled(grip, point)
            changes = {f"{handle.key}.{name}": value for name, value in own.items()} | grip.camera
        elif handle.key.startswith("object"):
            changes = {f"{handle.key}.translate": rounded(thing.translate + step), **grip.camera}
        elif thing.type == "directional":
            changes = {f"{handle.key}.direction": rounded(unit(grip.scene.arrangement.centre - handle.position - step))}
        else:
            changes = {f"{handle.key}.position": rounded(thing.position + step)}
        self._session.change(changes)


def _first_box_hit(scene: Scene, start: Array, end: Array) -> str:
    """Find the object whose box a line enters first, by the slab test."""
    subjects = scene.arrangement.subjects
    corners = scene.arrangement.corners[: len(subjects)]
    with np.errstate(all="ignore"):
        low, high = ((side - start) / (end - start) for side in (corners.min(axis=1), corners.max(axis=1)))
    enters, leaves = np.fmin(low, high).max(axis=1), np.fmax(low, high).min(axis=1)
    if not (hit := np.flatnonzero((enters <= leaves) & (leaves > 0))).size:
        return ""
    settings = subjects[hit[enters[hit].argmin()]].settings
    return next(f"object.{index}" for index, each in enumerate(scene.arrangement.contents.objects) if each is settings)
