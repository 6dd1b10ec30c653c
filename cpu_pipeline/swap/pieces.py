"""Assembly for triangles that were cut up or clipped elsewhere. A piece is three rows of weights in its triangle."""

import itertools

import numpy as np

from ..compiler.arrays import Array
from ..compiler.jobs import COUNTER_COLUMNS
from ..compiler.kernel import entry
from ..compiler.records import Records, empty_records, joined
from ..runtime.pass_run import PassRun
from ..stages.assemble import label
from ..stages.bindings import Tables
from ..stages.clip import MOST_CORNERS, PLANES, clip_polygon, copy_corner, plane_distance
from ..stages.layout import Count, Primitive
from ..stages.polygons import SIZE, setup_polygon
from ..stages.shaders import CLIP
from .choices import Progress, Stage

SIDE_PLANES, ALL_PLANES = 0b001111, 0b111111
CALLS_BETWEEN_REPORTS = 64


def vertex_columns(run: PassRun, draws: Array, sources: Array) -> Array:
    """The three columns in which the vertex stage left each triangle's corners."""
    columns, by_draw = np.empty((len(draws), 3), np.int64), np.argsort(draws, kind="stable")
    distinct, starts = np.unique(draws[by_draw], return_index=True)
    for draw, places in zip(distinct, np.split(by_draw, starts[1:]), strict=False):
        columns[places] = run.bound.fetched[draw].primitives[sources[places]]
    return np.asarray(columns + run.tables.bindings["vertices"][draws, None])


def clip_positions(run: PassRun, columns: Array) -> Array:
    return np.asarray(np.moveaxis(run.vertices.positions[CLIP : CLIP + 4, columns], 0, -1), np.float64)


@entry
def _assemble(
    tables: Tables,
    labels: Array,
    starts: Array,
    corners: Array,
    planes: int,
    scratch: Array,
    out: Records[Primitive],
    origins: Array,
    counts: Array,
) -> int:
    """Clip the pieces and set them up. Gives the number of Primitives, or -1 if there is no room for them."""
    at, polygon = 0, scratch[0]
    for piece in range(len(labels)):
        draw, source, count = labels[piece, 0], labels[piece, 1], starts[piece + 1] - starts[piece]
        if at + len(polygon) > len(out):
            return -1
        crossed = 0
        for corner in range(count):
            copy_corner(corners, starts[piece] + corner, polygon, corner)
            polygon[corner, SIZE] = tables.states[draw].point_size
            for plane in range(PLANES):
                crossed |= (plane_distance(polygon, corner, plane) < 0) << plane
        crossed &= SIDE_PLANES if tables.states[draw].depth_clamp else planes
        count = clip_polygon(polygon, count, crossed, scratch[1])
        written = setup_polygon(out, at, tables.setup[0], tables.states[draw], 3, polygon, count)
        counts[Count.OUTSIDE.value] += count == 0
        counts[Count.CLIPPED.value] += count > 0 and crossed != 0
        counts[Count.CULLED.value] += written < 0
        counts[Count.DRAWN.value] += written > 0
        for _ in range(written):
            label(out[at], draw, source, (labels[piece, 2], labels[piece, 3], labels[piece, 4]))
            origins[at], at = piece, at + 1
    return at


def assemble_pieces(
    run: PassRun, draws: Array, sources: Array, weights: Array, clip: Stage | None, progress: Progress
) -> tuple[Records[Primitive], Array, list[int]]:
    """The Primitives, the piece that each comes from, and the counters."""
    columns = vertex_columns(run, draws, sources)
    polygons = np.nan_to_num(np.dstack([weights @ clip_positions(run, columns), weights]), posinf=0, neginf=0)
    corners, sizes = polygons.reshape(-1, 7), np.full(len(polygons), 3)
    if clip:
        clipped = [corners[:0]]
        for start in range(0, len(polygons), CALLS_BETWEEN_REPORTS):
            progress("Clipping", start / len(polygons))
            clipped += map(clip, polygons[start : start + CALLS_BETWEEN_REPORTS])
        corners = np.concatenate(clipped)
        sizes = np.array([len(each) for each in clipped[1:]], np.int64)
    # Whatever another clipper leaves, the sides are still cut: the rasteriser's integers cannot reach far past them.
    planes = SIDE_PLANES if clip else ALL_PLANES
    starts = np.concatenate([[0], np.cumsum(sizes)])
    scratch = np.empty((2, MOST_CORNERS + 2 * sizes.max(initial=0), SIZE + 1), np.float32)
    labels = np.column_stack([draws, sources, columns]).astype(np.int64)
    corners = corners.clip(-1e30, 1e30).astype(np.float32)
    room = len(labels) * 9 // 8 + 4 * scratch.shape[1]
    while True:
        out = empty_records(Primitive, room)
        origins = np.empty(room, np.int64)
        counts = np.zeros(COUNTER_COLUMNS, np.int64)
        if (count := _assemble(run.tables, labels, starts, corners, planes, scratch, out, origins, counts)) >= 0:
            return out[:count], origins[:count], counts.tolist()
        room *= 2


def assemble_schedule(run: PassRun, schedule: Array, clip: Stage | None, progress: Progress) -> Records[Primitive]:
    """The Primitives of these runs, in order. Another clipper gets every triangle, whether or not it needs cutting."""
    listed = [empty_records(Primitive, 0)]
    bindings = run.tables.bindings
    whole = run.schedule
    for swapped, group in itertools.groupby(schedule, lambda row: bool(clip and bindings["corners"][row[0]] == 3)):
        runs = np.array(list(group))
        if swapped:
            draws = runs[:, 0].repeat(runs[:, 2])
            sources = np.concatenate([np.arange(first, first + count) for _, first, count in runs])
            reordered = bindings["order"][draws] >= 0
            sources[reordered] = run.bound.order[(bindings["order"][draws] + sources)[reordered]]
            primitives, _, counts = assemble_pieces(
                run, draws, sources, np.tile(np.eye(3), (len(draws), 1, 1)), clip, progress
            )
            run.statistics.count(len(draws), counts)
            run.statistics.lap("clip, cull, set up")
            listed.append(primitives)
        else:
            run.schedule = runs
            listed.append(run.assemble().listed)
    run.schedule = whole
    return joined(listed)
