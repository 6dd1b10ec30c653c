"""Each kind of fault is planted in several forms, beside sound code that looks like it."""

import json

import pytest

import viewer
from tests.helpers import quad
from viewer.debugging.search import find_undefined
from viewer.user_shaders.files import examples

SIZE = (32, 16)
LEFT = 16 * 16  # pixels in which x is negative
HEADING = """#version 330 core
uniform sampler2D image; uniform int zero = 0; out vec4 color;
void maybe(bool when, out float v) { if (when) v = 0.5; }
void main() {
    float x = gl_FragCoord.x / 16.0 - 1.0, v = 0.5; int i = int(gl_FragCoord.x); bool odd = i % 2 == 1;
"""
LINE = 7  # the second of the planted lines

# Each has two lines, its kind, and the pixels that it happens in.
PLANTED = {
    "pow": ("", "v = pow(x, 1.5);", "domain", LEFT),
    "pow of a vector": ("", "v = pow(vec3(0.5, x, x), vec3(2.0)).y;", "domain", LEFT),
    "sqrt": ("float y = x;", "v = sqrt(y) * 0.5 + 0.1;", "domain", LEFT),
    "sqrt times zero": ("", "v = sqrt(x) * step(0.0, x);", "domain", LEFT),
    "sqrt under max": ("", "v = max(sqrt(x), 0.0);", "domain", LEFT),
    "log": ("", "v = -log(x);", "domain", LEFT),
    "acos": ("", "v = acos(x - 1.0) / 4.0;", "domain", LEFT),
    "atan": ("", "v = atan(max(x, 0.0), 0.0);", "domain", LEFT),
    "clamp": ("", "v = clamp(0.3, 0.0, x);", "domain", LEFT),
    "equal edges": ("", "v = smoothstep(0.0, max(x, 0.0), 0.0);", "domain", LEFT),
    "integer division": ("", "v = float(1 / (i / 16));", "domain", LEFT),
    "remainder": ("", "v = float((i - 16) % 3);", "domain", LEFT),
    "shift": ("", "v = float(1 >> (i - 16));", "domain", LEFT),
    "division": ("", "v = 0.1 / max(x, 0.0);", "not-finite", LEFT),
    "after a guarded division": (
        "float d = max(x, 0.0), w = d > 0.0 ? 0.1 / d : 0.0;",
        "v = 0.1 / d;",
        "not-finite",
        LEFT,
    ),
    "constants": ("", "v = 0.0 / 0.0;", "not-finite", 2 * LEFT),
    "normalize": ("", "v = normalize(vec2(max(x, 0.0))).x;", "not-finite", LEFT),
    "overflow": ("", "v = exp(x < 0.0 ? 200.0 : -1.0);", "not-finite", LEFT),
    "overflow that ends as NaN": (
        "float y = x < 0.0 ? 1e30 : 1.0;",
        "v = 0.5 + (y * y) * float(zero);",
        "not-finite",
        LEFT,
    ),
    "overflow inside mix": ("float y = x < 0.0 ? 1e30 : 0.5;", "v = mix(y, y, y);", "not-finite", LEFT),
    "overflow inside dot": ("float y = x < 0.0 ? 1e30 : 0.5;", "v = dot(vec2(y), vec2(y, -y));", "not-finite", LEFT),
    "overflow before a branch": (
        "float y = x < 0.0 ? 1e30 : 0.5;",
        "y *= y; if (odd) y += 0.1; v = fract(y);",
        "not-finite",
        LEFT,
    ),
    "mod": ("", "v = mod(0.3, max(x, 0.0));", "not-finite", LEFT),
    "unset": ("float w;", "v = w;", "uninitialized", 2 * LEFT),
    "set on one path": ("float w; if (x > 0.0) w = 0.2;", "v += w;", "uninitialized", LEFT),
    "a component": ("vec3 w; w.xy = vec2(0.1);", "v = w.z;", "uninitialized", 2 * LEFT),
    "an element": ("float w[2]; w[1] = 0.2;", "v = w[i / 16];", "uninitialized", LEFT),
    "an out parameter": ("float w; maybe(x > 0.0, w);", "v = w;", "uninitialized", LEFT),
    "an array": ("float w[5] = float[5](0.1, 0.1, 0.1, 0.1, 0.1);", "v = w[4 + i / 16];", "out-of-bounds", LEFT),
    "a vector": ("vec2 w = vec2(0.2, x);", "v = w[i / 16 - 1];", "out-of-bounds", LEFT),
    "a write": ("vec2 w = vec2(0.1);", "w[1 + i / 16] = 0.9; v = w.y;", "out-of-bounds", LEFT),
    "a texel": ("", "v = texelFetch(image, ivec2(i - 16, 0), 0).r;", "out-of-bounds", LEFT),
    "dFdx in a branch": ("", "if (odd) v = dFdx(x);", "derivative", LEFT),
    "fwidth after a return": ("color = vec4(0.0); if (odd) return;", "v = fwidth(x);", "derivative", LEFT),
    "a mip level": ("", "if (odd) v = texture(image, gl_FragCoord.xy / 900.0).r;", "derivative", LEFT),
    "in a loop": ("", "for (int n = 0; n < i % 2; n++) v += dFdy(x);", "derivative", LEFT),
    "a mip level after a discard": (
        "if (odd) discard;",
        "v = texture(image, gl_FragCoord.xy / 900.0).r;",
        "derivative",
        LEFT,
    ),
    "a division by a constant zero": ("float k = 0.0;", "v = min(abs(x) / k, 0.5);", "not-finite", 2 * LEFT),
    "coordinates with no direction": ("", "v = textureProj(image, vec3(0.3, 0.3, max(x, 0.0))).r;", "not-finite", LEFT),
    "while": ("", "while (x < 0.0) v = 1.0 - v;", "endless", LEFT),
    "a float that is never met": ("", "for (float t = 0.0; t != 1.0; t += 0.1) v = t;", "endless", 2 * LEFT),
}
SOUND = {
    "a guard": "if (x > 0.0) v = pow(x, 1.5);",
    "a choice": "v = x > 0.0 ? sqrt(x) : 0.0;",
    "a short circuit": "if (x > 0.0 && log(x) < -1.0) v = 0.1;",
    "an early return": "color = vec4(0.0); if (x < 0.0) return; v = sqrt(x);",
    "a discard": "if (x < 0.0) discard; v = sqrt(x);",
    "a clamp": "v = acos(clamp(2.0 * x, -1.0, 1.0));",
    "set on both paths": "float w; if (odd) w = 0.1; else w = 0.2; v = w;",
    "an out parameter that is tested": "float w; maybe(odd, w); if (odd) v = w;",
    "an index that is tested": "vec3 w = vec3(x); if (i < 3) v = w[i];",
    "a uniform branch": "if (zero == 0) v = dFdx(x) + texture(image, vec2(x)).r;",
    "an explicit level": "if (odd) v = textureLod(image, vec2(x), 0.0).r;",
    "a long loop": "for (int n = zero; n < 20000; n++) v = 1.0 - v;",
    "a choice by mix()": "v = mix(0.25, atan(x, 1.0), odd);",
    "a sine of a huge angle": "v = abs(sin(x * 1e25));",
    "a remainder written out": "int n = i - 16; v = float(n - n / 3 * 3);",
}
NOTES = {
    "never used": "float w = sqrt(x);",
    "overwritten": "v = sqrt(x); v = 0.3;",
    "not chosen": "float w = sqrt(x); v = x > 0.0 ? w : 0.0;",
    "tested": "v = 0.0 / max(x, 0.0); if (isnan(v)) v = 0.2;",
    "an overflow that is divided by": "v = 1.0 / (1.0 + exp(-300.0 * x));",
    "antialiasing where nothing changes": "float d = max(x, 0.0), w = fwidth(d); v = smoothstep(0.5 - w, 0.5 + w, d);",
    "the same by hand": "float d = max(x, 0.0); v = clamp((d - 0.5) / fwidth(d), 0.0, 1.0);",
    "an infinity that only enters min": "v = min(0.7, 1.0 / max(x, 0.0));",
    "infinity as a constant": "v = min(1.0 / 0.0, abs(x));",
    "a segment of no length": "float a = max(x, 0.0); v = 0.2 + a * clamp(a * x / (a * a), 0.0, 1.0);",
    "a logarithm of zero that exp undoes": "v = exp(2.0 * log(max(x, 0.0)));",
    "tanh of much": "v = tanh(100.0 * x);",
    "reversed edges": "v = smoothstep(0.5, -0.5, x);",
}


