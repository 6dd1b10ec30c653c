"""Vertex colours in the space in which they are to be interpolated. The fragment shader takes them back to RGB."""

import dataclasses
import weakref

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.classic.surface import ColorSpace
from cpu_pipeline.compiler.arrays import Array

from ..scene.values import RGB_TO_YIQ

_converted: weakref.WeakKeyDictionary[Mesh, dict[ColorSpace, Mesh]] = weakref.WeakKeyDictionary()


def in_color_space(mesh: Mesh, space: ColorSpace) -> Mesh:
    if space == ColorSpace.RGB or mesh.colors is None:
        return mesh
    known = _converted.setdefault(mesh, {})
    if space not in known:
        colors = mesh.colors[mesh.indices]
        colors[..., :3] = _from_rgb(colors[..., :3], space)
        known[space] = dataclasses.replace(mesh.unwelded(), colors=colors.reshape(-1, 4))
    return known[space]


def _from_rgb(rgb: Array, space: ColorSpace) -> Array:
    if space == ColorSpace.YIQ:
        return np.asarray(rgb @ RGB_TO_YIQ.T)
    return 1 - rgb if space == ColorSpace.CMY else _with_hue(rgb, space)


def _with_hue(rgb: Array, space: ColorSpace) -> Array:
    """Convert the colours of each primitive's corners to a space with a hue.

    Hue goes the short way round, and a grey takes its neighbour's.
    """
    high, low = rgb.max(axis=2), rgb.min(axis=2)
    chroma, strongest = high - low, rgb.argmax(axis=2)[..., None]
    after, before = (np.take_along_axis(rgb, (strongest + step) % 3, axis=2)[..., 0] for step in (1, 2))
    hue = (2 * strongest[..., 0] + (after - before) / np.maximum(chroma, 1e-12)) / 6
    leading = np.take_along_axis(hue, (chroma > 0).argmax(axis=1)[:, None], axis=1)
    hue = np.where(chroma > 0, hue - np.rint(hue - leading), leading)
    if space == ColorSpace.HSV:
        return np.stack([hue, chroma / np.maximum(high, 1e-12), high], axis=2)
    return np.stack([hue, (high + low) / 2, chroma / np.maximum(1 - np.abs(high + low - 1), 1e-12)], axis=2)
