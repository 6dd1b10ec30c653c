"""Shaders that were written for other tools, against the values that those tools' names stand for."""

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import FACING, quad, report_on, scene_of, share_off

RAMPS = {
    "Shadertoy": "void mainImage(out vec4 c, in vec2 p) { c = vec4(p / iResolution.xy, iTime, 0.0); }",
    "glslViewer": """#ifdef GL_ES
        precision mediump float;
        #endif
        uniform vec2 u_resolution; uniform float u_time;
        void main() { gl_FragColor = vec4(gl_FragCoord.xy / u_resolution, u_time, 1.0); }""",
    "ES 3.00": """#version 300 es
        precision highp float; in vec2 v_texcoord; uniform float u_time; out vec4 anything;
        void main() { anything = vec4(v_texcoord, u_time, 0.5); }""",
    "GLSL 1.20": "#version 120\nvoid main() { gl_FragColor = vec4(gl_TexCoord[0].st, 0.25, 1); }",
}


@pytest.mark.parametrize("name", RAMPS)
def test_a_shader_alone_fills_the_picture(shaded, draw, name):
    scene = shaded(RAMPS[name], shader__time=0.25)
    y, x = (np.indices((48, 64)) + 0.5) / [[[48]], [[64]]]
    assert np.abs(draw(scene) - 255 * np.dstack([x, 1 - y, np.full_like(x, 0.25)])).max() < 0.6
    assert not scene.warnings


# Each shows the normal in eye space.
NORMALS = {
    "LearnOpenGL": (
        """#version 330 core
        layout (location = 3) in vec3 aPos; layout (location = 0) in vec3 aNormal;
        uniform mat4 model, view, projection; out VS_OUT { vec3 n; } vs_out;
        void main() {
            vs_out.n = mat3(transpose(inverse(view * model))) * aNormal;
            gl_Position = projection * view * model * vec4(aPos, 1.0);
        }""",
        """#version 330 core
        in VS_OUT { vec3 n; } fs_in; out vec4 FragColor;
        void main() { FragColor = vec4(normalize(fs_in.n) * 0.5 + 0.5, 1.0); }""",
    ),
    "three.js": (
        "varying vec3 n; void main() { n = normalMatrix * normal; "
        "gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0); }",
        "varying vec3 n; void main() { gl_FragColor = vec4(normalize(n) * 0.5 + 0.5, 1.0); }",
    ),
    "OpenGL 2, with no fragment shader": (
        "void main() { gl_FrontColor = vec4(normalize(gl_NormalMatrix * gl_Normal) * 0.5 + 0.5, 1.0); "
        "gl_Position = ftransform(); }",
        None,
    ),
    "moderngl-window": (
        """#version 330
        #if defined VERTEX_SHADER
        in vec3 in_position, in_normal; uniform mat4 m_proj, m_model, m_cam; out vec3 n;
        void main() { n = mat3(m_cam * m_model) * in_normal;
            gl_Position = m_proj * m_cam * m_model * vec4(in_position, 1); }
        #elif defined FRAGMENT_SHADER
        in vec3 n; out vec4 c; void main() { c = vec4(normalize(n) * 0.5 + 0.5, 1); }
        #endif""",
    )
    * 2,
    "no vertex shader": (
        None,
        "in vec3 eye_normal; out vec4 c; void main() { c = vec4(normalize(eye_normal) * .5 + .5, 1); }",
    ),
}


@pytest.mark.parametrize("name", NORMALS)
def test_a_shader_dresses_objects(shaded, draw, name):
    ball = {"shape": "sphere", "detail": 64, "translate": [0.2, 0, 0], "rotate": {"axis": [1, 2, 0], "angle": 50}}
    camera = {"eye": [2, 1, 3], "target": [0, 0, 0]}
    scene = shaded(*NORMALS[name][::-1], ball, camera=camera)
    assert share_off(draw(scene), draw(scene_of(ball, camera=camera, inspect__buffer="normals"))) < 0.2
    assert not scene.warnings


