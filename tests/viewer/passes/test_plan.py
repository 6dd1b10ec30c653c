"""What the planner keeps between frames must follow every edit."""

import numpy as np
import pytest

import viewer
from viewer.passes import plan

SIZE = (96, 72)
EDITS = [
    {"show.axes": True},
    {"show.lights": True},
    {"light.0.position": [9, 7, -20]},
    {"show.normals": True, "show.wireframe": True},
    {"render.linear": True},
    {"render.shadows": "volumes", "shadow.show_volumes": True},
    {"object.0.material.opacity": 0.5},
    {"object.0.material.opacity": 1, "show.lights": False},
    {"show.axes": False, "show.normals": False, "show.wireframe": False, "render.shadows": "none"},
]


@pytest.mark.parametrize("name", ["lights", "standard-views"])
def test_an_edited_scene_is_drawn_like_one_that_was_never_drawn_before(draw, name):
    scene = viewer.load(name)
    for edit in EDITS:
        scene = scene.updated(edit)
        fresh = scene.without_meshes()
        assert np.array_equal(plan(scene, SIZE).passes[-1].projection, plan(fresh, SIZE).passes[-1].projection), edit
        assert np.array_equal(draw(scene, SIZE), draw(fresh, SIZE)), edit


def test_the_far_plane_follows_a_light_s_marker():
    scene = viewer.load("lights").updated({"show.lights": True, "light.0.type": "point", "camera.eye": [0, 0, 9]})
    for distance in (30, 300):
        scene = scene.updated({"light.0.position": [0, 0, -distance]})
        picture = plan(scene, SIZE).passes[-1]
        _, _, z, w = picture.projection @ picture.view @ (0, 0, -distance, 1)
        assert -w < z < w
