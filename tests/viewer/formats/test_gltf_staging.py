"""A glTF file's cameras and punctual lights can be chosen."""

import json
import math

import numpy as np
import pytest

import viewer
from cpu_pipeline.commands.srgb import to_linear
from tests.viewer.formats.looks import FACES, SQUARE
from tests.viewer.formats.writers import Gltf
from viewer.cli.main import main

LIGHTS = "KHR_lights_punctual"
CAMERAS = [
    {"name": "near", "type": "perspective", "perspective": {"yfov": math.pi / 2, "znear": 0.1}},
    {"type": "orthographic", "orthographic": {"xmag": 4, "ymag": 4, "znear": 0, "zfar": 9}},
]
BULB = {"name": "bulb", "type": "point", "intensity": 2 * math.pi, "color": [1, 0.5, 0]}


@pytest.fixture
def staged(tmp_path):
    def write(light=BULB, cameras=CAMERAS):
        """The square is 2 wide, and the cameras and the light are 2 in front of it."""
        file = Gltf(SQUARE, FACES)
        file.primitive["material"] = 0
        children = [{"camera": 0}, {"camera": 1}, {"extensions": {LIGHTS: {"light": 0}}}]
        file.document |= {
            "materials": [{"pbrMetallicRoughness": {"metallicFactor": 0}}],
            "nodes": [{"mesh": 0}, {"translation": [0, 0, 2], "children": [2, 3, 4]}, *children],
            "scenes": [{"nodes": [0, 1]}],
            "cameras": cameras,
            "extensions": {LIGHTS: {"lights": [light]}},
            "extensionsUsed": [LIGHTS],
        }
        (path := tmp_path / "a.glb").write_bytes(file.glb())
        return path

    return write


def width_of_square(scene):
    plain = scene.updated({"floor": False, "background": [0, 0, 0], "render.shading": "unlit"})
    return int((viewer.render(plain, size=(64, 64))[32, :, 0] > 0).sum())


@pytest.mark.parametrize(("camera", "width"), [(0, 32), (1, 16)])
def test_a_camera_sees_what_the_file_says(staged, camera, width):
    assert width_of_square(viewer.load(staged()).updated({"camera.from_model": camera})) == width


def test_a_camera_moves_with_its_model(staged):
    scene = viewer.load(staged()).updated({"camera.from_model": 0}).updated({"object.0.translate": [5, 1, 0]})
    assert scene.camera.eye == (5, 1, 2)


def test_a_given_key_wins_until_a_camera_is_chosen_again(staged):
    scene = viewer.load(staged()).updated({"camera.from_model": 0}).updated({"camera.eye": [0, 0, 4]})
    assert width_of_square(scene) == 16
    assert width_of_square(scene.updated({"camera.from_model": 0})) == 32


def test_only_the_choice_is_saved(staged, tmp_path):
    scene = viewer.load(staged()).updated({"camera.from_model": 1, "lights_from_model": True})
    scene.save(file := tmp_path / "a.toml")
    assert "eye" not in file.read_text()
    assert viewer.load(file).camera.projection == "orthographic"
    assert viewer.load(file).lights == scene.lights


def test_a_camera_that_is_not_there_is_refused(staged):
    with pytest.raises(viewer.RastertwinError, match="hold 2 cameras"):
        viewer.load(staged()).updated({"camera.from_model": 2})


def test_a_faulty_camera_leaves_the_model_whole(staged):
    assert "a camera or a light is not valid" in viewer.load(staged(cameras=[{}, CAMERAS[1]])).warnings[0]


def lit_picture(path):
    changes = {"shader.fragment": "metal-roughness", "shader.uniforms.tone_mapping": False, "environment.strength": 0}
    scene = viewer.load(path).updated(changes | {"camera.from_model": 0, "lights_from_model": True, "floor": False})
    return to_linear(viewer.render(scene, size=(65, 65))[..., :3] / 255)


def test_a_point_light_follows_the_inverse_square_law(staged):
    picture = lit_picture(staged())
    assert picture[32, 32] == pytest.approx([0.5, 0.25, 0], abs=0.01)
    cosine = 2 / math.hypot(2, 14 / 32.5 * 2)
    assert picture[32, 46, 0] == pytest.approx(0.5 * cosine**3, abs=0.01)


def test_a_spot_light_ends_at_its_cone(staged):
    picture = lit_picture(staged(BULB | {"type": "spot", "spot": {"innerConeAngle": 0.2, "outerConeAngle": 0.3}}))
    assert picture[32, 38, 0] > 0.4
    assert picture[32, 43, 0] == 0


def test_daylight_in_lux_does_not_burn_the_picture_out(staged):
    scene = viewer.load(staged({"type": "directional", "intensity": 100_000})).updated({"lights_from_model": True})
    assert to_linear(np.array(scene.lights[0].color)) == pytest.approx(2)


def test_a_model_s_light_can_be_edited(staged):
    scene = viewer.load(staged()).updated({"lights_from_model": True}).updated({"light.0.color": [1, 1, 1]})
    assert [each.position for each in scene.lights] == [(0, 0, 2)]


def test_info_lists_them_and_unused_lights_get_a_warning(staged, capsys):
    main(["info", str(staged()), "--json"])
    facts = json.loads(capsys.readouterr().out)
    assert facts["cameras"] == ["near", ""]
    assert facts["lights"] == [{"name": "bulb", "type": "point"}]
    assert "lights_from_model" in facts["warnings"][0]
