"""Measures how far the images of a pass are from the driver's, in levels, whatever their formats."""

import numpy as np

from cpu_pipeline.commands import Slice
from cpu_pipeline.commands.shown import Readable
from cpu_pipeline.compiler.arrays import Array

FURTHEST = 4000  # levels; a NaN is this far from any number
DEPTH_LEVEL = 2.0**-20  # depths crowd near 1, and a shadow turns on their last bits


class ImageLevels:
    """The driver's images of one pass, as what the CPU's are measured against.

    A level of a float is a 255th of its own size, or of the mean size in its channel if that is more. So small numbers,
    which a later pass may magnify, are held as strictly as large ones.
    """

    def __init__(self, parts: dict[str, Slice], driver: Readable) -> None:
        self.parts = parts
        self.theirs = {name: texels_of(driver, part) for name, part in parts.items()}
        self.channels = sum(each.shape[2] for each in self.theirs.values())

    def _level_of(self, name: str) -> Array | float:
        image_format, theirs = self.parts[name].image.format, self.theirs[name]
        if image_format.is_bytes:
            return 1.0
        if image_format.is_depth:
            return max(DEPTH_LEVEL, 1 / image_format.steps[0] if image_format.steps[0] > 1 else 0)
        if image_format.steps[0] > 1:
            return np.maximum(1 / np.array(image_format.steps), 1 / 1023)
        sizes = np.abs(np.where(np.isfinite(theirs), theirs, 0), dtype=np.float64)
        usual = np.minimum(sizes.mean(axis=(0, 1)), 1)
        step = 2.0**-6 if min(image_format.bits) < 16 else 1 / 255
        return np.asarray(np.maximum(np.maximum(sizes, usual) * step, 2.0**-24 if image_format.bits[0] < 32 else 1e-12))

    def of_image(self, name: str, ours: Array) -> Array:
        theirs = self.theirs[name]
        if np.array_equal(ours, theirs):
            return np.zeros(theirs.shape, np.int16)
        with np.errstate(all="ignore"):
            levels = (ours.astype(np.float64) - theirs) / self._level_of(name)
            levels[(ours == theirs) | (np.isnan(ours) & np.isnan(theirs))] = 0
        return np.rint(np.nan_to_num(levels, nan=FURTHEST).clip(-FURTHEST, FURTHEST)).astype(np.int16)

    def of(self, images: Readable) -> Array:
        """Give every channel of every image, top row first. Where they are the driver's, they are 0."""
        return np.dstack([self.of_image(name, texels_of(images, part)) for name, part in self.parts.items()])


def texels_of(images: Readable, part: Slice) -> Array:
    """Read an image, top row first. Neither a stencil value nor the alpha of a finished picture is compared."""
    texels = images.read(part)[0, ::-1]
    return texels[..., : 3 if part.image.name in ("picture", "scene", "window") else len(part.image.format.bits)]


def are_off(levels: Array, tolerance: int) -> Array:
    return np.asarray((np.abs(levels) > tolerance).any(axis=2))
