"""A scene's own passes, held to NumPy and to a ray cast."""

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import FACING, SHADOW_LIGHTS, quad, report_on, scene_of, shadow_scene, wrong_floor_share
from tests.pass_helpers import fragment, texels, with_passes
from viewer.errors import RastertwinError
from viewer.rendering.paths import Paths

SIZE = (64, 48)
COUNTER = {
    "name": "count",
    "format": "r32f",
    "fragment": fragment("color = texelFetch(count, at, 0) + 1.0;", "uniform sampler2D count;"),
}


@pytest.fixture(params=["cpu", "gpu"])
def read(request, paths):
    if request.param == "gpu":
        request.getfixturevalue("gl")
    return lambda scene, name: texels(paths, request.param, scene, name, SIZE)


def test_the_blur_is_a_binomial_filter(draw):
    scene = viewer.load("default")
    padded, weights = np.pad(draw(scene), ((2, 2), (2, 2), (0, 0)), mode="edge"), np.array([1, 4, 6, 4, 1]) / 16
    squares = np.lib.stride_tricks.sliding_window_view(padded, (5, 5), axis=(0, 1))
    assert np.abs(draw(scene.updated({"post": ["blur"]})) - squares @ weights @ weights).max() < 0.51


def test_post_shaders_run_in_order(draw, tmp_path):
    (tmp_path / "half.frag").write_text(fragment("color = texture(tDiffuse, uv) / 2.0;", "uniform sampler2D tDiffuse;"))
    (tmp_path / "add.frag").write_text(
        "void mainImage(out vec4 c, vec2 p) { c = texelFetch(iChannel0, ivec2(p), 0) + 0.2; }"
    )
    scene, files = scene_of(background=[0.4, 0.4, 0.4]), [tmp_path / "half.frag", tmp_path / "add.frag"]
    assert (draw(scene.updated({"post": files})) == 102).all()
    assert np.abs(draw(scene.updated({"post": files[::-1]})) - 76.5).max() < 1


def test_life_follows_conway_s_rules(read):
    scene = viewer.load("game-of-life")
    alive = read(scene.updated({"shader.frame": 0}), "cells")[..., 0] > 127
    assert 0.1 < alive.mean() < 0.9
    for _ in range(7):
        around = sum(np.roll(alive, (up, right), (0, 1)) for up in (-1, 0, 1) for right in (-1, 0, 1)) - alive
        alive = (around == 3) | (alive & (around == 2))
    assert np.array_equal(read(scene.updated({"shader.frame": 7}), "cells")[..., 0] > 127, alive)


def test_the_hand_written_shadow_map_agrees_with_a_ray_cast(draw):
    passes = [each.model_dump(exclude_unset=True) for each in viewer.load("shadow-pass").passes]
    scene = shadow_scene(SHADOW_LIGHTS["directional"], "none")
    lit, shadowed = (draw(each, (160, 120)) for each in (scene, scene.updated({"pass": passes})))
    is_floor = lit[..., 0] == 0
    lit[is_floor & (shadowed[..., 1] < 0.6 * np.median(shadowed[is_floor & (lit[..., 1] > 0), 1])), 1] = 0
    assert wrong_floor_share(scene, lit) < 1


@pytest.mark.parametrize("frames", [[0], [5], [3, 4, 4, 9], [6, 2]])
def test_a_loop_starts_at_zero_and_runs_once_a_frame(read, tmp_path, frames):
    scene = with_passes(tmp_path, COUNTER)
    counts = [read(scene.updated({"shader.frame": frame}), "count").max() for frame in frames]
    assert counts == [frame + 1 for frame in frames]


def test_playing_on_draws_one_frame(tmp_path):
    paths, scene = Paths(), with_passes(tmp_path, COUNTER, shader__frame=30)
    paths.picture(scene, "cpu", SIZE)
    before = paths.cpu.draw_count
    paths.picture(scene.updated({"shader.frame": 31}), "cpu", SIZE)
    assert paths.cpu.draw_count == before + 1


def test_a_pass_that_has_not_run_yet_gives_its_last_frame(read, tmp_path):
    early = {
        "name": "early",
        "format": "r32f",
        "fragment": fragment("color = texture(count, uv);", "uniform sampler2D count;"),
    }
    scene = with_passes(tmp_path, early, COUNTER, early | {"name": "late"}, shader__frame=4)
    assert read(scene, "early").max() == 4
    assert read(scene, "late").max() == 5


def test_each_output_has_an_image_of_floats(read, tmp_path):
    text = """#version 330 core
    in vec3 eye_position; layout(location = 0) out vec4 place; layout(location = 1) out vec4 number;
    void main() { place = vec4(eye_position, 1.0); number = vec4(-1234.5); }"""
    table = {"name": "g", "draws": "objects", "format": "rgba32f", "outputs": ["place", "number"], "fragment": text}
    scene = with_passes(tmp_path, table, objects=[quad(1, scale=0.5)], camera=FACING)
    assert read(scene, "place")[24, 32, 2] == pytest.approx(-4)
    assert read(scene, "number")[24, 32, 0] == -1234.5
    assert read(scene, "number")[0, 0, 0] == 0
    assert read(scene, "g_depth")[24, 32, 0] == pytest.approx((4 - 0.5) / 19.5, abs=1e-6)


