"""The lines at which 16 bits would change the picture."""

import numpy as np
import pytest

import viewer
from viewer.debugging.search import find_undefined

SIZE = (64, 32)
SHADER = """{heading}
uniform {clock} float u_time;
uniform vec2 u_resolution;
void main() {{
    float x = gl_FragCoord.x / u_resolution.x;
    {line}
    gl_FragColor = vec4(vec3(v), 1.0);
}}"""
LINE = 6
MEDIUM, HIGH = (f"#version 100\nprecision {word} float;" for word in ("mediump", "highp"))
WAVE = "float v = 0.5 + 0.5 * sin(x * 6.0 + u_time);"


@pytest.fixture
def lines_found(shaded, paths):
    def search(heading, line, clock=""):
        scene = shaded(SHADER.format(heading=heading, line=line, clock=clock), shader__time=600.0)
        found = find_undefined(paths, scene, SIZE).found
        return [each.line - heading.count("\n") for each in found if each.kind == "precision"]

    return search


@pytest.mark.parametrize(
    ("heading", "line"),
    [
        (MEDIUM, WAVE),
        ("#ifdef GL_ES\nprecision mediump float;\n#endif", WAVE),
        (MEDIUM, "float v = fract(sin(x * 12.9) * 43758.5);"),
        (MEDIUM, "float v = length(gl_FragCoord.xy * 9.0) / 700.0;"),
        (HIGH, "mediump float late = u_time + x; float v = fract(late);"),
        (HIGH, "struct S { lowp float t; } s; s.t = u_time + x; float v = fract(s.t);"),
        (MEDIUM, "float v = float(int(gl_FragCoord.x) * 1000) / 64000.0;"),
    ],
)
def test_the_line_is_found(lines_found, heading, line):
    assert lines_found(heading, line) == [LINE]


@pytest.mark.parametrize(
    ("heading", "line", "clock"),
    [
        (HIGH, WAVE, ""),
        ("#version 120\n#define mediump", WAVE, "mediump"),
        (MEDIUM, WAVE, "highp"),
        (MEDIUM, "float v = step(0.5, x) * pow(x, 2.2) + smoothstep(0.2, 0.4, x) * 0.1;", ""),
        (MEDIUM, "float v = 0.0; for (float t = 0.0; t < 3000.0; t += 1.0) v = x;", ""),
    ],
)
def test_what_16_bits_can_hold_is_no_finding(lines_found, heading, line, clock):
    assert lines_found(heading, line, clock) == []


def test_a_phone_s_picture_is_explained_by_that_line(shaded):
    scene = shaded(SHADER.format(heading=MEDIUM, line=WAVE, clock=""), shader__time=600.0)
    x = (np.arange(SIZE[0], dtype=np.float16) + np.float16(0.5)) / np.float16(SIZE[0])
    phase = x * np.float16(6) + np.float16(600)
    on_phone = np.tile(0.5 + 0.5 * np.sin(phase.astype(float)), (SIZE[1], 1))
    report = viewer.diff(scene, reference=on_phone)
    assert report.over_tolerance > 1000
    assert [(each["line"], each["pixels"]) for each in report.shader_lines] == [(LINE + 1, report.over_tolerance)]