@pytest.fixture
def search(shaded, paths):
    def run(first, second):
        text = f"{HEADING}{first}\n{second}\ncolor = vec4(vec3(v), 1.0);\n}}"
        return find_undefined(paths, shaded(text, shader__uniforms={"image": "checker"}), SIZE).found

    return run


@pytest.mark.parametrize("name", PLANTED)
def test_a_planted_fault_is_found_once_at_its_line(search, name):
    first, second, kind, pixels = PLANTED[name]
    (finding,) = search(first, second)
    assert (finding.kind, finding.line, finding.pixels) == (kind, LINE, pixels)
    assert pixels / 4 <= finding.visible <= pixels


@pytest.mark.parametrize("name", SOUND)
def test_sound_code_raises_nothing(search, name):
    assert search("", SOUND[name]) == []


@pytest.mark.parametrize("name", NOTES)
def test_what_does_no_harm_is_a_note(search, name):
    (finding,) = search("", NOTES[name])
    assert finding.pixels and not finding.visible


def test_two_faults_do_not_hide_each_other(search):
    found = search("float w = sqrt(x);", "v = w + log(x);")
    assert [(each.line, each.visible) for each in found] == [(LINE - 1, LEFT), (LINE, LEFT)]


@pytest.mark.parametrize("second", ["v = sqrt(-1.0 - w) + 0.3;", "v = max(0.1 * pow(-1.0 - w, 1.5), 0.0);"])
def test_a_nan_is_not_harmless_because_it_feeds_another_fault(search, second):
    (finding,) = [each for each in search("float w = sqrt(x - 2.0);", second) if each.line == LINE - 1]
    assert finding.visible == 2 * LEFT


