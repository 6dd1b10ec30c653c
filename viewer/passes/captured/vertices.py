"""One captured draw's vertices, before and after its shaders. The CPU executor gives them by transform feedback."""

import functools
from collections.abc import Sequence

import numpy as np

from cpu_pipeline.commands import (
    Attribute,
    Buffer,
    BufferRange,
    CommandError,
    CommandList,
    Conversion,
    DrawCall,
    Framebuffer,
    Geometry,
    RenderPass,
    State,
    Topology,
)
from cpu_pipeline.commands.command_list import needed_for, read_by
from cpu_pipeline.commands.geometry import PACKED
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.executor import Executor
from cpu_pipeline.glsl.errors import ShaderError
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.types import Basic

from ...captures.wording import VertexTable, numbers_text
from ...scene import Scene
from .plan import plan_of

MOST_LISTED = 60  # vertices
MOST_PRIMITIVES = 500_000  # that are outlined or observed
MOST_EDGES = 6000  # with more, the outline is a box
UNWRITTEN = 0x7FC0BEEF  # a NaN that no shader is likely to give
NEAREST_W = 1e-6


@functools.cache
def _executor() -> Executor:
    """It is not the one that draws the picture, whose images have to stay as they are."""
    return Executor()


@functools.lru_cache(maxsize=8)
def _capturing(program: Program, names: tuple[str, ...], with_geometry: bool) -> Program:
    return link(program.vertex, None, program.geometry if with_geometry else None, [names])


def pass_of_draw(scene: Scene, index: int) -> RenderPass | None:
    assert scene.captured
    return scene.captured.steps[index].draw if scene.captured.tables.commands[index].kind == "draw" else None


def _fed_back(scene: Scene, index: int, program: Program, geometry: Geometry, words: int) -> Array:
    """Run a draw with another program and geometry, after all that it depends on. Gives the words that come out."""
    assert scene.captured
    drawn = pass_of_draw(scene, index)
    assert drawn
    old, target = drawn.draws[0], Buffer(np.full(max(words, 1), UNWRITTEN, np.uint32))
    assert isinstance(old.program, Program)
    uniforms = program.layout.taken_over(np.asarray(old.uniforms), old.program.layout)
    state = State(discards_primitives=True, first_vertex_provokes=old.state.first_vertex_provokes)
    draw = DrawCall(program, geometry, state, uniforms, old.blocks, old.samplers, (BufferRange(target),))
    feeding = RenderPass(Framebuffer((scene.captured.frame.spare,)), (draw,), depth_range=drawn.depth_range)
    plan = plan_of(scene.updated({"capture.command": index + 1, "inspect": None}))
    before = needed_for((*plan.start, *plan.commands_of(plan.passes)), read_by(feeding))
    _executor().draw(CommandList((*before, feeding), starts_afresh=True))
    return _executor().read_buffer(target).view(np.uint32)[:words]


def vertex_table(scene: Scene, index: int) -> VertexTable | None:
    """List the first vertices of a draw's first instance, in the order in which it takes them."""
    if not (drawn := pass_of_draw(scene, index)):
        return None
    geometry, program = drawn.draws[0].geometry, drawn.draws[0].program
    assert isinstance(program, Program)
    indices = (
        np.arange(min(geometry.count, MOST_LISTED)) if geometry.indices is None else geometry.indices[:MOST_LISTED]
    )
    indices = indices[indices != geometry.restart][: MOST_LISTED if geometry.instances else 0].astype(np.uint32)
    outputs = {
        program.vertex.dialect.original(name): port.type
        for name, port in program.vertex.ports_of("out").items()
        if isinstance(port.type, Basic) and program.vertex.written_output(name)
    }
    points = Geometry(geometry.attributes, Topology.POINTS, first=geometry.first, indices=indices)
    sizes = [kind.size for kind in outputs.values()]
    if not (len(indices) and outputs):
        return None
    try:
        words = _fed_back(scene, index, _capturing(program, tuple(outputs), False), points, len(indices) * sum(sizes))
    except (ShaderError, CommandError):  # such as a loop that never ends, which the picture tells of
        return None
    parts = np.split(words.reshape(len(indices), -1), np.cumsum(sizes)[:-1], axis=1)
    after = [
        part.view({"float": "f4", "uint": "u4"}.get(kind.scalar, "i4"))
        for part, kind in zip(parts, outputs.values(), strict=True)
    ]
    numbers = indices.astype(np.int64) + geometry.first
    before = [_values_of(each, numbers) for each in geometry.attributes.values()]
    rows = [
        [str(number), *(numbers_text(column[row]) for column in (*before, *after))]
        for row, number in enumerate(numbers)
    ]
    return VertexTable(["vertex", *geometry.attributes, *outputs], 1 + len(before), rows)


