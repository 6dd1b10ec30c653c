"""Pictures from elsewhere, and the usual mistakes in them."""

import functools
import itertools
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.commands.srgb import to_display
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.files import read_bytes
from ..formats.images import decode_image
from ..formats.limits import FormatError
from ..rendering.buffers import opaque
from ..rendering.picture import Picture, Size

SAMPLES = 1500  # of the strongest edges, which alone show a shift, and as many from all over
GAIN = 0.6  # a mistake is named only if undoing it leaves less than this share of the error
NOISE = 0.002  # levels, on average: an error that is not worth explaining

_SHARES = np.arange(256) / 255
CURVES = {
    "": _SHARES,
    "has gamma applied (2.2)": _SHARES ** (1 / 2.2),
    "has gamma applied (sRGB)": to_display(_SHARES),
    "has gamma applied (a square root)": _SHARES**0.5,
    "has gamma applied the wrong way (darker)": _SHARES**2.2,
}
FLIPS = {  # by whether the picture is upside down, and whether it is mirrored
    (False, False): "",
    (True, False): "is upside down",
    (False, True): "is mirrored left to right",
    (True, True): "is upside down and mirrored",
}


def read_reference(path: Path) -> Picture:
    try:
        return Picture("reference", path.name, opaque(decode_image(read_bytes(path))[..., :3]))
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None


def reference_from(image: ArrayLike) -> Picture:
    """Take an array as a reference: top row first, grey or RGB or RGBA, in bytes or in floats from 0 to 1."""
    try:
        levels = np.asarray(image)
    except ValueError:
        raise RastertwinError("the reference's rows are not all of one length") from None
    channels = levels.shape[2] if levels.ndim == 3 else 1
    if levels.ndim not in (2, 3) or channels not in (1, 3, 4) or levels.dtype.kind not in "biuf" or not levels.size:
        shape = f"{levels.dtype} of shape {levels.shape}"
        raise RastertwinError(f"a reference should be numbers of shape (height, width, 3 or 4), but is {shape}")
    if levels.dtype.kind in "bf":
        is_in_bytes = np.nanmax(levels, initial=0) > 16 and np.array_equal(levels, np.rint(levels))
        levels = np.rint(np.nan_to_num(levels * (1.0 if is_in_bytes else 255.0)).clip(0, 255))
    if not 0 <= levels.min() <= levels.max() <= 255:
        raise RastertwinError("a reference's whole numbers should lie between 0 and 255")
    return Picture("reference", "an array", opaque(np.atleast_3d(levels)[..., :3]))


def resized(reference: Picture, size: Size) -> Picture:
    from PIL import Image

    return Picture(reference.path, reference.renderer, np.asarray(Image.fromarray(reference.image).resize(size)))


class Mistakes(NamedTuple):
    """What was done to a picture. The defaults are no mistake."""

    upside_down: bool = False
    mirrored: bool = False
    shift: tuple[int, int] = (0, 0)  # right and down
    channels: tuple[int, ...] = (0, 1, 2)
    curve: str = ""  # a key of CURVES

    @property
    def names(self) -> list[str]:
        x, y = self.shift
        ways = [way for way, moved in (("left", x < 0), ("right", x > 0), ("up", y < 0), ("down", y > 0)) if moved]
        order = "".join("RGB"[each] for each in self.channels)
        shift = f"is shifted by a pixel ({' and '.join(ways)})" if ways else ""
        swap = f"has its channels swapped ({order})" if order != "RGB" else ""
        return [name for name in (FLIPS[self.upside_down, self.mirrored], shift, swap, self.curve) if name]

    def places(self, size: Size) -> tuple[Array, Array]:
        """Find the row and the column to which each row and column of the right picture went."""
        right, lower = self.shift
        across, down = -1 if self.mirrored else 1, -1 if self.upside_down else 1
        return np.arange(size[1])[::down] + lower, np.arange(size[0])[::across] + right

    def undone(self, reference: Array, right: Array) -> Array:
        """Undo the mistakes in a reference. What they have destroyed is taken from the right picture.

        A shift loses a row or a column, and a curve gives several levels the same byte.
        """
        height, width = right.shape[:2]
        rows, columns = self.places((width, height))
        levels = reference[rows.clip(0, height - 1)[:, None], columns.clip(0, width - 1)][
            ..., np.argsort(self.channels)
        ]
        if self.curve:  # the byte may have been rounded or truncated, and before the curve too
            curved = 255 * CURVES[self.curve]
            lowest = (np.searchsorted(curved, np.arange(256) - 0.5) - 1).clip(0, 255).astype(np.uint8)
            highest = np.searchsorted(curved, np.arange(256) + 1).clip(0, 255).astype(np.uint8)
            levels = right[..., :3].clip(lowest[levels], highest[levels])
        is_lost = ((rows < 0) | (rows >= height))[:, None] | (columns < 0) | (columns >= width)
        return opaque(np.where(is_lost[..., None], right[..., :3], levels))


