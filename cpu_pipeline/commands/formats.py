"""The formats in which an image can hold its texels.

Outside the executors, texels are arrays of shape (layers, height, width, channels), with the bottom row first. They are
bytes if the format has 8-bit channels from 0 to 1. Otherwise they are what a shader would read: 32-bit floats or
integers. A stencil value is a second channel beside the depth.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

import numpy as np


class Number(IntEnum):
    """What a channel's bits mean."""

    UNORM = 0  # evenly spaced steps from 0 to 1
    SNORM = 1  # likewise, from -1 to 1
    FLOAT = 2
    INT = 3
    UINT = 4


MANTISSA_BITS = {32: 23, 16: 10, 11: 6, 10: 5, 9: 9}  # of a float with so many bits


@dataclass(frozen=True, eq=False)
class Format:
    name: str  # OpenGL's, in lower case and without its prefix
    number: Number
    bits: tuple[int, ...]  # of each channel of colour, or of the depth
    is_srgb: bool = False
    is_depth: bool = False
    has_stencil: bool = False
    is_drawable: bool = True

    def __repr__(self) -> str:
        return self.name

    def __reduce__(self) -> tuple[object, ...]:
        """There is one object for each format, in any process."""
        return format_named, (self.name,)

    @cached_property
    def channels(self) -> int:
        return len(self.bits) + self.has_stencil

    @cached_property
    def is_integer(self) -> bool:
        return self.number in (Number.INT, Number.UINT)

    @cached_property
    def is_bytes(self) -> bool:
        """Whether a whole texel is kept as one word, with a byte for each channel."""
        return self.number == Number.UNORM and set(self.bits) == {8}

    @cached_property
    def words(self) -> int:
        """The 32-bit words that the CPU executor keeps for each texel."""
        return 1 if self.is_bytes else self.channels

    @cached_property
    def dtype(self) -> np.dtype[np.generic]:
        """The type of number in an array of its texels."""
        if self.is_bytes:
            return np.dtype(np.uint8)
        return np.dtype({Number.INT: "i4", Number.UINT: "u4"}.get(self.number, "f4"))

    @cached_property
    def steps(self) -> tuple[int, ...]:
        """For each normalised channel, the stored number that stands for 1. For any other, 1."""
        if self.number > Number.SNORM:
            return (1,) * len(self.bits)
        return tuple(2 ** (bits - (self.number == Number.SNORM)) - 1 for bits in self.bits)


def _plain_formats() -> Iterator[Format]:
    """List the formats whose one to four channels are all alike."""
    families = (
        (Number.UNORM, "", (8, 16)),
        (Number.SNORM, "_snorm", (8, 16)),
        (Number.FLOAT, "f", (16, 32)),
        (Number.INT, "i", (8, 16, 32)),
        (Number.UINT, "ui", (8, 16, 32)),
    )
    for number, suffix, sizes in families:
        for bits in sizes:
            for channels in ("r", "rg", "rgb", "rgba"):
                yield Format(f"{channels}{bits}{suffix}", number, (bits,) * len(channels))


_OTHER_FORMATS = (
    Format("srgb8", Number.UNORM, (8, 8, 8), is_srgb=True),
    Format("srgb8_alpha8", Number.UNORM, (8, 8, 8, 8), is_srgb=True),
    Format("rgb565", Number.UNORM, (5, 6, 5)),
    Format("rgba4", Number.UNORM, (4, 4, 4, 4)),
    Format("rgb5_a1", Number.UNORM, (5, 5, 5, 1)),
    Format("rgb10_a2", Number.UNORM, (10, 10, 10, 2)),
    Format("rgb10_a2ui", Number.UINT, (10, 10, 10, 2)),
    Format("r11f_g11f_b10f", Number.FLOAT, (11, 11, 10)),
    Format("rgb9_e5", Number.FLOAT, (9, 9, 9), is_drawable=False),  # the three share one exponent
    Format("depth16", Number.UNORM, (16,), is_depth=True),
    Format("depth24", Number.UNORM, (24,), is_depth=True),
    Format("depth32f", Number.FLOAT, (32,), is_depth=True),
    Format("depth24_stencil8", Number.UNORM, (24,), is_depth=True, has_stencil=True),
    Format("depth32f_stencil8", Number.FLOAT, (32,), is_depth=True, has_stencil=True),
)
FORMATS = {each.name: each for each in (*_plain_formats(), *_OTHER_FORMATS)}
RGBA8, SRGB8_ALPHA8 = FORMATS["rgba8"], FORMATS["srgb8_alpha8"]


def format_named(name: str) -> Format:
    return FORMATS[name]
