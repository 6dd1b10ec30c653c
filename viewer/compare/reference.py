"""Pictures from elsewhere, and the usual mistakes in them."""

import itertools
from pathlib import Path

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.files import read_bytes
from ..formats.images import decode_image
from ..formats.limits import FormatError
from ..rendering.buffers import opaque
from ..rendering.picture import Picture, Size

SAMPLES = 1500  # of the strongest edges, which alone show a shift, and as many from all over
GAIN = 0.6  # a mistake is named only if allowing for it leaves less than this share of the error

_SHARES = np.arange(256) / 255
_SRGB = np.where(_SHARES <= 0.0031308, 12.92 * _SHARES, 1.055 * _SHARES ** (1 / 2.4) - 0.055)
CURVES = {
    "": _SHARES,
    "has gamma applied (2.2)": _SHARES ** (1 / 2.2),
    "has gamma applied (sRGB)": _SRGB,
    "has gamma applied (a square root)": _SHARES**0.5,
    "has gamma applied the wrong way (darker)": _SHARES**2.2,
}
FLIPS = {
    "": (1, 1),
    "is upside down": (1, -1),
    "is mirrored left to right": (-1, 1),
    "is upside down and mirrored": (-1, -1),
}


def read_reference(path: Path) -> Picture:
    try:
        return Picture("reference", path.name, opaque(decode_image(read_bytes(path))[..., :3]))
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None


def resized(reference: Picture, size: Size) -> Picture:
    from PIL import Image

    return Picture(reference.path, reference.renderer, np.asarray(Image.fromarray(reference.image).resize(size)))


def _shift_name(x: int, y: int) -> str:
    ways = [way for way, moved in (("left", x < 0), ("right", x > 0), ("up", y < 0), ("down", y > 0)) if moved]
    return f"is shifted by a pixel ({' and '.join(ways)})" if ways else ""


def mistakes_in(reference: Array, right: Array) -> list[str]:
    """Make each combination of mistakes on purpose, and see which comes closest."""
    height, width = right.shape[:2]
    grey = right[..., :3].sum(axis=2, dtype=np.int32)
    edges = (
        np.abs(np.diff(grey, axis=0, append=grey[-1:])) + np.abs(np.diff(grey, axis=1, append=grey[:, -1:]))
    ).ravel()
    strongest = np.flatnonzero(edges > edges.max() // 4)
    rng = np.random.default_rng(0)
    ys, xs = np.divmod(
        np.concatenate([rng.choice(strongest, SAMPLES * (len(strongest) > 0)), rng.integers(edges.size, size=SAMPLES)]),
        width,
    )

    costs = {}
    curved = {name: np.rint(255 * curve)[right[ys, xs, :3]] for name, curve in CURVES.items()}
    for (flip, (across, down)), dx, dy in itertools.product(FLIPS.items(), (0, 1, -1), (0, 1, -1)):
        rows, columns = np.arange(height)[::down][ys] + dy, np.arange(width)[::across][xs] + dx
        seen = reference[rows.clip(0, height - 1), columns.clip(0, width - 1)]
        for order, (curve, expected) in itertools.product(itertools.permutations(range(3)), curved.items()):
            swap = f"has its channels swapped ({''.join('RGB'[each] for each in order)})" * (order != (0, 1, 2))
            names = tuple(filter(None, (flip, _shift_name(dx, dy), swap, curve)))
            costs[names] = (np.abs(seen[:, :3] - expected[:, order]).mean() + 0.05) / GAIN ** len(names)
    return list(min(costs, key=costs.__getitem__))
