"""A NaN is traced to the pass, the frame and the line where it arose. Our stand-ins cause no finding."""

import json

import pytest

from tests.pass_helpers import fragment, with_passes
from viewer.debugging.search import find_undefined
from viewer.rendering.image_places import ImagePlace

SIZE = (32, 24)
FLOATS = {"name": "first", "format": "rgba32f", "filter": "nearest"}
ONE_NAN = FLOATS | {"fragment": fragment("color = vec4(sqrt(at == ivec2(3, 20) ? -1.0 - uv.x : 0.25));")}


def showing(expression):
    return {"name": "last", "fragment": fragment(f"color = {expression};", "uniform sampler2D first;")}


def test_a_nan_is_traced_to_an_earlier_pass(paths, tmp_path):
    (finding,) = find_undefined(
        paths, with_passes(tmp_path, ONE_NAN, showing("texture(first, uv / 4.0 + vec2(0, 0.75))")), SIZE
    ).found
    assert (finding.kind, finding.line, finding.render_pass) == ("domain", 4, "first")
    assert finding.file.endswith("first.frag")
    assert finding.place == ImagePlace("first", (3, 3))
    assert (finding.pixels, finding.visible) == (1, 16)


@pytest.mark.parametrize(
    "expression", ["texture(first, uv / 2.0)", "isnan(texelFetch(first, at, 0).r) ? vec4(1) : texelFetch(first, at, 0)"]
)
def test_a_nan_that_is_never_read_or_is_caught_is_a_note(paths, tmp_path, expression):
    (finding,) = find_undefined(paths, with_passes(tmp_path, ONE_NAN, showing(expression)), SIZE).found
    assert finding.visible == 0


def test_a_nan_is_traced_to_an_earlier_frame(paths, tmp_path):
    body = "color = texture(first, uv) + 0.1 * normalize(vec4(iFrame - 2));"
    scene = with_passes(tmp_path, FLOATS | {"fragment": fragment(body, "uniform sampler2D first; uniform int iFrame;")})
    assert find_undefined(paths, scene.updated({"shader.frame": 1}), SIZE).found == []
    (finding,) = find_undefined(paths, scene.updated({"shader.frame": 6}), SIZE).found
    assert finding.place.frame == 2
    assert finding.visible == SIZE[0] * SIZE[1]


def test_an_endless_loop_in_an_earlier_pass_is_named(paths, tmp_path):
    endless = FLOATS | {"size": [4, 4], "fragment": fragment("color = vec4(0); while (uv.x >= 0.0) color += 1.0;")}
    (finding,) = find_undefined(paths, with_passes(tmp_path, endless, showing("texture(first, uv)")), (8, 8)).found
    assert (finding.kind, finding.render_pass) == ("endless", "first")


def test_an_earlier_pass_is_stepped_through_on_both_paths(gl, cli, tmp_path):
    small = FLOATS | {"size": [4, 4], "fragment": fragment("float sum = float(at.x + 10 * at.y); color = vec4(sum);")}
    with_passes(tmp_path, small, showing("texture(first, uv)")).save(tmp_path / "a.toml")
    result = json.loads(cli("debug", "a.toml", 1, 0, "--image", "first", "--driver", "--json")[1])
    assert result["color"] == [31] * 4
    assert [step["driver"]["sum"] for step in result["steps"] if "sum" in step["driver"]] == [31]


OURS = {
    "a zero matrix": ("uniform mat4 unheard;", "vec4 p = unheard * vec4(uv, 0, 1); color = p / p.w;"),
    "a zero vector": ("uniform vec3 axis;", "color = vec4(normalize(axis), 1);"),
    "a small picture": ("uniform sampler2D photo;", "color = texelFetch(photo, at + 900, 0);"),
    "a black map": ("uniform sampler2D unheard;", "color = log(floor(texture(unheard, uv) * 4.0));"),
}


@pytest.mark.parametrize("name", OURS)
def test_a_stand_in_causes_no_finding(paths, shaded, name):
    declarations, body = OURS[name]
    assert find_undefined(paths, shaded(fragment(body, declarations)), SIZE).found == []


def test_a_stand_in_hides_no_finding(paths, shaded):
    text = fragment("color = texelFetch(photo, textureSize(photo, 0), 0) + 0.5;", "uniform sampler2D photo;")
    assert [each.kind for each in find_undefined(paths, shaded(text), SIZE).found if each.visible] == ["out-of-bounds"]
