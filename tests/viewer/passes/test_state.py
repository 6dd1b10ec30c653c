"""Blending, depth, lines and points, against worked values."""

import numpy as np
import pytest

from tests.helpers import FACING, quad, scene_of

SOURCE, UNDER, ALPHA = np.array([0.8, 0.4, 0.2]), np.array([0.2, 0.6, 0.4]), 0.4


def unlit(*objects, **settings):
    return scene_of(*objects, camera=FACING, render__shading="unlit", **settings)


@pytest.mark.parametrize(
    ("blending", "color"),
    [
        ({"preset": "over"}, SOURCE * ALPHA + UNDER * (1 - ALPHA)),
        ({"preset": "premultiplied"}, SOURCE * ALPHA + UNDER * (1 - ALPHA)),
        ({"preset": "additive"}, SOURCE * ALPHA + UNDER),
        ({"preset": "multiply"}, SOURCE * UNDER),
        ({"source": "one", "destination": "one", "equation": "subtract"}, SOURCE - UNDER),
        ({"source": "src-color", "destination": "one", "equation": "reverse-subtract"}, UNDER - SOURCE**2),
        (
            {"source": "one-minus-dst-color", "destination": "constant-color", "constant": [0.2, 0.4, 0.6, 1]},
            SOURCE * (1 - UNDER) + UNDER * (0.2, 0.4, 0.6),
        ),
        ({"equation": "min"}, np.minimum(SOURCE, UNDER)),
        ({"equation": "max"}, np.maximum(SOURCE, UNDER)),
        ({"alpha_test": "greater", "alpha_threshold": 0.5}, UNDER),
        ({"alpha_test": "less", "alpha_threshold": 0.5}, SOURCE * ALPHA + UNDER * (1 - ALPHA)),
    ],
)
def test_blending(draw, blending, color):
    scene = unlit(quad(diffuse=SOURCE.tolist(), opacity=ALPHA), background=UNDER.tolist(), blending=blending)
    assert np.abs(draw(scene)[24, 32] - 255 * color.clip(0, 1)).max() <= 1


def test_triangles_of_one_mesh_are_sorted_back_to_front(draw):
    vertices = [[x, y, z] for z in (1, -1) for x, y in ((-2, -2), (4, -2), (-2, 4))]
    geometry = {"vertices": vertices, "triangles": [[0, 1, 2], [3, 4, 5]], "colors": [[1, 0, 0]] * 3 + [[0, 1, 0]] * 3}
    scene = unlit({"geometry": geometry, "material": {"opacity": 0.6}}, quad(0, diffuse=[0, 0, 1], opacity=0.6))
    assert np.abs(draw(scene)[24, 32] - 255 * np.array([0.6, 0.6 * 0.4**2, 0.6 * 0.4])).max() <= 1
    assert (
        np.abs(
            draw(scene.updated({"blending.sort": "none"}))[24, 32] - 255 * np.array([0.6 * 0.4**2, 0.6 * 0.4, 0.6])
        ).max()
        <= 1
    )


@pytest.mark.parametrize("angle", [0, 50, 75])
def test_kay_s_transparency(draw, angle):
    pane = quad(diffuse=[1, 1, 1], kay={"min": 0.1, "max": 0.8, "power": 3}) | {"rotate": {"angle": angle}}
    passing = 0.1 + 0.7 * (1 - (1 - np.cos(np.radians(angle))) ** 3)
    assert abs(draw(unlit(pane))[24, 32, 0] - 255 * (1 - passing)) <= 1


@pytest.mark.parametrize(
    ("depth", "seen"),
    [
        ({}, 0),
        ({"compare": "greater"}, 1),
        ({"compare": "always"}, 2),
        ({"write": False}, 2),
        ({"range": [1, 0]}, 1),
        ({"format": 16}, 0),
        ({"format": "float"}, 0),
    ],
)
def test_depth_settings(draw, depth, seen):
    scene = unlit(
        *(quad(z, diffuse=color) for z, color in zip((1, -1, 0), np.eye(3).tolist(), strict=True)), depth=depth
    )
    assert (draw(scene)[24, 32] == 255 * np.eye(3)[seen]).all()


def test_sixteen_bits_cannot_tell_close_surfaces_apart(draw):
    scene = unlit(quad(0, diffuse=[1, 0, 0]), quad(2e-5, diffuse=[0, 1, 0]))
    assert [draw(scene.updated({"depth.format": bits}))[24, 32].argmax() for bits in (24, 16)] == [1, 0]


