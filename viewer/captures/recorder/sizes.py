"""Works out how many bytes OpenGL reads from an array that it is given."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import NamedTuple

from . import numbers as GL
from .api import TYPES, Parameter
from .driver import Driver, Unsupported
from .words import NUMBERS

# The settings that take several numbers. Any other takes one.
FOUR_NUMBERS = {0x1200, 0x1201, 0x1202, 0x1203, 0x1600, 0x1602, 0x0B53, 0x0B66, 0x1004, 0x2201, 0x2501, 0x2502, 0x8E46}
THREE_NUMBERS = {0x1204, 0x1603, 0x8129}
MOST_NAMED = 4

# The channels in a pixel of each order, and the bytes in a pixel of each type that packs them all.
CHANNELS = {
    **dict.fromkeys((0x1900, 0x1901, 0x1902, 0x1903, 0x1904, 0x1905, 0x1906, 0x1909, 0x8D94, 0x8D95, 0x8D96), 1),
    **dict.fromkeys((0x190A, 0x8227, 0x8228, 0x84F9), 2),
    **dict.fromkeys((0x1907, 0x80E0, 0x8D98, 0x8D9A), 3),
    **dict.fromkeys((0x1908, 0x80E1, 0x8000, 0x8D99, 0x8D9B), 4),
}
PACKED_BYTES = {
    **dict.fromkeys((0x8032, 0x8362), 1),
    **dict.fromkeys((0x8033, 0x8034, 0x8363, 0x8364, 0x8365, 0x8366), 2),
    **dict.fromkeys((0x8035, 0x8036, 0x8367, 0x8368, 0x84FA, 0x8C3B, 0x8C3E), 4),
    GL.FLOAT_32_UNSIGNED_INT_24_8_REV: 8,
}
OLD_HALF_FLOAT = 0x8D61  # of OpenGL ES 2
LIST_NAME_BYTES = dict(enumerate((1, 1, 2, 2, 4, 4, 4, 2, 3, 4), 0x1400))
# The numbers in each control point of an evaluator's maps, from the colour's on.
MAP_COMPONENTS = (4, 1, 3, 1, 2, 3, 4, 3, 4)


class Packing(NamedTuple):
    """How pixels lie in the program's memory. These are the settings of glPixelStore."""

    alignment: int
    row_length: int
    skipped_rows: int
    skipped_pixels: int
    image_height: int
    skipped_images: int
    lowest_bit_first: int
    swaps_bytes: int


UNPACKING = Packing(0x0CF5, 0x0CF2, 0x0CF3, 0x0CF4, 0x806E, 0x806D, 0x0CF1, 0x0CF0)  # the questions for those
PACKING = Packing(0x0D05, 0x0D02, 0x0D03, 0x0D04, 0x806C, 0x806B, 0x0D01, 0x0D00)


def packing_of(gl: Driver, questions: Packing = UNPACKING) -> Packing:
    return Packing(*(gl.integer(each) for each in (questions[:6] if gl.is_es else questions)), *[0, 0][: 2 * gl.is_es])


def pixel_bytes(order: int, number: int) -> int:
    if number in PACKED_BYTES:
        return PACKED_BYTES[number]
    code = "f2" if number == OLD_HALF_FLOAT else NUMBERS.get(number, "_")
    if order not in CHANNELS or "_" in code:
        raise Unsupported("pixels of an unknown order or type")
    return CHANNELS[order] * int(code[1])


def row_step(packing: Packing, width: int, bits: int) -> int:
    """Give the bytes from one row to the next, for pixels of so many bits."""
    row = -(-(packing.row_length or width) * bits // 8)
    return row + -row % max(packing.alignment, 1)


def image_bytes(packing: Packing, sides: Sequence[int], bits: int) -> int:
    width, height, depth = (*sides, 1, 1)[:3]
    if min(width, height, depth) <= 0:
        return 0
    rows = packing.skipped_rows + height - 1
    if len(sides) == 3:
        rows += (packing.skipped_images + depth - 1) * (packing.image_height or height)
    return rows * row_step(packing, width, bits) + -(-(packing.skipped_pixels + width) * bits // 8)


def is_pixels(parameter: Parameter) -> bool:
    """Say whether an array may lie in a buffer of pixels instead."""
    return parameter.length.startswith(("pixels", "bitmap", "stipple", "compressed", "read"))


def byte_count(gl: Driver, parameter: Parameter, place: int, arguments: Sequence[int]) -> int:
    """Give the size of the array that is a call's argument at this place. Only its numbers are looked at."""
    word, _, sides = parameter.length.partition(":")
    size = ctypes.sizeof(TYPES[parameter.letter])
    if word[0] == "#" or word.isdecimal():
        factors = (arguments[int(each[1:])] if each[0] == "#" else int(each) for each in word.split("*"))
        return size * max(math.prod(factors), 0)
    if word == "named":
        setting = arguments[place - 1]
        return size * (4 if setting in FOUR_NUMBERS else 3 if setting in THREE_NUMBERS else 1)
    if word == "clear":
        return size * (4 if arguments[0] == GL.COLOR else 1)
    if word in ("pixels", "read"):
        lengths = [arguments[int(each)] for each in sides.split(",")] if sides else arguments[2:4]
        bits = 8 * pixel_bytes(*arguments[place - 2 : place])
        return image_bytes(packing_of(gl, PACKING if word == "read" else UNPACKING), lengths, bits)
    if word in ("bitmap", "stipple"):
        return image_bytes(packing_of(gl), arguments[:2] if word == "bitmap" else (32, 32), 1)
    if word == "compressed":
        return max(arguments[place - 1], 0)
    if word == "lists":
        return max(arguments[0], 0) * LIST_NAME_BYTES.get(arguments[1], 0)
    if word == "indices":
        return max(arguments[place - 2], 0) * int(NUMBERS.get(arguments[place - 1], "u4")[1])
    if word == "map":
        spans = [(arguments[at], arguments[at + 1]) for at in range(3, place, 4)]  # each a stride and an order
        last = sum(max(stride, 0) * max(order - 1, 0) for stride, order in spans)
        return size * (last + MAP_COMPONENTS[min(arguments[0] % 16, len(MAP_COMPONENTS) - 1)])
    raise Unsupported("an array of unknown length")
