"""Textures, made by code, that stand in for media which a shader expects and which are not there."""

import functools
from collections.abc import Callable

import numpy as np

from cpu_pipeline import Texture
from cpu_pipeline.compiler.arrays import Array

from ..formats.volumes import Volume
from ..formats.welding import scrambled
from . import patterns

# In Shadertoy's colour noise, green repeats red so many texels further on. Shaders rely on it to get two slices of a
# 3D noise from one look-up. Its rows count downwards.
NOISE_SHIFT = (-17, 37)
GLYPH_CELL = 64  # texels; the font has 16 by 16 of them


def _random_bytes(*shape: int) -> Array:
    numbers = np.arange(1, 1 + np.prod(shape), dtype=np.uint64)
    return np.asarray(scrambled(numbers) >> np.uint64(56)).astype(np.uint8).reshape(shape)


def _opaque(levels: Array) -> Array:
    """Make RGBA bytes of one channel or of three."""
    texels = np.full((*levels.shape[:-1], 4), 255, np.uint8)
    texels[..., :3] = levels
    return texels


def _painted(paint: Callable[[Array, Array], Array], width: int, height: int) -> Texture:
    u, v = np.meshgrid((np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height)
    return Texture(_opaque(np.rint(255 * paint(u, v).clip(0, 1))))


def _color_noise(side: int) -> Texture:
    texels = _random_bytes(side, side, 4)
    texels[..., 1::2] = np.roll(texels[..., ::2], NOISE_SHIFT, axis=(0, 1))
    return Texture(texels)


def _grey_noise(side: int) -> Texture:
    return Texture(_opaque(_random_bytes(side, side, 1)))


def _bayer() -> Texture:
    """Make the thresholds of ordered dithering: each doubling puts four shifted copies side by side."""
    order = np.zeros((1, 1))
    for _ in range(3):
        order = np.block([[4 * order, 4 * order + 2], [4 * order + 3, 4 * order + 1]])
    return Texture(_opaque(4 * order[::-1, :, None]))


def _test_picture(u: Array, v: Array) -> Array:
    """A grid that shows which way is up. It is mottled, so that no part of it is flat."""
    return np.asarray(patterns.uv_grid(u, v) * (0.65 + 0.5 * patterns.noise(u, v)))


def _stone(u: Array, v: Array) -> Array:
    coarse, fine = patterns.noise(u, v), patterns.noise(2 * v + 0.3, 2 * u)
    return np.asarray(coarse * (0.75, 0.6, 0.45) + (fine - 0.5) * (0.3, 0.35, 0.3) + 0.1)


def _landscape(u: Array, v: Array) -> Array:
    return np.asarray(patterns.sky(0.25 + u / 3, 0.35 + v / 2) * (0.8 + 0.4 * patterns.noise(u, v)))


def _sound(u: Array, v: Array) -> Array:
    """The lower row is a spectrum that falls towards the high notes, and the upper row a wave."""
    spectrum = 0.8 * np.exp(-2 * u) * (0.85 + 0.15 * np.sin(90 * u))
    wave = 0.5 + 0.2 * np.sin(25 * u) + 0.08 * np.sin(140 * u)
    return np.where(v < 0.5, spectrum, wave)[..., None]


def _font() -> Texture:
    """Red is a glyph's ink. Alpha is the distance from its outline, and green and blue are that distance's slope."""
    from PIL import Image, ImageDraw, ImageFont

    sheet = Image.new("L", (16 * GLYPH_CELL, 16 * GLYPH_CELL))
    pen, font = ImageDraw.Draw(sheet), ImageFont.load_default(GLYPH_CELL * 2 // 3)
    for code in range(33, 127):
        row, column = divmod(code, 16)
        pen.text(((column + 0.5) * GLYPH_CELL, (row + 0.72) * GLYPH_CELL), chr(code), 255, font, anchor="ms")
    ink = np.asarray(sheet)[::-1]

    distance = np.zeros(ink.shape, np.float32)
    for grown, sign in ((ink > 127, 1), (ink <= 127, -1)):
        for step in range(GLYPH_CELL // 4):  # each step grows the shape by a texel, every other one diagonally too
            distance += sign * ~grown
            across = grown | np.roll(grown, 1, 1) | np.roll(grown, -1, 1)
            source = across if step % 2 else grown
            grown = across | np.roll(source, 1, 0) | np.roll(source, -1, 0)
    up, right = np.gradient(distance)
    channels = [ink, 127.5 + 127 * right, 127.5 - 127 * up, 127.5 + 255 * distance / GLYPH_CELL]
    return Texture(np.dstack(channels).clip(0, 255).astype(np.uint8))


STAND_INS: dict[str, Callable[[], Texture]] = {
    "empty": lambda: Texture(np.zeros((1, 1, 4), np.uint8)),
    "test-picture": lambda: _painted(_test_picture, 256, 256),
    "sky": lambda: _painted(patterns.sky, 1536, 768),
    "stone": lambda: _painted(_stone, 512, 512),
    "grey-stone": lambda: _painted(patterns.noise, 512, 512),
    "landscape": lambda: _painted(_landscape, 640, 360),
    "sound": lambda: _painted(_sound, 512, 2),
    "font": _font,
    "bayer": _bayer,
    **{f"grey-noise-{side}": functools.partial(_grey_noise, side) for side in (64, 256)},
    **{f"color-noise-{side}": functools.partial(_color_noise, side) for side in (64, 256, 1024)},
    "mild-noise": lambda: Texture(np.tile(64 + _random_bytes(256, 256, 4) // 2, (8, 8, 1))),
    "mild-noise-volume": lambda: Volume(64 + _random_bytes(64, 64, 64, 4) // 2),
    "grey-noise-volume": lambda: Volume(_opaque(_random_bytes(32, 32, 32, 1))),
    "color-noise-volume": lambda: Volume(_random_bytes(32, 32, 32, 4)),
}


@functools.cache
def stand_in(name: str) -> Texture:
    return STAND_INS[name]()
