"""Pictures side by side, with labels, a verdict and the heat map's legend."""

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .metrics import heat_colors

MARGIN, LINE, LEAST_WIDTH = 10, 30, 400
PAPER, INK = (24, 26, 32, 255), (228, 230, 236)


def legend_levels(tolerance: int) -> list[int]:
    """Errors to label the heat map's colours with."""
    return sorted({level for level in (tolerance, tolerance + 1, 8, 32, 128, 255) if max(tolerance, 1) <= level <= 255})


def sheet(panes: list[tuple[str, Array]], verdict: str, tolerance: int) -> Array:
    from PIL import Image, ImageDraw, ImageFont

    height, width = panes[0][1].shape[:2]
    zoom = max(LEAST_WIDTH // max(width, height), 1)
    column = max(width * zoom, LEAST_WIDTH) + MARGIN
    paper = Image.new("RGBA", (column * len(panes) + MARGIN, height * zoom + 3 * LINE), PAPER)
    pen, font = ImageDraw.Draw(paper), ImageFont.load_default(16)
    for index, (title, image) in enumerate(panes):
        pen.text((MARGIN + index * column, 6), title, INK, font)
        paper.paste(Image.fromarray(image.repeat(zoom, 0).repeat(zoom, 1)), (MARGIN + index * column, LINE))
    left, top = MARGIN + (len(panes) - 1) * column, LINE + height * zoom + 8
    for index, level in enumerate(legend_levels(tolerance)):
        x = left + index * 62
        pen.rectangle((x, top + 2, x + 14, top + 16), tuple(heat_colors(tolerance)[level].tolist()))
        pen.text((x + 19, top), str(level), INK, font)
    pen.text((left - MARGIN, top), "levels off:", INK, font, anchor="ra")
    pen.text((MARGIN, top + 24), verdict, INK, font)
    return np.asarray(paper)
