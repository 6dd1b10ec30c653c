"""Draws a scene's figures by their algorithms, up to a step."""

import dataclasses
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Mesh, Pass, textbook
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..scene import Scene
from .areas import polygon_stretches, seed_stretch, within
from .drawing import State, Stretch, colored
from .opengl import OUTLINE_Z, OVER, PLAIN, figure_passes
from .outlines import line_stretches, round_stretches
from .shapes import Shape, shapes_of

Size = tuple[int, int]


class Replay(NamedTuple):
    passes: tuple[Pass, ...]
    steps: int
    figure: str  # the one that the last step belongs to
    state: State


def _stretches(shape: Shape, canvas: Array, size: Size) -> Iterable[Stretch]:
    if shape.figure.type == "line":
        return line_stretches(shape)
    if shape.figure.type == "polygon":
        return polygon_stretches(shape, size)
    stretches = [seed_stretch(shape, canvas)] if shape.figure.type == "seed" else round_stretches(shape, size)
    return (within(shape, each, size) for each in stretches)


def _as_draw(shape: Shape, rows: Array) -> Draw:
    """Turn the canvas into a draw.

    Each run of equal pixels becomes a line from border to border, which any rasteriser draws alike.
    """
    x, y = rows[:, :2].T
    starts = np.flatnonzero((np.diff(rows, axis=0, prepend=-2) != (1, 0, 0, 0, 0)).any(axis=1))
    ends = np.append(starts[1:], len(rows))[: len(starts)] - 1
    z = np.full(len(starts), 0 if shape.is_area or shape.figure.type == "seed" else OUTLINE_Z)
    positions = np.column_stack([x[starts], y[starts] + 0.5, z, x[ends] + 1, y[starts] + 0.5, z]).reshape(-1, 3)
    mesh = Mesh(positions, np.arange(len(positions)).reshape(-1, 2), colors=rows[starts, 2:].repeat(2, axis=0) / 255)
    return Draw(mesh, surface=PLAIN, state=OVER, name=f"{shape.name}, by {shape.figure.method}")


def _paint(shape: Shape, rows: Array, canvas: Array) -> Array:
    """Write rows of pixels into the canvas. Gives those that were in the picture, as whole numbers."""
    rows = rows[((rows[:, :2] >= 0) & (rows[:, :2] < canvas.shape[1::-1])).all(axis=1)]
    rows = textbook.patterned(rows, shape.pattern) if shape.pattern else rows
    if shape.color_pattern:
        colors = textbook.pattern_fill(rows[:, :2], shape.color_pattern.texels[..., :3], shape.pattern_origin)
        rows = colored(rows[:, :2], colors / 255)
    whole = np.rint(rows * (1, 1, 255, 255, 255)).astype(np.int32)
    canvas[whole[:, 1], whole[:, 0]] = whole[:, 2:].clip(0, 255)
    return np.asarray(whole)


def replay_of(scene: Scene, size: Size) -> Replay:
    shapes = shapes_of(scene, size)

    def compute() -> Replay:
        # The whole is drawn too, since a seed's number of steps depends on all that comes before it.
        canvas = np.full((size[1], size[0], 3), np.rint(np.multiply(scene.background, 255)), np.uint8)
        last = np.inf if scene.canvas.step is None else scene.canvas.step
        passes, total, current = [], 0, None
        for index, (shape, planned) in enumerate(zip(shapes, figure_passes(scene, size), strict=True)):
            shown = [np.empty((0, 5), np.int32)]
            try:
                for stretch in _stretches(shape, canvas, size):
                    taken = int(np.clip(last - total, 0, stretch.steps))
                    part = [_paint(shape, stretch.upto(taken), canvas)] if 0 < taken < stretch.steps else []
                    whole = _paint(shape, stretch.upto(stretch.steps), canvas)
                    shown += part or ([whole] if taken else [])
                    total = total + stretch.steps
                    current = (shape.name, stretch, taken) if taken else current
            except ValueError as error:
                raise RastertwinError(f"figure.{index}: {error}") from None
            passes.append(
                dataclasses.replace(planned, draws=(*planned.draws[:-1], _as_draw(shape, np.concatenate(shown))))
            )
        name, state = (current[0], current[1].state(current[2] - 1)) if current else ("", State("nothing is drawn yet"))
        return Replay(tuple(passes), total, name, state)

    return scene.arrangement.remember("replay", (shapes, scene.canvas.step, scene.background), compute)
