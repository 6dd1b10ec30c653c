"""A difference from the program's picture is found, in the pass where it arises."""

import sys

import numpy as np
import pytest

import viewer
from tests.capture_helpers import captured
from tests.trace_helpers import trace_of
from viewer.captures.file import Capture, capture_bytes, read_capture

FILLING = """
def fill(body, declarations=''):
    vertex = '''#version 330
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }'''
    fragment = f'#version 330\\n{declarations}\\nout vec4 color;\\nvoid main() {{ {body} }}'
    context.disable(moderngl.DEPTH_TEST)
    context.vertex_array(context.program(vertex, fragment), []).render(vertices=3)
"""


def with_shader_changed(file, old, new, folder):
    """The capture's shader then is not the one that the driver ran, as if the driver had a fault."""
    capture = read_capture(file)
    tables = capture.tables.model_validate_json(capture.tables.model_dump_json().replace(old, new))
    (changed := folder / "changed.rtcap").write_bytes(capture_bytes(Capture(tables, capture.data)))
    return changed


@pytest.mark.parametrize(
    ("old", "new", "image"), [("tint.rgb", "tint.gbr", "texture2"), ("1.0 - seen", "0.9 - seen", "renderbuffer1")]
)
def test_a_fault_is_found_in_its_own_pass(two_passes, tmp_path, old, new, image):
    report = viewer.diff(with_shader_changed(two_passes, old, new, tmp_path))
    assert not report.passed
    assert report.first_image == image
    assert report.causes == {"unexplained": report.over_tolerance}


def test_a_compute_shader_is_named_and_its_results_are_taken(gl, tmp_path):
    lines = """
    made = context.texture((1, 1), 4)
    made.bind_to_image(0)
    context.compute_shader('''#version 430
    layout(local_size_x = 1) in;
    layout(rgba8, binding = 0) uniform image2D made;
    void main() { imageStore(made, ivec2(0), vec4(0, 1, 0, 1)); }''').run()
    context.memory_barrier()
    made.use()
    fill('color = texture(made, vec2(0)).grba;', 'uniform sampler2D made;')
    """
    frame = captured(tmp_path, FILLING.replace("\n", "\n    ") + lines)
    assert frame.captured.unsupported == ["program.py:23: a compute shader"]
    assert np.all(viewer.render(frame) == (255, 0, 0, 255))
    assert "taken from the program" in viewer.diff(frame).verdict


def test_a_frame_that_we_draw_nothing_of_does_not_match(gl, tmp_path):
    lines = """
    context.enable_direct(0x0BF2)  # GL_COLOR_LOGIC_OP
    painter.draw(1)
    """
    report = viewer.diff(captured(tmp_path, lines))
    assert not report.passed
    assert "program.py" not in report.verdict
    assert "painters.py" in report.verdict


def test_a_target_of_few_bits_is_named_as_a_lead(gl, tmp_path):
    lines = """
    context.framebuffer(context.texture(painters.SIZE, 3, internal_format=0x8D62)).use()  # GL_RGB565
    painter.draw(1)
    """
    captured(tmp_path, lines).save(tmp_path / "coarse.rtcap")
    report = viewer.diff(with_shader_changed(tmp_path / "coarse.rtcap", "tint.a)", "tint.a) + 0.02", tmp_path))
    assert not report.passed
    assert "--tolerance 9" in report.verdict


def test_a_driver_that_sides_with_the_cpu_points_to_unseen_calls(gl, two_passes, tmp_path):
    report = viewer.diff(with_shader_changed(two_passes, "tint.rgb", "tint.gbr", tmp_path))
    assert "the recorder cannot see" in report.verdict


@pytest.mark.skipif(sys.platform == "darwin", reason="macOS cannot play a trace")
def test_a_trace_of_opengl_1_points_to_the_driver_s_old_pipeline(gl, tmp_path):
    trace = trace_of(tmp_path, [[("glRectf", (-1.0, -1.0, 0.0, 1.0))]] * 3)
    viewer.load(trace).save(tmp_path / "old.rtcap")
    report = viewer.diff(with_shader_changed(tmp_path / "old.rtcap", "result = color", "result = color / 2", tmp_path))
    assert not report.passed
    assert "the driver's own OpenGL 1 and those shaders disagree" in report.verdict
