"""Names an image's format from the bits that the driver really keeps, which may not be what the program asked for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from . import numbers as GL
from .driver import Unsupported

SUFFIXES = {
    GL.UNSIGNED_NORMALIZED: "",
    GL.SIGNED_NORMALIZED: "_snorm",
    GL.FLOAT: "f",
    GL.INT: "i",
    GL.UNSIGNED_INT: "ui",
}
PACKED = {
    (5, 6, 5): "rgb565",
    (4, 4, 4, 4): "rgba4",
    (5, 5, 5, 1): "rgb5_a1",
    (10, 10, 10, 2): "rgb10_a2",
    (11, 11, 10): "r11f_g11f_b10f",
    (9, 9, 9): "rgb9_e5",
}
# The internal formats that hold sRGB: the plain ones, and those of S3TC, BPTC, ETC2 and ASTC.
SRGB_FORMATS = {*range(0x8C40, 0x8C50), 0x8E8D, 0x9275, 0x9277, 0x9279, *range(0x93D0, 0x93DE)}
ORDERS = (0x1903, 0x8227, 0x1907, 0x1908)  # of one to four channels
INTEGER_ORDERS = (0x8D94, 0x8228, 0x8D98, 0x8D99)


class Format(NamedTuple):
    """A format, and the way in which its texels are read."""

    name: str
    order: int
    number: int
    size: int  # the bytes of one texel that has been read
    swizzle: str = "rgba"  # how a shader sees the channels, for the formats of old OpenGL

    @property
    def is_depth(self) -> bool:
        return self.name.startswith("depth")

    @property
    def has_stencil(self) -> bool:
        return self.name.endswith("stencil8")

    @property
    def attachment(self) -> int:
        if self.is_depth:
            return GL.DEPTH_STENCIL_ATTACHMENT if self.has_stencil else GL.DEPTH_ATTACHMENT
        return GL.COLOR_ATTACHMENT0


def depth_format(bits: int, is_float: bool, has_stencil: bool) -> Format:
    if not bits:
        raise Unsupported("a stencil buffer without a depth buffer")
    depth = "depth32f" if is_float or bits > 24 else "depth24" if bits > 16 or has_stencil else "depth16"
    if has_stencil:
        return Format(depth + "_stencil8", GL.DEPTH_STENCIL, GL.FLOAT_32_UNSIGNED_INT_24_8_REV, 8)
    return Format(depth, GL.DEPTH_COMPONENT, GL.FLOAT, 4)


def color_format(sizes: Sequence[int], number: int, is_srgb: bool) -> Format:
    """`sizes` has the bits of red, green, blue and alpha. A format that commands lack gets the next wider one."""
    count = max((index + 1 for index, size in enumerate(sizes) if size), default=4)
    bits, suffix = tuple(sizes[:count]), SUFFIXES.get(number, "")
    widest = next((each for each in (8, 16) if max(bits) <= each), 32)
    if is_srgb:
        name, count = ("srgb8_alpha8", 4) if count == 4 else ("srgb8", 3)
    elif bits in PACKED:
        name = PACKED[bits] + (suffix if number == GL.UNSIGNED_INT else "")
    else:
        name = f"{'rgba'[:count]}{max(widest, 16) if number == GL.FLOAT else widest}{suffix}"
    if number in (GL.INT, GL.UNSIGNED_INT):
        return Format(name, INTEGER_ORDERS[count - 1], number, 4 * count)
    if is_srgb or name.endswith("8"):
        return Format(name, ORDERS[count - 1], GL.UNSIGNED_BYTE, count)
    return Format(name, ORDERS[count - 1], GL.FLOAT, 4 * count)
