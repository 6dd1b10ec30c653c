"""Between texels as commands give them, and the 32-bit words that the CPU executor keeps.

Four bytes share one word. Any other format has a word for each channel, which holds an integer or a float that is
rounded already. A depth is a float too, but counts in the format's steps.
"""

import numpy as np

from ..commands.formats import MANTISSA_BITS, Format, Number
from ..commands.srgb import to_display, to_linear
from ..compiler.arrays import Array

SMALLEST_EXPONENT, LARGEST_EXPONENT = -14, 15  # of a float with 16 bits or fewer


def to_words(texels: Array, image_format: Format) -> Array:
    """Encode texels. The last axis has their channels, and then has their words."""
    if image_format.is_bytes:
        if image_format.channels < 4:
            missing = np.array((0, 0, 0, 255)[image_format.channels :], np.uint8)
            texels = np.concatenate([texels, np.broadcast_to(missing, (*texels.shape[:-1], len(missing)))], axis=-1)
        return np.ascontiguousarray(texels).view("<i4")
    if image_format.is_depth:
        depth = np.nan_to_num(texels[..., :1].astype(np.float64)).clip(0, 1)
        if image_format.number == Number.UNORM:
            depth = np.rint(depth * image_format.steps[0])
        stencil = np.nan_to_num(texels[..., 1:]).clip(0, 255).astype(np.int32)
        return np.concatenate([depth.astype(np.float32).view(np.int32), stencil], axis=-1)
    return rounded(texels, image_format).view(np.int32)


def from_words(words: Array, image_format: Format) -> Array:
    words = np.ascontiguousarray(words)
    if image_format.is_bytes:
        return words.view(np.uint8)[..., : image_format.channels]
    if image_format.is_depth:
        depth = words[..., :1].view(np.float32) / np.float32(image_format.steps[0])
        return np.concatenate([depth, words[..., 1:].astype(np.float32)], axis=-1)
    return words.view(image_format.dtype)


def rounded(values: Array, image_format: Format, truncates: bool = False) -> Array:
    """Give the nearest colours that a format can hold, as texels. Bytes come as shares of 1."""
    bits, steps = np.array(image_format.bits), np.array(image_format.steps)
    if image_format.number == Number.FLOAT:
        with np.errstate(all="ignore"):
            return (values if bits[0] == 32 else _small_floats(values, bits, truncates)).astype(np.float32)
    if image_format.is_integer:
        lowest = -(2 ** (bits - 1)) if image_format.number == Number.INT else 0 * bits
        return np.asarray(np.clip(values.astype(np.int64), lowest, lowest + 2**bits - 1), image_format.dtype)
    shares = np.nan_to_num(values).clip(-1 if image_format.number == Number.SNORM else 0, 1)
    whole = np.rint(shares.astype(np.float32) * steps.astype(np.float32))
    return whole.astype(np.uint8) if image_format.is_bytes else np.asarray(whole / steps.astype(np.float32))


def _small_floats(values: Array, bits: Array, truncates: bool) -> Array:
    """Only the half has a sign. The format with 9 bits has one exponent for all three channels, and no infinity."""
    mantissa = np.array([MANTISSA_BITS[each] for each in bits])
    values = values if bits[0] == 16 else np.where(values < 0, 0, values)
    deciding, smallest = np.abs(values), SMALLEST_EXPONENT
    if bits[0] == 9:
        values = np.minimum(np.nan_to_num(values), 511 / 512 * 2.0 ** (LARGEST_EXPONENT + 1))
        deciding, smallest, mantissa = values.max(axis=-1, keepdims=True) * (1 + 2.0**-10), -16, mantissa - 1
    step = 2.0 ** (np.maximum(np.frexp(deciding)[1] - 1, smallest) - mantissa)
    result, largest = (
        (np.trunc if truncates else np.rint)(values / step) * step,
        (2 - 2.0**-mantissa) * 2**LARGEST_EXPONENT,
    )
    beyond = largest if truncates or bits[0] != 16 else np.inf
    return np.where((np.abs(result) > largest) & np.isfinite(values), np.copysign(beyond, values), result)


def as_colors(texels: Array, image_format: Format) -> Array:
    """Give what a shader would read of these texels, with all four channels. An sRGB colour is decoded."""
    colors = np.zeros((*texels.shape[:-1], 4), np.int64 if image_format.is_integer else np.float32)
    colors[..., 3] = 1
    colors[..., : image_format.channels] = texels / np.float32(255) if image_format.is_bytes else texels
    if image_format.is_srgb:
        colors[..., :3] = to_linear(colors[..., :3])
    return colors


def as_texels(colors: Array, image_format: Format, truncates: bool, encodes_srgb: bool = True) -> Array:
    """Undo `as_colors`, as drawing those colours would."""
    if image_format.is_srgb and encodes_srgb:
        colors = np.concatenate([to_display(colors[..., :3]), colors[..., 3:]], axis=-1)
    return rounded(colors[..., : image_format.channels], image_format, truncates)
