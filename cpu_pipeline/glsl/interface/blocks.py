"""Lays a uniform block out in a buffer, by the rules that OpenGL calls std140.

A scalar takes 4 bytes. A vec2 begins at a multiple of 8, and a longer vector at a multiple of 16. So does each element
of an array, each column of a matrix and each struct, and whatever follows one of those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ...compiler.arrays import Array
from ..errors import ShaderError
from ..ir import Variable
from ..lowering.context import Port
from ..types import BOOL_WORD, ArrayOf, Basic, Struct, Type, holds_sampler

WORD, VEC4 = 4, 16  # bytes


@dataclass(frozen=True, eq=False)
class UniformBlock:
    """Its arrays have an element for each of its numbers."""

    words: Array  # where the number lies among all the uniforms' words
    places: Array  # where it lies in the buffer, in words
    are_bools: Array
    size: int  # in bytes, with the padding at its end

    @property
    def used_size(self) -> int:
        return WORD * (int(self.places.max()) + 1)

    def unpack(self, content: Array, words: Array) -> None:
        """Copy its numbers from a buffer's bytes to the uniforms' words, in which true has every bit set."""
        numbers = content[: self.used_size].view(np.int32)[self.places]
        words[self.words] = np.where(self.are_bools, -(numbers != 0).astype(np.int32), numbers)

    def pack(self, words: Array) -> Array:
        """Give the bytes of a buffer that holds what these uniforms' words have for the block."""
        content = np.zeros(self.size // WORD, np.int32)
        content[self.places] = np.abs(words[self.words], where=self.are_bools, out=words[self.words])
        return content.view(np.uint8)


def uniform_block(members: Sequence[Port], offsets: Mapping[Variable, int]) -> UniformBlock:
    places: list[int] = []
    end = 0
    for port in members:
        stated, is_row_major = port.qualifiers.get("offset"), "row_major" in port.qualifiers
        alignment = _alignment(port.type)
        if holds_sampler(port.type):
            raise ShaderError("a uniform block cannot hold a sampler", port.place)
        if stated is not None and (stated < end or stated % alignment or stated > 2**20):
            raise ShaderError(f"this offset overlaps another member, or is no multiple of {alignment}", port.place)
        alignment = max(alignment, min(port.qualifiers.get("align") or 0, 2**12))
        end = _lay_out(port.type, is_row_major, _rounded_up(stated or end, alignment), places)
    words = [offsets[port.variable] + port.offset + word for port in members for word in range(port.type.size)]
    are_bools = [word == BOOL_WORD for port in members for word in port.type.words]
    return UniformBlock(np.array(words), np.array(places) // WORD, np.array(are_bools), _rounded_up(end, VEC4))


def _rounded_up(offset: int, alignment: int) -> int:
    return -(-offset // alignment) * alignment


def _alignment(kind: Type) -> int:
    return WORD * kind.size if isinstance(kind, Basic) and kind.size <= 2 else VEC4


def _lay_out(kind: Type, is_row_major: bool, start: int, places: list[int]) -> int:
    """Add the byte at which each of a value's numbers lies to `places`. Gives the byte after the value."""
    start = _rounded_up(start, _alignment(kind))
    if isinstance(kind, ArrayOf):
        for _ in range(kind.length):
            start = _rounded_up(_lay_out(kind.element, is_row_major, start, places), VEC4)
        return start
    if isinstance(kind, Struct):
        for member in kind.members.values():
            start = _lay_out(member, is_row_major, start, places)
        return _rounded_up(start, VEC4)
    assert isinstance(kind, Basic)
    if kind.columns == 1:
        places += range(start, start + WORD * kind.rows, WORD)
        return start + WORD * kind.rows
    across, down = (WORD, VEC4) if is_row_major else (VEC4, WORD)
    places += [start + column * across + row * down for column in range(kind.columns) for row in range(kind.rows)]
    return start + VEC4 * (kind.rows if is_row_major else kind.columns)