@pytest.mark.parametrize("model", ["gouraud", "phong"])
@pytest.mark.parametrize(
    "changes",
    [{}, {"fog.mode": "exp2", "render.shadows": "volumes", "render.specular": "phong"}, {"render.shadows": "planar"}],
)
def test_the_examples_draw_the_built_in_pictures(draw, model, changes):
    scene = viewer.load().updated({"render.shading": model, **changes})
    dressed = scene.updated({"shader": {"vertex": model, "fragment": model}})
    assert share_off(draw(scene, (160, 120)), draw(dressed, (160, 120))) <= 0.1


def test_uniforms_of_each_type_are_set_from_the_scene(shaded, draw):
    text = """#version 330
    struct Lamp { vec2 at; bool on; };
    uniform Lamp lamps[2]; uniform mat2x3 m; uniform uint big; uniform float kept = 0.5, unset;
    layout (std140) uniform Block { float first; vec3 list[2]; }; out vec4 c;
    void main() {
        bool all_set = lamps[1].at.y == 4.0 && lamps[1].on && !lamps[0].on && big == 4000000000u && list[1].z == 6.0;
        c = vec4(m[1].x, kept + unset + first, all_set, 1);
    }"""
    uniforms = {"lamps": [{}, {"at": [3, 4], "on": True}], "m": [[0, 0.2], [0, 0], [0, 0]], "big": 4_000_000_000}
    scene = shaded(text, shader__uniforms=uniforms | {"first": 0.1, "list": [[1, 2, 3], [4, 5, 6]]})
    assert draw(scene)[0, 0].tolist() == [51, 153, 255]
    assert any("nothing feeds the uniform 'unset'" in each for each in scene.warnings)


SAMPLES = [
    "texture(map, uv * 3.0)",
    "texture(map, uv * 3.0, 1.0)",
    "textureLod(map, uv, 2.5)",
    "textureGrad(map, uv, vec2(0.02, 0), vec2(0, 0.02))",
    "textureOffset(map, uv, ivec2(3, -2))",
    "textureProj(map, vec3(uv, 1.5))",
    "texelFetch(map, ivec2(uv * vec2(textureSize(map, 1))), 1)",
    "textureLod(sky, vec3(sin(uv.x * 6.3), uv.y * 4.0 - 2.0, cos(uv.x * 6.3)), 0.0)",
]


@pytest.mark.parametrize("sample", SAMPLES)
def test_each_form_of_texture_lookup_agrees_with_the_driver(shaded, gl, sample):
    text = f"in vec2 uv; uniform sampler2D map; uniform samplerCube sky; out vec4 c; void main() {{ c = {sample}; }}"
    report = report_on(gl, shaded(text, shader__uniforms={"map": "brick", "sky": "brick"}), (100, 90))
    assert report.passed and report.cpu.std() > 5


def test_an_image_is_upright_and_a_cube_s_faces_are_in_opengl_s_order(shaded, draw, tmp_path):
    for index in range(6):
        Image.fromarray(np.array([[[40 * index, 255, 0]], [[40 * index, 0, 0]]], np.uint8).repeat(2, 1)).save(
            tmp_path / f"{index}.png"
        )
    faces = [str(tmp_path / f"{index}.png") for index in range(6)]
    flat = "void mainImage(out vec4 c, vec2 p) { c = texture(iChannel0, p / iResolution.xy); }"
    assert draw(shaded(flat, shader__uniforms={"iChannel0": faces[0]}), (2, 2))[:, 0, 1].tolist() == [255, 0]
    cube = """uniform samplerCube sky; void main() {
        int face = int(gl_FragCoord.x); vec3 way = vec3(0.0, 0.7, 0.0); way[face / 2] = face % 2 == 0 ? 1.0 : -1.0;
        gl_FragColor = textureLod(sky, way, 0.0); }"""
    row = draw(shaded(cube, shader__uniforms={"sky": faces}), (6, 1))[0]
    assert row[:, 0].tolist() == [0, 40, 80, 120, 160, 200] and row[[0, 1, 4, 5], 1].min() == 255


