"""Traces, variables as pictures, and the driver's own values."""

import json

import numpy as np
import pytest

import viewer
from cpu_pipeline.probe import trace
from viewer.debugging.driver_values import ask_driver, first_parting, questions_about
from viewer.debugging.tracing import trace_pixel
from viewer.errors import RastertwinError
from viewer.user_shaders.files import examples

SIZE = (16, 8)
LOOP = """#version 330 core
out vec4 color;
float halved(float x) {
    return x * 0.5;
}
void main() {
    float x = gl_FragCoord.x / 16.0;
    for (int i = 0; i < int(gl_FragCoord.y); i++)
        x = halved(x);
    if (gl_FragCoord.x < 4.0) discard;
    mat2 m = mat2(1.0, 2.0, 3.0, 4.0);
    color = vec4(x, 0.0, m[0].x, 1.0);
}"""


def test_a_trace_goes_into_calls_and_around_loops(shaded, paths):
    traces = trace_pixel(paths, shaded(LOOP), SIZE, (7, 5))
    steps = traces.fragment.steps
    assert [step.line for step in steps] == [7, 8, *[8, 3, 4, 9] * 2, 8, 10, 11, 12]
    assert [step.values["x"] for step in steps if step.line == 9] == [7.5 / 32, 7.5 / 64]
    assert steps[4].depth == steps[5].depth + 1 and steps[-2].values["m"] == [[1, 3], [2, 4]]
    assert steps[-1].values["color"] == traces.fragment.result == [7.5 / 64, 0, 1, 1]


def test_a_trace_shows_the_parts_of_the_coordinate_that_the_shader_does_not_read(shaded, paths):
    scene = shaded("void main() { gl_FragColor = vec4(gl_FragCoord.x); }")
    (step,) = trace_pixel(paths, scene, SIZE, (7, 5)).fragment.steps
    assert step.values["gl_FragCoord"] == pytest.approx([7.5, 2.5, 0.5, 1])


def test_a_discarded_fragment_s_trace_ends_there(shaded, paths):
    traced = trace_pixel(paths, shaded(LOOP), SIZE, (1, 7)).fragment
    assert traced.steps[-1].line == 10 and traced.result is None and traced.is_whole


def test_an_endless_loop_s_trace_is_cut_off(shaded, paths, monkeypatch):
    monkeypatch.setattr(trace, "MOST_STEPS", 100)
    traced = trace_pixel(paths, shaded("void main() { while (true) gl_FragColor += 1.0; }"), SIZE, (1, 1)).fragment
    assert len(traced.steps) == 100 and not traced.is_whole


@pytest.mark.parametrize("name", examples())
def test_a_trace_ends_in_exactly_the_pixel_s_colour(paths, name):
    scene, size = viewer.load(f"shader-{name}"), (120, 90)
    image, checked = paths.picture(scene, "cpu", size).image, 0
    for x, y in np.random.default_rng(1).integers((30, 25), (90, 70), (12, 2)).tolist():
        if traces := trace_pixel(paths, scene, size, (x, y)):
            checked += 1
            levels = np.rint(np.clip(np.float32(traces.fragment.result[:3]), 0, 1) * np.float32(255))
            assert levels.tolist() == image[y, x, :3].tolist()
    assert checked >= 3


def test_the_command_traces_each_vertex_too(cli):
    status, output, _ = cli("debug", "shader-wave", 80, 60, "--size", "160x120", "--json")
    vertices = json.loads(output)["vertices"]
    assert status == 0 and len(vertices) == 3
    for vertex in vertices:
        x, y, _, w = vertex["steps"][-1]["values"]["gl_Position"]
        assert vertex["position"][3] == w and max(abs(x / w), abs(y / w)) < 0.2  # near the picture's middle


def test_the_command_needs_both_coordinates(cli):
    assert cli("debug", "shader-noise", 3)[0] == cli("debug", "shader-noise", 3, 9999)[0] == 2


