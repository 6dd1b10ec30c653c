"""Windings, normals, poses, and the first view of a model."""

import itertools

import numpy as np
import pytest

import viewer
from tests.helpers import quad, report_on, scene_of
from tests.viewer.formats import writers
from tests.viewer.formats.looks import FACES, FROM_BEHIND, SQUARE, VERTICES, middle, near, picture
from tests.viewer.formats.writers import Gltf
from viewer.compare.emptiness import nothing_shows
from viewer.scene import shapes
from viewer.scene.info import describe
from viewer.scene.objects import ShapeName
from viewer.scene.schema import choices_in

TWO_SIDES = {"a.mtl": "newmtl red\nKd 1 0 0\nnewmtl blue\nKd 0 0 1"}
OCTAHEDRON = np.vstack([np.eye(3), -np.eye(3)])
OCTANTS = np.array(
    [face[:: (-1) ** sum(each > 2 for each in face)] for face in itertools.product((0, 3), (1, 4), (2, 5))]
)


@pytest.mark.parametrize("smoothing", ["s 1\n", ""])
@pytest.mark.parametrize("solid", ["ball", "bowl", "octahedron"])
def test_doubled_faces_shade_like_single_ones(opened, smoothing, solid):
    mesh = shapes.shape("bowl" if solid == "bowl" else "sphere", 12)
    vertices, faces = (OCTAHEDRON, OCTANTS) if solid == "octahedron" else (mesh.positions, mesh.indices)
    doubled = np.random.default_rng(0).permutation(np.vstack([faces, np.roll(faces[:, ::-1], 1, axis=1)]))
    once, twice = (
        picture(opened("a.obj", smoothing.encode() + writers.obj(vertices, each))) for each in (faces, doubled)
    )
    assert near(once, twice, 2)


@pytest.mark.parametrize(
    "outline",
    [
        SQUARE[:3],
        SQUARE,
        [(2, 0, 0), (1, 2, 0), (-1, 2, 0), (-2, 0, 0), (0, -2, 0)],
        [*SQUARE[:3], (0, 0.5, 0), SQUARE[3]],
    ],
)
@pytest.mark.parametrize("normals", ["", "//1"])
def test_each_side_of_a_doubled_face_has_its_own_material(opened, outline, normals):
    front, back = (" ".join(f"{index + 1}{normals}" for index in range(len(outline))[::step]) for step in (1, -1))
    content = f"mtllib a.mtl\n{writers.rows(outline, 'v ')}vn 0 0 1\nusemtl blue\nf {back}\nusemtl red\nf {front}"
    scene = opened("a.obj", content, TWO_SIDES).updated({"floor": False, "background": [0, 0, 0]})
    behind = FROM_BEHIND | {"light": [{"type": "directional", "direction": [0, 0, 1]}]}
    assert picture(scene)[..., 2].max() == 0 and picture(scene)[..., 0].max() > 150
    assert picture(scene, behind)[..., 0].max() == 0 and picture(scene, behind)[..., 2].max() == 255


@pytest.mark.parametrize(
    "faces",
    [
        "vn 0 0 1\nf 4//1 3//1 2//1 1//1",
        "vn 0 0 -1\nf 1//1 2//1 3//1 4//1",
        "vn 0 0 0\nvn 0 0 1\nf 1//1 2//2 3//1 4//2",
    ],
)
def test_normals_that_oppose_the_winding_or_are_zero_are_not_dark(opened, faces):
    assert middle(opened("a.obj", VERTICES + faces)) == middle(opened("b.obj", VERTICES + "f 1 2 3 4"))


def test_the_normals_can_be_chosen(opened):
    wound_clockwise = opened("a.obj", VERTICES + "vn 0 0 1\nf 4//1 3//1 2//1 1//1")
    lit = middle(wound_clockwise)
    assert middle(wound_clockwise, {"object.0.normals": "file"})[0] < 100 < lit[0]
    assert middle(wound_clockwise, {"render.front_face": "cw", "render.cull": "back"}) == lit
    leaning = opened("a.obj", VERTICES + "vn 1 0 1\nf 1//1 2//1 3//1 4//1")
    assert middle(leaning) != lit == middle(leaning, {"object.0.normals": "made"})


