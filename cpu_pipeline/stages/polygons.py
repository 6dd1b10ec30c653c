"""Set-up for what has been through the clipper: a polygon becomes a fan of triangles, its edges or its corners."""

from numpy import float64

from ..commands.limits import MOST_CLIP_DISTANCES
from ..commands.state import Polygon, State
from ..compiler.arrays import Array, FloatRows, FloatTables, float32
from ..compiler.kernel import kernel, large_kernel, rare_unit, unit
from ..compiler.records import Records
from .bindings import Setup
from .clip import DISTANCE, MOST_CORNERS, PLANES, clip_line, clip_polygon
from .cull import faces_back, is_culled
from .layout import Primitive
from .lines import setup_line
from .points import setup_point
from .shaders import (
    CLIP,
    CLIP_DISTANCE,
    POINT_SIZE,
    WINDOW,
)
from .snap import Corner, on_grid
from .triangles import CULLED, READY, setup_triangle

SIZE = 7  # a corner is x, y, z, w, three weights, and its size if it is drawn as a point
POLYGON_SHAPE = (2, MOST_CORNERS, DISTANCE + 1)  # the polygon and the clipper's spare
FURTHEST_SNAPPED = 2**20  # pixels; beyond it a float32 is coarser than any sub-pixel grid
ZERO, ONE = float32(0), float32(1)


@kernel
def to_window(setup: Setup, axis: int, ndc: float32, fused: bool) -> float32:
    if fused:
        return float32(float64(ndc) * float64(setup.scale[axis]) + float64(setup.offset[axis]))
    return float32(ndc * setup.scale[axis] + setup.offset[axis])


@large_kernel
def cut_corner(setup: Setup, polygon: Array, index: int) -> Corner:
    """An original vertex must land just where the vertex stage put it, which rounds once. A new one rounds twice."""
    weights = (polygon[index, 4], polygon[index, 5], polygon[index, 6])
    inverse_w = ONE / polygon[index, 3]
    original = weights[0] == 1 or weights[1] == 1 or weights[2] == 1
    x = to_window(setup, 0, polygon[index, 0] * inverse_w, original)
    y = to_window(setup, 1, polygon[index, 1] * inverse_w, original)
    return Corner(x, y, to_window(setup, 2, polygon[index, 2] * inverse_w, original), inverse_w, weights)


@kernel
def on_original_edge(a: Corner, b: Corner) -> bool:
    """Whether an edge is the triangle's own, and not one that clipping made.

    On its own edges, the opposite corner has no weight.
    """
    shared = False
    for source in range(3):
        shared |= bool(a.weights[source] == 0 and b.weights[source] == 0)
    return shared


@large_kernel
def fill_polygon(out: Records[Primitive], at: int, setup: Setup, state: State, polygon: Array, count: int) -> int:
    """A fan about the first corner. Gives the number of Primitives written, or -1 if it was culled."""
    written, culled = 0, False
    for corner in range(2, count):
        a = cut_corner(setup, polygon, corner - 1)
        b = cut_corner(setup, polygon, corner)
        outcome = setup_triangle(out[at + written], setup, state, a, b, cut_corner(setup, polygon, 0), True)
        written += outcome == READY
        culled |= outcome == CULLED
    return -1 if culled and not written else written


@large_kernel
def outline_polygon(out: Records[Primitive], at: int, setup: Setup, state: State, polygon: Array, count: int) -> int:
    """The line and point polygon modes, with the same result as `fill_polygon`."""
    area, first = ZERO, cut_corner(setup, polygon, 0)
    for corner in range(2, count):
        a = cut_corner(setup, polygon, corner - 1)
        b = cut_corner(setup, polygon, corner)
        area += (a.x - first.x) * (b.y - first.y) - (a.y - first.y) * (b.x - first.x)
    back = faces_back(state, float(area)) or area == 0
    if is_culled(state, back):
        return -1
    written = 0
    for step in range(count):
        corner = (step + count - (state.polygon == Polygon.LINE)) % count  # as in Mesa, the closing edge comes first
        a = cut_corner(setup, polygon, corner)
        b = cut_corner(setup, polygon, (corner + 1) % count)
        out[at + written].back = back
        if not on_original_edge(a, b):
            continue
        if state.polygon == Polygon.LINE:
            written += setup_line(out[at + written], setup, state, a, b)
        else:
            written += setup_point(out[at + written], setup, polygon[corner, SIZE], a)
    return written


@kernel
def load_polygon(positions: Array, corners: tuple[int, int, int], point_size: float, polygon: Array) -> None:
    """Fill in a primitive's corners. With a point size of 0, each vertex has its own."""
    for index in range(3):
        polygon[index, SIZE] = point_size if point_size else positions[POINT_SIZE, corners[index]]
        for axis in range(4):
            polygon[index, axis] = positions[CLIP + axis, corners[index]]
        for source in range(3):
            polygon[index, 4 + source] = source == index


@rare_unit
def clip_by_distances(
    positions: FloatRows, corners: tuple[int, int, int], crossed: int, scratch: FloatTables, size: int, count: int
) -> int:
    """Cut a triangle or a line where the shader's clip distances reach 0. Gives the number of corners left."""
    polygon, spare = scratch[0], scratch[1]
    for index in range(MOST_CLIP_DISTANCES):
        if crossed >> index & 1 and count:
            distances = positions[CLIP_DISTANCE + index]
            for corner in range(count):
                polygon[corner, DISTANCE] = 0
                for source in range(3):
                    polygon[corner, DISTANCE] += polygon[corner, 4 + source] * distances[corners[source]]
            count = (
                clip_polygon(polygon, count, 1 << PLANES, spare)
                if size == 3
                else clip_line(polygon, 1 << PLANES, spare)
            )
    return count


@kernel
def snap_polygon(setup: Setup, positions: Array, corners: tuple[int, int, int], polygon: Array) -> None:
    """Move a triangle's corners in clip space, so that they project onto the sub-pixel grid."""
    for index in range(3):
        for axis in range(2):
            window = positions[WINDOW + axis, corners[index]]
            if abs(window) < FURTHEST_SNAPPED:
                polygon[index, axis] += (on_grid(setup, window) - window) / setup.scale[axis] * polygon[index, 3]


@unit
def setup_polygon(
    out: Records[Primitive], at: int, setup: Setup, state: State, corners: int, polygon: FloatRows, count: int
) -> int:
    """Set up what clipping left of a point, a line or a triangle, with the same result as `fill_polygon`."""
    for corner in range(count):
        if not polygon[corner, 3] > 0:  # with no near plane, the eye itself is inside
            return 0
    if count < corners:
        return 0
    if corners == 3:
        if state.polygon == Polygon.FILL:
            return fill_polygon(out, at, setup, state, polygon, count)
        return outline_polygon(out, at, setup, state, polygon, count)
    out[at].back = False
    if corners == 2:
        return int(setup_line(out[at], setup, state, cut_corner(setup, polygon, 0), cut_corner(setup, polygon, 1)))
    return int(setup_point(out[at], setup, polygon[0, SIZE], cut_corner(setup, polygon, 0)))
