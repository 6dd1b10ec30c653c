"""Evaluators: the Bézier curves and patches of glMap, worked out into ordinary vertices."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Iterator, Sequence

from ..driver import Driver
from ..sizes import MAP_COMPONENTS
from . import numbers as OLD
from .operations import Operation, padded

MAP_SLOTS = ("color", None, "normal", "uv0", "uv0", "uv0", "uv0", "position", "position")  # a later one wins


def _bernstein(order: int, t: float) -> list[float]:
    return [math.comb(order - 1, each) * t**each * (1 - t) ** (order - 1 - each) for each in range(order)]


def _slopes(order: int, t: float) -> list[float]:
    """Give the derivatives of those weights."""
    lower = [0.0, *_bernstein(order - 1, t), 0.0] if order > 1 else [0.0, 0.0]
    return [(order - 1) * (lower[each] - lower[each + 1]) for each in range(order)]


class _Map:
    def __init__(self, gl: Driver, target: int, dimensions: int) -> None:
        self._components = MAP_COMPONENTS[target % 16]
        self._orders = gl.answers(dimensions, gl.GetMapiv, target, OLD.ORDER)
        self._domain = gl.float_answers(2 * dimensions, gl.GetMapfv, target, OLD.DOMAIN)
        points = (ctypes.c_float * (math.prod(self._orders) * self._components))()
        gl.GetMapfv(target, OLD.COEFF, points)
        self._points = list(points)

    def at(self, place: Sequence[float], along: int | None = None) -> list[float]:
        """Give its value, or its derivative along one of its dimensions."""
        weights = [1.0]
        for axis, order in enumerate(self._orders):
            start, end = self._domain[2 * axis : 2 * axis + 2]
            own = (_slopes if axis == along else _bernstein)(order, (place[axis] - start) / (end - start))
            weights = [first * second for first in weights for second in own]
        count = self._components
        return [sum(map(float.__mul__, weights, self._points[each::count])) for each in range(count)]

    def normal_at(self, place: Sequence[float]) -> list[float]:
        point, (u, v) = self.at(place), (self.at(place, axis) for axis in (0, 1))
        if self._components == 4:
            u, v = ([each[axis] * point[3] - each[3] * point[axis] for axis in range(3)] for each in (u, v))
        normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]]
        return [each / (math.hypot(*normal) or 1) for each in normal]


class Evaluator:
    """The maps of one dimension, or of two, that are enabled."""

    def __init__(self, gl: Driver, dimensions: int) -> None:
        first = OLD.MAP1_COLOR_4 if dimensions == 1 else OLD.MAP2_COLOR_4
        targets = {slot: first + each for each, slot in enumerate(MAP_SLOTS) if slot and gl.is_on(first + each)}
        self._maps = {slot: _Map(gl, target, dimensions) for slot, target in targets.items()}
        self._makes_normals = dimensions == 2 and gl.is_on(OLD.AUTO_NORMAL)
        self._grid = gl.floats(OLD.MAP1_GRID_DOMAIN if dimensions == 1 else OLD.MAP2_GRID_DOMAIN, 2 * dimensions)
        self._segments = gl.integers(OLD.MAP1_GRID_SEGMENTS if dimensions == 1 else OLD.MAP2_GRID_SEGMENTS, dimensions)

    def on_grid(self, steps: Sequence[float]) -> list[float]:
        spans = zip(steps, self._grid[::2], self._grid[1::2], self._segments)
        return [start + step * (end - start) / segments for step, start, end, segments in spans]

    def vertex_at(self, place: Sequence[float]) -> dict[str, tuple[float, ...]]:
        """Give the slots that it fills. Unlike glColor and its kin, it does so for this vertex alone."""
        if "position" not in self._maps:
            return {}
        values = {slot: padded(each.at(place)) for slot, each in self._maps.items()}
        return values | ({"normal": padded(self._maps["position"].normal_at(place))} if self._makes_normals else {})


def mesh_operations(mode: int, *bounds: int) -> Iterator[Operation]:
    """Give what glEvalMesh1 or glEvalMesh2 stands for."""
    spans = [range(start, end + 1) for start, end in zip(bounds[::2], bounds[1::2])]
    runs: list[tuple[int, list[tuple[int, ...]]]]
    if len(spans) == 1:
        runs = [(OLD.POINTS if mode == OLD.POINT else OLD.LINE_STRIP, [(i,) for i in spans[0]])]
    elif mode == OLD.POINT:
        runs = [(OLD.POINTS, [(i, j) for j in spans[1] for i in spans[0]])]
    elif mode == OLD.LINE:
        runs = [(OLD.LINE_STRIP, [(i, j) for i in spans[0]]) for j in spans[1]]
        runs += [(OLD.LINE_STRIP, [(i, j) for j in spans[1]]) for i in spans[0]]
    else:
        runs = [(OLD.TRIANGLE_STRIP, [(i, j + up) for i in spans[0] for up in (0, 1)]) for j in spans[1][:-1]]
    for topology, points in runs:
        yield "begin", (topology,)
        yield from (("grid_point", each) for each in points)
        yield "end", ()
