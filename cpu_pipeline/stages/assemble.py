"""Primitive assembly: from indices to Primitives, through clipping, culling and set-up.

Each job fills its own row of the output, so submission order survives any number of threads.
"""

from ..commands.state import Polygon, State
from ..compiler.arrays import Array, FloatTables, float32
from ..compiler.jobs import Jobs, next_job, piece_containing
from ..compiler.kernel import kernel, unit
from ..compiler.lanes import ANY_LENGTH, prefetch, words_at
from ..compiler.records import Records
from .bindings import Tables
from .binning import note_tiles
from .clip import MOST_CORNERS, clip_line, clip_polygon
from .layout import Count, Primitive, Primitives, Sources, Vertices
from .polygons import ONE, ZERO, clip_by_distances, load_polygon, setup_polygon, snap_polygon
from .shaders import (
    WINDOW,
)
from .snap import Corner
from .triangles import setup_triangle
from .vertex import FIRST_CLIP_DISTANCE, NOT_FINITE, SIDE_PLANES


@kernel
def whole_corner(positions: Array, vertex: int, weights: tuple[float32, float32, float32]) -> Corner:
    x, y = positions[WINDOW, vertex], positions[WINDOW + 1, vertex]
    return Corner(x, y, positions[WINDOW + 2, vertex], positions[WINDOW + 3, vertex], weights)


@kernel
def label(primitive: Primitive, draw: int, source: int, corners: tuple[int, int, int]) -> None:
    primitive.draw, primitive.source = draw, source
    primitive.vertices[0], primitive.vertices[1], primitive.vertices[2] = corners


@kernel
def scissored(state: State, primitives: Records[Primitive]) -> int:
    """The scissor test: shrink the primitives' boxes, and drop those that are left empty. Gives how many are kept."""
    kept, scissor = 0, state.scissor_box
    for index in range(len(primitives)):
        box = primitives[index].box
        box[0], box[1] = max(box[0], scissor[0]), max(box[1], scissor[1])
        box[2], box[3] = min(box[2], scissor[2]), min(box[3], scissor[3])
        if box[0] <= box[2] and box[1] <= box[3]:
            primitives[kept] = primitives[index]
            kept += 1
    return kept


@kernel
def assemble_run(
    tables: Tables,
    run: tuple[int, int, int],
    sources: Sources,
    vertices: Vertices,
    out: Records[Primitive],
    counts: Array,
    scratch: Array,
) -> bool:
    """Assemble primitives `first` to `end` of one draw. False if the output is full."""
    (draw, first, end), order = run, sources.order
    setup, binding, state = tables.setup[0], tables.bindings[draw], tables.states[draw]
    size, positions, outcodes = binding.corners, vertices.positions, vertices.outcodes
    indices = words_at(binding.indices, ANY_LENGTH)
    plain = size == 3 and state.polygon == Polygon.FILL
    planes = ~SIDE_PLANES if size == 1 and setup.rules.keeps_clipped_points else ~0
    at = counts[Count.EMITTED.value]
    for position in range(first, end):
        source = position if binding.order < 0 else order[binding.order + position]
        start = source * size
        i, j, k = indices[start], indices[start + (size > 1)], indices[start + size - 1]
        corners = (binding.vertices + i, binding.vertices + j, binding.vertices + k)
        crossed = (outcodes[corners[0]] | outcodes[corners[1]] | outcodes[corners[2]]) & planes
        if crossed & NOT_FINITE or crossed & outcodes[corners[0]] & outcodes[corners[1]] & outcodes[corners[2]]:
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
            load_polygon(positions, corners, 0.0 if binding.sizes_points else max(state.point_size, 1.0), polygon)
            if plain and setup.rules.snap_before_clipping:
                snap_polygon(setup, positions, corners, polygon)
            if crossed:
                counts[Count.CLIPPED.value] += 1
                count = clip_polygon(polygon, 3, crossed, spare) if size == 3 else clip_line(polygon, crossed, spare)
            if crossed >> FIRST_CLIP_DISTANCE:
                count = clip_by_distances(positions, corners, crossed >> FIRST_CLIP_DISTANCE, scratch, size, count)
            written = setup_polygon(out, at, setup, state, size, polygon, count)

        counts[Count.CULLED.value] += written < 0
        counts[Count.DRAWN.value] += written > 0
        if state.scissor:
            written = scissored(state, out[at : at + max(written, 0)])
        for _ in range(written):
            label(out[at], draw, source, corners)
            at += 1
            prefetch(out, at + 16)
    counts[Count.EMITTED.value] = at
    return True


@unit
def assemble(
    tables: Tables, sources: Sources, vertices: Vertices, primitives: Primitives, scratch: FloatTables, jobs: Jobs
) -> None:
    """Run the assembly.

    The runs' primitives lie end to end, so one job may take in several short runs, or a part of a long one.
    """
    runs, ends, room = sources.runs, sources.run_ends, primitives.tile_boxes.shape[1]
    while True:
        job = next_job(jobs, len(primitives.counts))
        if job >= len(primitives.counts):
            break
        begin, end = job * sources.job_size, (job + 1) * sources.job_size
        out, counts = primitives.records[job * room : (job + 1) * room], primitives.counts[job]
        for column in range(len(counts)):
            counts[column] = 0
        for index in range(piece_containing(ends, begin), len(runs)):
            draw, first, count = runs[index, 0], runs[index, 1], runs[index, 2]
            before = ends[index] - count
            if before >= end:
                break
            run = (draw, first + max(begin - before, 0), first + min(end - before, count))
            if not assemble_run(tables, run, sources, vertices, out, counts, scratch):
                counts[Count.OVERFLOWED.value] = 1
                break
        note_tiles(out, counts[Count.EMITTED.value], primitives.tile_boxes[job])


@kernel
def overflowed(primitives: Primitives) -> bool:
    found = False
    for job in range(len(primitives.counts)):
        found |= primitives.counts[job, Count.OVERFLOWED.value] != 0
    return found
