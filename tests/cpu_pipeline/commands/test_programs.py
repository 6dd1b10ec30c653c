"""Vertices and the parts of a program, against values that are worked out by hand."""

import numpy as np
import pytest

from cpu_pipeline.commands import (
    FORMATS,
    Attribute,
    Buffer,
    BufferRange,
    CommandList,
    Conversion,
    DrawCall,
    Framebuffer,
    Geometry,
    Image,
    ImageKind,
    RenderPass,
    Sampler,
    Slice,
    State,
    Topology,
)
from cpu_pipeline.glsl.errors import LinkError, ShaderError
from cpu_pipeline.glsl.linking import compile_program
from tests.command_helpers import WHOLE_TARGET, drawn, filled, image_of, program_of

NUMBERING = "out float number; void main() { number = gl_VertexID + 100 * gl_InstanceID; }"


def fed_back(executor, program, geometry, count, **rest):
    result = Buffer(np.full(count, -1, np.float32))
    drawn(
        executor, DrawCall(program, geometry, State(discards_primitives=True), feedback=(BufferRange(result),), **rest)
    )
    return executor.read_buffer(result).view(np.float32).tolist()


@pytest.mark.parametrize(
    ("geometry", "expected"),
    [
        (Geometry(topology=Topology.LINE_LOOP, count=3, first=1), [1, 2, 2, 3, 3, 1]),
        (Geometry(topology=Topology.TRIANGLE_STRIP, count=4), [0, 1, 2, 2, 1, 3]),
        (Geometry(topology=Topology.TRIANGLE_FAN, count=4), [0, 1, 2, 0, 2, 3]),
        (Geometry(topology=Topology.POINTS, count=2, instances=2), [0, 1, 100, 101]),
        (Geometry({}, Topology.LINE_STRIP, first=10, indices=np.uint8([0, 1, 9, 2, 3]), restart=9), [10, 11, 12, 13]),
    ],
)
def test_which_vertices_make_which_primitives(executor, geometry, expected):
    program = program_of(NUMBERING, captured=[["number"]])
    assert fed_back(executor, program, geometry, len(expected) + 1) == [*expected, -1]


def test_feedback_stops_at_the_last_primitive_that_fits(executor):
    assert fed_back(executor, program_of(NUMBERING, captured=[["number"]]), Geometry(count=9), 5) == [0, 1, 2, -1, -1]


@pytest.mark.parametrize(
    ("content", "layout", "expected"),
    [
        (np.int8([0, 127, -127]), {"number": "i1", "components": 2, "offset": 1}, [1, -1, 0, 1]),
        (np.uint8([255, 0, 51, 0]), {"number": "u1", "is_bgra": True}, [0.2, 0, 1, 0]),
        (np.uint32([1023 | 341 << 20 | 2 << 30]), {"number": "u2_10_10_10"}, [1, 0, 1 / 3, 2 / 3]),
    ],
)
def test_a_normalised_attribute(executor, content, layout, expected):
    program = program_of("in vec4 given; out vec4 got; void main() { got = given; }", captured=[["got"]])
    attribute = Attribute(Buffer(content), conversion=Conversion.NORMALIZED, **layout)
    assert fed_back(executor, program, Geometry({"given": attribute}, Topology.POINTS, 1), 4) == pytest.approx(expected)


def test_a_block_is_laid_out_by_the_rules_of_std140(executor):
    vertex = """uniform Data { float a; vec3 b; float c; vec2 d[2]; layout(row_major) mat2x3 e; float f; };
    out float got[6];
    void main() { got = float[](a, b.y, c, d[1].y, e[1][2], f); }"""
    blocks = {"Data": BufferRange(Buffer(np.arange(-1, 40, dtype=np.float32)), 4)}
    program, point = program_of(vertex, captured=[["got"]]), Geometry({}, Topology.POINTS, 1)
    assert fed_back(executor, program, point, 6, blocks=blocks) == [0, 5, 7, 13, 25, 28]


def test_a_geometry_shader_draws_each_face_of_a_cube(executor):
    geometry = """layout(triangles) in;
    layout(triangle_strip, max_vertices = 18) out;
    flat out int face;
    void main() {
        for (int i = 0; i < 18; i++) {
            gl_Layer = face = i / 3;
            gl_Position = gl_in[i % 3].gl_Position;
            EmitVertex();
            if (i % 3 == 2) EndPrimitive();
        }
    }"""
    program = program_of(WHOLE_TARGET, "flat in int face; out int c; void main() { c = 10 + face; }", geometry)
    cube = Slice(Image(ImageKind.CUBE, FORMATS["r8i"], (4, 4), 6), layer=None)
    executor.draw(CommandList((RenderPass(Framebuffer((cube,)), (DrawCall(program, Geometry(count=3)),)),)))
    assert (executor.read(cube) == np.arange(10, 16)[:, None, None, None]).all()


