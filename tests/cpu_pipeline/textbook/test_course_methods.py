"""The courses' own methods, against values worked by hand."""

import itertools

import numpy as np
import pytest
import shapely
from hypothesis import assume, given
from hypothesis import strategies as st

from cpu_pipeline import textbook
from cpu_pipeline.textbook.clipping.weiler_atherton import Clipping
from cpu_pipeline.textbook.curves import recurrence


def as_set(rows):
    return set(map(tuple, rows.tolist()))


def test_the_naive_line_has_a_pixel_in_each_column():
    assert textbook.naive_line((0, 0), (4, 2)).tolist() == [[0, 0], [1, 1], [2, 1], [3, 2], [4, 2]]
    assert textbook.naive_line((5, 1), (2, 9)).tolist() == [[5, 1], [4, 4], [3, 6], [2, 9]]
    assert textbook.naive_line((3, 2), (3, 0)).tolist() == [[3, 2], [3, 1], [3, 0]]
    assert textbook.naive_line((3, 2), (3, 2)).tolist() == [[3, 2]]


def test_an_n_gon_joins_its_corners():
    assert as_set(textbook.ngon_circle((10, 20), 3, 4) - (10, 20)) == {
        (x, y) for x in range(-3, 4) for y in range(-3, 4) if abs(x) + abs(y) == 3
    }
    assert {(10, 0), (5, 9), (0, 9), (-5, 9), (-10, 0), (5, -9)} <= as_set(textbook.ngon_circle((0, 0), 10, 6))
    with pytest.raises(ValueError, match="sides"):
        textbook.ngon_circle((0, 0), 10, 2)


def test_an_octant_steps_by_one_over_the_radius():
    angles = np.arange(5) / 5  # the last is past 45 degrees
    assert np.allclose(list(recurrence.octant_steps(5)), 5 * np.column_stack([np.cos(angles), np.sin(angles)]))
    assert {each for each in as_set(textbook.octant_circle((0, 0), 5)) if 0 <= each[1] <= each[0]} == {
        (5, 0),
        (5, 1),
        (5, 2),
        (4, 3),
    }


@pytest.mark.parametrize("radius", [0, 1, 2, 7.5, 40])
def test_an_octant_circle_is_closed_and_round(radius):
    pixels = textbook.octant_circle((0, 0), radius)
    assert np.abs(np.hypot(*pixels.T) - radius).max() < 0.71
    touching = np.abs(pixels[:, None] - pixels).max(axis=2) == 1
    assert radius == 0 or touching.sum(axis=1).min() >= 2


def test_an_ellipse_is_scaled_and_then_turned():
    assert {(0, 6), (-2, 0), (0, -6), (2, 0)} <= as_set(textbook.recurrence_ellipse((0, 0), (6, 2), 90, sides=4))
    x, y = textbook.recurrence_ellipse((0, 0), (30, 12), 30).T
    along, across = x * 0.866025 + y * 0.5, y * 0.866025 - x * 0.5
    assert np.abs(np.hypot(along / 30, across / 12) - 1).max() < 0.71 / 12


def test_a_pattern_repeats_from_its_origin():
    pattern = [[1, 2, 3], [4, 5, 6]]
    assert textbook.pattern_fill([(10, 7), (12, 8), (13, 9), (9, 6), (-5, 0)], pattern, (10, 7)).tolist() == [
        1,
        6,
        1,
        6,
        4,
    ]


def test_weiler_atherton_walks_two_lists():
    clipping = Clipping([(0, 0), (4, 0), (4, 4), (0, 4)], [(2, 2), (6, 2), (6, 6), (2, 6)])
    assert clipping.subject.corners == [(0, 0), (4, 0), (4, 2), (4, 4), (2, 4), (0, 4)]
    assert clipping.window.corners == [(2, 2), (4, 2), (6, 2), (6, 6), (2, 6), (2, 4)]
    assert (clipping.entering, clipping.leaving) == ({(4, 2)}, {(2, 4)})
    (walk,) = clipping.walks()
    assert [(visit.corner, visit.along is clipping.subject) for visit in walk] == [
        ((4, 2), True),
        ((4, 4), True),
        ((2, 4), False),
        ((2, 2), False),
    ]


@given(st.integers(0, 2**32))
def test_weiler_atherton_on_a_coarse_grid_where_edges_touch(seed):
    rng = np.random.default_rng(seed)
    candidates = (rng.integers(0, 5, (rng.integers(3, 7), 2)) for _ in range(60))
    simple = [each for each in candidates if textbook.is_simple(each)]
    assume(len(simple) >= 2)
    for subject, window in itertools.pairwise(simple[:8]):
        wanted = [
            each for each in shapely.get_parts(shapely.Polygon(subject) & shapely.Polygon(window)) if each.area > 1e-9
        ]
        areas = [shapely.Polygon(loop).area for loop in textbook.weiler_atherton(subject, window)]
        assert sorted(areas) == pytest.approx(sorted(each.area for each in wanted))