def _values_of(attribute: Attribute | Sequence[float], vertices: Array) -> Array:
    """Read an attribute as the shader gets it. A packed one is left as its word."""
    if not isinstance(attribute, Attribute):
        return np.tile(attribute, (len(vertices), 1))
    starts = attribute.offset + attribute.step * (0 * vertices if attribute.divisor else vertices)
    content = _executor().read_buffer(attribute.buffer)[starts[:, None] + np.arange(attribute.size)]
    values = content.view("u4" if attribute.number in PACKED else attribute.number)
    if attribute.conversion == Conversion.NORMALIZED and attribute.number not in PACKED:
        return np.maximum(values / np.iinfo(values.dtype).max, -1)
    return values


def clip_positions(scene: Scene, index: int) -> Array:
    """Give the corners of each primitive that a draw hands to the clipper, by primitive, corner and coordinate."""
    if not (drawn := pass_of_draw(scene, index)):
        return np.zeros((0, 3, 4), np.float32)
    draw, program = drawn.draws[0], drawn.draws[0].program
    assert isinstance(program, Program)
    corners, layout = program.corners_drawn(draw), program.geometry_layout
    count = min(draw.geometry.primitive_count * (layout.most_vertices if layout else 1), MOST_PRIMITIVES)
    try:
        words = _fed_back(scene, index, _capturing(program, ("gl_Position",), True), draw.geometry, 4 * corners * count)
    except (ShaderError, CommandError):  # it may not even set gl_Position
        return np.zeros((0, corners, 4), np.float32)
    positions = words.view(np.float32).reshape(count, corners, 4)
    return np.asarray(positions[np.isfinite(positions).all(axis=(1, 2))])


def outline_of(scene: Scene, index: int) -> Array:
    """Give a draw's edges, in texels from the top left of its image, by edge, end and coordinate."""
    drawn, clip = pass_of_draw(scene, index), clip_positions(scene, index).astype(np.float64)
    if not drawn:
        return np.zeros((0, 2, 2))
    corners = clip.shape[1]
    edges = clip[:, [(corner, (corner + 1) % corners) for corner in range(3 if corners == 3 else 1)]].reshape(-1, 2, 4)
    for plane in (
        (0, 0, 1, 1),
        (1, 0, 0, 2),
        (-1, 0, 0, 2),
        (0, 1, 0, 2),
        (0, -1, 0, 2),
    ):  # near, and well beside the view
        edges = _cut(edges, edges @ plane)
    edges = edges[(edges[..., 3] > NEAREST_W).all(axis=1)]
    left, bottom, width, height = drawn.area
    places = (edges[..., :2] / edges[..., 3:] + 1) / 2 * (width, height) + (left, bottom)
    places[..., 1] = drawn.framebuffer.size[1] - places[..., 1]
    if len(places) <= MOST_EDGES:
        return np.asarray(places)
    (x0, y0), (x1, y1) = places.min(axis=(0, 1)), places.max(axis=(0, 1))
    box = np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])
    return np.stack([box, np.roll(box, 1, axis=0)], axis=1)


def _cut(edges: Array, distances: Array) -> Array:
    """Keep the parts of edges on the positive side of a plane, given each end's distance from it."""
    is_kept = (distances >= 0).any(axis=1)
    edges, distances = edges[is_kept], distances[is_kept]
    with np.errstate(all="ignore"):
        crossings = edges[:, 0] + (edges[:, 1] - edges[:, 0]) * (
            distances[:, :1] / (distances[:, :1] - distances[:, 1:])
        )
    return np.where(distances[..., None] < 0, crossings[:, None], edges)
