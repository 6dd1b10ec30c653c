"""A small picture of every image of a frame."""

from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.commands import Image, Slice
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.settings import Inspect
from .drawing import Drawing
from .image_view import as_colors
from .picture import Size, Thumbnail

if TYPE_CHECKING:
    from cpu_pipeline.executor import Executor

    from ..captures.frame import CapturedFrame

LARGEST_SIDE = 128
MOST_THUMBNAILS = 100


def thumbnails_of(scene: Scene, drawing: Drawing, cpu: "Executor") -> tuple[Thumbnail, ...]:
    """The executor has to have drawn the frame. A capture's thumbnails are of its program's own images."""
    if captured := scene.captured:
        return scene.arrangement.remember("thumbnails", None, lambda: _of_program(captured.frame))
    if drawing.sequence is None:
        return ()
    from .sequence import FrameSequence

    assert isinstance(drawing.sequence, FrameSequence)
    return tuple(
        _thumbnail(name, image, image.size, image.layers, cpu.read_grid(Slice(image), *_grid(image.size)))
        for name, image in drawing.sequence.last.images.items()
    )


def _of_program(frame: "CapturedFrame") -> tuple[Thumbnail, ...]:
    thumbnails = []
    for name, captured in list(frame.makers.items())[-MOST_THUMBNAILS:]:
        part = captured.named[name]
        columns, rows = _grid(part.size)
        layers = captured.results.get(part)
        if layers is None:
            texels = np.zeros((len(rows), len(columns), part.image.format.channels), part.image.format.dtype)
        else:
            texels = layers[0][np.ix_(rows, columns)]
        thumbnails.append(_thumbnail(name, part.image, part.size, 1 if layers is None else len(layers), texels))
    return tuple(thumbnails)


def _grid(size: Size) -> tuple[Array, Array]:
    """Choose the columns and the rows to show, with the top row first."""
    counts = [max(round(side * LARGEST_SIDE / max(size)), 1) for side in size]
    columns, rows = ((2 * np.arange(n) + 1) * side // (2 * n) for n, side in zip(counts, size, strict=True))
    return columns, rows[::-1]


def _thumbnail(name: str, image: Image, size: Size, faces: int, texels: Array) -> Thumbnail:
    """An image of floats or depths is spread over its own range."""
    numbers = texels[..., : min(len(image.format.bits), 3)]
    finite = numbers[np.isfinite(numbers)]
    span = None
    if not image.format.is_bytes and finite.size and finite.min() < finite.max():
        span = float(finite.min()), float(finite.max())
    picture = as_colors(texels, image.format, Inspect.model_construct(range=span))
    return Thumbnail(name, picture, size, image.format.name, faces, span)
