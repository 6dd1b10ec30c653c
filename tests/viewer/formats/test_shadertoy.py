"""Shadertoy's exports, with all their tabs and channels."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import viewer
from tests.pass_helpers import buffer, channel, export, tab
from viewer.errors import RastertwinError

SHOW = "color = texture(iChannel0, at / iResolution.xy);"


def two_buffers(folder):
    return export(
        folder,
        tab("Image", SHOW, buffer(0, "B")),
        tab("Buffer B", "color = texelFetch(iChannel2, ivec2(at), 0) * vec4(1, 2, 3, 0);", buffer(2, "A")),
        tab("Buffer A", "color = texelFetch(iChannel0, ivec2(at), 0) + STEP;", buffer(0, "A")),
        tab("Common", "#define STEP (5.0 / 255.0)"),
        tab("Sound", "vec2 mainSound(int sample, float time) { return vec2(0); }"),
    )


def test_the_tabs_run_in_shadertoy_s_order(draw, tmp_path):
    scene = viewer.load(two_buffers(tmp_path)).updated({"shader.frame": 3})
    assert draw(scene)[0, 0].tolist() == [20, 40, 60]
    assert ["Sound tab is left out" in each for each in scene.warnings] == [True]


def test_the_site_s_form_opens_too(draw, tmp_path):
    shader = json.loads(two_buffers(tmp_path).read_text())["Shader"]
    codes = {257: "4dXGR8", 258: "XsXGR8", 37: "4dfGRr"}
    for table in (each for listed in shader["renderpass"] for each in listed["inputs"] + listed["outputs"]):
        table["id"] = codes[table["id"]]
        if "ctype" in table:
            table["type"], table["filepath"] = table.pop("ctype"), table.pop("src")
    (tmp_path / "site.json").write_text(json.dumps([shader]))
    assert draw(viewer.load(tmp_path / "site.json"))[0, 0].tolist() == [5, 10, 15]


def test_the_cubemap_tab_is_drawn_along_each_ray(draw, tmp_path):
    image = tab("Image", "color = texture(iChannel1, vec3(-0.6, 0.0, 0.8));", channel(1, "cubemap", 41))
    scene = viewer.load(export(tmp_path, image, tab("Cube A", "color = vec4(0.5 + 0.5 * ray, 1);")))
    assert np.abs(draw(scene.updated({"pass.0.size": [64, 64]}))[0, 0] - (51, 127.5, 229.5)).max() <= 1


@pytest.mark.parametrize(
    ("sampler", "place", "level"),
    [
        ({"filter": "nearest"}, 0.4, 0),
        ({"filter": "nearest", "vflip": "false"}, 0.4, 200),
        ({}, 0.5, 100),
        ({"wrap": "repeat"}, 1.25, 0),
        ({"wrap": "clamp"}, 1.25, 200),
    ],
)
def test_a_medium_beside_the_export_is_sampled_as_its_channel_says(draw, tmp_path, sampler, place, level):
    Image.fromarray(np.array([[200], [0]], np.uint8)).save(tmp_path / "top.png")
    body = f"color = texture(iChannel0, vec2(0.5, {place}));"
    scene = viewer.load(export(tmp_path, tab("Image", body, channel(0, "texture", 7, "top.png", **sampler))))
    assert draw(scene)[0, 0, 0] == level
    assert scene.warnings == ()


@pytest.mark.parametrize(
    ("kind", "place"), [("texture", "p"), ("cubemap", "vec3(p - 0.5, 0.5)"), ("volume", "vec3(p, 0.5)"), ("music", "p")]
)
def test_a_missing_medium_gets_a_stand_in_and_a_warning(draw, tmp_path, kind, place):
    body = f"vec2 p = at / iResolution.xy; color = texture(iChannel0, {place});"
    scene = viewer.load(export(tmp_path, tab("Image", body, channel(0, kind, 7, "gone.png"))))
    assert len(np.unique(draw(scene)[..., 0])) > 20
    assert ["a stand-in" in each for each in scene.warnings] == [True]


@pytest.mark.parametrize(
    ("frame", "rows"), [(0, [0, 0, 0]), (2, [1, 1, 1]), (3, [1, 0, 1]), (4, [0, 0, 1]), (6, [1, 1, 0])]
)
def test_a_key_is_down_then_pressed_then_switched_on(draw, tmp_path, frame, rows):
    body = "for (int row = 0; row < 3; row++) color[row] = texelFetch(iChannel0, ivec2(65, row), 0).r;"
    scene = viewer.load(export(tmp_path, tab("Image", body, channel(0, "keyboard", 33))))
    recording = [{"frame": 2, "keys": [65]}, {"frame": 4}, {"frame": 6, "keys": [65]}]
    assert (draw(scene.updated({"shader.frame": frame, "shader.recording": recording}))[0, 0] // 255).tolist() == rows


def test_a_loop_remembers_where_the_mouse_was(draw, tmp_path):
    adding = tab("Buffer A", "color = texelFetch(iChannel0, ivec2(at), 0) + iMouse / 255.0;", buffer(0, "A"))
    scene = viewer.load(export(tmp_path, tab("Image", SHOW, buffer(0, "A")), adding))
    recording = [{"frame": 1, "mouse": [10, 1, 0, 0]}, {"frame": 3, "mouse": [0, 20, 0, 0]}]
    assert draw(scene.updated({"shader.frame": 3, "shader.recording": recording}))[0, 0].tolist() == [20, 22, 0]


def test_an_error_names_its_tab_and_line(cli, tmp_path):
    status, _, errors = cli("info", export(tmp_path, tab("Image", "color = vec4(1);"), tab("Common", "\nfloat x = y;")))
    assert status == 2
    assert "toy.json#Common:2:" in errors


MALFORMED = {
    "not valid JSON": '{"Shader": ',
    "it is no Shadertoy export": '{"name": "package"}',
    "only Shadertoy's answer 'Shader not found'": '{"Error": "Shader not found"}',
    "it has no Image tab": '{"renderpass": []}',
    "the tab Image needs 'code', as text": '{"renderpass": [{"type": "image", "code": 1}]}',
    "the channels go from 0 to 3": json.dumps({"renderpass": [tab("Image", SHOW, buffer(9, "A"))]}),
    "reads an unknown buffer": json.dumps({"renderpass": [tab("Image", SHOW, channel(0, "buffer", 5))]}),
}


@pytest.mark.parametrize("message", MALFORMED)
def test_a_malformed_export_gets_one_message(cli, tmp_path, message):
    (tmp_path / "bad.json").write_text(MALFORMED[message])
    status, _, errors = cli("diff", "bad.json")
    assert status == 2
    assert [message in line for line in errors.splitlines()] == [True]


def places_in(value):
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ():
        yield value, key
        yield from places_in(inner)


@given(st.integers(0, 10**6), st.sampled_from([None, -1, 1e99, True, "", "../\0x", [], {}, [[]], "cubemap", 257]))
def test_any_value_in_the_wrong_place_opens_or_is_refused(tmp_path, place, value):
    document = json.loads(two_buffers(tmp_path).read_text())
    places = list(places_in(document))
    table, key = places[place % len(places)]
    table[key] = value
    (tmp_path / "odd.json").write_text(json.dumps(document))
    try:
        assert viewer.load(tmp_path / "odd.json").has_user_shaders
    except RastertwinError as error:
        assert "odd.json" in str(error)