def test_a_derivative_after_a_discard_names_the_discard(search):
    (finding,) = search("if (odd) discard;", "v = dFdx(x);")
    assert "discarded" in finding.message


def test_shadertoy_s_unset_variables_are_a_note(shaded, paths):
    text = "void mainImage(out vec4 c, vec2 p) {\nfloat sum;\nc -= c - sum - 0.5;\n}"
    found = find_undefined(paths, shaded(text), SIZE).found
    assert [(each.kind, each.line, each.visible) for each in found] == [("uninitialized", 3, 0)] * 2
    assert "WebGL" in found[0].message


def test_what_only_follows_from_a_fault_is_not_reported(search):
    assert [each.kind for each in search("float w;", "v = 0.1 / w;")] == ["uninitialized"]


def test_the_message_has_the_values_at_the_first_pixel(search):
    (finding,) = search("", "v = pow(x, 1.5);")
    assert finding.first == (0, 0) and "pow(-0.96875, 1.5)" in finding.message and "max(x, 0.0)" in finding.message


@pytest.mark.parametrize(
    "text",
    [
        "#version 330\nout vec4 c;\nvoid main() { if (gl_FragCoord.x > 16.0) c = vec4(1.0); }",
        "\nvoid main() { if (gl_FragCoord.x > 16.0) gl_FragColor = vec4(1.0); }",
    ],
)
def test_an_output_that_is_left_unset(shaded, paths, text):
    (finding,) = find_undefined(paths, shaded(text), SIZE).found
    assert (finding.kind, finding.line, finding.visible) == ("uninitialized", 2, LEFT)


def test_a_vertex_shader_s_fault_counts_the_pixels_that_it_takes_away(shaded, paths):
    vertex = "attribute vec4 position;\nvoid main() {\ngl_Position = position * vec4(1, 1, sqrt(position.x), 1);\n}"
    scene = shaded("void main() { gl_FragColor = vec4(1.0); }", vertex, quad())
    (finding,) = find_undefined(paths, scene, SIZE).found
    assert finding.file.endswith("own.vert") and (finding.line, finding.visible) == (3, 2 * LEFT)


@pytest.mark.parametrize("name", examples())
def test_nothing_undefined_reaches_an_example_s_picture(paths, name):
    assert not find_undefined(paths, viewer.load(f"shader-{name}"), (160, 120)).reached.any()


@pytest.mark.parametrize(("name", "line"), [("black", 9), ("sparkles", 8), ("differs", 10)])
def test_the_command_leads_from_each_trouble_to_its_line(cli, name, line):
    status, output, _ = cli("debug", f"trouble-{name}", "--size", "160x120", "--json")
    assert status == 1 and [each["line"] for each in json.loads(output)["findings"] if each["visible"]] == [line]


def test_the_search_tells_its_progress_and_can_be_cancelled(paths, monkeypatch):
    def cancel(_what, share):
        if share:
            raise KeyboardInterrupt

    monkeypatch.setattr(paths, "progress", cancel)
    with pytest.raises(KeyboardInterrupt):
        find_undefined(paths, viewer.load("trouble-black"), SIZE)
