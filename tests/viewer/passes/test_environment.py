"""The environment's passes against their equations, and the metal-roughness example in a white furnace."""

import numpy as np
import pytest

import viewer
from cpu_pipeline.commands import CommandList, Slice, Upload
from cpu_pipeline.commands.srgb import to_linear
from tests.viewer.formats.writers import hdr_bytes
from viewer.rendering.paths import Paths

SIZE = (48, 48)


def directions(width, height):
    around, up = np.meshgrid(((np.arange(width) + 0.5) / width - 0.5) * 2, (np.arange(height) + 0.5) / height - 0.5)
    around, up = around * np.pi, up * np.pi
    return np.dstack([np.sin(around) * np.cos(up), np.sin(up), -np.cos(around) * np.cos(up)])


@pytest.fixture
def ball(tmp_path):
    def lit_by(radiance, metallic=0, roughness=1, color=(1, 1, 1)):
        (file := tmp_path / "sky.hdr").write_bytes(hdr_bytes(radiance[::-1]))
        uniforms = {"rt_material": {"metallic": metallic, "roughness": roughness}, "tone_mapping": False}
        return viewer.load("shader-metal-roughness").updated(
            {
                "object": [{"shape": "sphere", "detail": 48, "material": {"diffuse": color}}],
                "light": [],
                "camera": {"projection": "orthographic", "eye": [0, 0, 5], "target": [0, 0, 0], "height": 2},
                "environment": {"texture": file},
                "shader.uniforms": uniforms,
            }
        )

    return lit_by


def light_on_ball(scene):
    y, x = (np.indices(SIZE) + 0.5) / 24 - 1
    return to_linear(viewer.render(scene, size=SIZE)[..., :3] / 255)[np.hypot(x, y) < 0.97]


def image_of(scene, name, paths=None):
    paths = paths or Paths()
    paths.draw_on_cpu(drawing := paths.drawing(scene, SIZE))
    return paths.cpu.read(Slice(drawing.sequence.last.images[name]))[0]


EVEN = np.full((64, 128, 3), 0.5)
SLOPING = 1 + directions(128, 64) * 0.75  # red grows along x, green along y and blue along z


@pytest.mark.parametrize("metallic", [0, 0.5, 1])
@pytest.mark.parametrize("roughness", [0, 0.15, 0.5, 1])
def test_a_white_ball_vanishes_in_a_white_furnace(ball, metallic, roughness):
    assert light_on_ball(ball(EVEN, metallic, roughness)) == pytest.approx(0.5, abs=0.006)


@pytest.mark.parametrize("metallic", [0, 1])
def test_a_coloured_ball_gives_back_less_than_the_furnace(ball, metallic):
    light = light_on_ball(ball(EVEN, metallic, 0.6, (1, 0.7, 0.2)))
    assert light.max() <= 0.506
    assert light[:, 2].mean() < 0.1


def test_a_lamp_s_light_is_not_multiplied_by_a_white_surface(ball):
    """Over the disc of a matte ball that is lit from the eye, the mean cosine is two thirds."""
    lamp = {"type": "directional", "direction": [0, 0, -1], "color": [0.5, 0.5, 0.5]}
    light = light_on_ball(ball(0 * EVEN).updated({"light": [lamp]}))
    assert light.mean() == pytest.approx(2 / 3 * to_linear(0.5), rel=0.06)


def test_irradiance_keeps_two_thirds_of_a_slope(ball):
    expected = 1 + directions(32, 16) * 0.75 * 2 / 3
    assert image_of(ball(SLOPING), "rt_irradiance")[..., :3] == pytest.approx(expected, abs=0.01)


