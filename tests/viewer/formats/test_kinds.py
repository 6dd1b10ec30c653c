"""A small file for each kind of thing that readers get wrong."""

import struct

import numpy as np
import pytest

import viewer
from tests.helpers import FACING, world_triangles
from tests.viewer.formats import writers
from tests.viewer.formats.writers import Gltf, ply_header
from viewer.passes.materials import item_draws
from viewer.scene.info import describe

SQUARE = np.array([(0, 0, 0), (2, 0, 0), (2, 2, 0), (0, 2, 0)])
V = writers.rows(SQUARE, "v ")
POINTS = writers.rows(SQUARE)
XYZ = ["element vertex 4", "property float x", "property float y", "property float z"]
FACE = ["element face 1", "property list uchar int vertex_indices"]
RED = np.full((2, 2, 3), (255, 0, 0), np.uint8)
IMAGES = {"red.png": writers.image(RED), "grey.png": writers.image(np.full((3, 5), 51, np.uint8))}
MAPPED = V + "vt 0 0\nusemtl m\nf 1/1 2/1 3/1 4/1\n"


def with_mode(mode, faces=None):
    file = Gltf(SQUARE, faces)
    file.primitive["mode"] = mode
    return file.text()


def color_of(scene):
    """In the middle of the square."""
    seen = scene.updated(
        {
            "floor": False,
            "render.shading": "unlit",
            "background": [0, 0, 0],
            "camera": FACING | {"eye": [1, 1, 5], "target": [1, 1, 0]},
        }
    )
    return viewer.render(seen, size=(3, 3))[1, 1, :3].tolist()


