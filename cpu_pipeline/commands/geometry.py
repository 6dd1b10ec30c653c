"""The vertices of a draw: where each attribute lies in its buffer, and which vertices make which primitives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..compiler.arrays import Array
from .buffers import Buffer
from .limits import LARGEST_STRIDE, MOST_ATTRIBUTES, MOST_PRIMITIVES, MOST_VERTICES, CommandError, require
from .topology import Topology, primitive_counts

WHOLE_NUMBERS = ("i1", "u1", "i2", "u2", "i4", "u4")  # in NumPy's codes
FLOATS = ("f2", "f4", "f8")
PACKED = ("i2_10_10_10", "u2_10_10_10")  # four numbers in one word, with x in the lowest 10 bits


class Conversion(IntEnum):
    """How a whole number in a buffer reaches the shader."""

    TO_FLOAT = 0
    NORMALIZED = 1  # its whole range becomes 0 to 1, or -1 to 1
    NONE = 2  # for an input that is an integer


@dataclass(frozen=True)
class Attribute:
    buffer: Buffer
    components: int = 4  # those that are left out are 0, and w is 1
    number: str = "f4"
    offset: int = 0
    stride: int = 0  # bytes from one vertex to the next; 0 leaves no gap
    conversion: Conversion = Conversion.TO_FLOAT
    divisor: int = 0  # if not 0: it moves on once in so many instances, rather than with each vertex
    is_bgra: bool = False

    def __post_init__(self) -> None:
        require(self.number in (*WHOLE_NUMBERS, *FLOATS, *PACKED), f"an attribute cannot be of {self.number!r}")
        require(1 <= self.components <= 4, "an attribute has 1 to 4 components")
        require(self.components == 4 or not (self.number in PACKED or self.is_bgra), "this attribute has 4 components")
        require(self.offset >= 0 and 0 <= self.divisor < 2**31, "an attribute's offset or divisor is out of range")
        require(0 <= self.stride <= LARGEST_STRIDE, f"a stride goes from 0 to {LARGEST_STRIDE}")
        require(self.conversion != Conversion.NONE or self.number in WHOLE_NUMBERS, "an integer input needs integers")
        may_be_bgra = self.number in ("u1", *PACKED) and self.conversion == Conversion.NORMALIZED
        require(may_be_bgra or not self.is_bgra, "only normalised bytes and packed numbers come in the order BGRA")

    @property
    def size(self) -> int:
        """The bytes of one value."""
        return 4 if self.number in PACKED else self.components * int(self.number[1])

    @property
    def step(self) -> int:
        return self.stride or self.size

    @property
    def count(self) -> int:
        """How many values the buffer holds."""
        return max((self.buffer.size - self.offset - self.size) // self.step + 1, 0)


Constant = tuple[float, float, float, float]  # an attribute that is the same for every vertex


@dataclass(frozen=True, eq=False)
class Geometry:
    """`attributes` goes by the names of a vertex shader's inputs. One that is left out is (0, 0, 0, 1).

    An array's element or a matrix's column is named as in `model[2]`.
    """

    attributes: Mapping[str, Attribute | Constant] = field(default_factory=dict)
    topology: Topology = Topology.TRIANGLES
    count: int = 0  # of vertices, if there are no indices
    first: int = 0  # the number of the first vertex; or what is added to each index
    indices: Array | None = None  # they must not be changed
    restart: int | None = None  # the index that ends a strip, and begins the next
    instances: int = 1

    def __post_init__(self) -> None:
        require(len(self.attributes) <= MOST_ATTRIBUTES, f"a draw has more than {MOST_ATTRIBUTES} attributes")
        if self.indices is not None:
            is_fitting = self.indices.ndim == 1 and self.indices.dtype in ("u1", "u2", "u4")
            require(is_fitting, "indices are one row of unsigned integers, of 8, 16 or 32 bits")
            object.__setattr__(self, "indices", np.ascontiguousarray(self.indices))
            object.__setattr__(self, "count", len(self.indices))
        require(0 <= (self.restart or 0) < 2**32, "the restart index does not fit into 32 bits")
        require(self.count >= 0 and self.instances >= 0, "a draw's counts cannot be negative")
        is_small = max(self.count, self.instances, self.count * self.instances) <= 3 * MOST_VERTICES
        require(is_small and self.primitive_count <= MOST_PRIMITIVES, f"a draw is past {MOST_PRIMITIVES:,} primitives")
        if self.used and self.instances:
            self._check_reach()

    def _check_reach(self) -> None:
        require(self.used.start >= 0 and self.used.stop <= 2**31, f"a draw has no vertex number {self.used.start:,}")
        for name, attribute in self.attributes.items():
            if isinstance(attribute, Attribute):
                last = (self.instances - 1) // attribute.divisor if attribute.divisor else self.used.stop - 1
                if last >= attribute.count:
                    raise CommandError(f"a draw reads value {last:,} of '{name}', whose buffer has {attribute.count:,}")

    @cached_property
    def used(self) -> range:
        """The vertices from the lowest that is drawn to the highest."""
        if self.indices is None:
            return range(self.first, self.first + self.count)
        indices = self.indices if self.restart is None else self.indices[self.indices != self.restart]
        if not len(indices):
            return range(0)
        return range(self.first + int(indices.min()), self.first + int(indices.max()) + 1)

    @cached_property
    def strips(self) -> tuple[Array, Array]:
        """Where each run of vertices between two restarts begins, and its length."""
        restarts = np.empty(0, np.int64)
        if self.indices is not None and self.restart is not None:
            restarts = np.flatnonzero(self.indices == self.restart)
        starts = np.concatenate([[0], restarts + 1])
        return starts, np.append(restarts, self.count) - starts

    @cached_property
    def is_plain_list(self) -> bool:
        """Whether any of its primitives can be drawn by itself."""
        return self.topology.is_list and self.restart is None and self.instances == 1

    @cached_property
    def primitive_count(self) -> int:
        if self.is_plain_list:
            return self.count // self.topology.vertices
        return int(primitive_counts(self.topology, self.strips[1]).sum()) * self.instances

    @cached_property
    def buffers(self) -> frozenset[Buffer]:
        return frozenset(each.buffer for each in self.attributes.values() if isinstance(each, Attribute))
