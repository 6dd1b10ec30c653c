"""Multisampling and supersampling, against the geometry of the samples."""

import json

import numpy as np
import pytest

import viewer
from cpu_pipeline.commands.rules import STANDARD_POSITIONS
from cpu_pipeline.executor import Executor
from tests.helpers import FACING, quad, report_on, scene_of
from viewer.compare.pixel import pixel_history
from viewer.compare.sample_probes import fit_sample_rules, sample_pictures
from viewer.errors import DriverError
from viewer.passes import plan

SIZE = (32, 32)
WHITE = {"diffuse": [1, 1, 1], "shading": "unlit"}
CORNERS = np.array([[1.25, 2.5], [30.75, 9.0], [11.5, 29.25]])  # in pixels, with y up


def triangle(**settings):
    geometry = {"vertices": [[*(corner / 16 - 1), 0] for corner in CORNERS], "triangles": [[0, 1, 2]]}
    return scene_of({"geometry": geometry, "material": WHITE}, camera=FACING, **settings)


def share_inside(positions):
    """For each pixel, the share of its samples that are inside the triangle, and whether any is just on an edge."""
    y, x = np.indices(SIZE)[:, ::-1]
    points = np.stack([x, y], axis=2)[:, :, None] + np.array(positions)
    sides = np.array(
        [(points - a) @ (a[1] - b[1], b[0] - a[0]) for a, b in zip(CORNERS, np.roll(CORNERS, -1, axis=0), strict=True)]
    )
    return (sides > 0).all(axis=0).mean(axis=2), (sides == 0).any(axis=(0, 3))


def assert_follows(image, positions):
    share, on_edge = share_inside(positions)
    assert len(np.unique(share)) > min(len(positions), 8) and np.abs(image[..., 0] - 255 * share)[~on_edge].max() <= 1


def test_an_edge_s_colour_follows_the_share_of_its_samples(draw):
    assert_follows(draw(triangle(render__samples=4), SIZE), np.array(STANDARD_POSITIONS[4]) / 16)


@pytest.mark.parametrize("samples", [2, 8])
def test_the_cpu_path_has_the_other_counts(samples):
    assert_follows(
        viewer.render(triangle(render__samples=samples), size=SIZE), np.divide(STANDARD_POSITIONS[samples], 16)
    )


def test_the_samples_lie_where_the_rules_say():
    positions = [[1, 1], [3, 14], [8, 8], [15, 5]]
    scene = triangle(render__samples=4, rules__positions_of_4=positions)
    assert_follows(viewer.render(scene, size=SIZE), np.divide(positions, 16))


@pytest.mark.parametrize("side", [2, 3])
def test_supersampling_is_a_grid(draw, side):
    grid = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side
    assert_follows(draw(triangle(render__supersampling=side), SIZE), grid)


@pytest.mark.parametrize("opacity", [1, 0.5])
def test_a_mesh_has_no_seams(draw, opacity):
    ball = {"shape": "sphere", "scale": 0.9, "detail": 24, "material": WHITE | {"opacity": opacity}}
    inside = draw(scene_of(ball, camera=FACING, render__samples=4), (64, 64))[16:48, 16:48]
    assert inside.min() == inside.max() and abs(inside.max() - 255 * opacity) <= 1


@pytest.mark.parametrize("setting", [{"render__samples": 4}, {"render__supersampling": 2}])
@pytest.mark.parametrize(("linear", "level"), [(False, 128), (True, 188)])
def test_half_of_black_and_half_of_white(draw, setting, linear, level):
    half = quad(**WHITE) | {"translate": [1 + 1 / 32, 0, 0]}
    image = draw(scene := scene_of(half, camera=FACING, render__linear=linear, **setting), SIZE)
    # In linear light the exact mean is 187.52, and a driver's own curve may round it down.
    assert image[5, 15:18, 0].tolist() in ([0, level, 255], [0, 187, 255] if linear else None)
    assert viewer.render(scene, size=SIZE)[5, 16, 0] == level


def test_depth_is_taken_at_each_sample(draw):
    leaning = quad(scale=3, **WHITE) | {"rotate": {"axis": [0, 1, 0], "angle": -45}, "translate": [1 / 32, 0, 0]}
    black = quad(diffuse=[0, 0, 0])
    assert draw(scene_of(leaning, black, camera=FACING, render__samples=4), SIZE)[5, 15:18, 0].tolist() == [0, 128, 255]


def test_a_pixel_is_shaded_once(draw, shaded):
    stripes = "void main() { gl_FragColor = vec4(fract(gl_FragCoord.x) == 0.5); }"
    assert draw(shaded(stripes, render__samples=4), SIZE).min() == 255


def test_a_line_is_a_rectangle_one_pixel_wide(draw):
    line = {"geometry": {"vertices": [[-0.75, -0.7, 0], [0.75, 0.72, 0]], "lines": [[0, 1]]}, "material": WHITE}
    area = draw(scene_of(line, camera=FACING, render__samples=4), SIZE)[..., 0].sum() / 255
    assert area == pytest.approx(16 * np.hypot(1.5, 1.42), rel=0.08)


