import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import viewer
from cpu_pipeline import textbook
from tests.helpers import scene_of
from viewer.errors import RastertwinError
from viewer.scene.loading import built_in_scenes

SIZE = (32, 24)


def pixels(paths, *figures, path="cpu", **settings):
    image = paths.picture(scene_of(figure=list(figures), **settings), path, SIZE).image
    return set(map(tuple, np.argwhere(image[::-1, :, :3].any(axis=2))[:, ::-1].tolist()))


def as_set(rows):
    return set(map(tuple, rows.tolist()))


@given(st.integers(0, 2**32), st.sampled_from([0, 1, 9]), st.booleans())
def test_the_edge_table_equals_the_stencil_fill(gl, seed, decimals, clipped):
    rng = np.random.default_rng(seed)
    outline, hole, window = (rng.uniform(-4, 36, (count, 2)).round(decimals) for count in (9, 4, 3))
    figure = {"points": outline.tolist(), "contours": [hole.tolist()]} | (
        {"clip": window.tolist()} if clipped and shapely.Polygon(window).area else {}
    )
    edges = shapely.MultiLineString([[*each, each[0]] for each in (outline, hole, window)])
    for x, y in pixels(gl, figure) ^ pixels(gl, figure, path="gpu"):
        assert edges.distance(shapely.Point(x + 0.5, y + 0.5)) < 1 / 256


@pytest.mark.parametrize(
    ("figure", "wanted"),
    [
        ({"type": "line", "points": [[2.5, 3.5], [20.5, 9.5]]}, lambda: textbook.bresenham_line((2, 3), (20, 9))),
        (
            {"type": "line", "algorithm": "dda", "points": [[2.5, 3.5], [9.5, 20.5]], "dash": 0x33},
            lambda: textbook.dashed(textbook.dda_line((2, 3), (9, 20)), 0x33),
        ),
        ({"type": "circle", "points": [[12.5, 11.5]], "radius": 9}, lambda: textbook.bresenham_circle((12, 11), 9)),
        ({"type": "circle", "points": [[12.5, 11.5]], "radius": 0}, lambda: np.array([[12, 11]])),
        (
            {"type": "circle", "algorithm": "polar", "points": [[12, 11]], "radius": 9, "filled": True},
            lambda: textbook.fill_outline(textbook.polar_circle((12, 11), 9)),
        ),
        (
            {"type": "ellipse", "points": [[15, 11]], "radius": [9, 4], "rotate": 90},
            lambda: textbook.midpoint_ellipse((15, 11), (4, 9)),
        ),
        (
            {"algorithm": "splitting", "points": [[1, 1], [30, 2], [9, 9], [3, 22]]},
            lambda: textbook.fill_polygon([[1, 1], [30, 2], [9, 9], [3, 22]]),
        ),
    ],
)
def test_the_cpu_pane_shows_the_algorithm_s_pixels(paths, figure, wanted):
    assert pixels(paths, figure) == as_set(wanted())


def test_the_canvas_maps_a_window_to_the_picture(paths):
    square = {"points": [[0, 0], [1, 0], [1, 1], [0, 1]]}
    assert pixels(paths, square, canvas={"window": [0, 0, 12, 12]}) == {(x, y) for x in (4, 5) for y in (0, 1)}
    assert pixels(paths, square, canvas={"window": [0, 0, 32, 12], "fit": "stretch", "flip_y": True}) == {
        (0, 22),
        (0, 23),
    }


def test_only_the_8_connected_fill_leaks(paths):
    diamond = {"type": "line", "closed": True, "points": [[4.5, 10.5], [10.5, 4.5], [16.5, 10.5], [10.5, 16.5]]}
    counts = [
        len(pixels(paths, diamond, {"type": "seed", "points": [[10, 10]], "color": [1, 0, 0], "connectivity": each}))
        for each in (4, 8)
    ]
    assert counts == [85, 32 * 24]


