import numpy as np
import pytest

import viewer
from tests.helpers import scene_of
from viewer.passes import plan
from viewer.scene import camera


def projected(points, **settings):
    """In the picture's half heights."""
    picture = plan(
        scene_of({"shape": "cube"}, camera={"eye": [0, 0, 9], "target": [0, 0, 0], "height": 2} | settings), (100, 100)
    ).passes[-1]
    clip = np.pad(np.array(points, float), ((0, 0), (0, 1)), constant_values=1) @ (picture.projection @ picture.view).T
    return clip[:, :2] @ (1, 1j) / clip[:, 3]


@pytest.mark.parametrize(
    ("settings", "lengths", "angles"),
    [
        ({"projection": "isometric"}, [(2 / 3) ** 0.5] * 3, [-30, 90, -150]),
        ({"projection": "dimetric"}, [(7 / 8) ** 0.5, (7 / 8) ** 0.5, 0.5], [-8.213, 90, -139.107]),
        ({"projection": "trimetric", "angles": [30, 20]}, [0.88275, 0.93969, 0.58115], [-11.170, 90, -149.358]),
        ({"projection": "cavalier"}, [1, 1, 1], [0, 90, -135]),
        ({"projection": "cabinet", "oblique_angle": 30}, [1, 1, 0.5], [0, 90, -150]),
    ],
)
def test_the_lengths_and_angles_of_the_axes(settings, lengths, angles):
    axes = projected(np.eye(3), **settings)
    assert np.allclose(np.abs(axes), lengths, atol=1e-4) and np.allclose(np.degrees(np.angle(axes)), angles, atol=2e-3)


@pytest.mark.parametrize(
    ("view", "at"),
    [("front", 1 + 2j), ("back", -1 + 2j), ("right", -3 + 2j), ("left", 3 + 2j), ("top", 1 - 3j), ("bottom", 1 + 3j)],
)
def test_the_standard_views(view, at):
    assert np.allclose(projected([(1, 2, 3)], projection="orthographic", view=view), at)


def test_perspective():
    assert np.allclose(projected([(1, 2, 5)], fov=90), (1 + 2j) / 4)


def test_off_axis_perspective_keeps_the_picture_plane_undistorted():
    a, b, c, behind = projected([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, -8)], eye=[5, 2, 8], plane_normal=[0, 0, 1])
    assert np.allclose([a, c / b, behind / b], [0, 1j, 2.5 + 1j])


@pytest.mark.parametrize(
    ("transform", "result"),
    [
        ({"scale": 2, "rotate": {"axis": [0, 0, 1], "angle": 90}, "translate": [1, 0, 0]}, (-3, 2, 6)),
        ({"scale": 2, "scale_about": [1, 1, 1]}, (1, 3, 5)),
        ({"rotate": {"axis": [0, 1, 0], "angle": 90, "point": [1, 0, 0]}}, (4, 2, 0)),
        ({"shear": {"xy": 2}}, (5, 2, 3)),
        ({"mirror": {"normal": [0, 1, 0], "point": [0, 3, 0]}}, (1, 4, 3)),
        ({"matrix": [[0, 1, 0, 5], [1, 0, 0, 0], [0, 0, 2, 0], [0, 0, 0, 1]]}, (7, 1, 6)),
        ({"up": "z"}, (1, 3, -2)),
    ],
)
def test_object_transforms(transform, result):
    assert np.allclose(scene_of({"shape": "cube"} | transform).arrangement.items[0].matrix @ (1, 2, 3, 1), (*result, 1))


@pytest.mark.parametrize(("scale", "offset"), [(1e-6, 0), (1, 1e7), (1e8, -1e9)])
def test_any_size_and_position_arrives_framed_and_lit(draw, scale, offset):
    plain = draw(scene_of({"shape": "torus"}, floor=True))
    moved = draw(scene_of({"shape": "torus", "scale": scale, "translate": [offset] * 3}, floor=True))
    assert plain.max() > 150 and (np.abs(moved - plain) > 2).mean() < 0.002


@pytest.mark.parametrize(
    "projection", ["perspective", "orthographic", "isometric", "dimetric", "trimetric", "cavalier", "cabinet"]
)
def test_orbit_pan_and_zoom_work_in_each_projection(paths, projection):
    scene = viewer.load().updated({"camera.projection": projection})
    before = paths.picture(scene, "cpu", (64, 48)).image
    for move, there, back in (
        (camera.orbited, (30, 0), (-30, 0)),
        (camera.panned, (0.2, 0.1), (-0.2, -0.1)),
        (camera.zoomed, (2,), (0.5,)),
    ):
        moved, differences = scene, []
        for by in (there, back):
            moved = moved.updated(
                {f"camera.{key}": value for key, value in move(moved.camera, moved.arrangement, 4 / 3, *by).items()}
            )
            differences.append((paths.picture(moved, "cpu", (64, 48)).image != before).mean())
        assert differences[0] > 0.1 and differences[1] < 0.005


def test_each_viewport_shows_its_own_camera(draw):
    cameras = [{"view": "front"}, {"view": "top", "projection": "orthographic"}]
    scene = scene_of(
        {"shape": "torus"},
        viewport=[{"area": [index / 2, 0, 0.5, 1], "camera": each} for index, each in enumerate(cameras)],
    )
    alone = [draw(scene_of({"shape": "torus"}, camera=each), (64, 48)) for each in cameras]
    assert (np.abs(draw(scene, (128, 48)) - np.hstack(alone)) > 2).mean() < 0.002
