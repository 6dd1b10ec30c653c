"""Names for the kinds of array that kernels take. A unit's signature is read from them, so they are never wrong."""

from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # of any shape and type of number


class ArrayLayout(NamedTuple):
    """The type of number in a contiguous array, and how many dimensions it has."""

    number: type[np.generic]
    dimensions: int


Floats = Annotated[Array, ArrayLayout(np.float32, 1)]
FloatRows = Annotated[Array, ArrayLayout(np.float32, 2)]
FloatTables = Annotated[Array, ArrayLayout(np.float32, 3)]
Doubles = Annotated[Array, ArrayLayout(np.float64, 1)]
ShortTables = Annotated[Array, ArrayLayout(np.int16, 3)]
Ints = Annotated[Array, ArrayLayout(np.int32, 1)]
IntRows = Annotated[Array, ArrayLayout(np.int32, 2)]
Longs = Annotated[Array, ArrayLayout(np.int64, 1)]
LongRows = Annotated[Array, ArrayLayout(np.int64, 2)]
LongTables = Annotated[Array, ArrayLayout(np.int64, 3)]

# Kernels mix the two kinds of float freely, so the type checker is told that they are one.
if TYPE_CHECKING:
    float32 = float
else:
    float32 = np.float32
