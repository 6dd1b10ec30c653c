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


# Each is undefined or inexact in much of the picture.
FLAWS = {
    "reversed edges": "smoothstep(0.5, 0.2, length(p))",
    "equal edges": "smoothstep(0.1, 0.1, p.x)",
    "a root": "max(sqrt(p.x - 0.5), 0.3)",
    "a power": "max(pow(p.y, 3.0), 0.1)",
    "a logarithm": "clamp(-log(p.x), 0.2, 0.8)",
    "an arc": "min(acos(2.0 * p.x), 1.0)",
    "a division": "min(0.6, 1.0 / max(p.x, 0.0))",
    "crossed limits": "clamp(0.0, 1.0, p.x)",
    "an index": "vec2(0.3, 0.9)[int(pixel.x) / 16]",
    "a remainder": "float(int(8.0 * p.x) % 3) / 3.0",
    "an unset variable": "0.5 + unset",
    "a hash": "fract(sin(dot(pixel, vec2(12.9, 78.2))) * 43758.5)",
}
FLAWED = """#version 330
out vec4 color;
void main() {{
    vec2 pixel = gl_FragCoord.xy, p = pixel / 48.0 - 1.0 {shift};
    float unset, v = {flaw};
    float disc = step(distance(p, vec2({centre})), 0.45);
    color = vec4(vec3(0.4 * v + 0.6 * disc) * {tint}, 1.0);
}}"""
SOUND_PARTS = {"shift": "", "centre": "-0.4, 0.1", "tint": "1.0"}
PLANTED_PARTS = {
    "a disc in the wrong place": {"centre": "0.1, -0.5"},
    "a wrong tint": {"tint": "vec3(1.0, 0.5, 0.8)"},
    "a wrong scale": {"shift": "; p *= 2.0"},
}


@pytest.mark.slow
@pytest.mark.parametrize("flaw", FLAWS)
def test_a_finding_excuses_no_planted_fault(shaded, flaw):
    wrong_pictures = {
        name: viewer.render(shaded(FLAWED.format(flaw=FLAWS[flaw], **SOUND_PARTS | parts)), size=(96, 96))
        for name, parts in PLANTED_PARTS.items()
    }
    scene = shaded(FLAWED.format(flaw=FLAWS[flaw], **SOUND_PARTS))
    for name, picture in wrong_pictures.items():
        report = viewer.diff(scene, reference=picture, budget_counts="unexplained")
        assert report.causes["unexplained"] > 1000, name


def test_reversed_edges_do_not_excuse_their_own_disc_in_another_place(shaded):
    report = beside_another_card(shaded, "smoothstep(0.5, 0.2, length(p))", "smoothstep(0.5, 0.2, length(p - 0.3))")
    assert report.causes["unexplained"] > 0.95 * report.over_tolerance
    assert all(each["cause"] != "undefined" for each in report.shader_lines)


def test_a_card_does_not_pick_another_result_for_each_pixel(shaded):
    report = beside_another_card(
        shaded, "0.2 + sqrt(p.x)", "0.2 + (p.x > 0.0 ? sqrt(p.x) : sqrt(-p.x) * step(0.0, p.y))"
    )
    assert report.causes["unexplained"] > 500


def test_a_line_is_not_blamed_for_another_s_difference(shaded):
    text = """void mainImage(out vec4 color, vec2 pixel) {{
        float grain = fract((sin(dot(pixel, vec2(12.9, 78.2))) + {}) * 43758.5);
        float fade = smoothstep(90.0, 10.0, length(pixel)) * max(sqrt(pixel.x - 200.0), 0.9);
        color = vec4(grain * fade);
    }}"""
    card = viewer.render(shaded(text.format("1e-6 * pixel.y")), size=SIZE)
    report = viewer.diff(shaded(text.format("0.0")), reference=card)
    assert report.legal
    assert [(each["line"], each["cause"]) for each in report.shader_lines] == [(2, "precision")]


def test_a_rounding_is_explained_on_top_of_an_undefined_result(shaded):
    noise = "0.1 * fract((sin(p.x * 9.0 + p.y) + {}) * 43758.5)"
    report = beside_another_card(
        shaded, "sqrt(p.x) + " + noise.format("0.0"), "sqrt(abs(p.x)) + " + noise.format("1e-4")
    )
    assert report.legal


def blamed(report):
    assert report.causes["unexplained"] == 0
    return {(each["line"], each["cause"]) for each in report.shader_lines}