@pytest.mark.parametrize(
    ("name", "content", "facts"),
    [
        ("negative.obj", V + "f -4 -3 -2\nv 9 0 0\nv 9 1 0\nv 9 0 1\nf -3 -2 -1", {"area": 2.5}),
        ("concave.obj", "v 0 0 0\nv 2 1 0\nv 4 0 0\nv 2 3 0\nf 1 2 3 4", {"area": 4}),
        ("hole.obj", V + "v .5 .5 0\nv .5 1.5 0\nv 1.5 1.5 0\nv 1.5 .5 0\nf 1 2 3 4 1 5 6 7 8 5", {"area": 3}),
        ("lines.obj", V + "l 1 2 3\np 1 4", {"triangles": 0, "lines": 2, "points": 2}),
        (
            "forms.obj",
            V + "vt 0 0\nvn 0 0 1\nf 1/1 2/1 3/1\nf 1//1 3//1 4//1\nf 1/1/1 2/1/1 4/1/1\nf 2 3 4",
            {"area": 8},
        ),
        ("continued.obj", V + "f\t1 2 \\\n 3 4 # comment", {"area": 4}),
        ("some-colours.obj", "v 0 0 0 1 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3", {"vertex_colors": True}),
        ("mixed.ply", writers.ply(SQUARE, [[0, 1, 2], [0, 1, 2, 3]], ">"), {"triangles": 3, "area": 6}),
        (
            "strips.ply",
            ply_header("ascii", *XYZ, "element tristrips 1", "property list int int vertex_indices")
            + (POINTS + "8 0 1 3 2 -1 0 1 2").encode(),
            {"area": 6},
        ),
        (
            "edges.ply",
            ply_header(
                "ascii",
                *XYZ,
                "element odd 1",
                "property list uchar short x",
                "element edge 1",
                "property int vertex1",
                "property int vertex2",
            )
            + (POINTS + "2 7 7\n0 2").encode(),
            {"lines": 1},
        ),
        ("cloud.ply", ply_header("ascii", *XYZ) + POINTS.encode(), {"points": 4}),
        ("solids.stl", writers.ascii_stl(SQUARE, [[0, 1, 2]]) * 2, {"area": 4}),
        ("counts.off", "# made by hand\nNOFF 4 1 0\n" + POINTS.replace("\n", " 0 0 1\n") + "4 0 1 2 3", {"area": 4}),
        *(
            (f"mode{mode}.gltf", with_mode(mode), facts)
            for mode, facts in enumerate(
                [
                    {"points": 4},
                    {"lines": 2},
                    {"lines": 4},
                    {"lines": 3},
                    {"triangles": 1},
                    {"triangles": 2},
                    {"area": 4},
                ]
            )
        ),
        ("bare.off", "4 1 0\n" + POINTS + "4 0 1 2 3", {"area": 4}),
        ("uncounted.stl", bytes(84) + writers.binary_stl(SQUARE, np.array([[0, 1, 2]]))[84:], {"area": 2}),
        ("indexed.gltf", with_mode(1, [0, 2]), {"lines": 1}),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 20 else "",
)
def test_geometry(opened, name, content, facts):
    found = describe(opened(name, content))
    assert {key: found[key] for key in facts} == pytest.approx(facts)


@pytest.mark.parametrize(
    ("name", "content", "others", "color"),
    [
        (
            "a.obj",
            "mtllib x.mtl\nmtllib y.mtl\n" + MAPPED,
            {"x.mtl": "newmtl n", "y.mtl": "newmtl m\nKd 0 1 0"},
            (0, 255, 0),
        ),
        ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": "newmtl m\nKd 1 1 1\nd 0.2"}, (51, 51, 51)),
        ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": "newmtl m\nKd 1 1 1\nTr 0.2"}, (204, 204, 204)),
        *(
            (
                "a.obj",
                "mtllib x.mtl\n" + MAPPED,
                {"x.mtl": f"newmtl m\nmap_Kd {line}", "maps/a b.png": writers.image(RED)},
                (255, 0, 0),
            )
            for line in (
                "maps/a b.png",
                "-s 2 2 1 -clamp on maps\\a b.png",
                "MAPS/A B.PNG",
                "C:\\Users\\me\\maps\\a b.png",
                "/elsewhere/a b.png",
            )
        ),
        *(
            ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": f"newmtl m\n{lines}", **IMAGES}, color)
            for lines, color in (
                ("Kd 0 0 0\nmap_Kd red.png", (255, 0, 0)),
                ("Kd 0 0 0", (0, 0, 0)),
                ("map_Kd red.png\nmap_d grey.png", (51, 0, 0)),
                ("Kd 0 1 0\nmap_d grey.png", (0, 51, 0)),
                ("map_Kd red.png\nmap_d red.png", (255, 0, 0)),
            )
        ),
        ("a.obj", V.replace("\n", " 0 0 1\n") + "f 1 2 3 4", {}, (0, 0, 255)),
        ("a.off", "COFF\n4 1 0\n" + POINTS.replace("\n", " 0 255 0 255\n") + "4 0 1 2 3", {}, (0, 255, 0)),
        ("a.off", "OFF\n4 1 0\n" + POINTS + "4 0 1 2 3 1.0 0.2 0.0", {}, (255, 51, 0)),
        (
            "a.ply",
            ply_header("ascii", *XYZ, *(f"property uchar diffuse_{each}" for each in ("red", "green", "blue")), *FACE)
            + (POINTS.replace("\n", " 1 0 0\n") + "4 0 1 2 3").encode(),
            {},
            (1, 0, 0),
        ),
        (
            "a.ply",
            ply_header("ascii", *XYZ, *FACE, *(f"property float {each}" for each in ("red", "green", "blue")))
            + (POINTS + "4 0 1 2 3 0 1 0.2").encode(),
            {},
            (0, 255, 51),
        ),
        (
            "a.ply",
            ply_header("ascii", "comment TextureFile t.png", *XYZ, "property float s", "property float t", *FACE)
            + (POINTS.replace("\n", " 0 0\n") + "4 0 1 2 3").encode(),
            {"t.png": writers.image(RED)},
            (255, 0, 0),
        ),
    ],
    ids=lambda _: "",
)
def test_colours_and_textures(opened, name, content, others, color):
    scene = opened(name, content, others)
    assert tuple(color_of(scene)) == color and not scene.warnings


@pytest.mark.parametrize(
    ("name", "content", "color"),
    [
        *((f"t.{kind}", writers.image(RED, kind), (255, 0, 0)) for kind in ("PNG", "JPEG", "TGA", "BMP")),
        ("palette.png", writers.image(RED, mode="P"), (255, 0, 0)),
        ("grey-alpha.png", writers.image(np.full((2, 2, 2), (200, 51), np.uint8)), (40, 40, 40)),
        ("deep.png", writers.image(np.full((2, 2), 0x8080, np.uint16)), (128, 128, 128)),
    ],
    ids=lambda _: "",
)
def test_kinds_of_image(opened, name, content, color):
    scene = opened("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": f"newmtl m\nmap_Kd {name}", name: content})
    assert np.abs(np.subtract(color_of(scene), color)).max() <= (name == "t.JPEG")


