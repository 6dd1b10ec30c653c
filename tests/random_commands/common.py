"""What the random lists are made of, and how their results are compared."""

import dataclasses
import random
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Buffer,
    Image,
    ImageKind,
)
from cpu_pipeline.commands.formats import MANTISSA_BITS, Number

COLOR_FORMATS = [each for each in FORMATS.values() if not each.is_depth]
DEPTH_FORMATS = [each for each in FORMATS.values() if each.is_depth]
# Those that OpenGL 3.3 requires a driver to draw into.
DRAWABLE_FORMATS = [
    each
    for each in COLOR_FORMATS
    if each.name == "r11f_g11f_b10f" or (each.channels != 3 and each.number != Number.SNORM and min(each.bits[:3]) >= 8)
]


class Case(NamedTuple):
    commands: tuple
    results: list  # of Slices, and of Buffers that hold floats
    tolerance: float = 1e-4  # besides the rounding to a result's format
    roundings: int = 1


class Dice(random.Random):
    def __init__(self, seed):
        super().__init__(seed)
        self.arrays = np.random.default_rng(seed)

    def chance(self, share=0.5):
        return self.random() < share

    def member(self, enumeration):
        return self.choice(list(enumeration))

    def numbers(self, count, low=0.0, high=1.0):
        return tuple(self.uniform(low, high) for _ in range(count))

    def texels(self, image_format, shape):
        shape = (*shape, image_format.channels)
        if image_format.is_bytes or image_format.is_integer:
            low = -(2 ** (np.array(image_format.bits) - 1)) if image_format.number == Number.INT else 0
            return self.arrays.integers(low, low + 2 ** np.array(image_format.bits), shape).astype(image_format.dtype)
        texels = self.arrays.uniform(-1 if image_format.number == Number.SNORM else 0, 1, shape)
        if image_format.number != Number.FLOAT:
            texels = np.rint(texels * image_format.steps) / image_format.steps
        if image_format.has_stencil:
            texels[..., 1] = self.arrays.integers(256, size=shape[:3])
        return texels.astype(np.float32)

    def image(self, kind, image_format, size, layers=1, levels=1):
        """Make an image of noise. Its size and layers are fitted to its kind, and its levels to its size."""
        width, height = size
        if kind in (ImageKind.ONE_D, ImageKind.ONE_D_ARRAY):
            height = 1
        if kind == ImageKind.CUBE:
            height, layers = width, 6
        elif kind not in (ImageKind.THREE_D, ImageKind.ONE_D_ARRAY, ImageKind.TWO_D_ARRAY):
            layers = 1
        image = Image(kind, image_format, (width, height), layers)
        levels = min(levels, image.most_levels)
        texels = tuple(self.texels(image_format, image.shape_of(level)) for level in range(levels))
        return dataclasses.replace(image, levels=levels, texels=texels)


def prefix_of(image_format):
    return {Number.INT: "i", Number.UINT: "u"}.get(image_format.number, "")


def vector_type(size, prefix=""):
    return f"{prefix}vec{size}" if size > 1 else {"": "float", "i": "int", "u": "uint"}[prefix]


def differences(case, first, second):
    """Give, for each result, which of its texels or numbers differ between two executors that have run the case."""
    for result in case.results:
        if isinstance(result, Buffer):
            ours, theirs = (each.read_buffer(result).view(np.float32) for each in (first, second))
            yield ~np.isclose(ours, theirs, 1e-5, case.tolerance, equal_nan=True)
            continue
        ours, theirs = (each.read(result).astype(np.float64) for each in (first, second))
        yield (np.abs(ours - theirs) > _allowed_error(case, result.image.format, theirs)).any(axis=-1)


def _allowed_error(case, image_format, values):
    if image_format.is_integer:
        return 0
    if image_format.is_bytes:
        return case.roundings + 255 * case.tolerance
    if image_format.number == Number.FLOAT and not image_format.is_depth:
        step = np.maximum(np.abs(values), 1) * 2.0 ** -np.array([MANTISSA_BITS[each] for each in image_format.bits])
    else:
        step = 1 / np.array(image_format.steps) if image_format.number != Number.FLOAT else 0
    return case.roundings * step + case.tolerance
