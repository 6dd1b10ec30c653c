"""Buffers: plain bytes, which are read as vertices, uniforms or texels, and written by transform feedback."""

from dataclasses import dataclass

import numpy as np

from ..compiler.arrays import Array
from .limits import MOST_BUFFER_BYTES, require


@dataclass(frozen=True, eq=False)
class Buffer:
    """Each executor starts with these bytes, and keeps what commands write for as long as this object lives.

    The array itself must not be changed.
    """

    content: Array

    def __post_init__(self) -> None:
        require(self.content.nbytes <= MOST_BUFFER_BYTES, f"a buffer has more than {MOST_BUFFER_BYTES:,} bytes")
        object.__setattr__(self, "content", np.ascontiguousarray(self.content).reshape(-1).view(np.uint8))

    @property
    def size(self) -> int:
        return len(self.content)


@dataclass(frozen=True)
class BufferRange:
    """The bytes of a buffer from an offset on."""

    buffer: Buffer
    offset: int = 0
    length: int | None = None  # None reaches to the end

    def __post_init__(self) -> None:
        if self.offset < 0 or self.size < 0 or self.offset + self.size > self.buffer.size:
            require(False, f"{self.size:,} bytes at {self.offset:,} do not fit a buffer of {self.buffer.size:,}")
        require(self.offset % 4 == 0, f"a range of a buffer has to begin at a multiple of 4, unlike {self.offset}")

    @property
    def size(self) -> int:
        return self.buffer.size - self.offset if self.length is None else self.length
