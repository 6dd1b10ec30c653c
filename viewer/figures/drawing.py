"""What an algorithm did, in a form that can be stopped after any step."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.compiler.arrays import Array


@dataclass(frozen=True)
class State:
    """An algorithm's variables after a step, and the outlines and pixels that they speak of."""

    text: str
    outlines: Sequence[ArrayLike] = ()
    pixels: ArrayLike = ()


@dataclass(frozen=True, eq=False)
class Stretch:
    """Steps of one kind. `upto(n)` gives the rows of x, y, red, green and blue that the first n have drawn."""

    steps: int
    state: Callable[[int], State]
    upto: Callable[[int], Array] = field(default=lambda _: np.empty((0, 5)))


def colored(pixels: ArrayLike, colors: ArrayLike) -> Array:
    pixels = np.reshape(pixels, (-1, 2))
    return np.column_stack([pixels, np.broadcast_to(colors, (len(pixels), 3))])


def plotted(rows: Array, step_of_row: Array, steps: int, state: Callable[[int], State]) -> Stretch:
    return Stretch(steps, state, lambda count: rows[step_of_row < count])


def pausing(states: list[State]) -> Stretch:
    """Steps that draw nothing."""
    return Stretch(len(states), states.__getitem__)


def listed(items: Sequence[object], most: int = 8) -> str:
    return (
        ", ".join(map(str, items[:most])) + (f" and {len(items) - most:,} more" if len(items) > most else "") or "empty"
    )