@pytest.mark.parametrize(
    "lookup",
    [
        "texture(sky, vec3(nan, 0.0, 0.0))",
        "texture(sky, vec3(u_time))",
        "texture(map, vec2(0.3 / u_time, nan))",
        "textureLod(map, vec2(0.3), nan) + textureGrad(map, vec2(0.6), vec2(nan), vec2(0.0))",
    ],
)
def test_coordinates_that_are_no_numbers_on_this_driver(shaded, gl, lookup):
    text = f"""uniform float u_time; uniform sampler2D map; uniform samplerCube sky;
    void main() {{ float nan = 0.0 / u_time;
        gl_FragColor = 0.5 * ({lookup}); }}"""
    report = report_on(gl, shaded(text, shader__uniforms={"map": "checker", "sky": "sky"}), SIZE)
    assert blamed(report) <= {(2, "undefined"), (3, "undefined")}


@pytest.mark.parametrize("corner", ["vec4(nan, p.yzw)", "vec4(p.xy, nan, 1.0)", "vec4(p.xyz, nan)", "p / u_time"])
def test_a_position_that_is_no_number_on_this_driver(shaded, gl, corner):
    vertex = f"""in vec4 position; uniform float u_time;
    void main() {{ float nan = 0.0 / u_time; vec4 p = position * vec4(0.8, 0.8, 1.0, 1.0);
        gl_Position = p.x > 0.0 && p.y < 0.0 ? {corner} : p; }}"""
    report = report_on(gl, shaded("void main() { gl_FragColor = vec4(1.0); }", vertex), SIZE)
    assert blamed(report) <= {(2, "undefined"), (3, "undefined")}


def test_an_unset_variable_on_this_driver(shaded, gl):
    text = """void main() { float x = gl_FragCoord.x / 64.0, w;
        if (x > 0.5) w = 0.3 + x * x;
        gl_FragColor = vec4(0.2 + w); }"""
    assert blamed(report_on(gl, shaded(text), SIZE)) <= {(3, "undefined")}


def test_an_input_that_nothing_feeds_is_the_same_on_this_driver(shaded, gl):
    vertex = """#version 330
    in vec4 position; in mat4 each; in ivec4 bones; in vec4 pair[2]; out vec4 seen;
    void main() { gl_Position = position; seen = vec4(dot(each * vec4(1.0), vec4(0.1)), bones.w, pair[1].w, 1.0); }"""
    fragment = "#version 330\nin vec4 seen; out vec4 color; void main() { color = 0.5 * seen; }"
    assert report_on(gl, shaded(fragment, vertex), (8, 8)).over_tolerance == 0


LONG_LOOPS = {
    "one loop": "for (int i = 0; i < 100000; i++) sum += step;",
    "two nested": "for (int i = 0; i < 400; i++) for (int j = 0; j < 250; j++) sum += step;",
    "uneven": "for (int i = 0; i < 300; i++) for (int j = 0; j < 330 - int(gl_FragCoord.x); j++) sum += step;",
}
DEEP_BRANCHES = "".join(f"if (gl_FragCoord.x > {96 - k}.0 / 8.0) sum = {k}.0 * 1e3 * step; else " for k in range(96))


def check_limit(shaded, gl, statement):
    text = f"uniform float step = 1e-5;\nvoid main() {{ float sum = 0.0;\n{statement}\ngl_FragColor = vec4(sum); }}"
    report = report_on(gl, shaded(text), (16, 4))
    assert blamed(report) == ({(3, "driver_limit")} if report.over_tolerance else set())
    assert report.legal == report.passed


@pytest.mark.parametrize("name", LONG_LOOPS)
def test_a_loop_that_goes_past_a_limit_on_this_driver(shaded, gl, name):
    check_limit(shaded, gl, LONG_LOOPS[name])


def test_branches_that_go_past_llvmpipe_s_limit(shaded, gl):
    """Softpipe crashes on these, so unlike the loops they are not tried on every driver."""
    check_limit(shaded, gl, DEEP_BRANCHES + "{}")


def test_a_long_loop_excuses_a_reference_only_if_it_gives_that_colour(shaded):
    text = "void main() {{ float sum = 0.0; for (int i = 0; i < {}; i++) sum += 1e-5; gl_FragColor = vec4(sum); }}"
    cut, wrong = (viewer.render(shaded(text.format(steps)), size=(4, 4)) for steps in (65_535, 30_000))
    assert viewer.diff(shaded(text.format(100_000)), reference=cut).causes["driver_limit"] == 16
    assert viewer.diff(shaded(text.format(100_000)), reference=wrong).causes["unexplained"] == 16


@pytest.mark.parametrize("name", ["noise", "ray-march"])
def test_a_fault_in_our_compiler_stays_unexplained(gl, monkeypatch, name):
    template = llvm_text._template
    wrong = {"floor": "rint", "sqrt": "abs"}
    monkeypatch.setattr(llvm_text, "_template", lambda operation, word: template(wrong.get(operation, operation), word))
    # At an even size every pixel lies just on a border of the finest noise, where a rounding does change its colour.
    report = report_on(gl, viewer.load(f"shader-{name}"), (67, 53))
    assert report.causes["unexplained"] > 0.8 * report.over_tolerance > 500