def facet_integrals(n_v, roughness):
    """Sum over a fine grid of directions to the light, where the shaders pick facets."""
    n_l, around = np.meshgrid((np.arange(600) + 0.5) / 600, (np.arange(600) + 0.5) / 600 * 2 * np.pi)
    across, alpha2 = np.sqrt(1 - n_l**2), roughness**4
    to_eye = np.array([np.sqrt(1 - n_v**2), 0, n_v])
    halfway = np.dstack([across * np.cos(around), across * np.sin(around), n_l]) + to_eye
    halfway /= np.linalg.norm(halfway, axis=2, keepdims=True)
    facing = alpha2 / (np.pi * (halfway[..., 2] ** 2 * (alpha2 - 1) + 1) ** 2)

    def hidden(cosine):
        return (np.sqrt(1 + alpha2 * (1 / cosine**2 - 1)) - 1) / 2

    share = facing / (1 + hidden(n_l) + hidden(n_v)) / (4 * n_v) * 2 * np.pi
    grazing = (1 - halfway @ to_eye) ** 5
    return (share * (1 - grazing)).mean(), (share * grazing).mean(), (facing * n_l**2).sum() / (facing * n_l).sum()


@pytest.mark.parametrize(("column", "row"), [(31, 31), (16, 16), (6, 24), (24, 12)])
def test_the_reflectance_is_the_integral_of_the_facets(ball, column, row):
    expected = facet_integrals((column + 0.5) / 32, (row + 0.5) / 32)[:2]
    assert image_of(ball(EVEN), "rt_reflectance")[row, column, :2] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("band", range(5))
def test_each_roughness_flattens_a_slope_by_its_mean_cosine(ball, band):
    kept = 0.997 if band == 0 else facet_integrals(1, (band + 1) / 5)[2]  # the grid is too coarse for the first
    blurred = image_of(ball(SLOPING), "rt_reflections")[64 * band : 64 * band + 64, :, :3]
    assert np.abs(blurred - (1 + directions(128, 64) * 0.75 * kept)).mean() < 0.025


@pytest.mark.parametrize(("turn", "expected"), [(0, (1, 1, 1.75)), (90, (0.25, 1, 1))])
def test_a_mirror_shows_what_is_behind_the_eye(ball, turn, expected):
    scene = ball(SLOPING, 1, 0).updated({"environment.turn": turn, "environment.strength": 0.5})
    middle = to_linear(viewer.render(scene, size=(49, 49))[24, 24, :3] / 255)
    assert 2 * middle == pytest.approx(expected, abs=0.04)


def test_the_backdrop_shows_what_is_before_the_eye(ball):
    scene = ball(SLOPING).updated({"environment.visible": True, "environment.strength": 0.5})
    assert 2 * to_linear(viewer.render(scene, size=SIZE)[0, 0, :3] / 255) == pytest.approx((1, 1, 0.25), abs=0.03)


def test_tone_mapping_keeps_bright_colours_apart(ball):
    scene = ball(EVEN, color=(1, 0.7, 0.2)).updated({"shader.uniforms.tone_mapping": True})
    reds = [viewer.render(scene.updated({"environment.strength": each}), size=SIZE)[24, 24, 0] for each in (2, 3, 6)]
    assert reds[0] < reds[1] < reds[2] < 255


def test_the_environment_is_filtered_once(ball):
    paths, scene = Paths(), ball(SLOPING)
    first = paths.picture(scene, "cpu", SIZE).counters["submitted"]
    later = paths.picture(scene.updated({"environment.turn": 30, "object.0.scale": 0.99}), "cpu", SIZE)
    assert first - later.counters["submitted"] == 3 * 2  # each pass is a quad of two triangles


def test_the_cpu_keeps_no_filtered_image_of_the_driver_s(ball):
    paths, scene = Paths(), ball(SLOPING)
    own = image_of(scene, "rt_irradiance", paths).copy()
    image = paths.drawing(scene, SIZE).sequence.last.images["rt_irradiance"]
    paths.cpu.draw(CommandList((Upload(image, 0 * own[None]),), starts_afresh=True))  # as a search for causes does
    assert np.array_equal(image_of(scene, "rt_irradiance", paths), own)


def test_another_panorama_is_filtered_anew(ball):
    paths = Paths()
    image_of(ball(SLOPING), "rt_irradiance", paths)
    assert image_of(ball(EVEN), "rt_irradiance", paths)[..., :3] == pytest.approx(0.5, abs=0.005)