def test_a_skin_blends_its_joints_and_turns_the_normals(opened):
    weights = np.float32([[1, 0, 0, 0], [1, 0, 0, 0], [0.5, 0.5, 0, 0], [0, 1, 0, 0]])
    file = Gltf(SQUARE, FACES, NORMAL=np.float32([(0, 0, 1)] * 4), WEIGHTS_0=weights)
    file.primitive["attributes"]["JOINTS_0"] = file.accessor(np.uint8([[0, 1, 9, 9]] * 4), normalized=False)
    quarter_turn = [0, 0.5**0.5, 0, 0.5**0.5]
    joints = [{"rotation": quarter_turn, "children": [2]}, {"translation": [0, 4, 0]}]
    file.document |= {"skins": [{"joints": [1, 2]}], "nodes": [{"mesh": 0, "skin": 0, "scale": [9, 9, 9]}, *joints]}
    mesh = opened("a.glb", file.glb()).arrangement.items[0].mesh
    assert np.allclose(mesh.positions, [(0, -1, 1), (0, -1, -1), (0, 3, -1), (0, 5, 1)], atol=1e-6)
    assert np.allclose(mesh.normals, (1, 0, 0), atol=1e-6)


def test_default_morph_weights_are_applied(opened):
    file = Gltf(SQUARE, FACES)
    file.primitive["targets"] = [{"POSITION": file.accessor(np.float32([step] * 4))} for step in ((4, 0, 0), (0, 4, 0))]
    file.document["meshes"][0]["weights"] = [0.5, 0]
    scene = opened("a.glb", file.glb())
    assert describe(scene)["bounds"] == [[1, -1, 0], [3, 1, 0]] and not scene.warnings
    file.document["nodes"][0]["weights"] = [0, 1]
    assert describe(opened("a.glb", file.glb()))["bounds"] == [[-1, 3, 0], [1, 5, 0]]


@pytest.mark.parametrize("strays", ["v 900 300 -700\np -1\n", "v 900 0 0\nv 900 .1 0\nv 900 0 .1\nf -3 -2 -1\n"])
def test_strays_do_not_change_the_first_view(opened, strays):
    ball = shapes.shape("sphere", 24)
    content = writers.obj(ball.positions, ball.indices).decode()
    clean, scene = opened("a.obj", content), opened("b.obj", content + strays)
    assert near(picture(clean), picture(scene), 2) and describe(scene)["area"] >= describe(clean)["area"]


def test_a_large_floor_under_a_fine_statue_is_no_stray(opened):
    ball = shapes.shape("sphere", 24)
    content = writers.obj(ball.positions, ball.indices).decode() + writers.rows(SQUARE * 50, "v ") + "f -4 -3 -2 -1"
    assert opened("a.obj", content).arrangement.radius > 50


@pytest.mark.parametrize(
    "changes",
    [
        {"render.cull": "front"},
        {"object.0.material.opacity": 0},
        {"object.0.material.opacity": 0, "render.shadows": "map"},
        {"camera.eye": [0, 0, 5], "camera.target": [0, -1, 9]},
    ],
)
def test_a_picture_without_the_model_says_so(gl, changes):
    scene = scene_of(quad(), floor=True)
    assert not report_on(gl, scene, (64, 48)).nothing_shows
    report = report_on(gl, scene.updated(changes), (64, 48))
    assert report.nothing_shows and "Nothing of the model shows" in report.verdict and report.passed


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"render.samples": 4},
        {"render.linear": True},
        {"object.0.material.opacity": 0.5},
        {"render.shadows": "planar"},
    ],
)
@pytest.mark.parametrize("kind", ["points", "lines", "wire"])
def test_points_and_lines_show_under_supersampling(paths, kind, changes):
    indices = {"points": [0, 1, 2], "lines": [[0, 1]], "wire": [[0, 1, 2]]}[kind]
    geometry = {"vertices": [[0, 0, 0], [1, 0, 0], [0, 1, 0]], "triangles" if kind == "wire" else kind: indices}
    render = {"supersampling": 2, "point_size": 4, "polygon": "line", "cull": "none"}
    scene = scene_of({"geometry": geometry}, render=render).updated(changes)
    assert not nothing_shows(paths, scene, paths.picture(scene, "cpu", (64, 48)))
    turned_away = scene.updated({"camera.eye": [0, 0, 5], "camera.target": [0, 0, 9]})
    assert nothing_shows(paths, turned_away, paths.picture(turned_away, "cpu", (64, 48)))


@pytest.mark.parametrize("name", choices_in(ShapeName))
def test_a_shape_s_size_is_known_before_it_is_built(name):
    for detail in (3, 4, 7, 10, 48):
        assert shapes.primitive_count(name, detail) == len(shapes.shape(name, detail).indices)


def test_too_much_detail_is_refused_before_any_is_built(monkeypatch):
    monkeypatch.setattr("viewer.scene.assets.shape", lambda *_: pytest.fail("a shape was built"))
    with pytest.raises(viewer.RastertwinError, match="at most"):
        scene_of(*({"shape": "knot", "detail": 4096 - index} for index in range(50)))
