import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpu_pipeline import textbook
from cpu_pipeline.textbook.curves import circle_bresenham
from cpu_pipeline.textbook.lines import dda
from cpu_pipeline.textbook.triangles import barycentric, edge_function

PIXELS = st.tuples(st.integers(-60, 60), st.integers(-60, 60))
POSITIONS = st.one_of(st.floats(-5, 25), st.integers(-10, 50).map(lambda half: half / 2))


def is_unbroken(pixels):
    left, front = set(map(tuple, pixels.tolist())), [tuple(pixels[0])]
    while front:
        x, y = front.pop()
        found = left & {(x + dx, y + dy) for dx in (-1, 0, 1) for dy in (-1, 0, 1)}
        left, front = left - found, front + list(found)
    return not left


def encloses(pixels, centre):
    low = pixels.min(axis=0) - 1
    image = np.zeros(np.ptp(pixels, axis=0)[::-1] + 3, int)
    image[tuple((pixels - low).T[::-1])] = 1
    return textbook.flood_fill(image, np.subtract(centre, low), 2)[0, 0] == 0


@pytest.mark.parametrize("line", [textbook.bresenham_line, textbook.dda_line])
@given(start=PIXELS, end=PIXELS)
def test_lines_stay_within_half_a_pixel(line, start, end):
    pixels, steps = line(start, end), np.abs(np.subtract(end, start)).max()
    assert np.abs(pixels - np.linspace(start, end, steps + 1)).max() <= 0.5 + 1e-9
    assert pixels[[0, -1]].tolist() == [list(start), list(end)]


def test_dashes():
    assert textbook.dashed(textbook.bresenham_line((0, 0), (11, 0)), 0b101, 2)[:, 0].tolist() == [0, 1, 4, 5]


@pytest.mark.parametrize("circle", [textbook.bresenham_circle, textbook.symmetric_circle, textbook.polar_circle])
@given(centre=PIXELS, radius=st.integers(1, 300))
def test_circles_are_close_and_closed(circle, centre, radius):
    pixels = circle(centre, radius)
    assert np.abs(np.hypot(*(pixels - centre).T) - radius).max() <= (0.71 if circle is textbook.polar_circle else 0.6)
    assert len(np.unique(pixels, axis=0)) == len(pixels) and is_unbroken(pixels) and encloses(pixels, centre)


def test_bresenham_s_circle_starts_at_three_less_twice_the_radius():
    assert list(circle_bresenham.bresenham_circle_steps(5)) == [(0, 5, -7), (1, 5, -1), (2, 5, 9), (3, 4, 7)]


def test_the_cartesian_circle_has_gaps():
    pixels = textbook.cartesian_circle((0, 0), 20)
    assert np.abs(np.hypot(*pixels.T) - 20).max() <= 0.5 and not is_unbroken(pixels)


@given(st.integers(0, 60), st.integers(0, 60), st.one_of(st.none(), st.floats(0, 360)))
def test_ellipses_are_close_and_unbroken(a, b, angle):
    pixels = (
        textbook.midpoint_ellipse((3, 4), (a, b)) if angle is None else textbook.rotated_ellipse((3, 4), (a, b), angle)
    )
    turns = np.linspace(0, 2 * np.pi, 4000)
    curve = (a * np.cos(turns) + 1j * b * np.sin(turns)) * np.exp(1j * np.radians(angle or 0))
    apart = np.abs(((pixels - (3, 4)) @ (1, 1j))[:, None] - curve)
    assert apart.min(axis=1).max() <= 0.75 and apart.min(axis=0).max() <= 1.25 and is_unbroken(pixels)


def test_a_filled_circle_has_about_its_area():
    assert len(textbook.fill_outline(textbook.bresenham_circle((0, 0), 50))) == pytest.approx(np.pi * 50.5**2, rel=0.01)


@pytest.mark.parametrize(
    ("loop", "arrays", "points"),
    [
        (barycentric.barycentric, barycentric.barycentric_arrays, 3),
        (edge_function.edge_function, edge_function.edge_function_arrays, 3),
        (dda.dda, dda.dda_arrays, 2),
    ],
)
@given(numbers=st.lists(POSITIONS, min_size=18, max_size=18))
def test_the_numpy_forms_give_the_pixels_of_the_loops(loop, arrays, points, numbers):
    given_points = np.reshape(numbers, (3, 3, 2))[:, :points].astype(float)
    with np.errstate(all="ignore"):
        rows, owners = arrays(given_points)
    for index, each in enumerate(given_points):
        assert np.array_equal(loop(each), rows[owners == index])


def test_a_zero_radius_is_one_pixel():
    for circle in (
        textbook.bresenham_circle,
        textbook.symmetric_circle,
        textbook.polar_circle,
        textbook.cartesian_circle,
    ):
        assert circle((2, 3), 0).tolist() == [[2, 3]]


BOW_TIE = [(0, 0), (4, 4), (4, 0), (0, 4)]


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (textbook.bresenham_line, [(0, 0), (np.nan, 1)], "finite"),
        (textbook.bresenham_line, [(0, 0), (0.5, 1)], "whole"),
        (textbook.bresenham_line, [(0, 0), (1e12, 1)], "limit"),
        (textbook.bresenham_circle, [(0, 0), -1], "radius"),
        (textbook.bresenham_circle, [(0, 0), np.inf], "finite"),
        (textbook.fill_polygon, [[(0, 0), (1, 1)]], "at least 3"),
        (textbook.fill_polygon, [[(0, 0), (1e9, 0), (0, 1e9)]], "limit"),
        (textbook.fill_polygon, [[(0, 0), (1e12, 0), (0, 9)]], "limit"),
        (textbook.flood_fill, [np.zeros((3, 3)), (3, 0), 1], "outside"),
        (textbook.flood_fill, [np.zeros((3, 3)), (-1, 0), 1], "outside"),
        (textbook.flood_fill, [np.zeros((3, 3)), (0, 0), 1, 6], "connectivity"),
        (textbook.triangulate, [BOW_TIE], "crosses"),
        (textbook.triangulate, [[(0, 0), (1, 1), (2, 2)]], "no area"),
        (textbook.triangulate_by_splitting, [BOW_TIE], "crosses"),
        (textbook.weiler_atherton, [BOW_TIE, BOW_TIE[:3]], "subject"),
        (textbook.sutherland_hodgman, [BOW_TIE[:3], BOW_TIE], "convex"),
        (textbook.cohen_sutherland, [(0, 0), (1, 1), (2, 2), (0, 0)], "low corner"),
        (textbook.cohen_sutherland, [(0, 0), (1, 1, 1), (0, 0), (2, 2)], "2 numbers"),
    ],
)
def test_bad_input_is_named(function, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        function(*arguments)
