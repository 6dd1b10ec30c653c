"""The textbook's stages, inside the pipeline."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import viewer
from tests.helpers import FACING, report_on, scene_of, share_off

SIZE = (160, 120)
METHODS = [{"visibility": "painter", "painter": "split"}, {"visibility": "bsp"}, {"visibility": "warnock"}]


def image(paths, scene, size=SIZE, **stages):
    return paths.picture(scene.updated({"stages": stages}), "cpu", size).image


@pytest.mark.parametrize("triangle", ["barycentric", "edge-function", "scanline", "edge-table"])
@pytest.mark.parametrize("shadows", ["map", "volumes"])
def test_lighting_textures_fog_and_shadows_work_with_any_fill(paths, triangle, shadows):
    scene = viewer.load().updated({"fog.mode": "exp", "render.shadows": shadows})
    assert share_off(image(paths, scene, triangle=triangle), image(paths, scene)) < 0.1


@pytest.mark.parametrize(
    ("triangle", "hits"), [("barycentric", 0), ("edge-function", 2), ("scanline", 2), ("edge-table", 1), ("gl", 1)]
)
def test_each_fill_keeps_its_flaw_on_a_shared_edge(paths, triangle, hits):
    square = {"shape": "quad", "material": {"diffuse": [0.2, 0.2, 0.2], "blend": "additive"}}
    drawn = image(paths, scene_of(square, camera=FACING, render__shading="unlit"), (16, 16), triangle=triangle)[
        ::-1, :, 0
    ]
    assert (drawn == np.where(np.eye(16), 51 * hits, 51)).all()


@pytest.mark.parametrize("triangle", ["barycentric", "edge-function"])
def test_the_numpy_forms_draw_the_picture_of_the_loops(paths, triangle):
    scene, stages = viewer.load().updated({"show.wireframe": True}), {"triangle": triangle, "line": "dda"}
    assert (image(paths, scene, **stages, form="numpy") == image(paths, scene, **stages)).all()


def test_a_collapsed_triangle_can_still_be_drawn(paths):
    geometry = {
        "vertices": [[-0.7, 0.1, 0], [0.7, 0.1, 0], [0.1, 0.1, 0], [0.3, -0.5, 0]],
        "triangles": [[0, 1, 2], [3, 3, 3]],
    }
    scene = scene_of({"geometry": geometry}, camera=FACING, render__shading="unlit")
    counts = [
        np.count_nonzero(image(paths, scene, (10, 10), triangle="edge-table", collapsed=kept)[..., 0])
        for kept in (False, True)
    ]
    assert counts == [0, 8 + 1]


@pytest.mark.parametrize("line", ["dda", "bresenham"])
@pytest.mark.parametrize("width", [1, 3])
def test_lines_interpolate_colour_and_depth(paths, line, width):
    geometry = {"vertices": [[-0.95, 0.05, -1], [0.95, 0.05, 1]], "lines": [[0, 1]], "colors": [[1, 0, 0], [0, 1, 0]]}
    scene = scene_of({"geometry": geometry}, camera=FACING, render__line_width=width)
    drawn, shares = image(paths, scene, (20, 20), line=line), np.linspace(0, 1, 20)
    assert drawn[..., :3].any(axis=2).sum(axis=0).tolist() == [width] * 20
    assert np.abs(drawn[9, :, 1] - 255 * shares).max() < 0.6
    assert np.allclose(paths.cpu.framebuffer.read_depth()[9], (5.5 - 2 * shares) / 19.5, atol=1e-5)


@pytest.mark.parametrize("stages", METHODS)
@pytest.mark.parametrize("name", ["cycle", "piercing", "default", "clipping", "projections"])
def test_visibility_methods_match_the_z_buffer(paths, name, stages):
    scene = viewer.load(name)
    assert share_off(image(paths, scene, **stages), image(paths, scene)) < 0.05


@pytest.mark.parametrize("stages", METHODS)
@settings(max_examples=15)
@given(seed=st.integers(0, 2**32), projection=st.sampled_from(["perspective", "isometric", "cabinet"]))
def test_visibility_methods_on_a_heap_of_triangles(shared_paths, stages, seed, projection):
    rng = np.random.default_rng(seed)
    geometry = {
        "vertices": rng.uniform(-1, 1, (45, 3)).tolist(),
        "triangles": np.arange(45).reshape(-1, 3).tolist(),
        "colors": rng.random((45, 3)).tolist(),
    }
    scene = scene_of(
        {"geometry": geometry},
        render__cull="none",
        camera={"projection": projection, "eye": [0.3, 0.2, 1.8], "near": 1},
    )
    assert share_off(image(shared_paths, scene, **stages), image(shared_paths, scene)) < 0.15


@pytest.mark.parametrize("stages", METHODS)
def test_visibility_methods_do_not_consult_the_z_buffer(paths, stages):
    scene = viewer.load("piercing")
    assert (image(paths, scene.updated({"depth.compare": "never"}), **stages) == image(paths, scene, **stages)).all()


def test_the_centroid_sort_fails_on_the_cycle_and_that_is_the_cause(gl):
    report = report_on(gl, viewer.load("cycle"))
    assert not report.passed and report.causes == {"algorithm": report.over_tolerance, "unexplained": 0}


def test_the_centroid_sort_is_right_where_depths_do_not_overlap(paths):
    scene = viewer.load("sorting").updated(
        {"render.blend": False, "object": [{"shape": "quad", "translate": [z / 3, 0, z]} for z in (1, -1, 0)]}
    )
    assert (image(paths, scene, visibility="painter") == image(paths, scene)).all()


def test_the_bsp_tree_is_built_once(paths):
    scene = viewer.load("piercing")
    paths.picture(scene, "cpu", SIZE)
    builds = paths.trees.builds
    paths.picture(scene.updated({"camera.eye": [-3, 1, -4]}), "cpu", SIZE)
    assert paths.trees.builds == builds


@pytest.mark.parametrize("culling", ["bvh", "octree", "kd-tree", "bsp"])
def test_object_culling_saves_work_and_changes_nothing(paths, culling):
    scene = viewer.load("object-culling").updated({"object.0.detail": 5})
    for changes in ({}, {"camera.projection": "cabinet", "render.shading": "flat"}):
        moved = scene.updated(changes)
        picture = paths.picture(moved.updated({"stages.culling": culling}), "cpu", SIZE)
        assert (picture.image == image(paths, moved)).all()
        assert picture.counters["objects culled"] > 3000 and picture.counters["culling tests"] < 3600 * 0.7


@pytest.mark.parametrize("stages", [{"triangle": "scanline"}, *METHODS])
def test_slow_stages_report_progress_and_can_be_cancelled(paths, monkeypatch, stages):
    def cancel(_what, share):
        if share:
            raise KeyboardInterrupt

    scene = scene_of({"shape": "knot", "detail": 21})
    before = image(paths, scene)
    monkeypatch.setattr(paths, "progress", cancel)
    with pytest.raises(KeyboardInterrupt):
        image(paths, scene, **stages)
    assert (image(paths, scene) == before).all()
