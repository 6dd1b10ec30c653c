"""The built-in textures and stipples. Each texture is a function of u and v."""

import functools

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline import Texture
from cpu_pipeline.compiler.arrays import Array

from ..formats.welding import scrambled

SIDE = 256
COARSEST, OCTAVES = 4, 6  # of the noise: cells along a side, and how many grids
PANORAMA = (384, 192)  # at 256 wide, softpipe fetches a few wrong texels along its seam


def _between(low: ArrayLike, high: ArrayLike, share: Array) -> Array:
    return np.asarray(np.add(low, np.subtract(high, low) * np.clip(share, 0, 1)[..., None]))


def _from_line(coordinate: Array) -> Array:
    """The distance to the nearest whole number."""
    return np.asarray(np.abs(coordinate - np.rint(coordinate)))


def checker(u: Array, v: Array) -> Array:
    return _between((0.25, 0.25, 0.25), (1, 1, 1), (np.floor(u * 8) + np.floor(v * 8)) % 2)


def tiles(u: Array, v: Array) -> Array:
    """A checker faint enough for shadows to show on."""
    return np.asarray(0.76 + 0.24 * checker(u, v))


def uv_grid(u: Array, v: Array) -> Array:
    """A test pattern. Red grows with u and green with v. An arrow in each cell points up, with a flag on its right."""
    cell_u, cell_v = np.floor(u * 8) / 7, np.floor(v * 8) / 7
    color = 0.2 + 0.75 * np.stack([cell_u, cell_v, 1 - (cell_u + cell_v) / 2], axis=2)
    x, y = u * 8 % 1 - 0.42, v * 8 % 1
    arrow = ((np.abs(x) < 0.05) & (np.abs(y - 0.5) < 0.28)) | ((x > 0) & (x < 0.78 - y) & (y > 0.5))
    return _between(_between(color, 1, arrow), 0.1, np.minimum(_from_line(u * 8), _from_line(v * 8)) < 1 / 32)


def brick(u: Array, v: Array) -> Array:
    """A brick wall. The mortar is darker than the bricks, so it serves as a height image too."""
    row = np.floor(v * 8)
    along = u * 4 + row % 2 / 2
    tone = np.sin((np.floor(along) % 4 + 1) * 12.9 + row * 7.3) * 0.08
    inside = np.minimum(_from_line(along) * 2, _from_line(v * 8))
    return _between((0.22, 0.2, 0.19), np.add((0.78, 0.4, 0.28), tone[..., None]), (inside - 0.04) * 9)


def lattice(u: Array, v: Array) -> Array:
    """Crossed slats with see-through gaps."""
    slat = np.minimum(_from_line((u + v) * 4), _from_line((u - v) * 4))
    return _between((0.9, 0.8, 0.55, 0), (0.9, 0.8, 0.55, 1), (0.17 - slat) * 14)


def glow(u: Array, v: Array) -> Array:
    """A pool of light, for a light map."""
    return _between((0.12, 0.12, 0.18), (1, 0.97, 0.85), 1.15 * np.exp(-((u - 0.5) ** 2 + (v - 0.5) ** 2) * 11))


def noise(u: Array, v: Array) -> Array:
    """Fractal noise: octaves of smooth random values, each twice as fine and half as strong as the one before."""
    total = sum(_value_noise(u, v, COARSEST << octave) / 2**octave for octave in range(OCTAVES))
    return _between((0, 0, 0), (1, 1, 1), 0.5 + np.asarray(total) * 0.42)


def _value_noise(u: Array, v: Array, cells: int) -> Array:
    """Blend values from -1 to 1 that stand on a grid. The grid wraps, so the texture repeats without a seam."""
    (left, across), (bottom, upward) = (np.divmod(each * cells, 1) for each in (u, v))
    across, upward = (share * share * (3 - 2 * share) for share in (across, upward))

    def row(y: Array) -> Array:
        first, second = (
            scrambled(((y % cells + cells) * cells + x % cells).astype(np.uint64)) / 2.0**63 - 1
            for x in (left, left + 1)
        )
        return np.asarray(first + (second - first) * across)

    return np.asarray(row(bottom) * (1 - upward) + row(bottom + 1) * upward)


def sky(u: Array, v: Array) -> Array:
    """A panorama: a sun and clouds over hills."""
    turn = 2 * np.pi * u
    air = _between((1, 0.88, 0.72), (0.15, 0.4, 0.85), (v - 0.5) * 4)
    clouds = np.sin(3 * turn + 25 * v) * np.sin(2 * turn - 14 * v + 1) * np.exp(-(((v - 0.68) * 9) ** 2))
    sun = 1.6 * np.exp(-((u - 0.42) ** 2 * 4 + (v - 0.7) ** 2) * 250)
    land = _between((0.35, 0.45, 0.25), (0.12, 0.1, 0.08), (0.5 - v) * 3)
    skyline = 0.51 + 0.015 * np.sin(5 * turn) + 0.01 * np.sin(11 * turn + 1)
    return _between(land, _between(air, (1, 1, 0.96), np.maximum(clouds, sun)), (v - skyline) * 200)


PATTERNS = {
    "checker": checker,
    "tiles": tiles,
    "uv-grid": uv_grid,
    "brick": brick,
    "lattice": lattice,
    "glow": glow,
    "noise": noise,
    "sky": sky,
}

STIPPLES = {
    "halftone": (0xAAAAAAAA, 0x55555555) * 16,
    "stripes": tuple((0xF0F0F0F0F0 >> row % 8) & 0xFFFFFFFF for row in range(32)),
    "grid": tuple(0xFFFFFFFF if row % 8 < 2 else 0xC0C0C0C0 for row in range(32)),
}


@functools.cache
def pattern(name: str) -> Texture:
    width, height = PANORAMA if name == "sky" else (SIDE, SIDE)
    colors = PATTERNS[name](*np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height))
    texels = np.full((height, width, 4), 255, np.uint8)
    texels[..., : colors.shape[2]] = np.rint(colors.clip(0, 1) * 255)
    return Texture(texels)