def covered(draw, geometry, **material):
    return draw(unlit({"geometry": geometry, "material": material}), (40, 40)).any(axis=2)


@pytest.mark.parametrize("width", [1, 2, 5])
def test_line_width_and_dashes(draw, width):
    line = {"vertices": [[-0.8, 0.03, 0], [0.8, 0.03, 0]], "lines": [[0, 1]]}
    assert covered(draw, line, line_width=width).sum(axis=0).tolist() == [0] * 4 + [width] * 32 + [0] * 4
    assert covered(draw, line, line_width=width, dash=0x0013, dash_repeat=2)[19, 4:36].tolist() == [
        bool(0x13 >> (step // 2) & 1) for step in range(32)
    ]


@pytest.mark.parametrize("size", [1, 4, 7])
def test_point_size(draw, size):
    assert covered(draw, {"vertices": [[0.11, 0.12, 0]], "points": [0]}, point_size=size).sum() == size * size


def test_polygon_stipple(draw):
    rows = np.random.default_rng(0).integers(2**32, size=32)
    image = draw(unlit(quad(stipple=rows.tolist())), (32, 32))[::-1].any(axis=2)
    assert (image == (rows[:, None] >> np.arange(31, -1, -1) & 1)).all()


@pytest.mark.parametrize("width", [1, 3])
@pytest.mark.parametrize("polygon", ["line", "point"])
def test_culling_applies_to_wireframes(draw, polygon, width):
    scene = unlit(quad(scale=0.5), render__polygon=polygon, render__line_width=width)
    assert 0 < draw(scene).any(axis=2).sum() < 24 * 24
    assert not draw(scene.updated({"render.cull": "front"})).any()


@pytest.mark.parametrize("front_face", ["ccw", "cw"])
@pytest.mark.parametrize("width", [1, 3])
def test_a_wireframe_seen_edge_on_faces_back(draw, width, front_face):
    tops = np.random.default_rng(0).uniform(-0.9, 0.9, (20, 2, 3))
    walls = np.concatenate([tops, tops[:, :1] - (0, 0, 1)], axis=1)
    geometry = {"vertices": walls.reshape(-1, 3).tolist(), "triangles": np.arange(60).reshape(-1, 3).tolist()}
    scene = unlit({"geometry": geometry}, render__polygon="line", render__line_width=width)
    scene = scene.updated({"render.front_face": front_face, "render.cull": "back"})
    assert not draw(scene).any() and draw(scene.updated({"render.cull": "front"})).any()


def test_a_wide_diagonal_follows_x_however_its_ends_are_rounded(draw):
    for x, y in np.random.default_rng(0).uniform(-0.8, -0.4, (12, 2)).tolist():
        line = {"vertices": [[x, y, 0], [x + 1.1, y + 1.1, 0]], "lines": [[0, 1]]}
        assert set(covered(draw, line, line_width=5).sum(axis=0).tolist()) == {0, 5}


def test_a_triangle_s_points_come_in_order(draw):
    geometry = {
        "vertices": [[0, 0, 0], [0.01, 0, 0], [0, 0.01, 0]],
        "triangles": [[0, 1, 2]],
        "colors": np.eye(3).tolist(),
    }
    scene = unlit({"geometry": geometry}, render__polygon="point", render__point_size=5, depth={"write": False})
    assert draw(scene)[24, 32].tolist() == [0, 0, 255]


def test_a_wireframe_lies_over_the_solid(draw):
    scene = scene_of(
        {"shape": "icosahedron", "material": {"diffuse": [0, 0, 1]}},
        render__shading="unlit",
        show={"wire_color": [1, 0, 0]},
    )
    wires = draw(scene.updated({"render.polygon": "line"}), (160, 120)).any(axis=2)
    assert ((draw(scene.updated({"show.wireframe": True}), (160, 120))[..., 0] == 255) == wires).all()


@pytest.mark.parametrize("overlay", ["normals", "axes", "lights"])
def test_overlays_are_drawn(draw, overlay):
    scene = scene_of({"shape": "icosahedron"}, light=[{"position": [1, 0.8, 0.5]}])
    assert (draw(scene.updated({f"show.{overlay}": True}), (160, 120)) != draw(scene, (160, 120))).any(
        axis=2
    ).sum() > 10