def test_a_geometry_shader_cannot_emit_more_than_it_has_declared(paths):
    geometry = """layout(points) in; layout(points, max_vertices = 2) out; out float got;
    void main() { for (int i = 0; i < 5000; i++) { got = i; gl_Layer = 1 << 30; EmitVertex(); } }"""
    program = program_of("void main() {}", geometry=geometry, captured=[["got"]])
    assert fed_back(paths.cpu, program, Geometry({}, Topology.POINTS, 2), 5) == [0, 1, 0, 1, -1]


def test_the_files_of_a_stage_share_their_functions_and_globals(executor):
    first = "#version 330\nfloat scale = 2.0; float scaled(float); out vec4 c; void main() { c = vec4(scaled(3.0)); }"
    second = "#version 330\nfloat scale; float scaled(float x) { return x * scale; }"
    program = compile_program(f"#version 330\n{WHOLE_TARGET}", [first, second])
    assert (drawn(executor, DrawCall(program, Geometry(count=3))) == 6).all()


@pytest.mark.parametrize(("first_provokes", "expected"), [(False, 2), (True, 0)])
def test_a_flat_varying_comes_from_the_provoking_vertex(executor, first_provokes, expected):
    vertex = "flat out int number;" + WHOLE_TARGET.replace("{", "{ number = gl_VertexID;")
    program = program_of(vertex, "flat in int number; out vec4 c; void main() { c = vec4(number); }")
    draw = DrawCall(program, Geometry(count=3), State(first_vertex_provokes=first_provokes))
    assert (drawn(executor, draw, clear=(9, 9, 9, 9)) == expected).all()


@pytest.mark.parametrize("is_lower", [False, True])
def test_a_sprite_s_coordinates_span_its_square(executor, is_lower):
    vertex = "void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 8.0; }"
    program = program_of(vertex, "out vec4 c; void main() { c = gl_PointCoord.xyxy; }")
    picture = drawn(
        executor, DrawCall(program, Geometry({}, Topology.POINTS, 1), State(sprite_origin_is_lower=is_lower))
    )
    t, s = (np.indices((8, 8)) + 0.5) / 8
    assert picture[..., :2] == pytest.approx(np.dstack([s, t if is_lower else 1 - t]), abs=0.02)


LATER_CLAIMS = (
    "fma(2.0 * one, 3.0, 4.0) == 10.0",
    "bitCount(0xF1 * one) == 5",
    "ivec2(findLSB(40 * one), findMSB(40 * one)) == ivec2(3, 5)",
    "ivec2(findMSB(-one), findMSB(-8 * one)) == ivec2(-1, 2)",
    "bitfieldExtract(0xF0 * one, 4, 4) == -1",
    "bitfieldInsert(0xFFu, uint(one), 4, 4) == 0x1Fu",
    "bitfieldReverse(uint(one)) == 0x80000000u",
    "packUnorm4x8(vec4(one, 0, 0.2, 0)) == 0x003300FFu",
    "ldexp(1.5, 3 * one) == 12.0",
)


@pytest.mark.parametrize("claim", LATER_CLAIMS)
def test_a_function_of_glsl_4(paths, claim):
    assert drawn(paths.cpu, filled("uniform int one = 1;", claim, version=460)).all()


@pytest.mark.parametrize("version", ["420", "460 core", "310 es"])
def test_explicit_bindings_and_locations_are_accepted(executor, version):
    located = "layout(location = 3)" if version != "420" else ""
    vertex = "layout(location = 2) out float given;" + WHOLE_TARGET.replace("{", "{ given = 2.0;")
    fragment = f"""precision highp float;
    layout(location = 2) in float taken;
    layout(binding = 5) uniform sampler2D image;
    {located} uniform float scale;
    layout(location = 0) out vec4 c;
    void main() {{ c = vec4(taken * scale * texture(image, vec2(0)).r); }}"""
    program, sampler = (
        program_of(vertex, fragment, version=version),
        Sampler(image_of(ImageKind.TWO_D, "r32f", [[[[5]]]])),
    )
    draw = DrawCall(program, Geometry(count=3), uniforms=program.pack({"scale": 3}), samplers={"image": sampler})
    assert drawn(executor, draw) == pytest.approx(30)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("layout(local_size_x = 8) in; void main() {}", "compute"),
        ("layout(vertices = 3) out; void main() {}", "tessellation"),
        ("layout(std430) buffer Data { float x[]; }; void main() {}", "storage buffers"),
        ("uniform dvec2 x; void main() {}", "double"),
        ("void main() { float x = float(1.0lf); }", "double"),
    ],
)
def test_what_is_left_out_is_refused_by_name(text, name):
    with pytest.raises(ShaderError, match=name):
        program_of(text, version=450)


def test_only_a_misfit_between_sound_files_is_a_link_error():
    with pytest.raises(LinkError, match="no output 'color'"):
        program_of("void main() {}", "in vec4 color; out vec4 c; void main() { c = color; }")
    with pytest.raises(ShaderError) as caught:
        program_of("void main() { color = 1.0; }")
    assert not isinstance(caught.value, LinkError)
