"""How far two pictures are apart, and images of that."""

import math

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..rendering.buffers import opaque
from .causes import CAUSE_COLORS, Cause

BACKDROP = 0.16  # how much of the picture shows through where there is no difference
HEAT_STOPS = {0: (255, 235, 90), 0.35: (255, 140, 30), 0.7: (255, 40, 70), 1: (255, 80, 255)}
TOLERATED = (45, 85, 150)
BAND = 32  # rows
MOST_MARKED = 400  # with more wrong pixels than this, none is hard to find
RING = [(dy, dx) for dy in range(-7, 8) for dx in range(-7, 8) if round(math.hypot(dx, dy)) == 7]


def pixel_errors(first: Array, second: Array) -> Array:
    """Each pixel's largest difference in R, G or B."""
    if first.shape[-1] == 4 and first.dtype == second.dtype == np.uint8:
        differing = np.flatnonzero(_packed(first) != _packed(second))
        if len(differing) < first.size // 40:  # mostly few do, and then only those are worth looking into
            errors = np.zeros(first.shape[:-1], np.uint8)
            errors.ravel()[differing] = _largest_apart(*(each.reshape(-1, 4)[differing] for each in (first, second)))
            return errors
    return _largest_apart(first, second)


def _packed(image: Array) -> Array:
    """See each RGBA pixel as one number."""
    return np.ascontiguousarray(image).view("<u4")[..., 0]


def _largest_apart(first: Array, second: Array) -> Array:
    apart = np.maximum(first, second) - np.minimum(first, second)
    return np.asarray(np.maximum(np.maximum(apart[..., 0], apart[..., 1]), apart[..., 2]))


def psnr(first: Array, second: Array, errors: Array) -> float | None:
    """The peak signal-to-noise ratio in decibels, or None for equal pictures."""
    differing = np.nonzero(errors)
    squares = np.square(first[differing][:, :3].astype(np.int64) - second[differing][:, :3]).sum()
    return 10 * math.log10(255**2 * errors.size * 3 / squares) if squares else None


def heat_colors(tolerance: int) -> Array:
    """The colour of each error from 0 to 255: blue within the tolerance, then from yellow to violet."""
    heat = np.log(np.maximum(np.arange(256), 1) / (tolerance + 1)) / max(math.log(255 / (tolerance + 1)), 0.01)
    colors = np.column_stack(
        [np.interp(heat, list(HEAT_STOPS), channel) for channel in zip(*HEAT_STOPS.values(), strict=True)]
    )
    colors[: tolerance + 1] = TOLERATED
    return colors.astype(np.uint8)


def _places_of(values: Array) -> tuple[Array, Array]:
    """Do as `np.nonzero` does for a picture, in a tenth of the time."""
    return np.divmod(np.flatnonzero(values != 0), values.shape[1])


def _backdrop(picture: Array) -> Array:
    """Dim the picture's green to a grey."""
    image = np.empty(picture.shape, np.uint8)
    for top in range(0, len(image), BAND):  # a band at a time stays in the processor's cache
        green = _packed(picture[top : top + BAND]) >> 8 & 0xFF
        _packed(image)[top : top + BAND] = (green * math.ceil(BACKDROP * 2**16) >> 16) * 0x010101 | 0xFF000000
    return image


def marked(picture: Array, values: Array, colors: Array, wrong: Array) -> Array:
    """Paint `colors[values]` over the dimmed picture, wherever the value is not 0.

    If few pixels are wrong, each gets a ring.
    """
    image = _backdrop(picture)
    if np.count_nonzero(wrong) <= MOST_MARKED and min(values.shape) > 100:
        ys, xs = _places_of(wrong)
        for dy, dx in RING:
            inside = (ys + dy >= 0) & (ys + dy < len(image)) & (xs + dx >= 0) & (xs + dx < image.shape[1])
            image[ys[inside] + dy, xs[inside] + dx, :3] = colors[values[ys, xs]][inside] // 2
    differing = _places_of(values)
    image[differing[0], differing[1], :3] = colors[values[differing]]
    return np.asarray(image)


def heat_map(picture: Array, errors: Array, tolerance: int) -> Array:
    return marked(picture, errors, heat_colors(tolerance), errors > tolerance)


def flip_map(first: Array, second: Array) -> tuple[Array, float]:
    """NVIDIA's FLIP, a model of how visible the difference is when the pictures alternate; and its mean."""
    try:
        import flip_evaluator
    except ImportError:
        raise RastertwinError("FLIP needs the 'flip' extra: pip install flip-evaluator") from None
    pair = (np.ascontiguousarray(image[..., :3] / np.float32(255)) for image in (first, second))
    colors, mean, _ = flip_evaluator.evaluate(*pair, "LDR")
    return opaque(np.rint(colors * 255)), float(mean)


def hatched(image: Array, pixels: Array) -> Array:
    """Draw a pink outline around these pixels and stripes across them, so that their own colours still show."""
    if not pixels.any():
        return image
    around = np.pad(pixels, 1)
    touching = around[:-2, 1:-1] | around[2:, 1:-1] | around[1:-1, :-2] | around[1:-1, 2:]
    stripes = np.add.outer(*map(np.arange, pixels.shape)) % 8 == 0
    result = image.copy()
    result[np.where(pixels, stripes, touching), :3] = CAUSE_COLORS[Cause.UNDEFINED]
    return result
