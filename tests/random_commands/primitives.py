"""Every topology, with wide lines, point sprites, either provoking vertex, and geometry shaders that pick a layer."""

import numpy as np

from cpu_pipeline.commands import (
    FORMATS,
    Clears,
    DrawCall,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Slice,
    State,
    Topology,
)
from cpu_pipeline.commands.state import (
    Cull,
)
from tests.command_helpers import SIDE, floats, program_of

from .common import Case

VERTEX = """in vec4 position, paint;
out Data { vec3 smooth_color; flat float flat_color; } data;
void main() {
    gl_Position = position + vec4(0.2 * gl_InstanceID, 0, 0, 0);
    gl_PointSize = 1.0 + 6.0 * paint.a;
    data.smooth_color = paint.rgb;
    data.flat_color = paint.a;
}"""
GEOMETRY = """layout({source}) in;
layout({result}, max_vertices = {most}) out;
in Data {{ vec3 smooth_color; flat float flat_color; }} given[];
out Data {{ vec3 smooth_color; flat float flat_color; }} data;
void main() {{
    for (int i = 0; i < {count}; i++) {{
        int corner = (i * {step}) % gl_in.length();
        gl_Position = gl_in[corner].gl_Position + vec4(0.2 * sin(i * 2.0), 0.2 * cos(i * 2.0), 0, 0);
        gl_PointSize = 3.0;
        gl_Layer = gl_PrimitiveIDIn % 3;
        data.smooth_color = given[corner].smooth_color;
        data.flat_color = given[corner].flat_color;
        EmitVertex();
        if (i == {end}) EndPrimitive();
    }}
}}"""
FRAGMENT = """in Data {{ vec3 smooth_color; flat float flat_color; }} data;
out vec4 color;
void main() {{ color = vec4({color}, data.flat_color); }}"""
INPUTS = {1: "points", 2: "lines", 3: "triangles", 4: "lines_adjacency", 6: "triangles_adjacency"}
VERTICES = 12


def case(dice):
    topology, has_geometry_shader = dice.member(Topology), dice.chance()
    geometry_shader = has_geometry_shader and _geometry_shader(dice, topology)
    draws_points = "(points, " in geometry_shader if geometry_shader else topology == Topology.POINTS
    color = "gl_PointCoord, data.smooth_color.b" if draws_points else "data.smooth_color"
    program = program_of(VERTEX, FRAGMENT.format(color=color), geometry_shader or "")
    positions = np.hstack([dice.arrays.uniform(-0.55, 0.55, (VERTICES, 3)), np.ones((VERTICES, 1))])
    attributes = {"position": floats(positions), "paint": floats(dice.arrays.random((VERTICES, 4)))}
    geometry = Geometry(attributes, topology, dice.randint(6, VERTICES), instances=dice.choice((1, 2)))
    state = State(
        cull=dice.choice((Cull.NONE, Cull.BACK)),
        point_size=dice.uniform(1, 6),
        line_width=dice.choice((1, 1, 2, 3, 5)),
        first_vertex_provokes=dice.chance(),
        shader_sizes_points=dice.chance(),
        sprite_origin_is_lower=dice.chance(),
    )
    image = Image(ImageKind.TWO_D_ARRAY, FORMATS["rgba8"], (2 * SIDE, 2 * SIDE), 3)
    target = Slice(image, layer=None if dice.chance() else 1)
    drawing = RenderPass(Framebuffer((target,)), (DrawCall(program, geometry, state),), Clears((dice.numbers(4),)))
    return Case((drawing,), [Slice(image, layer=None)], tolerance=0.01)


def _geometry_shader(dice, topology):
    count = dice.randint(3, 7)
    return GEOMETRY.format(
        source=INPUTS[topology.vertices],
        result=dice.choice(("points", "line_strip", "triangle_strip")),
        most=count + dice.randint(2, 4),  # with less room for its strips, llvmpipe writes past its own memory
        count=count,
        step=dice.choice((1, 5)),
        end=dice.randint(1, 7),
    )
