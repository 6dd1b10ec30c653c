"""Fills, clipping and triangulation, held to Shapely."""

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from cpu_pipeline import textbook
from cpu_pipeline.textbook.polygons.properties import turn

SEEDS = st.integers(0, 2**32)


def any_polygon(rng, coarse):
    corners = rng.uniform(0, 6, (rng.integers(3, 12), 2))
    return corners.round() if coarse else corners


def simple_polygon(rng, coarse):
    """Crossings are undone by reversing what lies between them."""
    while True:
        corners = any_polygon(rng, coarse)
        for _ in range(30):
            if (shape := shapely.Polygon(corners)).is_valid and shape.area:
                return corners
            edges = shapely.linestrings(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1))
            for first, second in np.argwhere(np.triu(shapely.crosses(edges[:, None], edges)))[:1]:
                corners[first + 1 : second + 1] = corners[first + 1 : second + 1][::-1].copy()


@given(SEEDS, st.booleans())
def test_polygon_fill_is_even_odd(seed, coarse):
    rng = np.random.default_rng(seed)
    contours = [any_polygon(rng, coarse) * 3.5 - 4 for _ in range(rng.integers(1, 3))]
    pixels = textbook.fill_polygon(contours)
    centres = np.indices((24, 24)).reshape(2, -1).T - 4.5
    # A centre on an edge goes with the point just to its right and, by less, above it.
    inside = (
        np.sum(
            [
                shapely.contains_xy(shapely.Polygon(each[[0, corner - 1, corner]]), centres + (1e-7, 1e-10))
                for each in contours
                for corner in range(2, len(each))
            ],
            axis=0,
        )
        % 2
    )
    assert sorted(map(tuple, pixels + 0.5)) == sorted(map(tuple, centres[inside == 1]))


def test_interpolated_values_and_patterns():
    rows = textbook.shade_polygon([(0, 0), (8, 0), (8, 8), (0, 8)], [0, 8, 8, 0])
    assert len(rows) == 64 and np.allclose(rows[:, 2], rows[:, 0] + 0.5)
    assert textbook.patterned(rows, [0x80, 0, 0x01, 0, 0, 0, 0, 0])[:, :2].tolist() == [[0, 0], [7, 2]]


@given(SEEDS, st.booleans())
def test_weiler_atherton(seed, coarse):
    rng = np.random.default_rng(seed)
    subject, window = simple_polygon(rng, coarse), simple_polygon(rng, coarse)
    loops = [shapely.Polygon(loop) for loop in textbook.weiler_atherton(subject, window)]
    wanted = shapely.Polygon(subject) & shapely.Polygon(window)
    assert all(loop.is_valid and loop.exterior.is_ccw for loop in loops)
    assert len(loops) == sum(part.area > 1e-12 for part in shapely.get_parts(wanted))
    assert sum(loop.area for loop in loops) == pytest.approx(wanted.area, abs=1e-9)
    assert sum((loop & wanted.buffer(1e-9)).area for loop in loops) == pytest.approx(wanted.area, abs=1e-6)


@pytest.mark.parametrize(("window", "areas"), [(1.0, [16]), (0.5, [4]), (3.0, [16])])
def test_weiler_atherton_with_one_inside_the_other(window, areas):
    square = np.array([(-2, -2), (2, -2), (2, 2), (-2, 2)])
    assert [shapely.Polygon(loop).area for loop in textbook.weiler_atherton(square, square[::-1] * window)] == areas
    assert textbook.weiler_atherton(square, square + (4, 0)) == []


@given(SEEDS, st.booleans())
def test_sutherland_hodgman(seed, coarse):
    rng = np.random.default_rng(seed)
    subject, hull = simple_polygon(rng, coarse), shapely.Polygon(simple_polygon(rng, coarse)).convex_hull
    clipped = textbook.sutherland_hodgman(subject, np.array(hull.exterior.coords)[:-1][:: rng.choice([1, -1])])
    area = abs(turn((0, 0), clipped.T, np.roll(clipped, -1, axis=0).T).sum()) / 2
    assert area == pytest.approx((shapely.Polygon(subject) & hull).area, abs=1e-9)


@given(SEEDS, st.booleans(), st.sampled_from([2, 3]))
def test_cohen_sutherland(seed, coarse, dimensions):
    for start, end in np.random.default_rng(seed).uniform(0, 6, (20, 2, dimensions)).round(0 if coarse else 9):
        ends = textbook.cohen_sutherland(start, end, [2] * dimensions, [4.0] * dimensions)
        shares = np.linspace(0, 1, 3001)
        points = start + np.outer(shares, end - start)
        inside = points[(np.abs(points - 3) <= 1 + 1e-12).all(axis=1)]
        if len(inside):
            assert np.abs(ends - inside[[0, -1]]).max() < 0.003
        else:
            assert ends is None or np.abs(ends[1] - ends[0]).max() < 0.003
        if dimensions == 2 and (start != end).any():
            wanted = shapely.LineString([start, end]) & shapely.box(2, 2, 4, 4)
            assert wanted.is_empty if ends is None else np.hypot(*(ends[1] - ends[0])) == pytest.approx(wanted.length)


