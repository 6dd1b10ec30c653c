"""The two paths against each other, and the causes of what is left."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import viewer
from tests.helpers import SAMPLE_SCENES, report_on, scene_of, share_off
from viewer.compare.comparison import explain, report_of
from viewer.compare.driver import fit_rules
from viewer.compare.probes import probe_frames
from viewer.compare.report import Limits
from viewer.rendering.settings import rules_of
from viewer.scene import Scene
from viewer.scene.loading import built_in_scenes
from viewer.scene.schema import choices_in, field_at

SIZE = (320, 240)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"render.samples": 4}, {"render.linear": True}])
@pytest.mark.parametrize("name", [*SAMPLE_SCENES, "shadow-planar", "filters", "shader-phong", "standard-views"])
def test_with_antialiasing_and_in_linear_light(gl, name, changes):
    report = report_on(gl, viewer.load(name).updated(changes), SIZE)
    assert report.causes["unexplained"] == 0 and (report.passed or report.second.chosen)


def test_a_user_s_shader_leaves_no_state_behind_in_the_driver(gl):
    lines_without_normals = viewer.load().updated({"show.normals": True, "inspect.buffer": "normals"})
    gl.picture(viewer.load("shader-metal-roughness"), "gpu", (8, 8))
    assert report_on(gl, lines_without_normals).over_tolerance < 10


@pytest.mark.parametrize("name", built_in_scenes())
def test_built_in_scenes(gl, name):
    scene = viewer.load(name)
    report = report_on(gl, scene, scene.size or SIZE)
    assert report.causes["unexplained"] == 0
    assert report.second.chosen or name == "trouble-differs" or 100 * report.over_tolerance / report.pixels <= 0.05
    assert len(np.unique(report.cpu)) > 3


@pytest.mark.parametrize("cull", ["none", "back", "front", "both"])
@pytest.mark.parametrize(
    ("shading", "fog"), [("unlit", "linear"), ("flat", "exp"), ("gouraud", "exp2"), ("phong", "off")]
)
def test_a_fine_mesh_from_outside_and_inside(gl, shading, cull, fog):
    for camera in ({}, {"eye": [0.02, 0.8, 0.05], "target": [1, 0.2, 0.3], "near": 0.05}):
        knot = {"shape": "knot", "detail": 162, "material": {"specular": [1, 1, 1]}}
        scene = scene_of(
            knot,
            floor=True,
            camera=camera,
            render={"shading": shading, "cull": cull},
            fog={"mode": fog, "start": 0.5, "end": 6},
        )
        assert share_off(*(gl.picture(scene, path, SIZE).image for path in ("gpu", "cpu")), levels=1) <= 0.01


def test_every_toggle_changes_the_default_scene(paths):
    from viewer.ui.widgets import keys

    scene = viewer.load()
    for _, key in keys.SETTINGS.values():
        changed = scene
        while (following := changed.updated(keys.cycled(changed, key))).value(key) != scene.value(key):
            assert share_off(*(paths.picture(each, "cpu", SIZE).image for each in (changed, following))) > 0.2, key
            changed = following


FREE = [
    *(
        f"render.{key}"
        for key in (
            "shading",
            "cull",
            "blend",
            "shadows",
            "polygon",
            "textures",
            "specular",
            "front_face",
            "two_sided",
            "flat_color",
            "color_space",
            "filter",
            "interpolation",
        )
    ),
    *(f"blending.{key}" for key in ("preset", "source", "destination", "equation", "sort", "alpha_test")),
    *(f"show.{key}" for key in ("wireframe", "normals", "axes", "lights")),
    *(
        "camera.projection",
        "camera.view",
        "fog.mode",
        "fog.per",
        "shadow.method",
        "shadow.show_volumes",
        "shadow.show_silhouettes",
    ),
    *("depth.format", "depth.compare", "depth.write", "inspect.buffer", "light.0.type", "light.1.shadows"),
    *(f"object.*.material.{key}" for key in ("mapping", "projector", "combine", "wrap", "stipple")),
]
NUMBERS = {
    "render.line_width": (1, 2, 5),
    "render.point_size": (1, 2.5, 6),
    "render.dash": (0xFFFF, 0x0F0F),
    "shadow.pcf": (1, 2, 5),
    "shadow.size": (64, 500),
    "inspect.draws": (3, 30),
}
OPTIONS = {
    key: choices_in(field_at(Scene, key.replace("*", "0")).annotation) or (False, True) for key in FREE
} | NUMBERS


@pytest.mark.slow
@settings(max_examples=settings.default.max_examples // 3)
@given(st.integers(0, 2**32))
def test_random_settings_leave_nothing_unexplained(gl, seed):
    rng = np.random.default_rng(seed)
    changes = {key: values[rng.integers(len(values))] for key, values in OPTIONS.items() if rng.random() < 0.25}
    scene = viewer.load(rng.choice(["default", "default", "lines", "color-spaces", "shadow-lamp"]))
    if len(scene.lights) < 2:
        changes.pop("light.1.shadows", None)
    report = report_on(gl, scene.updated(changes), (161, 119))
    assert report.causes["unexplained"] == 0, changes


@pytest.mark.parametrize("filtering", ["nearest", "bilinear"])
@pytest.mark.parametrize("projector", ["centroid", "object-normal"])
def test_slanting_projectors_leave_nothing_unexplained(gl, projector, filtering):
    changes = {"object.*.material.mapping": "planar", "object.*.material.projector": projector}
    scene = viewer.load().updated(changes | {"render.filter": filtering})
    assert report_on(gl, scene, (161, 119)).causes["unexplained"] == 0


OTHER_RULES = [
    {"subpixel_bits": 4},
    {"subpixel_bits": 12, "tie": "top-right"},
    {"subpixel_bits": 4, "tie": "top-left", "interpolation": "snapped", "filter_bits": 5, "blend": "float"},
    {"subpixel_bits": 4, "interpolation": "snapped", "snapping": "before-clipping", "mip_footprint": "ellipse"},
]


@pytest.mark.parametrize("rules", OTHER_RULES)
@pytest.mark.parametrize("name", SAMPLE_SCENES)
def test_a_card_with_other_legal_rules_leaves_nothing_unexplained(paths, name, rules):
    scene = viewer.load(name)
    card = paths.picture(scene.updated({"rules": rules}), "cpu", scene.size or SIZE)
    ours = paths.picture(scene, "cpu", scene.size or SIZE)
    report = report_of(scene, (dataclasses.replace(card, path="reference"), ours), Limits())
    explain(paths, report)
    assert report.causes["unexplained"] == 0 and not report.mistakes


@pytest.mark.parametrize("rules", [{}, *OTHER_RULES, {"subpixel_bits": 10, "tie": "bottom-right", "filter_bits": 16}])
def test_the_probes_recover_a_card_s_rules(paths, rules):
    card = Scene().updated({"rules": rules})
    measured = fit_rules(
        paths, {key: paths.cpu.render(frame, rules_of(card)).color for key, frame in probe_frames().items()}
    )
    assert measured.rules == card.rules.model_dump(mode="json") and not any(measured.residue.values())
