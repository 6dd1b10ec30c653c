"""Which stages to use. None is always the built-in one."""

from collections.abc import Callable
from dataclasses import dataclass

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


def textbook_stage(name: str, arrays: bool = False, collapsed: bool = False) -> Stage:
    from ..textbook.lines import bresenham, dda
    from ..textbook.triangles import barycentric, edge_function, edge_table, scanline

    stages: dict[str, Stage] = {
        "barycentric": WholeArrays(barycentric.barycentric_arrays) if arrays else barycentric.barycentric,
        "edge-function": WholeArrays(edge_function.edge_function_arrays) if arrays else edge_function.edge_function,
        "scanline": scanline.scanline,
        "edge-table": edge_table.edge_table_keeping_collapsed if collapsed else edge_table.edge_table,
        "dda": WholeArrays(dda.dda_arrays) if arrays else dda.dda,
        "bresenham": bresenham.bresenham,
    }
    return stages[name]