@pytest.mark.parametrize(
    ("groups", "crease", "smooth"),
    [
        (("", ""), 40, True),
        (("", ""), 20, False),
        (("s 1", "s 2"), 40, False),
        (("s 1", ""), 20, True),
        (("s off", ""), 40, False),
    ],
)
def test_smoothing_groups_and_the_crease_angle(opened, groups, crease, smooth):
    scene = opened("a.obj", "v 0 0 0\nv 0 1 0\nv -1 0 0\nv 1 0 0.5\n{}\nf 1 2 3\n{}\nf 2 1 4".format(*groups)).updated(
        {"object.0.crease": crease}
    )
    mesh = scene.arrangement.items[0].mesh
    assert np.allclose(*mesh.normals[mesh.indices[(0, 1), (0, 1)]]) == smooth


def textured_gltf(**material):
    file = Gltf(
        SQUARE,
        [0, 1, 2, 0, 2, 3],
        TEXCOORD_0=np.full((4, 2), 0.25, np.float32),
        COLOR_0=np.full((4, 4), (255, 255, 51, 255), np.uint8),
    )
    texels = np.array([[(255, 0, 255, 255), (0, 255, 0, 102)], [(0, 0, 0, 255)] * 2], np.uint8)
    file.document |= {
        "images": [{"uri": writers.data_uri(writers.image(texels))}],
        "textures": [{"source": 0, "sampler": 0}],
        "samplers": [{"wrapS": 33071, "magFilter": 9728}],
    }
    reference = {"index": 0, "extensions": {"KHR_texture_transform": {"offset": [material.pop("shift", 0), 0]}}}
    file.document["materials"] = [{"pbrMetallicRoughness": {"baseColorTexture": reference}, **material}]
    file.primitive["material"] = 0
    return file


@pytest.mark.parametrize(
    ("material", "color"),
    [
        ({}, [255, 0, 124]),  # the vertices' linear blue of 0.2
        ({"shift": 2}, [0, 255, 0]),
        ({"shift": 2, "alphaMode": "BLEND"}, [0, 102, 0]),
        ({"shift": 2, "alphaMode": "MASK"}, [0, 0, 0]),
    ],
)
def test_gltf_materials(opened, material, color):
    assert color_of(opened("a.glb", textured_gltf(**material).glb())) == color


def test_gltf_double_sided_is_spared_from_culling(opened):
    scenes = [
        opened("a.glb", textured_gltf(doubleSided=spared).glb()).updated({"render.cull": "back"})
        for spared in (False, True)
    ]
    assert [item_draws(each).every[0].state.cull for each in scenes] == [1, 0]


def test_gltf_nodes_instancing_sparse_accessors_and_uris(opened):
    file = Gltf(SQUARE[:3])
    sparse = {
        "count": 1,
        "indices": {"bufferView": file.view(np.uint8([2])), "componentType": 5121},
        "values": {"bufferView": file.view(np.float32([2, 4, 0]))},
    }
    file.document["accessors"][0]["sparse"] = sparse
    copies = {
        "EXT_mesh_gpu_instancing": {"attributes": {"TRANSLATION": file.accessor(np.float32([(0, 0, 0), (0, 0, 3)]))}}
    }
    file.document["nodes"] = [
        {"children": [1], "translation": [0, 1, 0]},
        {"mesh": 0, "scale": [-1, 1, 1], "extensions": copies},
    ]
    scene = opened("a.gltf", file.text("my%20data.bin"), {"my data.bin": file.binary})
    facts = describe(scene)
    assert (facts["triangles"], facts["area"], facts["bounds"]) == (2, 8, [[-2, 1, 0], [0, 5, 3]])
    assert item_draws(scene).every[0].state.clockwise_front


