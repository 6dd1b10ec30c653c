"""A course's rules for corners and weights, against a separate version of them in NumPy."""

import re

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import ROOT, scene_of

MANUAL = (ROOT / "docs" / "courses.md").read_text(encoding="utf-8")
NEAR, FAR = 0.1, 100


def clipped(polygon):
    """Rows of x, y, z, w and a colour."""
    for axis, sign in ((0, -1), (0, 1), (1, -1), (1, 1), (2, 1), (2, -1)):
        distances, kept = [corner[3] + sign * corner[axis] for corner in polygon], []
        for a, b, from_a, from_b in zip(
            polygon, polygon[1:] + polygon[:1], distances, np.roll(distances, -1), strict=True
        ):
            kept += [a] * bool(from_a >= 0) + (
                [a + (b - a) * from_a / (from_a - from_b)] if from_a * from_b < 0 else []
            )
        polygon = kept
    return polygon


def to_clip(vertices, colors, size):
    x, y, z = (vertices - (0, 0, 3)).T
    depth = ((FAR + NEAR) * z + 2 * FAR * NEAR) / (NEAR - FAR)
    return list(np.column_stack([x * size[1] / size[0], y, depth, -z, colors]))


def on_pixel(corner, size):
    x, y = corner[:2] / corner[3]
    return np.floor([(x + 1) * (size[0] - 0.001) / 2, (1 - y) * (size[1] - 0.001) / 2]).clip(0)


def course_picture(vertices, colors, size):
    image, (rows, columns) = np.zeros((size[1], size[0], 3)), np.indices(size[::-1])
    polygon = clipped(to_clip(vertices, colors, size))
    for corners in ([polygon[0], *polygon[index : index + 2]] for index in range(1, len(polygon) - 1)):
        a, b, c = (on_pixel(corner, size) for corner in corners)
        edges = np.dstack(
            [(q[0] - p[0]) * (rows - p[1]) - (q[1] - p[1]) * (columns - p[0]) for p, q in ((b, c), (c, a), (a, b))]
        )
        if area := edges[0, 0].sum():
            inside = (edges / area >= 0).all(axis=2)
            image[inside] = (edges / area @ np.array(corners)[:, 4:])[inside]
    return np.uint8(np.rint(255 * image))


@pytest.fixture
def course(tmp_path):
    """The manual's scene file."""
    (tmp_path / "course.toml").write_text(re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1])
    return viewer.load(tmp_path / "course.toml")


@pytest.mark.parametrize("form", ["loop", "numpy"])
@pytest.mark.parametrize("seed", range(12))
def test_triangles_equal_the_course_s(course, seed, form):
    rng, size = np.random.default_rng(seed), (600, 600) if seed < 3 else (90, 61)
    vertices, colors = rng.uniform((-4, -4, -2), (4, 4, 3.5), (3, 3)), rng.uniform(0.1, 1, (3, 3))
    geometry = {"vertices": vertices.tolist(), "triangles": [[0, 1, 2]], "colors": colors.tolist()}
    image = viewer.render(course.updated({"object.0.geometry": geometry, "stages.form": form}), size=size)[..., :3]
    assert np.abs(image - course_picture(vertices, colors, size).astype(int)).max() <= 1


def test_lines_run_between_the_same_pixels_with_colours_linear_in_the_window(course):
    vertices, colors = np.array([(-1, 0, 2.0), (9, 3, -3)]), np.array([(1, 0, 0), (0, 0, 1.0)])
    geometry = {"vertices": vertices.tolist(), "lines": [[0, 1]], "colors": colors.tolist()}
    image = viewer.render(course.updated({"object.0.geometry": geometry}))[..., :3].astype(int)
    start, end, *_ = clipped(to_clip(vertices, colors, (600, 600)))
    columns, rows = np.nonzero(image.any(axis=2).T)
    assert [(columns[0], rows[0]), (columns[-1], rows[-1])] == [(0, 299), tuple(on_pixel(end, (600, 600)))]
    assert np.abs(image[rows, columns] - 255 * np.linspace(start[4:], end[4:], 600)).max() <= 1


def test_own_stages_get_whole_corners_too(course, tmp_path):
    source = (
        "def triangle(corners):\n    return [(x - 0.5, y - 0.5, 1, 0, 0) for x, y in corners if x % 1 == y % 1 == 0.5]"
    )
    (tmp_path / "own.py").write_text(source)
    image = viewer.render(course.updated({"stages.triangle": "gl"}), stages=tmp_path / "own.py")
    assert np.argwhere(image[..., :3].any(axis=2)).tolist() == [[199, 299], [399, 199], [399, 399]]


def test_the_manual_s_command_passes_a_course_s_picture(course, cli):
    geometry = course.objects[0].geometry
    Image.fromarray(course_picture(np.array(geometry.vertices), geometry.colors, (600, 600))).save("theirs.png")
    assert cli(*re.search(r"rastertwin (diff course.toml.*)", MANUAL)[1].split())[0] == 0


@pytest.mark.parametrize(
    ("shading", "color"), [("flat", [85, 85, 85]), ("gouraud", [153, 51, 51]), ("phong", [153, 51, 51])]
)
def test_a_triangle_list_is_never_lit(tmp_path, shading, color):
    arrays = {
        "verts2d": [(10, 10), (110, 10), (10, 110)],
        "faces": [(0, 1, 2)],
        "vcolors": np.eye(3),
        "depth": [1, 5, 9],
    }
    np.savez(tmp_path / "a.npz", **arrays)
    assert (
        viewer.render(viewer.load(tmp_path / "a.npz").updated({"render.shading": shading}))[30, 30, :3].tolist()
        == color
    )


@pytest.mark.parametrize("tie", ["bottom-left", "top-left", "bottom-right", "top-right"])
def test_the_edge_table_follows_the_tie_rule(tie):
    corners = [[2.5, 2.5, 0], [10.5, 2.5, 0], [10.5, 10.5, 0], [2.5, 10.5, 0]]
    camera = {"projection": "orthographic", "eye": [8, 8, 5], "target": [8, 8, 0], "height": 16}
    square = {
        "geometry": {
            "vertices": corners,
            "triangles": [[0, 1, 2], [0, 2, 3]],
            "colors": [*np.eye(3).tolist(), [1, 1, 1]],
        }
    }
    scene = scene_of(square, camera=camera, rules={"tie": tie}, render={"shading": "unlit"})
    exact, image = (
        viewer.render(scene.updated({"stages.triangle": name}), size=(16, 16)) for name in ("gl", "edge-table")
    )
    assert np.abs(exact.astype(int) - image).max() <= 1
    assert np.argwhere(image[::-1, :, :3].any(axis=2)).min(axis=0).tolist() == [
        2 + ("top" in tie),
        2 + ("right" in tie),
    ]
