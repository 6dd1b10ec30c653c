"""Lines, circles and ellipses, step by step."""

import math
from collections.abc import Iterator

import numpy as np

from cpu_pipeline import textbook
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook.clipping.cohen_sutherland import cohen_sutherland_steps
from cpu_pipeline.textbook.curves import (
    circle_bresenham,
    circle_cartesian,
    circle_polar,
    circle_symmetric,
    ellipse,
    recurrence,
)
from cpu_pipeline.textbook.fills.outline_fill import outline_spans, pixels_of
from cpu_pipeline.textbook.lines import bresenham, dda, naive

from .drawing import State, Stretch, colored, pausing, plotted
from .shapes import Shape

Step = tuple[str, list[tuple[int, int]]]  # its variables, and the pixels that it plots about the centre


def _cuts(ends: Array, window: Array) -> tuple[Stretch, Array | None]:
    steps = list(cohen_sutherland_steps(ends[0], ends[1], window.min(axis=0), window.max(axis=0)))
    states = []
    for cut, (first, second) in steps:
        outcome = "rejected" if first & second else "an end is moved" if first | second else "accepted"
        states.append(State(f"outcodes {first:04b} and {second:04b} (above, below, right, left): {outcome}", [cut]))
    return pausing(states), None if any(steps[-1][1]) else steps[-1][0]


def _segment(shape: Shape, whole: Array, ends: Array, colors: Array) -> Stretch:
    figure, (dx, dy) = shape.figure, (ends[1] - ends[0]).tolist()
    if figure.method == "dda":
        rows, length = dda.dda(ends), max(abs(dx), abs(dy)) or 1

        def text(step: int) -> str:
            x, y = ends[0] + np.array([dx, dy]) * step / length
            return f"x = {x:.3f}, y = {y:.3f}; each step adds ({dx / length:.3f}, {dy / length:.3f})"
    elif figure.method == "naive":
        rows = naive.naive(ends)
        exact = naive.naive_steps(*np.floor(ends).astype(int).ravel().tolist())
        (first_x, first_y), (run, rise) = exact[0], exact[-1] - exact[0]

        def text(step: int) -> str:
            x, y = exact[step]
            if not run:
                return f"a vertical line has no slope: pixel ({x:.0f}, {y:.0f})"
            return f"x = {x:.0f}: y = {rise / run:.3f} x {first_y - rise / run * first_x:+.3f} = {y:.3f}"
    else:
        rows = bresenham.bresenham(ends)
        steps = bresenham.bresenham_steps(*np.floor(ends).astype(int).ravel().tolist())

        def text(step: int) -> str:
            x, y, decision = steps[step].tolist()
            return (
                f"pixel ({x}, {y}), decision {decision}: the next step is {'diagonal' if decision > 0 else 'straight'}"
            )

    along = whole[1] - whole[0]  # colours run along the whole line, however it was clipped
    shares = (ends[0] + np.outer(rows[:, 2], (dx, dy)) - whole[0]) @ along / (along @ along or 1)
    kept = textbook.dashed(np.arange(len(rows)), figure.dash, figure.dash_repeat)
    drawn = colored(rows[:, :2], colors[0] + np.outer(shares, colors[1] - colors[0]))
    return plotted(drawn[kept], kept, len(rows), lambda step: State(text(step), pixels=rows[step : step + 1, :2]))


def line_stretches(shape: Shape) -> Iterator[Stretch]:
    points, colors = shape.points, shape.colors
    for start in range(len(points) - (not shape.figure.closed)):
        pair = [start, (start + 1) % len(points)]
        ends: Array | None = points[pair]
        if shape.window is not None:
            cuts, ends = _cuts(points[pair], shape.window)
            yield cuts
        if ends is not None:
            yield _segment(shape, points[pair], ends, colors[pair])