ROW, COLUMN = np.arange(8)[::-1, None], np.arange(16) + 0.5


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"line": 7, "variable": "x"}, COLUMN / 16 + 0 * ROW),
        ({"line": 7, "variable": "x", "range": [0, 2]}, COLUMN / 32 + 0 * ROW),
        ({"line": 9, "variable": "x"}, np.where(ROW, COLUMN / 16 / 2.0**ROW, 0)),
        ({"line": 4, "variable": "return", "visit": 2}, np.where(ROW > 1, COLUMN / 64, 0)),
        ({"line": 8, "variable": "i", "range": [0, 8]}, np.maximum(ROW - 1, 0) / 8 + 0 * COLUMN),
        ({"line": 2, "variable": "color.b"}, 1 + 0 * COLUMN * ROW),
        ({"buffer": "reach", "line": 4}, (ROW > 0) + 0 * COLUMN),
        ({"buffer": "steps", "range": [1, 2**15]}, np.log2(5 + 2 * ROW) / 5 + 0 * COLUMN),
    ],
)
def test_a_variable_as_a_picture(shaded, draw, settings, expected):
    image = draw(shaded(LOOP, inspect={"buffer": "variable"} | settings), SIZE)
    assert np.abs(image[:, 4:, 0] - 255 * expected[:, 4:]).max() <= 1


def test_the_pixels_that_reach_a_discard_are_shown(shaded, draw):
    assert ((draw(shaded(LOOP, inspect={"buffer": "reach", "line": 10}), SIZE)[..., 0] == 255) == (COLUMN < 4)).all()


def test_a_vertex_shader_s_variable_is_interpolated(shaded, draw):
    vertex = "attribute vec4 position;\nvoid main() {\nfloat x = position.x;\ngl_Position = position;\n}"
    inspect = {"buffer": "variable", "file": "own.vert", "line": 3, "variable": "x", "range": [-1, 1]}
    image = draw(shaded("void main() { gl_FragColor = vec4(1.0); }", vertex, inspect=inspect), SIZE)
    assert np.abs(image[..., 0] - 255 * COLUMN / 16).max() <= 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"line": 7, "variable": "m"}, "no variable 'm'"),
        ({"line": 11, "variable": "m"}, "no number or vector"),
        ({"line": 99, "variable": "x"}, "no statement at line 99"),
        ({"variable": "x); discard; (x"}, "should be a name"),
    ],
)
def test_what_cannot_be_shown_says_why(shaded, paths, settings, words):
    with pytest.raises(RastertwinError, match=words):
        paths.picture(shaded(LOOP, inspect={"buffer": "variable"} | settings), "cpu", SIZE)


def asked(paths, scene, size, pixel):
    traces = trace_pixel(paths, scene, size, pixel)
    return traces.fragment, ask_driver(paths, scene, size, questions_about(traces.which, traces.fragment))


def test_the_driver_s_values_come_from_its_own_run(shaded, gl):
    traced, driver = asked(gl, shaded(LOOP), SIZE, (7, 5))
    assert [each["x"] for index, each in driver.values.items() if traced.steps[index].line == 9] == [7.5 / 32, 7.5 / 64]
    assert first_parting(traced, driver) is None and not driver.probes_change_picture


@pytest.mark.parametrize("name", ["phong", "normal-mapping", "ray-march"])
def test_the_paths_do_not_part_in_the_examples(gl, name):
    traced, driver = asked(gl, viewer.load(f"shader-{name}"), (120, 90), (60, 45))
    assert len(driver.values) > 3 and first_parting(traced, driver) is None


def test_the_paths_part_where_the_driver_is_given_other_text(shaded, gl, monkeypatch):
    scene = shaded(LOOP)

    def altered(_version, text):
        return text.replace("x * 0.5", "x * 0.25", 1) if "rt_probe" in text else text

    monkeypatch.setattr("viewer.gpu.glsl_shaders.for_driver_of", altered)
    traced, driver = asked(gl, scene, SIZE, (7, 5))
    assert first_parting(traced, driver).line == 4 and driver.probes_change_picture
