"""Objects are added, turned and scaled as a person would expect."""

import numpy as np
import pytest

import viewer
from viewer.scene import Scene
from viewer.scene.building import added, duplicated, scaled, turned
from viewer.scene.transforms import about, object_matrix, rotation


@pytest.fixture
def stage():
    return Scene().updated({"object.0": {"shape": "plane", "scale": 6, "translate": [0, -2, 0]}})


def box_of(scene, index):
    corners = scene.arrangement.corners[index]
    return corners.min(axis=0), corners.max(axis=0)


def with_changes(scene, index, changes):
    return scene.updated({f"object.{index}.{key}": value for key, value in changes.items()})


def test_new_objects_stand_on_the_floor_apart_from_each_other(stage, tmp_path):
    (model := tmp_path / "far.obj").write_text("v 900 500 0\nv 1000 500 0\nv 900 700 50\nf 1 2 3\n")
    for source in ({"shape": "cube"}, {"shape": "torus"}, {"mesh": str(model)}):
        stage = stage.updated(added(stage, source))
    boxes = [box_of(stage, index) for index in (1, 2, 3)]
    assert [low[1] for low, _ in boxes] == pytest.approx([-2] * 3, abs=0.01)
    assert [(high - low).max() for low, high in boxes] == pytest.approx([2] * 3, abs=0.2)
    assert all(((boxes[0][1] < low) | (high < boxes[0][0])).any() for low, high in boxes[1:])


def test_a_copy_stands_beside_its_original(stage):
    stage = stage.updated(added(stage, {"shape": "cube"}))
    stage = stage.updated(duplicated(stage, "object.1"))
    assert box_of(stage, 2)[0][0] > box_of(stage, 1)[1][0]


def test_a_turn_comes_on_top_of_the_last_one(stage):
    scene = stage.updated(
        {"object.1": {"shape": "cone", "translate": [1, 2, 3], "rotate": {"axis": [1, 1, 0], "angle": 50}}}
    )
    middle = np.array([1.5, 2, 3])
    after = with_changes(scene, 1, turned(scene.objects[1], middle, np.array([0, 0, 1]), 170))
    expected = about(middle, rotation((0, 0, 1), 170)) @ object_matrix(scene.objects[1])
    assert object_matrix(after.objects[1]) == pytest.approx(expected, abs=1e-4)


def test_a_scaled_object_keeps_its_footing(stage):
    scene = stage.updated(added(stage, {"shape": "cube"}))
    (low, high), (new_low, new_high) = box_of(scene, 1), box_of(with_changes(scene, 1, scaled(scene, 1, 3, 1)), 1)
    assert new_low == pytest.approx(low, abs=1e-4)
    assert new_high[1] - new_low[1] == pytest.approx(3 * (high[1] - low[1]), abs=1e-4)


def test_a_shape_takes_the_place_of_a_mesh():
    assert viewer.load("cycle").updated({"object.0.shape": "cube"}).objects[0].geometry is None
