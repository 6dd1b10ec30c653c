"""Pictures side by side, with labels, a verdict and the heat map's legend."""

import textwrap
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .metrics import heat_colors

MARGIN, LINE, LEAST_WIDTH, LETTER_WIDTH = 10, 30, 400, 8
PAPER, INK = (24, 26, 32, 255), (228, 230, 236)


class Pane(NamedTuple):
    title: str
    image: Array


def legend_levels(tolerance: int) -> list[int]:
    """Errors to label the heat map's colours with."""
    return sorted({level for level in (tolerance, tolerance + 1, 8, 32, 128, 255) if max(tolerance, 1) <= level <= 255})


def sheet(panes: list[Pane], verdict: str, tolerance: int) -> Array:
    from PIL import Image, ImageDraw, ImageFont

    height, width = panes[-1].image.shape[:2]
    column = max(width, LEAST_WIDTH) + MARGIN
    lines = textwrap.wrap(verdict, column * len(panes) // LETTER_WIDTH)
    paper = Image.new("RGBA", (column * len(panes) + MARGIN, height + (2 + len(lines)) * LINE), PAPER)
    pen, font = ImageDraw.Draw(paper), ImageFont.load_default(16)
    for index, (title, image) in enumerate(panes):
        pen.text((MARGIN + index * column, 6), title, INK, font)
        paper.paste(
            Image.fromarray(image).resize((width, height), Image.Resampling.NEAREST), (MARGIN + index * column, LINE)
        )
    left, top = MARGIN + (len(panes) - 1) * column, LINE + height + 8
    for index, level in enumerate(legend_levels(tolerance)):
        x = left + index * 62
        pen.rectangle((x, top + 2, x + 14, top + 16), tuple(heat_colors(tolerance)[level].tolist()))
        pen.text((x + 19, top), str(level), INK, font)
    pen.text((left - MARGIN, top), "levels off:", INK, font, anchor="ra")
    pen.text((MARGIN, top + 24), "\n".join(lines), INK, font, spacing=8)
    return np.asarray(paper)