def test_outcodes():
    assert [textbook.outcode(point, (0, 0), (1, 1)) for point in [(-1, 2), (2, -1), (1, 1)]] == [0b1001, 0b0110, 0]


@pytest.mark.parametrize("triangulate", [textbook.triangulate, textbook.triangulate_by_splitting])
@given(seed=SEEDS, coarse=st.booleans())
def test_triangulation(triangulate, seed, coarse):
    corners = simple_polygon(np.random.default_rng(seed), coarse)
    triangles, whole = corners[triangulate(corners)], shapely.Polygon(corners)
    areas = turn(*triangles.transpose(1, 2, 0)) / 2 * (1 if whole.exterior.is_ccw else -1)
    assert len(triangles) == len(np.unique(corners, axis=0)) - 2 and (areas > 0).all()
    assert areas.sum() == pytest.approx(whole.area)
    assert (shapely.union_all(shapely.polygons(triangles)) ^ whole).area < 1e-9


@given(SEEDS, st.booleans())
def test_what_a_polygon_is(seed, coarse):
    corners = any_polygon(np.random.default_rng(seed), coarse)[:6]
    shape = shapely.Polygon(corners)
    assert textbook.is_simple(corners) == shape.is_valid
    assume(shape.is_valid)
    assert textbook.polygon_winding(corners) == (1 if shape.exterior.is_ccw else -1)
    assert textbook.is_convex(corners) == (shape.convex_hull.area - shape.area < 1e-9)


def test_the_normal_of_a_concave_polygon_in_space():
    assert textbook.polygon_normal([(0, 1, 0), (1, 1, 1), (0, 1, 2), (3, 1, 1)]).tolist() == [0, 1, 0]


@pytest.mark.parametrize("method", ["stack", "scanline"])
@given(seed=SEEDS, connectivity=st.sampled_from([4, 8]))
def test_seed_fills_reach_what_growing_reaches(method, seed, connectivity):
    image = np.random.default_rng(seed).choice([0, 0, 0, 1, 2], (12, 15))
    for allowed, filled in (
        (image == image[5, 7], textbook.flood_fill(image, (7, 5), 9, connectivity, method)),
        (image != 1, textbook.boundary_fill(image, (7, 5), 9, 1, connectivity, method)),
    ):
        region = np.zeros((14, 17), bool)
        region[6, 8] = allowed[5, 7]
        for _ in range(image.size):
            steps = [(dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1) if connectivity == 8 or not (dx and dy)]
            grown = np.any([np.roll(region, step, (0, 1)) for step in steps], axis=0) & np.pad(allowed, 1)
            if (grown == region).all():
                break
            region = grown
        assert (filled == np.where(region[1:-1, 1:-1], 9, image)).all() and 9 not in image


def test_a_large_fill_of_colours_does_not_recurse():
    assert (
        textbook.flood_fill(np.zeros((700, 700, 3), np.uint8), (0, 0), (1, 2, 3), method="stack") == (1, 2, 3)
    ).all()


@pytest.mark.parametrize(
    ("matrix", "result"),
    [
        (textbook.translation((1, 2)), (4, 4)),
        (textbook.scaling((2, 3), about=(1, 1)), (5, 4)),
        (textbook.rotation(90, about=(1, 1)), (0, 3)),
        (textbook.shearing((2, 0), about=(0, 1)), (5, 2)),
        (textbook.mirroring((0, 1), (1, 2)), (1, 4)),
        (textbook.window_to_viewport((0, 0, 4, 4), (0, 0, 200, 100)), (150, 50)),
        (textbook.window_to_viewport((0, 0, 4, 8), (0, 0, 200, 80), uniform=True, flip_y=True), (110, 60)),
    ],
)
def test_transforms(matrix, result):
    assert np.allclose(textbook.transformed(matrix, [(3, 2)]), [result])


def test_forward_mapping_leaves_holes_and_backward_mapping_none():
    image, matrix = np.array([[1, 2], [3, 4]]), textbook.scaling(2)
    pixels, values = textbook.map_forward(image, matrix)
    assert (pixels.tolist(), values.tolist()) == ([[1, 1], [3, 1], [1, 3], [3, 3]], [1, 2, 3, 4])
    every = textbook.fill_polygon([(0, 0), (4, 0), (4, 4), (0, 4)])
    assert (textbook.map_backward(image, matrix, every).reshape(4, 4) == image.repeat(2, 0).repeat(2, 1)).all()
