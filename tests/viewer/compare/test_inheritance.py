"""A difference is laid at the door of the pass in which it arises, and a pixel's reads lead back to that pass."""

import json

import numpy as np
import pytest

from cpu_pipeline.runtime import glsl_shaders
from tests.helpers import report_on
from tests.pass_helpers import fragment, with_passes
from viewer.compare.pixel import pixel_history
from viewer.rendering.image_places import ImagePlace

SIZE = (64, 48)
PLANTED = "uniform float planted = 0.0;"
NOISE = fragment("color = vec4(fract(sin(dot(uv, vec2(12989.8, 78233.0))) * 43758.5453) + planted);", PLANTED)
RAMP = fragment("color = vec4(uv.x / 2.0 + planted);", PLANTED)
SHIFTED = fragment("color = texture(first, uv + 0.25) / 2.0 + planted;", f"{PLANTED} uniform sampler2D first;")
COPY = fragment("color = texture(second, uv) + planted;", f"{PLANTED} uniform sampler2D second;")


def chain(folder, first, **settings):
    return with_passes(
        folder,
        {"name": "first", "format": "rgba32f", "fragment": first, "wrap": "repeat", "filter": "nearest"},
        {"name": "second", "format": "rgba16f", "fragment": SHIFTED},
        {"name": "third", "fragment": COPY},
        **settings,
    )


@pytest.fixture
def plant(monkeypatch):
    """Lets the CPU executor alone add 0.3 to all that one pass draws."""

    def plant_in(name):
        sound = glsl_shaders.uniform_words

        def faulty(program, render_pass, *rest):
            words = sound(program, render_pass, *rest)
            if render_pass.name == name:
                words.view(np.float32)[program.layout.uniforms["planted"].offset] = 0.3
            return words

        monkeypatch.setattr(glsl_shaders, "uniform_words", faulty)

    return plant_in


def test_passes_that_match_have_no_first_image(gl, tmp_path):
    assert report_on(gl, chain(tmp_path, RAMP), SIZE).as_dict()["first_image"] is None


def test_what_a_legal_difference_leads_to_is_inherited(gl, tmp_path):
    report = report_on(gl, chain(tmp_path, NOISE), SIZE)
    assert report.first_image == "first"
    assert report.causes == {"inherited": report.over_tolerance, "unexplained": 0}
    assert report.legal
    assert "line 4 of first.frag" in report.verdict


@pytest.mark.parametrize("name", ["first", "second", "third"])
def test_a_fault_is_found_in_its_own_pass(gl, tmp_path, plant, name):
    plant(name)
    report = report_on(gl, chain(tmp_path, RAMP), SIZE)
    assert report.first_image == name
    assert report.causes == {"unexplained": report.pixels}


@pytest.mark.parametrize("name", ["second", "third"])
def test_a_fault_does_not_hide_behind_a_legal_difference(gl, tmp_path, plant, name):
    plant(name)
    report = report_on(gl, chain(tmp_path, NOISE), SIZE)
    assert report.causes["unexplained"] > 0.9 * report.over_tolerance


def test_a_read_leads_to_the_texel_that_holds_its_value(paths, tmp_path):
    scene = chain(tmp_path, NOISE)
    (read,) = pixel_history(paths, scene.updated({"inspect.image": "second"}), SIZE, 60, 2).reads
    assert (read.render_pass, read.line, read.place) == ("first", 4, ImagePlace("first", (12, 38)))
    written = pixel_history(paths, scene.updated(read.place.changes(scene)), SIZE, *read.place.texel, is_texel=True)
    assert written.cpu.value == read.value
    assert written.events[written.winner].render_pass == "first"


def test_a_read_of_the_last_frame_names_that_frame(paths, tmp_path):
    text = fragment("color = texelFetch(count, at, 0) + 1.0;", "uniform sampler2D count;")
    scene = with_passes(tmp_path, {"name": "count", "format": "r32f", "size": [4, 4], "fragment": text})
    (read,) = pixel_history(paths, scene.updated({"shader.frame": 5}), SIZE, 32, 24).reads
    assert (read.value[0], read.place) == (5, ImagePlace("count", (2, 2), frame=4))
    assert pixel_history(paths, scene, SIZE, 32, 24).reads[0].place is None


def test_a_read_of_a_cube_names_its_face(paths, tmp_path):
    cube = {"name": "cube", "cube": True, "size": [8, 8], "format": "rgba32f", "filter": "nearest"}
    looking = fragment("color = texture(cube, vec3(0.3, -1.0, -0.6));", "uniform samplerCube cube;")
    faces = fragment("color = vec4(at, rt_face[2].y, 0);", "uniform mat3 rt_face;")
    scene = with_passes(tmp_path, cube | {"fragment": faces}, {"fragment": looking})
    (read,) = pixel_history(paths, scene, SIZE, 0, 0).reads
    written = pixel_history(paths, scene.updated(read.place.changes(scene)), SIZE, *read.place.texel, is_texel=True)
    assert read.place.layer == 3
    assert written.cpu.value == read.value


def test_the_command_line_counts_an_image_s_own_texels(gl, cli):
    status, printed, _ = cli("pixel", "shadow-pass", 512, 512, "--image", "shadowMap", "--size", "64x48", "--json")
    history = json.loads(printed)
    assert status == 0
    assert history["place"]["texel"] == [512, 512]
    assert history["gpu"]["value"] == pytest.approx(history["cpu"]["value"], abs=1e-5)
    assert history["cpu"]["value"][0] < 1
