"""Primitive assembly: from indices to Primitives, through clipping, culling and set-up.

Each job fills its own row of the output, so submission order survives any number of threads.
"""

from typing import Any

from numpy import float32, float64

from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import Array, prefetch
from ..frame.state import Polygon, State
from ..runtime.threads import Jobs, first_beyond, next_job
from .binning import note_tiles
from .clip import MOST_CORNERS, clip_line, clip_polygon
from .cull import faces_back, is_culled
from .layout import CLIP, WINDOW, Count, Primitive, Primitives, Setup, Sources, Uniforms, Vertices
from .lines import setup_line
from .points import setup_point
from .snap import Corner, on_grid
from .triangles import CULLED, READY, setup_triangle
from .vertex import NOT_FINITE

POLYGON_SHAPE = (2, MOST_CORNERS, 7)  # the polygon and the clipper's spare: x, y, z, w and three weights
FURTHEST_SNAPPED = 2**20  # pixels; beyond it a float32 is coarser than any sub-pixel grid
ZERO, ONE = float32(0), float32(1)


@kernel
def whole_corner(positions: Array, vertex: int, weights: tuple[float32, float32, float32]) -> Corner:
    x, y = positions[WINDOW, vertex], positions[WINDOW + 1, vertex]
    return Corner(x, y, positions[WINDOW + 2, vertex], positions[WINDOW + 3, vertex], weights)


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
    """False for the edges that clipping made: on a true edge the opposite corner has no weight."""
    shared = False
    for source in range(3):
        shared |= bool(a.weights[source] == 0 and b.weights[source] == 0)
    return shared


@large_kernel
def fill_polygon(out: Any, at: int, setup: Setup, state: State, polygon: Array, count: int) -> int:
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
def outline_polygon(out: Any, at: int, setup: Setup, state: State, polygon: Array, count: int) -> int:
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
            written += setup_point(out[at + written], setup, state, a)
    return written


@kernel
def load_polygon(positions: Array, corners: tuple[int, int, int], polygon: Array) -> None:
    for index in range(3):
        for axis in range(4):
            polygon[index, axis] = positions[CLIP + axis, corners[index]]
        for source in range(3):
            polygon[index, 4 + source] = source == index


@kernel
def snap_polygon(setup: Setup, positions: Array, corners: tuple[int, int, int], polygon: Array) -> None:
    """Move a triangle's corners in clip space, so that they project onto the sub-pixel grid."""
    for index in range(3):
        for axis in range(2):
            window = positions[WINDOW + axis, corners[index]]
            if abs(window) < FURTHEST_SNAPPED:
                polygon[index, axis] += (on_grid(setup, window) - window) / setup.scale[axis] * polygon[index, 3]


@kernel
def setup_polygon(out: Any, at: int, setup: Setup, state: State, corners: int, polygon: Array, count: int) -> int:
    """Set up what clipping left of a point, a line or a triangle."""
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
    return int(setup_point(out[at], setup, state, cut_corner(setup, polygon, 0)))


@kernel
def label(primitive: Primitive, draw: int, source: int, corners: tuple[int, int, int]) -> None:
    primitive.draw, primitive.source = draw, source
    primitive.vertices[0], primitive.vertices[1], primitive.vertices[2] = corners


@kernel
def assemble_run(
    uniforms: Uniforms, run: tuple[int, int, int], sources: Sources, vertices: Vertices,
    out: Any, counts: Array, scratch: Array,
) -> bool:  # fmt: skip
    """Assemble primitives `first` to `end` of one draw. False if the output is full."""
    (draw, first, end), indices, order = run, sources.indices, sources.order
    setup, binding, state = uniforms.setup[0], uniforms.bindings[draw], uniforms.states[draw]
    size, positions, outcodes = binding.corners, vertices.positions, vertices.outcodes
    plain = size == 3 and state.polygon == Polygon.FILL
    at = counts[Count.EMITTED.value]
    for position in range(first, end):
        source = position if binding.order < 0 else order[binding.order + position]
        start = binding.indices + source * size
        i, j, k = indices[start], indices[start + (size > 1)], indices[start + size - 1]
        corners = (binding.vertices + i, binding.vertices + j, binding.vertices + k)
        crossed = outcodes[corners[0]] | outcodes[corners[1]] | outcodes[corners[2]]
        if crossed & NOT_FINITE or outcodes[corners[0]] & outcodes[corners[1]] & outcodes[corners[2]]:
            counts[Count.OUTSIDE.value] += 1
            continue
        if at + MOST_CORNERS > len(out):
            return False

        if plain and not crossed:
            a = whole_corner(positions, corners[0], (ONE, ZERO, ZERO))
            b = whole_corner(positions, corners[1], (ZERO, ONE, ZERO))
            c = whole_corner(positions, corners[2], (ZERO, ZERO, ONE))
            written = setup_triangle(out[at], setup, state, a, b, c, False) - 1
        else:
            polygon, spare, count = scratch[0], scratch[1], size
            load_polygon(positions, corners, polygon)
            if plain and setup.rules.snap_before_clipping:
                snap_polygon(setup, positions, corners, polygon)
            if crossed:
                counts[Count.CLIPPED.value] += 1
                count = clip_polygon(polygon, 3, crossed, spare) if size == 3 else clip_line(polygon, crossed, spare)
            written = setup_polygon(out, at, setup, state, size, polygon, count)

        counts[Count.CULLED.value] += written < 0
        counts[Count.DRAWN.value] += written > 0
        for _ in range(written):
            label(out[at], draw, source, corners)
            at += 1
            prefetch(out, at + 16)
    counts[Count.EMITTED.value] = at
    return True


@large_kernel
def assemble(
    uniforms: Uniforms, sources: Sources, vertices: Vertices, primitives: Primitives, scratch: Array, jobs: Jobs
) -> None:
    runs, ends, room = sources.runs, sources.run_ends, primitives.reaches.shape[1]
    while True:
        job = next_job(jobs, len(primitives.counts))
        if job >= len(primitives.counts):
            break
        begin, end = job * sources.job_size, (job + 1) * sources.job_size
        out, counts = primitives.records[job * room : (job + 1) * room], primitives.counts[job]
        for column in range(len(counts)):
            counts[column] = 0
        for index in range(first_beyond(ends, begin), len(runs)):
            draw, first, count = runs[index, 0], runs[index, 1], runs[index, 2]
            before = ends[index] - count
            if before >= end:
                break
            run = (draw, first + max(begin - before, 0), first + min(end - before, count))
            if not assemble_run(uniforms, run, sources, vertices, out, counts, scratch):
                counts[Count.OVERFLOWED.value] = 1
                break
        note_tiles(out, counts[Count.EMITTED.value], primitives.reaches[job])


@kernel
def overflowed(primitives: Primitives) -> bool:
    found = False
    for job in range(len(primitives.counts)):
        found |= primitives.counts[job, Count.OVERFLOWED.value] != 0
    return found
