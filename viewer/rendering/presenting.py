"""A picture as the window shows it: enlarged, with its overlays, its labels, a legend and a caption."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from .legends import annotated
from .picture import Legend, Picture, Size

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageDraw import ImageDraw

PAPER, INK = (14, 15, 19), (228, 230, 236)
IDEAL, CLIP_WINDOW, CURRENT = (255, 255, 255), (140, 255, 115), (77, 255, 230)
USUAL_SIZE = 960, 720
LINES_IN_HEIGHT, LEAST_TEXT, LETTER_WIDTH = 42, 11, 0.55  # the text's size follows the picture's
CAPTION_LINES, MOST_MARKS = 2, 2000


def observed(scene: Scene) -> Scene:
    """Give the scene with the observer's view as its picture, if that is what its window opens with."""
    if scene.window.observer and not scene.observer and scene.can_be_observed:
        return scene.updated({"observer": scene.window.seen_from or {}})
    return scene


def drawing_size(scene: Scene, size: Size) -> Size:
    """Give the size to draw at for an export. A scene with a size of its own is about its pixels, so those grow."""
    return scene.own_size or size


def presented(picture: Picture, scene: Scene, size: Size, caption: str | None = None) -> Array:
    """With a caption, even an empty one, there is room for it below the picture."""
    from PIL import Image, ImageDraw

    picture, paper = annotated(picture, scene), Image.new("RGB", size, PAPER)
    text_size = max(size[1] // LINES_IN_HEIGHT, LEAST_TEXT)
    room = size[1] - (caption is not None and bool(scene.figures)) * (CAPTION_LINES * text_size * 3 // 2)
    zoom = min(size[0] / picture.size[0], max(room, 1) / picture.size[1])
    zoom = zoom // 1 if zoom > 3 else zoom  # large pixels should all be of one size
    shown = max(round(picture.size[0] * zoom), 1), max(round(picture.size[1] * zoom), 1)
    image = Image.fromarray(picture.image).convert("RGB")
    image = image.resize(shown, Image.Resampling.NEAREST if zoom >= 1 else Image.Resampling.BOX)
    if scene.figures and not scene.observer:
        _draw_figures(image, scene, picture, zoom)
    for text, x, y in picture.labels:
        _write(ImageDraw.Draw(image), (x * zoom, min(y * zoom + 4, shown[1] - 1.3 * text_size)), text, text_size, "ma")
    if picture.legend:
        _draw_legend(image, picture.legend, text_size)
    paper.paste(image, ((size[0] - shown[0]) // 2, max(room - shown[1], 0) // 2))
    lines = textwrap.wrap(caption or "", max(int(size[0] / text_size / LETTER_WIDTH), 1))[:CAPTION_LINES]
    for number, line in enumerate(lines):
        top = (room if scene.figures else 0) + text_size * (0.3 + 1.3 * number)
        _write(ImageDraw.Draw(paper), (text_size / 2, top), line, text_size)
    return np.asarray(paper.convert("RGBA"))


def _write(pen: "ImageDraw", at: tuple[float, float], text: str, size: int, anchor: str = "la") -> float:
    """Write one line, and give its width."""
    text = " ".join(text.split())
    pen.text(at, text, INK, anchor=anchor, stroke_width=2, stroke_fill=PAPER, font_size=size)
    return pen.textlength(text, font_size=size)


def _draw_legend(image: "Image", legend: Legend, size: int) -> None:
    from PIL import ImageDraw

    pen, left, top = ImageDraw.Draw(image), size / 2, image.height - 1.5 * size
    _write(pen, (left, top - 1.3 * size * bool(legend.entries)), legend.title, size)
    for meaning, color in legend.entries.items():
        pen.rectangle((left, top + size * 0.2, left + size * 0.8, top + size), tuple(color[:3]))
        left += 2 * size + _write(pen, (left + 1.1 * size, top), meaning, size)


def _draw_figures(image: "Image", scene: Scene, picture: Picture, zoom: float) -> None:
    from PIL import ImageDraw

    from ..figures.shapes import shapes_of

    pen = ImageDraw.Draw(image)

    def outline(points: ArrayLike, color: tuple[int, int, int], is_closed: bool = False, width: int = 1) -> None:
        corners = (np.reshape(points, (-1, 2)) * (zoom, -zoom) + (0, image.height)).clip(-(2**15), 2**15).tolist()
        pen.line([tuple(each) for each in corners + corners[:is_closed]], color, width)

    for shape in shapes_of(scene, picture.size):
        for points, is_closed in shape.ideal_outlines:
            outline(points, IDEAL, is_closed)
        if shape.window is not None:
            outline(shape.window, CLIP_WINDOW, is_closed=True, width=2)
    if picture.replay and scene.canvas.step is not None:
        for corners in picture.replay.outlines[:MOST_MARKS]:
            outline(corners, CURRENT, width=2)
        for x, y in picture.replay.pixels[:MOST_MARKS]:
            outline([(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)], CURRENT, is_closed=True)