@pytest.mark.parametrize(("qualifier", "stays_inside"), [("centroid", True), ("", False)])
def test_a_centroid_varying_is_never_extrapolated(draw, shaded, qualifier, stays_inside):
    text = f"""#version 330
    {qualifier} in vec2 uv; out vec4 color;
    void main() {{ color = vec4(max(abs(uv.x - 0.5), abs(uv.y - 0.5)) > 0.501, 1.0, 0.0, 1.0); }}"""
    turned = quad(scale=0.5) | {"rotate": {"axis": [0, 0, 1], "angle": 20}}
    image = draw(shaded(text, None, turned, camera=FACING, render__samples=4), SIZE)
    assert image[..., 1].any() and image[..., 0].any() != stays_inside


def test_both_paths_take_the_same_centroid(gl, shaded):
    text = "#version 330\ncentroid in vec2 uv; out vec4 color; void main() { color = vec4(fract(9.0 * uv), 0.0, 1.0); }"
    turned = quad(scale=0.5) | {"rotate": {"axis": [0, 0, 1], "angle": 20}}
    assert report_on(gl, shaded(text, None, turned, camera=FACING, render__samples=4), SIZE).over_tolerance == 0


@pytest.mark.parametrize("technique", ["volumes", "planar"])
def test_a_stencil_shadow_s_edge_is_smooth(draw, technique):
    card = quad(z=1, scale=0.3, diffuse=[0, 0, 0]) | {"translate": [-0.7 + 1 / 32, 0, 1]}
    settings = {"light": [{"type": "directional", "direction": [1, 0, -1]}], "ambient": [0, 0, 0], "camera": FACING}
    scene = scene_of(quad(diffuse=[1, 1, 1]), card, shadow__plane=[0, 0, 1, 0], render__shadows=technique, **settings)
    lit, edge, dark = draw(scene.updated({"render.samples": 4}), SIZE)[16, 15:18, 0]
    assert dark == 0 and lit > 170 and abs(edge - lit / 2) <= 1


def test_the_threads_do_not_change_the_picture():
    frame = plan(viewer.load().updated({"render.samples": 8}), (200, 150))
    assert np.array_equal(Executor(1).render(frame).color, Executor(3).render(frame).color)


def test_no_stale_colour_is_left_where_an_object_has_been(paths):
    paths.picture(triangle(render__samples=4), "cpu", SIZE)
    assert not paths.picture(scene_of(render__samples=4), "cpu", SIZE).image[..., :3].any()


def test_a_count_that_the_driver_lacks_gets_a_message(gl):
    lacking = min({2, 4, 8} - set(gl.gpu.abilities.sample_counts))
    with pytest.raises(DriverError, match=f"render.samples is {lacking}, but the driver"):
        gl.picture(triangle(render__samples=lacking), "gpu", SIZE)
    assert gl.picture(triangle(), "gpu", SIZE).image.any()


def test_the_measured_positions_follow_the_pictures(gl):
    pictures = sample_pictures(gl.gpu)
    x, y = np.array(fit_sample_rules(pictures)["positions_of_4"]).T
    turned = {key: each[[1, 0, 3, 2, 4, 5]].swapaxes(1, 2) for key, each in pictures.items()}
    assert len({*x}) == 4 and fit_sample_rules(turned)["positions_of_4"] == tuple(zip(y, x, strict=True))


@pytest.mark.parametrize("setting", [{"render__samples": 4}, {"render__supersampling": 2}])
def test_the_history_lists_each_sample_with_its_owner(paths, setting):
    front = quad(z=1, **WHITE) | {"translate": [1 + 1 / 32, 0, 1], "name": "front"}
    scene = scene_of(front, quad(scale=2, diffuse=[1, 0, 0], shading="unlit"), camera=FACING, **setting)
    history = pixel_history(paths, scene, SIZE, 16, 5)
    assert history.cpu.color == [255, 128, 128] and len(history.samples) == 4
    for index, sample in enumerate(history.samples):
        is_right = sample.position[0] > 16.5
        assert 5 < sample.position[1] < 6 and sample.color == [255, 255 * is_right, 255 * is_right]
        assert (history.events[sample.event].name == "front") == is_right
        assert history.events[-1].samples[index] == ("depth test" if is_right else None)


def test_the_command_lists_the_samples(cli):
    assert cli("pixel", "multisampling", 120, 90, "--set", "render.samples=4")[1].count("\nsample ") == 4
    assert len(json.loads(cli("pixel", "supersampling", 120, 90, "--json")[1])["samples"]) == 4


@pytest.mark.parametrize("setting", [{"render.samples": 4}, {"render.supersampling": 3}])
def test_causes_cover_the_samples(setting):
    scene = viewer.load("multisampling").updated(setting)
    card = viewer.render(scene.updated({"rules": {"subpixel_bits": 4, "tie": "top-right"}}))
    report = viewer.diff(scene, reference=card)
    assert report.over_tolerance > 20 and report.legal


def test_a_picture_with_too_many_samples_is_refused():
    with pytest.raises(viewer.RastertwinError, match="lower the size"):
        viewer.render(triangle(render__supersampling=4), size=(4000, 100))
