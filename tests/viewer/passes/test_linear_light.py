"""Linear light, against the sRGB curve."""

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import FACING, quad, scene_of

SIZE = (16, 16)


def decode(value):
    return value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4


def level_of(linear):
    return 255 * (12.92 * linear if linear <= 0.0031308 else 1.055 * linear ** (1 / 2.4) - 0.055)


@pytest.fixture(params=["cpu", "gpu", "ray"])
def middle(request, paths):
    """Draws objects in linear light on each path in turn, and gives the colour of the middle pixel."""
    if request.param == "gpu":
        request.getfixturevalue("gl")

    def draw(*objects, **settings):
        scene = scene_of(*objects, camera=FACING, render__linear=True, **settings)
        return paths.picture(scene, request.param, (15, 15)).image[7, 7, :3].tolist()

    return draw


def test_a_colour_that_nothing_changes_comes_back(middle):
    assert middle(quad(diffuse=[0.02, 0.4, 0.8], shading="unlit")) == pytest.approx([5.1, 102, 204], abs=1)
    assert middle(background=[0.02, 0.4, 0.8]) == pytest.approx([5.1, 102, 204], abs=1)


def test_lighting(middle):
    light = {"type": "directional", "direction": [3**0.5, 0, -1], "color": [0.9, 0.9, 0.9]}
    expected = level_of(decode(0.6) * (0.5 * decode(0.9) + decode(0.3)))
    assert middle(quad(diffuse=[0.6] * 3), light=[light], ambient=[0.3] * 3) == pytest.approx([expected] * 3, abs=1)


def test_blending(middle):
    glass = quad(z=1, diffuse=[0, 1, 0], opacity=0.5, shading="unlit")
    assert middle(quad(diffuse=[1, 0, 0], shading="unlit"), glass) == pytest.approx([188, 188, 0], abs=1)


def test_fog(middle):
    fog = {"mode": "linear", "start": 0, "end": 10, "color": [0.5, 0, 0]}
    expected = [level_of(decode(0.5) / 2), 188, 0]
    assert middle(quad(diffuse=[0, 1, 0], shading="unlit"), fog=fog) == pytest.approx(expected, abs=1)


def test_vertex_colours_are_decoded_before_they_are_interpolated(middle):
    corners = {"vertices": [[-1, -1, 0], [1, -1, 0], [0, 1, 0]], "colors": [[0.5, 0, 0], [0.5, 0, 0], [0, 1, 0]]}
    ramp = {"geometry": corners | {"triangles": [[0, 1, 2]]}, "material": {"shading": "unlit"}}
    assert middle(ramp) == pytest.approx([level_of(decode(0.5) / 2), 188, 0], abs=1)


@pytest.mark.parametrize(
    "settings", [{"filter": "bilinear"}, {"filter": "trilinear", "uv_scale": 100}, {"filter": "area"}]
)
def test_texels_are_decoded_before_they_are_filtered(middle, tmp_path, settings):
    Image.fromarray(np.array([[0, 255]] * 2, np.uint8)).save(tmp_path / "two.png")
    assert middle(quad(texture=tmp_path / "two.png", shading="unlit", **settings)) == pytest.approx([188] * 3, abs=1)


def test_a_user_s_shader_reads_and_writes_linear_light(draw, shaded, tmp_path):
    Image.new("RGB", (2, 2), (128, 128, 128)).save(tmp_path / "grey.png")
    text = """uniform sampler2D iChannel0, data;
    void main() { gl_FragColor = vec4(texture2D(iChannel0, vec2(0.5)).r, texture2D(data, vec2(0.5)).r, 0.5, 1.0); }"""
    images = dict.fromkeys(("iChannel0", "data"), tmp_path / "grey.png")
    color = draw(shaded(text, render__linear=True, shader__uniforms=images), SIZE)[3, 3]
    assert color == pytest.approx([128, 188, 188], abs=1)


@pytest.mark.parametrize("buffer", ["normals", "ids", "depth"])
def test_buffers_of_numbers_are_not_encoded(draw, buffer):
    scene = viewer.load("bump").updated({"inspect.buffer": buffer})
    assert np.array_equal(draw(scene), draw(scene.updated({"render.linear": True})))
