"""Vertex stage: run the shader on each vertex once, then find its outcode and its place in the window."""

import numpy as np

from ..commands.limits import MOST_CLIP_DISTANCES
from ..compiler.jobs import Jobs, next_job, piece_containing
from ..compiler.kernel import kernel, unit
from ..compiler.lanes import LANES, Lanes, Vec, array_at, fma, lane_index, load, select, store, vec
from ..compiler.vectors import load4, rgb, rgba, store4
from .bindings import Setup, Tables
from .layout import Sources, Vertices
from .shaders import (
    CLIP,
    CLIP_DISTANCE,
    WINDOW,
    VertexRange,
    call_for,
    call_vertex_shader,
)

VERTICES_IN_JOB = 512
NOT_FINITE = 1 << 6  # in an outcode, beside the six planes
FIRST_CLIP_DISTANCE = 7  # the bit, likewise
SIDE_PLANES = 0b1111
FLOAT = np.dtype(np.float32)


@kernel
def outcode(clip: Vec, depth_clamp: bool) -> Lanes:
    """A bit for each plane that the vertex is outside: right, left, top, bottom, near, far. On a plane is inside."""
    x, y, z, w = clip[0], clip[1], clip[2], clip[3]
    none = lane_index() & 0
    code = select(x > w, 1, none) | select(x < -w, 2, none) | select(y > w, 4, none) | select(y < -w, 8, none)
    if not depth_clamp:
        code = code | select(z < -w, 16, none) | select(z > w, 32, none)
    return code | select(abs(x) + abs(y) + abs(z) + abs(w) < 1e38, none, NOT_FINITE)


@kernel
def place_in_window(setup: Setup, depth_clamp: bool, out: Vertices, column: int) -> None:
    """Divide sixteen positions by w, apply the viewport transform, and note which planes they are outside."""
    clip = load4(out.positions, CLIP, column)
    inverse_w = 1.0 / clip[3]
    window = fma(rgb(clip) * inverse_w, vec(setup.scale), vec(setup.offset))
    store4(out.positions, WINDOW, column, rgba(window, inverse_w))
    store(out.outcodes, column, outcode(clip, depth_clamp))


@kernel
def note_clip_distances(switched_on: int, out: Vertices, column: int) -> None:
    """A shader can add planes of its own. A vertex is outside one if its distance is negative, or NaN."""
    code = load(out.outcodes, column)
    for index in range(MOST_CLIP_DISTANCES):
        if switched_on >> index & 1:
            distance = load(out.positions[CLIP_DISTANCE + index], column)
            code = select(distance >= 0.0, code, code | (1 << FIRST_CLIP_DISTANCE + index))
            code = select(abs(distance) < 1e38, code, code | NOT_FINITE)
    store(out.outcodes, column, code)


@unit
def transform_vertices(tables: Tables, sources: Sources, out: Vertices, jobs: Jobs) -> None:
    """Run the vertex stage.

    The draws' vertices lie end to end, so one job may take in several small draws, or a part of a large one.
    """
    ends = sources.span_ends
    total = ends[-1] if len(ends) else 0
    job_count = (total + VERTICES_IN_JOB - 1) // VERTICES_IN_JOB
    while True:
        job = next_job(jobs, job_count)
        if job >= job_count:
            break
        first, job_end = job * VERTICES_IN_JOB, min((job + 1) * VERTICES_IN_JOB, total)
        index = piece_containing(ends, first)
        while first < job_end:
            span, end = sources.spans[index], min(ends[index], job_end)
            call = call_for(tables, span.draw)
            vertices = VertexRange(first - span.first, first, end - first, span.are_faces != 0)
            attributes = array_at(span.attributes, (span.rows, span.columns), FLOAT)
            call_vertex_shader(call.binding.vertex_shader, call, vertices, attributes, out.positions, out.varyings)
            for column in range(first, end, LANES):
                place_in_window(call.setup, tables.states[span.draw].depth_clamp, out, column)
                if call.binding.clip_distances:
                    note_clip_distances(call.binding.clip_distances, out, column)
            first, index = end, index + 1