def test_an_output_that_nothing_takes_gets_a_warning(shaded):
    text = """#version 330 core
    layout(location = 0) out vec4 a; layout(location = 1) out vec4 b; void main() { a = b = vec4(1); }"""
    (warning,) = shaded(text).warnings
    assert "nothing takes the output 'b'" in warning


def test_instances_are_counted(draw, shaded):
    vertex = """#version 330 core
    in vec3 position; out vec4 v_color;
    void main() { gl_Position = vec4((position.x + 2.0 * gl_InstanceID - 3.0) / 4.0, position.y, 0, 1);
                  v_color = vec4(gl_InstanceID / 5.0); }"""
    assert draw(shaded(None, vertex, quad() | {"instances": 4}))[24, 8::16, 0].tolist() == [0, 51, 102, 153]


def test_any_image_is_shown_in_its_range_with_nan_marked(draw, tmp_path):
    body = "color = vec4(at.x < 20 ? 15.0 : uintBitsToFloat(at.x < 40 ? 0x7fc00000u : 0x7f800000u));"
    scene = with_passes(tmp_path, {"name": "wide", "format": "r32f", "fragment": fragment(body)}, COUNTER)
    row = draw(scene.updated({"inspect": {"image": "wide", "range": [10, 35]}}))[0]
    assert row[[10, 30, 50]].tolist() == [[51, 51, 51], [255, 0, 255], [255, 128, 0]]


GLSLVIEWER = """uniform sampler2D u_buffer0, u_doubleBuffer0, u_scene; uniform vec2 u_resolution;
void main() { vec2 st = gl_FragCoord.xy / u_resolution;
#if defined(BUFFER_0)
    gl_FragColor = vec4(0.2);
#elif defined(DOUBLE_BUFFER_0)
    gl_FragColor = texture2D(u_doubleBuffer0, st) + 0.2;
#elif defined(BACKGROUND)
    gl_FragColor = vec4(0.0, 0.0, 1.0, 1.0);
#elif defined(POSTPROCESSING)
    gl_FragColor = texture2D(u_scene, st).bgra;
#elif defined(MODEL_VERTEX_NORMAL)
    gl_FragColor = vec4(texture2D(u_buffer0, st).r, texture2D(u_doubleBuffer0, st).r, 0.0, 1.0);
#endif
}"""


def test_glslviewer_s_passes_come_from_one_file(draw, shaded):
    image = draw(shaded(GLSLVIEWER, None, quad(scale=0.5), camera=FACING, shader__frame=2))
    assert image[24, 32].tolist() == [0, 153, 51]
    assert image[0, 0].tolist() == [255, 0, 0]


BAD_PASSES = {
    "reads the unknown image 'cuont': did you mean 'count'": [
        COUNTER,
        {"fragment": fragment("color = texture(cuont, uv);", "uniform sampler2D cuont;")},
    ],
    "the name 'count' is taken": [COUNTER, COUNTER],
    "needs a fragment shader": [{"name": "empty"}],
    "looks from light.5": [{"draws": "objects", "camera": "light.5"}],
    "names 2 outputs, but its shader has 1": [{"outputs": ["a", "b"], "fragment": fragment("color = vec4(1);")}],
    "is a samplerCube, but the image 'count' needs a sampler2D": [
        COUNTER,
        {"fragment": fragment("color = texture(count, uv.xyy);", "uniform samplerCube count;")},
    ],
    "the limit is 2,048 MiB: the largest is 'big'": [
        {
            "name": "big",
            "size": [8192, 8192],
            "cube": True,
            "format": "rgba32f",
            "fragment": fragment("color = vec4(1);"),
        }
    ],
}


@pytest.mark.parametrize("message", BAD_PASSES)
def test_a_bad_pass_is_named(paths, tmp_path, message):
    with pytest.raises(RastertwinError, match=message):
        paths.picture(with_passes(tmp_path, *BAD_PASSES[message]), "cpu", SIZE)


@pytest.mark.parametrize("name", ["bloom", "game-of-life", "skybox"])
def test_a_saved_scene_and_a_saved_report_draw_the_same(gl, tmp_path, name):
    scene = viewer.load(name).updated({"post": ["vignette"]})
    scene.save(tmp_path / "saved.toml")
    report = report_on(gl, scene, SIZE)
    report.save(tmp_path / "report")
    assert viewer.load(tmp_path / "saved.toml").passes == scene.passes
    assert np.array_equal(gl.picture(viewer.load(tmp_path / "report" / "scene.toml"), "cpu", SIZE).image, report.cpu)


def test_macros_and_folders_come_from_the_command_line(cli, tmp_path):
    for folder in ("library", "work"):
        (tmp_path / folder).mkdir()
    (tmp_path / "library" / "grey.glsl").write_text("vec4 grey() { return vec4(LEVEL); }")
    (tmp_path / "work" / "a.frag").write_text('#include "grey.glsl"\nvoid main() { gl_FragColor = grey(); }')
    (tmp_path / "work" / "a.toml").write_text('[shader]\nfragment = "a.frag"\ninclude = ["../library"]')
    arguments = ("-o", "a.png", "--size", "8x8", "--define", "LEVEL=0.2")
    assert cli("render", "work/a.frag", *arguments, "--include", "library")[0] == 0
    assert Image.open(tmp_path / "a.png").getpixel((0, 0))[0] == 51
    assert "lies outside the scene file's folder" in cli("render", "work/a.toml", *arguments)[2]
