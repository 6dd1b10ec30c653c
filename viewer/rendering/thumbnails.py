"""A small picture of every image of a frame."""

from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.commands import Slice

from ..scene.settings import Inspect
from .drawing import Drawing
from .image_view import as_colors
from .picture import Thumbnail

if TYPE_CHECKING:
    from cpu_pipeline.executor import Executor

LARGEST_SIDE = 128


def thumbnails_of(drawing: Drawing, cpu: "Executor") -> tuple[Thumbnail, ...]:
    """The executor has to have drawn the frame. An image of floats or depths is spread over its own range."""
    if drawing.sequence is None:
        return ()
    thumbnails = []
    for name, image in drawing.sequence.last.images.items():
        zoom = LARGEST_SIDE / max(image.size)
        counts = [max(round(side * zoom), 1) for side in image.size]
        columns, rows = ((2 * np.arange(n) + 1) * side // (2 * n) for n, side in zip(counts, image.size, strict=True))
        texels = cpu.read_grid(Slice(image), columns, rows[::-1])
        numbers = texels[..., : min(len(image.format.bits), 3)]
        finite = numbers[np.isfinite(numbers)]
        span = None
        if not image.format.is_bytes and finite.size and finite.min() < finite.max():
            span = float(finite.min()), float(finite.max())
        picture = as_colors(texels, image.format, Inspect.model_construct(range=span))
        thumbnails.append(Thumbnail(name, picture, image.size, image.format.name, image.layers, span))
    return tuple(thumbnails)
