"""Vertex stage: run the shader on each vertex once, then find its outcode and its place in the window."""

from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import LANES, Lanes, Vec, fma, lane_index, select, store, vec
from ..runtime.threads import Jobs, first_beyond, next_job
from ..shading.builtins import rgb, rgba, store4
from ..shading.vertex import shade_vertices
from .layout import CLIP, WINDOW, Sources, Uniforms, Vertices

VERTICES_IN_JOB = 512
NOT_FINITE = 1 << 6


@kernel
def outcode(clip: Vec, depth_clamp: bool) -> Lanes:
    """A bit for each plane that the vertex is outside: right, left, top, bottom, near, far. On a plane is inside."""
    x, y, z, w = clip[0], clip[1], clip[2], clip[3]
    none = lane_index() & 0
    code = select(x > w, 1, none) | select(x < -w, 2, none) | select(y > w, 4, none) | select(y < -w, 8, none)
    if not depth_clamp:
        code = code | select(z < -w, 16, none) | select(z > w, 32, none)
    return code | select(abs(x) + abs(y) + abs(z) + abs(w) < 1e38, none, NOT_FINITE)


@large_kernel
def transform_vertices(uniforms: Uniforms, sources: Sources, out: Vertices, jobs: Jobs) -> None:
    attributes, spans, ends = sources.attributes, sources.spans, sources.span_ends
    setup, total = uniforms.setup[0], ends[-1] if len(ends) else 0
    count = (total + VERTICES_IN_JOB - 1) // VERTICES_IN_JOB
    while True:
        job = next_job(jobs, count)
        if job >= count:
            break
        index = first_beyond(ends, job * VERTICES_IN_JOB)
        for column in range(job * VERTICES_IN_JOB, min((job + 1) * VERTICES_IN_JOB, total), LANES):
            while column >= ends[index]:
                index += 1
            span = spans[index]
            clip = shade_vertices(uniforms, span, attributes, span.source + column - span.first, out.varyings, column)
            inverse_w = 1.0 / clip[3]
            window = fma(rgb(clip) * inverse_w, vec(setup.scale), vec(setup.offset))
            store4(out.positions, CLIP, column, clip)
            store4(out.positions, WINDOW, column, rgba(window, inverse_w))
            store(out.outcodes, column, outcode(clip, uniforms.states[span.draw].depth_clamp))
