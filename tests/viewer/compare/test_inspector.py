import numpy as np
import pytest

import viewer
from tests.helpers import FACING, quad, scene_of, share_off
from viewer.compare.pixel import pixel_history
from viewer.compare.pixel_text import event_details
from viewer.passes import plan
from viewer.passes.inspection import draw_names
from viewer.scene.loading import built_in_scenes


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_history_ends_in_the_picture_s_colour(paths, name):
    scene = viewer.load(name)
    size = scene.size or (96, 72)
    image = paths.picture(scene, "cpu", size).image[..., :3]
    rng, drawn = np.random.default_rng(0), np.argwhere((image != image[0, 0]).any(axis=2))
    for y, x in [*drawn[rng.integers(len(drawn), size=5)].tolist(), rng.integers(size[::-1]).tolist()]:
        history = pixel_history(paths, scene, size, x, y).as_dict()
        assert history["cpu"]["color"] == image[y, x].tolist()
        written = [
            event
            for event in history["events"]
            if event["render_pass"] in ("picture", "figures", "normals") and not event["rejected_by"]
        ]
        assert not written or written[-1]["color_after"] == image[y, x].tolist()
        assert all(event["color_after"] == event["color_before"] for event in history["events"] if event["rejected_by"])


def test_each_fate_and_term_is_told(paths):
    objects = [
        quad(0, diffuse=[0.5, 0.5, 0.5], texture="checker"),
        quad(-1),
        quad(1) | {"rotate": {"angle": 180}},
        quad(1, opacity=0.2, alpha_cutoff=0.5, blend=None, stipple=[0] * 32),
        quad(2, diffuse=[1, 0, 0], opacity=0.5),
    ]
    scene = scene_of(
        *objects,
        camera=FACING,
        light=[{"type": "directional", "direction": [0, -3, -4]}],
        fog={"mode": "linear", "start": 0, "end": 10},
    )
    history = pixel_history(paths, scene, (10, 10), 7, 8)
    events = {event["name"]: event for event in history.as_dict()["events"]}
    assert [events[f"object {index}"]["rejected_by"] for index in range(5)] == [
        None,
        "depth test",
        "culling",
        "stipple",
        None,
    ]
    first = events["object 0"]
    assert np.allclose(
        [*first["weights"], *first["uv"], *first["normal"]], [0.25, 0.6, 0.15, 0.75, 0.15, 0, 0, 1], atol=1e-5
    )
    assert np.allclose(
        [first["depth"], first["fog"], first["lights"][0]["diffuse"][0]], [4.5 / 19.5, 0.5, 0.4], atol=1e-5
    )
    assert "blend add(src-alpha, one-minus-src-alpha)" in event_details(history.events[-1])[1].text


def test_the_alpha_and_stencil_tests_are_named(paths):
    tested = scene_of(quad(opacity=0.3), camera=FACING, blending={"alpha_test": "greater"})
    assert [event["rejected_by"] for event in pixel_history(paths, tested, (10, 10), 7, 8).as_dict()["events"]] == [
        "alpha test"
    ]
    volumes = pixel_history(paths, viewer.load().updated({"render.shadows": "volumes"}), (64, 48), 5, 45).as_dict()[
        "events"
    ]
    assert "stencil test" in [event["rejected_by"] for event in volumes]


@pytest.mark.parametrize("buffer", ["depth", "stencil", "normals", "ids", "overdraw"])
def test_both_paths_show_each_buffer(gl, buffer):
    scene = viewer.load().updated({"render.shadows": "volumes", "inspect.buffer": buffer})
    gpu, cpu = (gl.picture(scene, path, (240, 180)).image for path in ("gpu", "cpu"))
    assert share_off(gpu, cpu) < 0.05 and len(np.unique(cpu)) > 3


def test_buffers_hold_what_they_say(draw):
    scene = scene_of(quad(0), quad(1), camera=FACING)
    assert draw(scene.updated({"inspect.buffer": "depth"}))[24, 32, 0] == round(255 * (1 - 3.5 / 19.5))
    assert np.abs(draw(scene.updated({"inspect.buffer": "normals"}))[24, 32] - (127.5, 127.5, 255)).max() <= 0.5
    assert draw(scene.updated({"inspect.buffer": "overdraw"}))[24, 32].tolist() == [112, 48, 20]


def test_both_paths_can_stop_after_any_draw(draw):
    scene = scene_of(quad(0, diffuse=[1, 0, 0]), quad(1, diffuse=[0, 1, 0]), camera=FACING, render__shading="unlit")
    assert draw_names(plan(scene, (8, 8))) == ["picture: object 0", "picture: object 1"]
    assert [draw(scene.updated({"inspect.draws": count}))[24, 32].tolist() for count in range(3)] == [
        [0, 0, 0],
        [255, 0, 0],
        [0, 255, 0],
    ]


def test_the_counters(paths):
    scene = scene_of({"shape": "cube", "scale": 0.5}, quad(-2, 3), quad(30), camera=FACING)
    picture = paths.picture(scene, "cpu", (32, 32))
    assert picture.counters == {"submitted": 16, "outside": 2, "clipped": 2, "culled": 2, "drawn": 4}
    assert "vertex" in picture.stage_seconds
