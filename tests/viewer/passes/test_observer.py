import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.helpers import report_on
from viewer.compare.pixel import pixel_history
from viewer.passes.observer.fates import FATE_COLORS, PLANES, Fate, cut_by_frustum
from viewer.passes.observer.spaces import CUBE, SPACES, divided, frustum_corners, homogeneous, keys_for
from viewer.passes.observer.view import fates_in, journey_of
from viewer.scene.presentation import Observer

SIZE = (240, 180)


def journey(progress, name="observer", **changes):
    return journey_of(viewer.load(name).updated(changes), Observer(**keys_for(progress)), SIZE)


def shown_frustum(journey):
    corners = frustum_corners(journey.lens.projection @ journey.lens.view)
    return divided(homogeneous(corners) @ journey.from_world.T)


@pytest.mark.parametrize("projection", ["perspective", "orthographic", "cavalier"])
def test_the_frustum_becomes_a_cube(projection):
    changes = {"camera.projection": projection}
    assert shown_frustum(journey(3, **changes)) == pytest.approx(CUBE[:, :3] * (1, 1, -1))
    assert shown_frustum(journey(4, **changes)) == pytest.approx((CUBE[:, :3] + 1) * (4 / 3, 1, -1))
    assert journey(1, **changes).from_world == pytest.approx(journey(1, **changes).lens.view)
    assert journey(0, **changes).from_world == pytest.approx(np.eye(4))


def test_the_journey_has_no_jump_and_never_turns_inside_out():
    behind = {"camera.eye": [0, 0.7, -5]}  # half a turn, where mixing the matrices would flatten the world
    steps = [journey(progress, **behind) for progress in np.linspace(0, 4, 81)]
    assert all(np.linalg.det(each.from_world) > 0 for each in steps)
    assert np.abs(np.diff([shown_frustum(each) for each in steps], axis=0)).max() < 1.5


@pytest.mark.parametrize("cull", ["none", "back", "front"])
@pytest.mark.parametrize("name", ["observer", "transforms", "clipping"])
def test_the_fates_are_those_that_the_pipeline_counts(paths, name, cull):
    scene = viewer.load(name).updated({"render.cull": cull})
    counts, counters = (
        fates_in(scene, journey_of(scene, Observer(), SIZE)).counts,
        paths.picture(scene, "cpu", SIZE).counters,
    )
    assert sum(counts.values()) == counters["submitted"] and counts[Fate.OUTSIDE] == counters["outside"]
    assert counts[Fate.CULLED] == pytest.approx(counters["culled"], rel=0.02, abs=6)  # those seen edge on may tip


@given(st.integers(0, 2**32), st.sampled_from([2, 3]))
def test_cutting_loses_nothing(seed, corners):
    def measure(primitives):
        sides = primitives[:, 1:] - primitives[:, :1]
        return np.linalg.norm(np.cross(sides[:, 0], sides[:, 1]) if corners == 3 else sides[:, 0], axis=1).sum()

    primitives = np.random.default_rng(seed).uniform(-2, 2, (20, corners, 3))
    inside, outside = cut_by_frustum(primitives, np.eye(4))
    assert measure(inside) + measure(outside) == pytest.approx(measure(primitives))
    assert (homogeneous(inside) @ PLANES.T > -1e-9).all() and (
        np.abs(outside.mean(axis=1)).max(axis=1) > 1 - 1e-9
    ).all()


@pytest.mark.parametrize("space", SPACES)
def test_both_paths_draw_every_fate_in_its_colour(gl, space):
    report = report_on(gl, viewer.load("observer").updated({"observer.space": space}), (480, 360))
    assert report.passed and not report.causes["unexplained"]
    hues = report.cpu[..., :3].reshape(-1, 3) / np.maximum(report.cpu[..., :3].max(axis=2).reshape(-1, 1), 1)
    for fate in (Fate.KEPT, Fate.CLIPPED, Fate.CULLED):
        assert (np.abs(hues - np.divide(FATE_COLORS[fate], max(FATE_COLORS[fate]))).max(axis=1) < 0.03).sum() > 30


@pytest.mark.parametrize("name", ["default", "lines", "projections", "shadow-lamp", "2d-lines", "ray-spheres"])
def test_any_scene_can_be_observed_on_any_path(cli, name):
    options = ("--set", "observer.pixel=[30,25]", "--set", "inspect.buffer=depth", "--size", "64x48")
    status, output, errors = cli("render", name, "-o", "a.png", "--path", "ray", *options)
    assert (status, errors) == (0, "") and "kept" in output


def test_the_inspector_s_spaces_follow_from_its_matrices(paths):
    history = pixel_history(paths, viewer.load("standard-views"), SIZE, 200, 135)
    event = history.events[history.winner]
    points, matrices = homogeneous(np.array(event.spaces["object"])), event.matrices
    for space, matrix in (("world", "model"), ("eye", "view"), ("clip", "projection")):
        points = points @ np.transpose(matrices[matrix])
        assert np.array(event.spaces[space]) == pytest.approx(points[:, : 3 + (space == "clip")], abs=1e-4)
    window = np.array(event.spaces["window"])
    assert np.array(event.weights) @ window == pytest.approx([200.5, SIZE[1] - 135.5, event.depth], abs=0.01)