@pytest.mark.parametrize("name", [name for name in built_in_scenes() if name.startswith("2d")])
def test_a_replay_grows_to_the_whole_picture(paths, name):
    scene = viewer.load(name)
    whole, counts = paths.picture(scene, "cpu", scene.size), []
    for step in np.linspace(0, whole.replay.steps, 9).astype(int):
        picture = paths.picture(scene.updated({"canvas.step": step}), "cpu", scene.size)
        counts.append((picture.image != whole.image[0, 0]).any(axis=2).sum())
        assert picture.replay.steps == whole.replay.steps and picture.replay.state
    assert counts == sorted(counts) and counts[0] == 0 and (picture.image == whole.image).all()


@pytest.mark.parametrize(
    ("name", "step", "state"),
    [
        ("2d-lines", 1, "decision -3"),
        ("2d-polygons", 3, "active: edge"),
        ("2d-line-clipping", 1, "outcodes 0000 and 0000"),
        ("2d-seed-fills", 300, "the stack holds"),
    ],
)
def test_a_step_tells_its_state(paths, name, step, state):
    assert state in paths.picture(viewer.load(name).updated({"canvas.step": step}), "cpu", (64, 48)).replay.state


def test_odd_figures_get_a_result_or_a_clear_error(gl):
    for figure in (
        {"type": "seed", "points": [[-5, 99]]},
        {"points": [[1, 1]] * 3},
        {"points": [[1, 1], [9, 1], [5, 9]], "clip": [[20, 20], [20, 30]]},
    ):
        assert pixels(gl, figure) == pixels(gl, figure, path="gpu") == set()
    with pytest.raises(RastertwinError, match=r"figure\.0: .*crosses"):
        pixels(gl, {"algorithm": "ear-clipping", "points": [[0, 0], [9, 9], [9, 0], [0, 9]]})
    with pytest.raises(RastertwinError, match="reaches more than"):
        pixels(gl, {"type": "circle", "points": [[0, 0]], "radius": 1e12})


@pytest.mark.parametrize(
    ("figure", "wanted"),
    [
        (
            {"type": "line", "algorithm": "naive", "points": [[2.5, 3.5], [6.5, 20.5]]},
            lambda: textbook.naive_line((2, 3), (6, 20)),
        ),
        ({"type": "circle", "algorithm": "octant"}, lambda: textbook.octant_circle((15, 11), 8)),
        ({"type": "circle", "algorithm": "n-gon", "sides": 5}, lambda: textbook.ngon_circle((15, 11), 8, 5)),
        (
            {"type": "ellipse", "algorithm": "polar", "radius": [11, 5], "rotate": 30},
            lambda: textbook.recurrence_ellipse((15, 11), (11, 5), 30),
        ),
    ],
)
def test_the_courses_methods_are_figures_with_steps(paths, figure, wanted):
    figure = {"points": [[15.5, 11.5]]} | figure
    assert pixels(paths, figure) == as_set(wanted())
    assert set() < pixels(paths, figure, canvas={"step": 2}) < as_set(wanted())


@pytest.mark.parametrize("path", ["cpu", "gpu"])
def test_patterns_begin_at_their_origin(gl, path):
    colors = np.random.default_rng(0).integers(1, 256, (3, 5, 3))
    square = {"points": [[0, 0], [32, 0], [32, 24], [0, 24]], "pattern_origin": [7.5, -2]}
    image = gl.picture(scene_of(figure=[square | {"color_pattern": (colors / 255).tolist()}]), path, SIZE).image
    rows, columns = np.indices(SIZE[::-1])
    assert (image[::-1, :, :3] == colors[(rows + 2) % 3, (columns - 7) % 5]).all()
    assert min(pixels(gl, square | {"pattern": [0x80, 0, 0, 0, 0, 0, 0, 0]}, path=path)) == (7, 6)
    with pytest.raises(RastertwinError, match="all of one length"):
        scene_of(figure=[square | {"color_pattern": [[[1, 0, 0]], []]}])
