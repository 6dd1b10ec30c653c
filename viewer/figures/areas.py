"""Polygons and seed fills, step by step."""

from collections.abc import Iterator

import numpy as np

from cpu_pipeline import textbook
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook.clipping.sutherland_hodgman import sutherland_hodgman_steps
from cpu_pipeline.textbook.clipping.weiler_atherton import Clipping
from cpu_pipeline.textbook.fills import seed_fill
from cpu_pipeline.textbook.fills.outline_fill import pixels_of
from cpu_pipeline.textbook.fills.polygon_fill import polygon_spans
from cpu_pipeline.textbook.fills.seed_fill_stack import FILLED
from cpu_pipeline.textbook.triangles.edge_table import on_edge, span_pixels

from ..scene.figures import Figure
from .drawing import State, Stretch, colored, listed, pausing, plotted
from .shapes import Shape

Size = tuple[int, int]


def _closed(contour: Array) -> Array:
    return np.concatenate([contour[:, :2], contour[:1, :2]])


def _recolored(loop: Array, subject: Array) -> Array:
    """Give the clipped polygon's corners their colours.

    Weiler-Atherton gives bare corners. Each takes the colour of the nearest point of the subject's outline.
    """
    along = np.roll(subject, -1, axis=0) - subject
    lengths = np.maximum(np.square(along[:, :2]).sum(axis=1), 1e-300)
    rows = []
    for corner in loop:
        nearest = (
            subject + along * (((corner - subject[:, :2]) * along[:, :2]).sum(axis=1) / lengths).clip(0, 1)[:, None]
        )
        rows.append([*corner, *nearest[np.square(nearest[:, :2] - corner).sum(axis=1).argmin(), 2:]])
    return np.array(rows)


def _walking_states(clipping: Clipping) -> Iterator[State]:
    """Describe Weiler-Atherton's two lists, and then each corner of each walk."""
    crossings = np.array(sorted(clipping.entering | clipping.leaving), float).reshape(-1, 2)
    yield State(
        f"Weiler-Atherton: with the crossings, the subject lists {len(clipping.subject.corners)} corners "
        f"and the window {len(clipping.window.corners)}; the subject enters at {len(clipping.entering)}",
        pixels=np.floor(crossings),
    )
    finished: list[Array] = []
    for walk in clipping.walks():
        path = np.array([visit.corner for visit in walk + walk[:1]], float)
        for step, (corner, along) in enumerate(walk):
            on_subject = along is clipping.subject
            is_crossing = corner in (clipping.entering if on_subject else clipping.leaving)
            kind = "corner" if not is_crossing else "entering crossing" if on_subject else "leaving crossing"
            x, y = path[step]
            text = f"Weiler-Atherton: loop {len(finished) + 1}, {kind} ({x:.2f}, {y:.2f}); "
            text += f"on along the {'subject' if on_subject else 'window'}'s list"
            yield State(text, [*finished, path[: step + 2]])
        finished = [*finished, path]


def clipper_of(figure: Figure) -> str:
    """Name the algorithm that clips a polygon: the chosen one, or else the simplest that its window allows."""
    is_convex = len(figure.clip) == 2 or textbook.is_convex(figure.clip)
    return figure.clipper or ("sutherland-hodgman" if is_convex else "weiler-atherton")


def _clipped(shape: Shape, contours: list[Array], window: Array) -> tuple[list[State], list[Array]]:
    states: list[State] = []
    result = []
    for contour in contours if np.ptp(window, axis=0).all() else ():
        if clipper_of(shape.figure) == "weiler-atherton":
            clipping = Clipping(contour[:, :2], window)
            states += _walking_states(clipping)
            result += [_recolored(loop, contour) for loop in clipping.loops()]
        else:
            steps = list(sutherland_hodgman_steps(contour, window))
            states += [
                State(
                    f"Sutherland-Hodgman: side {side + 1} of {len(steps)} leaves {len(left)} corners", [_closed(left)]
                )
                for side, left in enumerate(steps)
            ]
            if len(steps[-1]) >= 3:
                result.append(steps[-1])
    return states, result


def _edge_table(contours: list[Array], size: Size) -> Stretch:
    edges, spans = polygon_spans(contours, size)
    rows = np.unique(spans[:, 0])

    def state(step: int) -> State:
        active = spans[spans[:, 0] == rows[step], 3:].ravel().tolist()
        crossings = [f"edge {edge} at x = {on_edge(edges, edge, 0, rows[step]):.2f}" for edge in active]
        return State(f"row {rows[step]}; active: {listed(crossings)}", list(edges[active, :, :2]))

    return Stretch(len(rows), state, lambda count: span_pixels(edges, spans[np.isin(spans[:, 0], rows[:count])]))