def test_flat_noperspective_facing_and_vertex_ids(shaded, draw):
    vertex = """in vec3 position; flat out int id; noperspective out float straight; out float correct;
    void main() {
        id = gl_VertexID; straight = correct = position.x * 0.5 + 0.5;
        gl_Position = vec4(position, 1.0) * (position.x + 2.0);
    }"""
    fragment = """flat in int id; noperspective in float straight; in float correct; out vec4 c;
    void main() { c = vec4(straight, correct, float(id + (gl_FrontFacing ? 100 : 0)) / 255.0, 1); }"""
    corners = {"vertices": [[-1, -1, 0], [1, -1, 0], [1, 3, 0]], "triangles": [[0, 1, 2]]}
    row = draw(shaded(fragment, vertex, {"geometry": corners}))[-1, 1:]
    share = (np.arange(1, 64) + 0.5) / 64
    assert np.abs(row[:, 0] - 255 * share).max() < 0.6 and set(row[:, 2]) == {102}
    assert np.abs(row[:, 1] - 255 * (share / 3) / (1 - share + share / 3)).max() < 0.6


def test_discard_and_depth_decide_what_is_seen(shaded, draw):
    text = """void main() {
        if (gl_FragCoord.y < 10.0) discard;
        gl_FragDepth = gl_FragCoord.x < 32.0 ? 0.0 : 0.99; gl_FragColor = vec4(0, 1, 0, 1); }"""
    plain = quad(scale=3, diffuse=[1, 0, 0], shading="unlit", shader={"enabled": False})
    image = draw(shaded(text, None, quad(z=-1, scale=3), plain, camera=FACING))
    assert (
        (image[:38, :32] == (0, 255, 0)).all() and (image[38:] == (255, 0, 0)).all() and (image[:, 32:, 0] == 255).all()
    )


def test_points_have_a_size_and_coordinates(shaded, draw):
    vertex = "void main() { gl_Position = vec4(0, 0, 0, 1); gl_PointSize = 8.0; }"
    point = {"geometry": {"vertices": [[0, 0, 0]], "points": [0]}}
    image = draw(shaded("void main() { gl_FragColor = vec4(gl_PointCoord, 1, 1); }", vertex, point))
    assert (image[..., 2] == 255).sum() == 64 and image[20, 28].tolist() == [16, 16, 255]


@pytest.mark.parametrize("buffer", ["depth", "normals", "ids", "overdraw", "shadow-map"])
def test_buffer_views_follow_the_shader_s_vertices(gl, buffer):
    scene = viewer.load("shader-wave").updated({"inspect.buffer": buffer})
    report = report_on(gl, scene)
    later = gl.picture(scene.updated({"shader.time": 0.5}), "cpu", (240, 180)).image
    assert report.legal and report.passed and share_off(report.cpu, later, 0) > 0.3


def test_own_stages_the_history_and_the_ray_tracer(cli):
    assert cli("diff", "shader-toon", "--size", "160x120", "--set", "stages.triangle=edge-table", "--budget", 1)[0] == 0
    assert "eye_normal" in cli("pixel", "shader-toon", 120, 70, "--size", "160x120")[1]
    assert "ignores shaders" in cli("render", "shader-toon", "--path", "ray", "--size", "16x12", "-o", "r.png")[2]


def test_an_unfed_input_names_the_nearest_known_one(shaded):
    vertex = (
        "in vec3 in_positon; uniform mat4 projecton; void main() { gl_Position = projecton * vec4(in_positon, 1); }"
    )
    warnings = " ".join(shaded(None, vertex, quad()).warnings)
    assert "'in_position'?" in warnings and "'projection'?" in warnings


def test_starter_writes_an_example_that_the_option_takes(cli):
    assert cli("starter", "--shader", "toon")[0] == 0
    for name in ("toon", "toon.frag"):
        assert cli("render", "--shader", name, "--size", "64x48", "-o", f"{name}.png")[0] == 0
    assert np.array_equal(Image.open("toon.png"), Image.open("toon.frag.png"))
