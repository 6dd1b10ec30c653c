"""What is drawn over a magnified picture: the pixel grid, the sample points, and the chosen primitive's edges."""

import itertools
import math

import numpy as np
from imgui_bundle import imgui

from ...compare.pixel import History
from ...rendering.image_places import fit_of
from ...rendering.picture import Size
from ...scene.pass_graph import shown_image
from ..state.session import Session
from . import theme
from .blitter import Box

GRID_FROM, SAMPLES_FROM = 6, 14  # the size of a pixel on the screen
EDGE_COLOR, OUTLINE_COLOR = (0.3, 1, 0.9), (1, 0.85, 0.2)


def draw_grid(whole: Box, visible: Box, size: Size, samples: list[tuple[float, float]]) -> None:
    step = whole.width / size[0]
    if step < GRID_FROM:
        return
    pen = imgui.get_window_draw_list()
    grey = theme.packed((0.5, 0.5, 0.5), 0.3)
    xs, ys = (
        [
            whole[axis] + line * step
            for line in range(
                max(int((visible[axis] - whole[axis]) / step), 0),
                min(math.ceil((visible.high[axis] - whole[axis]) / step), size[axis]) + 1,
            )
        ]
        for axis in (0, 1)
    )
    if not (xs and ys):
        return
    for x in xs:
        pen.add_rect_filled((x // 1, ys[0]), (x // 1 + 1, ys[-1]), grey)
    for y in ys:
        pen.add_rect_filled((xs[0], y // 1), (xs[-1], y // 1 + 1), grey)
    dot = theme.packed((0.6, 0.6, 0.6), 0.9)
    for right, down in samples if step >= SAMPLES_FROM * len(samples) ** 0.5 else ():
        for x, y in itertools.product(xs[:-1], ys[:-1]):
            x, y = x + right * step, y + down * step
            pen.add_rect_filled((x - 1, y - 1), (x + 1, y + 1), dot)


def draw_outline(whole: Box, size: Size, session: Session) -> None:
    """Draw the edges of the captured draw that has been chosen."""
    scene, inspected = session.scene, session.results.draw
    if not (scene and inspected and inspected.command == scene.capture.command and session.shows_outline):
        return
    if scene.inspect.image or scene.observer:
        return
    fit, step = fit_of(scene, shown_image(scene), size), whole.width / size[0]
    corner = np.array(fit.in_picture((0, 0)))
    ends = (corner + inspected.outline * (fit.in_picture((1, 1)) - corner)) * step + whole.low
    pen, color = imgui.get_window_draw_list(), theme.packed(OUTLINE_COLOR, 0.7)
    pen.push_clip_rect(whole.low, whole.high, True)
    for start, end in ends.tolist():
        if start == end:
            pen.add_circle(start, 3, color, 4)
        else:
            pen.add_line(start, end, color)
    pen.pop_clip_rect()


def chosen_index(history: History, chosen: int) -> int | None:
    """The index of the event to show: the user's pick, or else the fragment that won."""
    return chosen if 0 <= chosen < len(history.events) else history.winner


def draw_selection(whole: Box, size: Size, session: Session, chosen: int) -> None:
    if not session.pixel:
        return
    pen = imgui.get_window_draw_list()
    step = whole.width / size[0]
    x, y = session.pixel
    history = session.history
    if history and (index := chosen_index(history, chosen)) is not None:
        corners = [
            (whole.left + across * step, whole.top + down * step) for across, down in history.events[index].corners
        ]
        for start, end in zip(corners, corners[1:] + corners[:1], strict=True):
            pen.add_line(start, end, theme.packed(EDGE_COLOR), 1.2)
    margin = max(4 - step / 2, 0)
    low = (whole.left + x * step - margin, whole.top + y * step - margin)
    high = (low[0] + step + 2 * margin, low[1] + step + 2 * margin)
    for color, thickness in (((0, 0, 0), 3.5), ((1, 1, 1), 1.5)):
        pen.add_rect(low, high, theme.packed(color), thickness=thickness)