def _triangles(shape: Shape, contour: Array, size: Size) -> Stretch:
    by_ears = shape.figure.method == "ear-clipping"
    indices = (textbook.triangulate if by_ears else textbook.triangulate_by_splitting)(contour[:, :2])
    filled = [span_pixels(*polygon_spans([contour[corners]], size)) for corners in indices]
    winding = "counter-clockwise" if textbook.polygon_winding(contour[:, :2]) > 0 else "clockwise"
    facts = f"The polygon is {winding} and {'convex' if textbook.is_convex(contour[:, :2]) else 'concave'}."

    def state(step: int) -> State:
        text = (
            f"{'ear' if by_ears else 'triangle'} {step + 1} of {len(indices)}: "
            f"corners {listed(indices[step].tolist())}. {facts}"
        )
        return State(text, [_closed(contour[corners]) for corners in indices[: step + 1]])

    return plotted(
        np.concatenate(filled), np.arange(len(filled)).repeat([len(each) for each in filled]), len(filled), state
    )


def _textured(shape: Shape, fill: Stretch) -> Stretch:
    assert shape.texture
    texels = shape.texture.texels[..., :3]
    matrix = shape.from_uv @ textbook.scaling(np.divide(1, texels.shape[1::-1]))
    if shape.figure.mapping == "backward":

        def mapped(count: int) -> Array:
            pixels = fill.upto(count)[:, :2]
            return colored(pixels, textbook.map_backward(texels, matrix, pixels) / 255)

        return Stretch(fill.steps, fill.state, mapped)
    pixels, values = textbook.map_forward(texels, matrix)
    inside = np.isin(pixels @ (1, 1j), fill.upto(fill.steps)[:, :2] @ (1, 1j))
    rows = np.arange(len(pixels)) // texels.shape[1]
    return plotted(
        colored(pixels, values / 255)[inside],
        rows[inside],
        len(texels),
        lambda step: State(f"row {step} of the texels goes to these pixels", pixels=pixels[inside & (rows == step)]),
    )


def polygon_stretches(shape: Shape, size: Size) -> Iterator[Stretch]:
    ends = np.cumsum([len(each) for each in shape.contours])[:-1]
    contours = np.split(np.column_stack([np.concatenate(shape.contours), shape.colors]), ends)
    if shape.figure.method != "edge-table":
        fill = within(shape, _triangles(shape, contours[0], size), size)
    else:
        if shape.window is not None:
            states, contours = _clipped(shape, contours, shape.window)
            yield pausing(states)
        fill = _edge_table(contours, size) if contours else pausing([])
    yield _textured(shape, fill) if shape.texture else fill


def within(shape: Shape, stretch: Stretch, size: Size) -> Stretch:
    """Clip what no clipping algorithm takes, by testing each pixel against the window."""
    if shape.window is None:
        return stretch
    inside = pixels_of(polygon_spans([shape.window], size)[1]) @ (1, 1j)

    def upto(count: int) -> Array:
        rows = stretch.upto(count)
        return np.asarray(rows[np.isin(rows[:, :2] @ (1, 1j), inside)])

    return Stretch(stretch.steps, stretch.state, upto)


def seed_stretch(shape: Shape, canvas: Array) -> Stretch:
    """The steps of a seed fill.

    The canvas is bytes with y up, and holds the earlier figures. A seed outside it fills nothing.
    """
    figure = shape.figure
    x, y = np.floor(shape.points[0]).astype(int).tolist()
    if not (0 <= x < canvas.shape[1] and 0 <= y < canvas.shape[0]):
        return pausing([State("the seed is outside the picture")])
    region = seed_fill.region_of(canvas, (x, y), figure.boundary and np.rint(np.multiply(figure.boundary, 255)))
    if not region[y, x]:
        return pausing([State("the seed is on the boundary")])
    walk = seed_fill.WALKS[figure.method]

    def after(count: int) -> tuple[int, Array, Array]:
        steps, stack = walk(marks := region.copy(), x, y, figure.connectivity, count)
        return steps, stack, marks

    def state(step: int) -> State:
        stack = after(step + 1)[1][::-1]
        return State(
            f"the stack holds {len(stack):,}; from the top: {listed(list(map(tuple, stack[:9].tolist()))[:8])}",
            pixels=stack,
        )

    return Stretch(
        after(seed_fill.EVERY_STEP)[0],
        state,
        lambda count: colored(np.argwhere(after(count)[2] == FILLED)[:, ::-1], figure.color),
    )
