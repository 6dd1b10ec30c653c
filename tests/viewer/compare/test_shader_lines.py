"""A differing pixel of a user's shader gets its line, on evidence."""

import numpy as np
import pytest

import viewer
from cpu_pipeline.glsl.backends import llvm_text
from tests.helpers import report_on
from viewer.compare.causes import Cause

SIZE = (64, 48)
SHADER = """void mainImage(out vec4 color, vec2 pixel) {{
    vec2 p = pixel / 32.0 - 1.0 + 0.01 * sin(iTime + 1.0);
    float v = {};
    color = vec4(0.2 + 0.6 * vec3(v), 1.0);
}}"""


def beside_another_card(shaded, ours, theirs):
    """Compare a shader with the picture of one that says outright what another card may make of it."""
    card = viewer.render(shaded(SHADER.format(theirs)), size=SIZE)
    return viewer.diff(shaded(SHADER.format(ours)), reference=card)


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        ("pow(p.x, 2.0)", "p.x * p.x", "undefined"),
        ("sqrt(p.x)", "sqrt(max(p.x, 0.0))", "undefined"),
        (
            "sqrt(p.x) + sqrt(p.y) * asin(2.0 * p.x)",
            "sqrt(abs(p.x)) + sqrt(abs(p.y)) * asin(clamp(2.0 * p.x, -1.0, 1.0))",
            "undefined",
        ),
        ("vec2(0.3, 0.9)[int(pixel.x) / 16]", "vec4(0.3, 0.9, 0.0, 0.0)[int(pixel.x) / 16]", "undefined"),
        ("fract(sin(p.x * 9.0 + p.y) * 43758.5)", "fract((sin(p.x * 9.0 + p.y) + 1e-4 * p.y) * 43758.5)", "precision"),
    ],
)
def test_a_legal_difference_names_its_line(shaded, ours, theirs, cause):
    report = beside_another_card(shaded, ours, theirs)
    assert report.over_tolerance > 500 and report.legal and report.causes[cause] == report.over_tolerance
    assert {(each["line"], each["cause"]) for each in report.shader_lines} == {(3, cause)}


def test_the_verdict_leads_with_the_line(shaded):
    report = beside_another_card(shaded, "pow(p.x, 2.0)", "p.x * p.x")
    assert report.verdict.startswith("1,536 pixels differ because line 3 takes pow() of a negative number.")


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ("sin(4.0 * p.x)", "sin(4.1 * p.x)"),
        ("mod(floor(pixel.x / 4.0) + floor(pixel.y / 4.0), 2.0)", "0.5"),
        ("p.x > 0.0 ? sqrt(p.x) : 0.0", "abs(p.x)"),
    ],
)
def test_a_difference_with_no_excuse_stays_unexplained(shaded, ours, theirs):
    report = beside_another_card(shaded, ours, theirs)
    assert report.causes["unexplained"] > 0.9 * report.over_tolerance > 500 and not report.shader_lines


def test_what_is_undefined_excuses_only_its_own_pixels(shaded):
    report = beside_another_card(shaded, "sqrt(p.x)", "0.1 * p.y")
    undefined = np.flatnonzero((report.cause_map == Cause.UNDEFINED).any(axis=0))
    assert undefined.max() == 31 and report.causes["unexplained"] > 1000


@pytest.mark.parametrize("name", ["noise", "ray-march"])
def test_a_fault_in_our_compiler_stays_unexplained(gl, monkeypatch, name):
    template = llvm_text._template
    wrong = {"floor": "rint", "sqrt": "abs"}
    monkeypatch.setattr(llvm_text, "_template", lambda operation, word: template(wrong.get(operation, operation), word))
    # At an even size every pixel lies just on a border of the finest noise, where a rounding does change its colour.
    report = report_on(gl, viewer.load(f"shader-{name}"), (67, 53))
    assert report.causes["unexplained"] > 0.8 * report.over_tolerance > 500