def test_a_skinned_mesh_stands_where_its_joints_put_it(opened):
    file, lowered = Gltf(SQUARE[:3]), np.eye(4, dtype=np.float32)
    lowered[3, 1] = -1
    file.document["skins"] = [{"joints": [1], "inverseBindMatrices": file.accessor(lowered.reshape(1, 16))}]
    file.document["accessors"][-1]["type"] = "MAT4"
    file.document["nodes"] = [{"mesh": 0, "skin": 0, "scale": [9, 9, 9]}, {"translation": [0, 5, 0]}]
    file.document["scenes"] = [{"nodes": [0, 1]}]
    assert describe(opened("a.gltf", file.text()))["bounds"] == [[0, 4, 0], [2, 6, 0]]


def test_draco(opened):
    import DracoPy

    file = Gltf(SQUARE, [0, 1, 2, 0, 2, 3])
    packed = file.view(np.frombuffer(DracoPy.encode(np.float32(SQUARE), np.array([[0, 1, 2], [0, 2, 3]])), np.uint8))
    file.primitive["extensions"] = {"KHR_draco_mesh_compression": {"bufferView": packed, "attributes": {"POSITION": 0}}}
    for accessor in file.document["accessors"]:
        del accessor["bufferView"]
    assert describe(opened("a.glb", file.glb()))["area"] == pytest.approx(4, rel=1e-3)
    file.document["bufferViews"][packed]["byteLength"] = 20
    with pytest.raises(viewer.RastertwinError, match="Draco"):
        opened("a.glb", file.glb())


@pytest.mark.parametrize("name", ["a.npz", "a.npy"])
def test_a_course_s_triangle_list(opened, name):
    vertices = np.array([(10, 10, 5), (100, 10, 5), (10, 100, 5), (300, 300, 1.0)])
    image = viewer.render(opened(name, writers.WRITERS[name](vertices, np.array([[0, 1, 2], [3, 3, 3]]))))
    assert image.shape == (512, 512, 4) and image[20, 20].tolist() == [255, 0, 0, 255] and (image[200:] == 255).all()


def test_a_small_model_far_from_the_origin_keeps_its_shape(opened):
    vertices = SQUARE * 0.001 + 4e6
    header = ply_header("binary_little_endian", *(line.replace("float", "double") for line in XYZ), *FACE)
    for name, content in (
        ("a.obj", writers.obj(vertices, np.array([[0, 1, 2]]))),
        ("a.ply", header + vertices.tobytes() + struct.pack("<B3i", 3, 0, 1, 2)),
    ):
        assert np.allclose(
            world_triangles(opened(name, content).arrangement.subjects)[0], vertices[:3], rtol=0, atol=1e-8
        )


@pytest.mark.parametrize(
    ("name", "content", "others", "warning"),
    [
        ("a.obj", "mtllib gone.mtl\n" + MAPPED, {}, "gone.mtl"),
        ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": "newmtl m\nmap_Kd gone.png"}, "gone.png"),
        ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": "newmtl m\nmap_Kd t.png", "t.png": "no image"}, "t.png"),
        ("a.ply", writers.ply(SQUARE, [[0, 1, 2]]) + b"3 0 2 3", {}, "more data than its header"),
        ("a.obj", V + "v nan 0 0\nf 1 2 3\nf 1 2 5", {}, "not finite"),
        ("a.obj", V + "vn -1.#IND00 1.#QNAN0 1.#INF # why\nf 1//1 2//1 3//1", {}, "normals are not finite"),
        ("a.obj", V + "f 1// 2//\nl 1\nf 1 2 3", {}, "line 5: 'f' has fewer than 3 corners"),
        ("a.obj", "mtllib x.mtl\n" + MAPPED, {"x.mtl": "newmtl m\nd 0"}, "'m' is wholly transparent"),
        ("a.stl", writers.binary_stl(SQUARE, np.array([[0, 1, 2]])) + bytes(50), {}, "more data than its 1 tri"),
        (
            "a.gltf",
            Gltf(SQUARE[:3]).text().replace(b'{"asset"', b'{"extensionsUsed": ["EXT_odd"], "asset"'),
            {},
            "EXT_odd",
        ),
    ],
    ids=lambda _: "",
)
def test_what_is_left_out_is_said(opened, cli, name, content, others, warning):
    facts = describe(opened(name, content, others))
    assert facts["triangles"] and warning in " ".join(facts["warnings"])
    assert warning in cli("info", name)[1] and warning in cli("render", name, "--size", "8x8", "-o", "out.png")[2]
