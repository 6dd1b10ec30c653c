"""Which stages to use. None is always the built-in one."""

import functools
from collections.abc import Callable
from dataclasses import dataclass

from ..commands.rules import TieRule
from ..compiler.arrays import Array

Stage = Callable[[Array], Array]
Progress = Callable[[str, float], None]  # it may raise, to cancel


@dataclass(frozen=True)
class WholeArrays:
    """A stage that takes many primitives in one call, and gives rows and the primitive of each."""

    many: Callable[[Array], tuple[Array, Array]]

    def __call__(self, primitive: Array) -> Array:
        return self.many(primitive[None])[0]


@dataclass(frozen=True)
class Choices:
    clip: Stage | None = None  # (n, 4 + k) -> (m, 4 + k)
    triangle: Stage | None = None  # (3, 2) -> rows of x, y, alpha, beta, gamma
    line: Stage | None = None  # (2, 2) -> rows of x, y, t
    visibility: str | None = None  # painter, painter-split, bsp or warnock
    culling: str | None = None  # bvh, octree, kd-tree or bsp
    whole_corners: bool = False  # `triangle` and `line` get their corners on pixel centres
    window_weights: bool = False  # their weights are not corrected for perspective


def textbook_stage(
    name: str, arrays: bool = False, collapsed: bool = False, tie: TieRule = TieRule.BOTTOM_LEFT
) -> Stage:
    from ..textbook.lines import bresenham, dda, naive
    from ..textbook.triangles import barycentric, edge_function, edge_table, scanline

    stages: dict[str, Stage] = {
        "barycentric": WholeArrays(barycentric.barycentric_arrays) if arrays else barycentric.barycentric,
        "edge-function": WholeArrays(edge_function.edge_function_arrays) if arrays else edge_function.edge_function,
        "scanline": scanline.scanline,
        "edge-table": edge_table.edge_table_keeping_collapsed if collapsed else edge_table.edge_table,
        "dda": WholeArrays(dda.dda_arrays) if arrays else dda.dda,
        "bresenham": bresenham.bresenham,
        "naive": naive.naive,
    }
    if name == "edge-table" and tie != TieRule.BOTTOM_LEFT:
        return functools.partial(edge_table.mirrored, stages[name], "RIGHT" in tie.name, "TOP" in tie.name)
    return stages[name]