def mistakes_in(reference: Array, right: Array) -> Mistakes:
    """Find the mistakes whose undoing brings a reference clearly closer to the right picture."""
    costs = _sampled_costs(reference, right)
    while True:
        best = min(costs, key=costs.__getitem__)
        idle = next((name for name in best._fields if not _is_needed(best, name, reference, right)), None)
        if idle is None:
            return best
        costs = {each: cost for each, cost in costs.items() if getattr(each, idle) == Mistakes._field_defaults[idle]}


def _is_needed(mistakes: Mistakes, name: str, reference: Array, right: Array) -> bool:
    """Say whether the whole picture is clearly further off if one of the mistakes is left in."""
    without = mistakes._replace(**{name: Mistakes._field_defaults[name]})
    if without == mistakes:
        return True
    # The mirror image of a symmetric figure differs only in how its edges were rounded, and that must not count.
    is_flip = name in ("upside_down", "mirrored")
    low, high = _range_nearby(right[..., :3]) if is_flip else (right[..., :3], right[..., :3])

    def error(undoing: Mistakes) -> float:
        levels = undoing.undone(reference, right)[..., :3]
        return float(np.abs(levels.astype(np.int16) - levels.clip(low, high)).mean())

    return error(mistakes) + NOISE < GAIN * error(without)


def _range_nearby(image: Array) -> tuple[Array, Array]:
    """Find the least and the greatest levels within one pixel of each."""
    height, width = image.shape[:2]
    padded = np.pad(image, ((1, 1), (1, 1), (0, 0)), mode="edge")
    shifted = [padded[y : y + height, x : x + width] for y, x in itertools.product(range(3), repeat=2)]
    return functools.reduce(np.minimum, shifted), functools.reduce(np.maximum, shifted)


def _sampled_costs(reference: Array, right: Array) -> dict[Mistakes, float]:
    """Make each combination of mistakes on purpose, and measure on some pixels how close it comes."""
    height, width = right.shape[:2]
    grey = right[..., :3].sum(axis=2, dtype=np.int32)
    edges = np.abs(np.diff(grey, axis=0, append=grey[-1:])) + np.abs(np.diff(grey, axis=1, append=grey[:, -1:]))
    strongest, rng = np.flatnonzero(edges > edges.max() // 4), np.random.default_rng(0)
    chosen = np.concatenate(
        [rng.choice(strongest, SAMPLES * (len(strongest) > 0)), rng.integers(edges.size, size=SAMPLES)]
    )
    ys, xs = np.divmod(chosen, width)

    costs = {}
    curved = {name: np.rint(255 * curve)[right[ys, xs, :3]] for name, curve in CURVES.items()}
    for flip, dx, dy in itertools.product(FLIPS, (0, 1, -1), (0, 1, -1)):
        rows, columns = Mistakes(*flip, (dx, dy)).places((width, height))
        seen = reference[rows[ys].clip(0, height - 1), columns[xs].clip(0, width - 1), :3]
        for order, (curve, expected) in itertools.product(itertools.permutations(range(3)), curved.items()):
            mistakes = Mistakes(*flip, (dx, dy), order, curve)
            # Each mistake has to earn its place. A flip does so later, where thin lines may be a pixel off.
            others = len(mistakes.names) - any(flip)
            costs[mistakes] = (np.abs(seen - expected[:, order]).mean() + 0.05) / GAIN**others
    return costs
