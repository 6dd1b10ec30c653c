"""Gives a planned frame the scene's multisampling and supersampling."""

import dataclasses
import weakref

from cpu_pipeline import Draw, Frame, Pass
from cpu_pipeline.commands.state import Polygon

from ..errors import RastertwinError
from ..formats.limits import PICTURE_SIDE
from ..scene import Scene

_enlarged_draws: weakref.WeakKeyDictionary[Draw, dict[int, Draw]] = weakref.WeakKeyDictionary()


def antialiased(frame: Frame, scene: Scene) -> Frame:
    samples, factor = scene.samples, scene.supersampling
    if samples == factor == 1:
        return frame
    size = (frame.size[0] * factor, frame.size[1] * factor)
    if max(size) > PICTURE_SIDE or size[0] * size[1] * samples > PICTURE_SIDE**2:
        raise RastertwinError(
            f"{size[0]}x{size[1]} pixels of {samples} samples are more than {PICTURE_SIDE}x{PICTURE_SIDE} of one: "
            "lower the size, render.supersampling or render.samples"
        )
    passes = (each if factor == 1 or each.depth_layer is not None else _enlarged(each, factor) for each in frame.passes)
    return dataclasses.replace(frame, size=size, passes=tuple(passes), samples=samples, supersampling=factor)


def _enlarged(render_pass: Pass, factor: int) -> Pass:
    """Enlarge all that is measured in pixels."""
    area = render_pass.viewport
    viewport = area and (area[0] * factor, area[1] * factor, area[2] * factor, area[3] * factor)
    return dataclasses.replace(
        render_pass, viewport=viewport, draws=tuple(enlarged_draw(draw, factor) for draw in render_pass.draws)
    )


def enlarged_draw(draw: Draw, factor: int) -> Draw:
    """Give the draw that stands for this one in a supersampled frame. Its points and lines are wider."""
    state, surface = draw.state, draw.surface
    if draw.mesh.corners == 3 and state.polygon == Polygon.FILL:
        return draw
    if draw.original and draw.order is not None:
        return enlarged_draw(draw.original, factor).reordered(draw.order)
    known = _enlarged_draws.setdefault(draw, {})
    if factor not in known:
        width = 1 if surface.shaders else state.line_width * factor
        known[factor] = dataclasses.replace(
            draw,
            state=dataclasses.replace(state, line_width=width, point_size=state.point_size * factor),
            surface=dataclasses.replace(surface, dash_repeat=surface.dash_repeat * factor),
        )
    return known[factor]
