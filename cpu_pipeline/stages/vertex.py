"""Vertex stage: run the shader on each vertex once, then find its outcode and its place in the window."""

from ..classic.shaders.uniforms import Setup, Uniforms, uniforms_of
from ..classic.shaders.varyings import CLIP, WINDOW, VertexRange
from ..classic.shaders.vertex import vertex_shader
from ..compiler.jobs import Jobs, next_job, piece_containing
from ..compiler.kernel import kernel, seam, unit
from ..compiler.lanes import LANES, Lanes, Vec, fma, lane_index, select, store, vec
from ..compiler.vectors import load4, rgb, rgba, store4
from .layout import Sources, Vertices

VERTICES_IN_JOB = 512
NOT_FINITE = 1 << 6  # in an outcode, beside the six planes
SIDE_PLANES = 0b1111

call_vertex_shader = seam(vertex_shader)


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


@unit
def transform_vertices(uniforms: Uniforms, sources: Sources, out: Vertices, jobs: Jobs) -> None:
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
            own = uniforms_of(uniforms, span.draw)
            vertices = VertexRange(
                source=span.source + first - span.first,
                column=first,
                size=end - first,
                first=first - span.first,
                lit=span.lit != 0,
            )
            call_vertex_shader(
                own.binding.vertex_shader, own, vertices, sources.attributes, out.positions, out.varyings
            )
            for column in range(first, end, LANES):
                place_in_window(own.setup, uniforms.states[span.draw].depth_clamp, out, column)
            first, index = end, index + 1
