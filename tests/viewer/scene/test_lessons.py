"""Every built-in scene has a lesson, and each of its things to try does something."""

import json

import numpy as np
import pytest

import viewer
from tests.helpers import ROOT
from viewer.scene.lessons import lessons, picture_file
from viewer.scene.loading import built_in_scenes
from viewer.ui.state.listings import listing_since, listings


def test_every_scene_has_a_lesson_and_a_picture():
    assert set(lessons()) == set(built_in_scenes())
    assert [name for name in lessons() if not picture_file(name).is_file()] == []


@pytest.mark.parametrize("name", lessons())
def test_a_lesson_s_buttons_change_the_scene_and_change_it_back(name):
    lesson, opened = lessons()[name], viewer.load(name)
    assert (ROOT / lesson.file).is_file()
    assert lesson.code in listings()
    assert len(lesson.experiments) == 2
    for index in range(2):
        tried = opened.updated(lesson.changes_for(index, opened))
        assert tried.model_dump() != opened.model_dump()
        assert tried.updated(lesson.changes_for(None, opened)).model_dump() == opened.model_dump()


@pytest.mark.slow
@pytest.mark.parametrize("name", [each for each in lessons() if each != "object-culling"])  # which only saves work
def test_a_lesson_s_buttons_change_the_picture(name):
    lesson, opened = lessons()[name], viewer.load(name)
    path, size = "ray" if name.startswith("ray-") else "cpu", opened.size or (240, 180)
    before = viewer.render(opened, path, size)
    for index, experiment in enumerate(lesson.experiments):
        after = viewer.render(opened.updated(lesson.changes_for(index, opened)), path, size)
        assert not np.array_equal(before, after), experiment.text


def test_the_list_of_scenes_has_the_lessons(cli):
    listed = {each["name"]: each["lesson"] for each in json.loads(cli("scenes", "--json")[1])}
    assert "called acne" in listed["shadow-map"]


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("clipping", {}, "cpu_pipeline/stages/clip.py"),
        ("shadow-map", {}, "shadow_map_share"),
        ("default", {"render.shadows": "volumes"}, "viewer/passes/shadow_volume.py"),
        ("clipping", {"render.shading": "flat"}, "flat"),
    ],
)
def test_the_code_follows_the_scene(name, changes, expected):
    opened = viewer.load(name)
    assert listing_since(opened, opened.updated(changes), lessons()[name]) == expected