def _circle_steps(method: str, radius: float) -> list[Step]:
    eight_ways = circle_symmetric.eight_ways
    if method == "cartesian":
        return [
            (f"x = {x}, y = +-{y:.3f}", [(x, round(y)), (x, -round(y))])
            for x, y in circle_cartesian.cartesian_steps(radius)
        ]
    if method == "polar":
        return [(f"x = {x:.3f}, y = {y:.3f}", [(round(x), round(y))]) for x, y in circle_polar.polar_steps(radius)]
    if method == "octant":
        return [
            (f"x = {x:.3f}, y = {y:.3f}, mirrored 8 ways", eight_ways(*recurrence.nearest_pixels((x, y)).tolist()))
            for x, y in recurrence.octant_steps(radius)
        ]
    if method == "symmetric":
        return [
            (f"x = {x}, y = {y:.3f}, mirrored 8 ways", eight_ways(x, round(y)))
            for x, y in circle_symmetric.symmetric_steps(radius)
        ]
    return [
        (f"x = {x}, y = {y}, decision {decision}: y {'stays' if decision < 0 else 'steps in'}", eight_ways(x, y))
        for x, y, decision in circle_bresenham.bresenham_circle_steps(round(radius))
    ]


def _recurrence_steps(axes: Array, sides: int | None) -> list[Step]:
    points = recurrence.ellipse_steps(axes, sides)
    pixels = recurrence.sides_of(points) if sides else list(recurrence.nearest_pixels(points)[:, None])
    what = "a line to the next corner" if sides else "scaled and turned"
    return [
        (f"x = {x:.3f}, y = {y:.3f}: {what}", list(map(tuple, plotted.tolist())))
        for (x, y), plotted in zip(points.tolist(), pixels, strict=True)
    ]


def _round_steps(shape: Shape) -> list[Step]:
    """A transform can make an ellipse of a circle, or turn an ellipse, and then only a more general method will do."""
    (xx, xy), (_, yy) = (shape.axes @ shape.axes.T).tolist()
    upright = abs(xy) <= 1e-6 * (xx + yy)
    figure = shape.figure
    if figure.method == "n-gon":
        return _recurrence_steps(shape.axes, figure.sides)
    if upright and math.isclose(xx, yy, rel_tol=1e-6) and figure.type == "circle":
        return _circle_steps(figure.method, round(math.sqrt(xx), 6))
    if figure.method == "octant" or (figure.type, figure.method) == ("ellipse", "polar"):
        return _recurrence_steps(shape.axes, None)
    if upright:
        steps = ellipse.midpoint_steps(round(math.sqrt(xx)), round(math.sqrt(yy)))
        return [(f"x = {x}, y = {y}, decision {decision}", ellipse.four_ways(x, y)) for x, y, decision in steps]
    return [
        (f"x = {x:.3f}, y = {y:.3f}", [(round(x), round(y))]) for x, y in ellipse.parametric_steps(shape.axes).tolist()
    ]


def round_stretches(shape: Shape, size: tuple[int, int]) -> Iterator[Stretch]:
    steps = _round_steps(shape)
    centre = np.floor(shape.points[0]).astype(np.int64)
    outline: Array = np.array([pixel for _, pixels in steps for pixel in pixels]) + centre
    step_of_row = np.arange(len(steps)).repeat([len(pixels) for _, pixels in steps])
    yield plotted(
        colored(outline, shape.figure.color),
        step_of_row,
        len(steps),
        lambda step: State(steps[step][0], pixels=outline[step_of_row == step]),
    )
    if shape.figure.filled:
        spans = outline_spans(outline)
        spans = spans[(spans[:, 0] >= 0) & (spans[:, 0] < size[1])].clip(0, (size[1], size[0], size[0]))
        yield Stretch(
            len(spans),
            lambda step: State("row {}: a span from x = {} up to {}".format(*spans[step].tolist())),
            lambda count: colored(pixels_of(spans[:count]), shape.figure.color),
        )
