"""The 2D fills, against themselves with a tenth of the pixels."""

import functools
from collections.abc import Callable, Iterator

import numpy as np

from cpu_pipeline import textbook

from .measure import Bench, Row, race

SIDE, SMALLER_SIDE = 4096, 1295
TURNS = 5


def _flooding(method: str, side: int) -> Callable[[], object]:
    return functools.partial(
        textbook.flood_fill, np.zeros((side, side), np.uint8), (side // 2, side // 2), 1, 4, method
    )


def _filling(side: int) -> Callable[[], object]:
    angles = np.linspace(0, 2 * np.pi, 10_000, endpoint=False)
    radii = 0.42 + 0.08 * np.sin(50 * angles)
    return functools.partial(
        textbook.fill_polygon, side * (0.5 + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))
    )


def flat_rows(bench: Bench) -> Iterator[Row]:
    cases: dict[str, Callable[[int], Callable[[], object]]] = {
        "flood fill": functools.partial(_flooding, "scanline"),
        "flood fill, pixel by pixel": functools.partial(_flooding, "stack"),
        "polygon of 10,000 corners": _filling,
    }
    for name, case in cases.items():
        if bench.wants(name):
            yield race(f"{name}, {SIDE}x{SIDE}", case(SIDE), "a tenth", case(SMALLER_SIDE), TURNS)
