"""A program that is drawn often is compiled again, thoroughly, and has to give the same bits."""

import numpy as np
import pytest

import viewer
from cpu_pipeline.glsl import ir
from cpu_pipeline.glsl.coverage_only import coverage_entry
from cpu_pipeline.runtime.program_code import code_of
from viewer.rendering.paths import Paths

LOOPS = """
float weights[4] = float[4](0.1, 0.2, 0.3, 0.4);
float early(vec2 p) {
    for (int index = 3; index >= 0; index--) {
        if (p.x < weights[index]) continue;
        if (p.y > 2.0 * weights[index]) return float(index) / 4.0;
        weights[index] += sin(iTime + p.y);
    }
    return -1.0;
}
void mainImage(out vec4 color, in vec2 pixel) {
    vec2 p = pixel / iResolution.xy;
    color = vec4(early(p), early(p.yx), 0.0, 1.0);
    for (float x = 0.0; x <= 1.0; x += 0.1) {
        if (x > p.x) break;
        color.b += 0.1 * texture(iChannel0, vec2(x, 0.5)).r + 0.02 * texture(iChannel0, p).g;
    }
    if (p.x + p.y > 1.8) discard;
}
"""


def pictures_before_and_after(scene):
    paths = Paths(expects_repeats=False)
    before = paths.picture(scene, "cpu", (61, 45)).image
    codes = [code_of(each.program) for each in scene.arrangement.shaders.values()]
    assert not any(each.is_thorough for each in codes)
    for each in codes:
        each.earned_seconds = np.inf
    after = paths.picture(scene, "cpu", (61, 45)).image
    assert all(each.is_thorough for each in codes)
    return before, after


@pytest.mark.parametrize("name", ["shader-wave", "shader-ray-march", "geometry-normals", "ssao", "instancing"])
def test_an_example_stays_the_same(name):
    assert np.array_equal(*pictures_before_and_after(viewer.load(name)))


def test_unrolled_loops_leave_where_the_loops_did(tmp_path):
    (file := tmp_path / "loops.frag").write_text(LOOPS)
    before, after = pictures_before_and_after(viewer.load(file))
    assert len(np.unique(before)) > 10
    assert np.array_equal(before, after)


HOLES = """#version 330 core
in vec2 uv;
out vec4 color;
void cut(float at) { if (fract(3.0 * at) < 0.3) discard; }
void main() {
    cut(uv.x);
    color = vec4(uv, 0.5, 1.0);
    for (int turn = 0; turn < 2; turn++) cut(uv.y + 0.1 * float(turn));
    color.b = sin(9.0 * uv.x);
}
"""


def test_a_shadow_keeps_its_holes_when_the_colours_are_left_out(tmp_path):
    (file := tmp_path / "holes.frag").write_text(HOLES)
    sheet = {"shape": "plane", "translate": [0, 1, 0], "material": {"shader": {"fragment": str(file)}}}
    floor = {"shape": "plane", "scale": 3}
    scene = viewer.load().updated({"object": [floor, sheet], "render.shadows": "map"})
    before, after = pictures_before_and_after(scene)
    (shaders,) = scene.arrangement.shaders.values()
    assert code_of(shaders.program)._coverage is not None
    assert np.array_equal(before, after)


def test_what_follows_the_last_discard_is_left_out(tmp_path):
    (file := tmp_path / "holes.frag").write_text(HOLES)
    (shaders,) = viewer.load(file).arrangement.shaders.values()
    entries = shaders.program.entries[-1], coverage_entry(shaders.program)
    whole, shortened = ({each.name for each in ir.functions_reached(entry)} for entry in entries)
    assert "cut" in shortened
    assert "sin" in whole - shortened
