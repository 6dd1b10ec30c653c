"""The built-in stages in the form of a user's own, so that the same checks can run on them."""

import numpy as np

from ..commands.rules import Rules
from ..commands.state import State
from ..compiler.arrays import Array, float32
from ..compiler.kernel import entry, kernel
from ..compiler.lanes import LANES
from ..compiler.records import Records, empty_records, to_records
from ..runtime.pass_setup import Conditions, setup_of
from ..stages.bindings import Setup
from ..stages.clip import MOST_CORNERS, clip_polygon
from ..stages.layout import BLOCK, BLOCKS_IN_TILE, TILE, Fragments, Primitive
from ..stages.lines import setup_line
from ..stages.polygons import ONE, ZERO
from ..stages.raster import rasterize
from ..stages.snap import Corner
from ..stages.triangles import READY, setup_triangle


@kernel
def _corner(points: Array, index: int) -> Corner:
    weights = (ONE if index == 0 else ZERO, ONE if index == 1 else ZERO, ONE if index == 2 else ZERO)
    return Corner(float32(points[index, 0]), float32(points[index, 1]), ZERO, ONE, weights)


@entry
def _cover(
    setups: Records[Setup],
    states: Records[State],
    points: Array,
    primitives: Records[Primitive],
    out: Records[Fragments],
) -> int:
    a = _corner(points, 0)
    b = _corner(points, 1)
    c = _corner(points, len(points) - 1)
    if len(points) == 2:
        ready = setup_line(primitives[0], setups[0], states[0], a, b)
    else:
        ready = setup_triangle(primitives[0], setups[0], states[0], a, b, c, False) == READY
    return rasterize(setups[0], primitives, 0, 0, 0, out, 0) if ready else 0


@entry
def _clip(polygon: Array, count: int, spare: Array) -> int:
    return clip_polygon(polygon, count, 0b111111, spare)


class ExactStages:
    """The built-in triangle, line and clip stages, for shapes within one tile at the origin."""

    def __init__(self, rules: Rules = Rules()) -> None:
        self._records = setup_of(Conditions((TILE, TILE), (0, 0, TILE, TILE), rules)), to_records(State, [State()])

    def triangle(self, corners: Array) -> Array:
        primitives = empty_records(Primitive, 1)
        fragments = empty_records(Fragments, BLOCKS_IN_TILE + 1)
        fragments = fragments[: _cover(*self._records, np.ascontiguousarray(corners), primitives, fragments)]
        block, lane = np.nonzero(fragments["mask"][:, None] >> np.arange(LANES) & 1)
        pixels = np.column_stack([fragments["x"][block] + lane % BLOCK, fragments["y"][block] + lane // BLOCK])
        primitive = primitives[0]
        weights = (pixels + 0.5 - (primitive.x[0], primitive.y[0])) @ primitive.gradients.T
        return np.column_stack([pixels, np.column_stack([1 - weights.sum(axis=1), weights]) @ primitive.to_source])

    def line(self, ends: Array) -> Array:
        return self.triangle(ends)[:, (0, 1, 3)]

    def clip(self, polygon: Array) -> Array:
        work = np.zeros((2, len(polygon) + MOST_CORNERS, polygon.shape[1]))
        work[0, : len(polygon)] = polygon
        return work[0, : _clip(work[0], len(polygon), work[1])]
