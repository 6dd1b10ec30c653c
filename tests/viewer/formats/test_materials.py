"""Colours and materials come out as their makers meant."""

import json
import struct

import numpy as np
import pytest

import viewer
from tests.helpers import quad, scene_of
from tests.viewer.formats import writers
from tests.viewer.formats.looks import FACES, FROM_BEHIND, MAPPED, ORANGE, SQUARE, UNLIT, VERTICES, middle, near, plain
from tests.viewer.formats.writers import Gltf, ply_header
from viewer.scene.info import describe
from viewer.scene.saving import scene_text

LINEAR_ORANGE = [0.7913, 0.18782, 0.01298]
GLOSSINESS = "KHR_materials_pbrSpecularGlossiness"
DARK = {"light": [], "ambient": [0, 0, 0]}
ON_BLACK = UNLIT | {"floor": False, "background": [0, 0, 0]}


def gltf(material, *images, **attributes):
    file = Gltf(SQUARE, FACES, TEXCOORD_0=np.zeros((4, 2), np.float32), **attributes)
    file.primitive["material"] = 0
    file.document |= {
        "materials": [material],
        "images": [{"uri": writers.data_uri(plain(color))} for color in images],
        "textures": [{"source": index} for index in range(len(images))],
    }
    return file.glb()


def test_gltf_factors_and_vertex_colours_are_linear(opened):
    by_factor = gltf({"pbrMetallicRoughness": {"baseColorFactor": [*LINEAR_ORANGE, 1]}})
    by_vertices = gltf({}, COLOR_0=np.float32([LINEAR_ORANGE] * 4))
    by_texture = gltf({"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}, ORANGE)
    for content in (by_factor, by_vertices, by_texture):
        assert middle(opened("a.glb", content), UNLIT) == ORANGE
    assert middle(opened("a.glb", gltf({"emissiveFactor": LINEAR_ORANGE})), DARK) == ORANGE


@pytest.mark.parametrize("path", ["cpu", "gpu", "ray"])
@pytest.mark.parametrize("shading", ["flat", "gouraud", "phong"])
def test_emission_is_not_tinted_by_the_base_texture(gl, opened, path, shading):
    black = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}
    mapped = black | {"emissiveFactor": [1, 1, 1], "emissiveTexture": {"index": 1}}
    images = {"black.png": plain([0, 0, 0]), "orange.png": plain(ORANGE)}
    for scene in (
        opened("a.glb", gltf(black | {"emissiveFactor": LINEAR_ORANGE}, [0, 0, 0])),
        opened("a.glb", gltf(mapped, [0, 0, 0], ORANGE)),
        opened("a.obj", MAPPED, images | {"a.mtl": "newmtl m\nmap_Kd black.png\nKe 0 0 0\nmap_Ke orange.png"}),
        opened("a.obj", MAPPED, {"a.mtl": "newmtl m\nmap_Kd black.png\nKe 0.902 0.4706 0.1176"}),
    ):
        drawn = gl.picture(scene.updated({"render.shading": shading}), path, (81, 61))
        assert near(drawn.image[30, 40, :3].astype(int), ORANGE)


def test_a_scene_file_has_an_emission_map(tmp_path):
    (tmp_path / "glow.png").write_bytes(plain([200, 100, 40]))
    scene = scene_of(quad(diffuse=[0, 0, 0], emission_map=str(tmp_path / "glow.png")))
    (tmp_path / "a.toml").write_text(scene_text(scene, tmp_path))
    assert 'emission_map = "glow.png"' in (tmp_path / "a.toml").read_text()
    saved = viewer.load(tmp_path / "a.toml")
    assert middle(saved) == [200, 100, 40]
    assert middle(saved, {"object.0.material.emission": [0.5, 0, 1]}) == [100, 0, 40]
    assert middle(saved, {"render.textures": False}) == [0, 0, 0]


@pytest.mark.parametrize(
    ("material", "images"),
    [
        ({"pbrMetallicRoughness": {"baseColorFactor": [*LINEAR_ORANGE, 1], "roughnessFactor": 0.3}}, []),
        ({"extensions": {GLOSSINESS: {"diffuseFactor": [0, 0, 0, 1], "specularFactor": LINEAR_ORANGE}}}, []),
        (
            {"extensions": {GLOSSINESS: {"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}}}},
            [[0, 0, 0], ORANGE],
        ),
        # These two are no metals, though one has the default specular colour of white.
        ({"extensions": {GLOSSINESS: {"diffuseTexture": {"index": 0}}}}, [ORANGE]),
        (
            {"extensions": {GLOSSINESS: {"diffuseTexture": {"index": 0}, "specularGlossinessTexture": {"index": 1}}}},
            [ORANGE, [56, 56, 56]],
        ),
    ],
)
def test_metals_have_their_colour(opened, material, images):
    scene = opened("a.glb", gltf(material, *images))
    assert near(middle(scene, UNLIT), ORANGE) and middle(scene)[0] > 150


def test_a_metal_in_mtl_has_its_colour_but_black_plastic_stays_black(opened):
    assert middle(opened("a.obj", MAPPED, {"a.mtl": "newmtl m\nKd 0 0 0\nKs 1 .8 .4"}), UNLIT) == [255, 204, 102]
    assert middle(opened("a.obj", MAPPED, {"a.mtl": "newmtl m\nKd 0 0 0\nKs .5 .5 .5"}), UNLIT) == [0, 0, 0]


@pytest.mark.parametrize(
    ("glass", "images", "level"),
    [
        ({"transmissionFactor": 1}, [], 64),
        ({"transmissionFactor": 0}, [], 255),
        ({"transmissionFactor": 1, "transmissionTexture": {"index": 0}}, [[255, 0, 0]], 64),
        ({"transmissionFactor": 1, "transmissionTexture": {"index": 0}}, [[0, 255, 255]], 255),
    ],
)
def test_transmission_is_see_through(opened, glass, images, level):
    scene = opened("a.glb", gltf({"extensions": {"KHR_materials_transmission": glass}}, *images))
    assert near(middle(scene, ON_BLACK), level)


def test_a_single_sided_material_is_culled_when_opened_directly(opened):
    seen = [middle(opened("a.glb", gltf({"doubleSided": both})), ON_BLACK | FROM_BEHIND) for both in (False, True)]
    assert seen == [[0, 0, 0], [255, 255, 255]]


@pytest.mark.parametrize(
    ("lines", "level"), [("Tr 1", 255), ("Tr 0", 255), ("Tr 0.8", 51), ("Tr 1\nd 0.2", 51), ("d 1\nTr 1", 255)]
)
def test_tr_1_without_d_is_opaque(opened, lines, level):
    assert middle(opened("a.obj", MAPPED, {"a.mtl": f"newmtl m\nKd 1 1 1\n{lines}"}), ON_BLACK) == [level] * 3


def test_only_a_stock_ambient_colour_is_dropped(opened):
    def lit(line):
        return middle(opened("a.obj", MAPPED, {"a.mtl": f"newmtl m\nKd .8 0 0\n{line}"}))

    assert lit("Ka 1 1 1") == lit("Ka 0 0 0") == lit("Ka 20 20 20") == lit("")
    assert lit("Ka 0 0 1")[2] == 64


def test_a_texture_is_left_off_faces_without_uvs(opened):
    others = {"a.mtl": "newmtl m\nKd 1 1 1\nmap_Kd t.png", "t.png": plain(ORANGE)}
    scene = opened("a.obj", MAPPED.replace("f 1/1 2/1 3/1 4/1", "f 1/1 2/1 3/1\nf 1 3 4"), others)
    front = UNLIT | {"camera.eye": [0, 0, 5]}
    assert middle(scene, front | {"camera.target": [0.5, -0.5, 0]}) == ORANGE
    assert middle(scene, front | {"camera.target": [-0.5, 0.5, 0]}) == [255, 255, 255]
    assert middle(scene, front | {"camera.target": [-0.5, 0.5, 0], "object.0.material.mapping": "planar"}) == ORANGE
    assert "no UVs" in scene.warnings[0]


@pytest.mark.parametrize(
    ("header", "attribute", "color"),
    [
        (b"COLOR=\0\0\xff\xff", 31, [255, 0, 0]),
        (b"COLOR=\0\0\xff\xff", 0x8000 | 31, [0, 0, 255]),
        (b"STLB COLOR=\0\xff\0\xff", 0, [0, 255, 0]),
        (b"VisCAM", 0x8000 | 31, [0, 0, 255]),
        (b"VisCAM", 0x8000 | 31 << 10, [255, 0, 0]),
        (b"plain", 0x2020, [204, 204, 204]),
    ],
)
def test_stl_facet_colours(opened, header, attribute, color):
    facets = b"".join(bytes(12) + np.float32(SQUARE[face]).tobytes() + struct.pack("<H", attribute) for face in FACES)
    assert middle(opened("a.stl", header.ljust(80) + struct.pack("<I", 2) + facets), UNLIT) == color


def test_splats_and_coloured_points_keep_their_colour(opened):
    def cloud(kind, names, values):
        columns = [f"property float {name}" for name in ("x", "y", "z", "nx", "ny", "nz")]
        header = ply_header("ascii", "element vertex 5", *columns, *(f"property {kind} {name}" for name in names))
        return header + writers.rows([[*point, 0, 0, -1, *values] for point in [*SQUARE.tolist(), (0, 0, 0)]]).encode()

    harmonics = (np.divide(ORANGE, 255) - 0.5) / 0.28209479
    assert middle(opened("a.ply", cloud("float", ["f_dc_0", "f_dc_1", "f_dc_2"], harmonics))) == ORANGE
    assert middle(opened("a.ply", cloud("uchar", ["red", "green", "blue"], ORANGE))) == ORANGE


def test_zbrush_polypaint(opened):
    content = VERTICES + "#MRGB " + "ffe6781e" * 3 + "\n#MRGB 00E6781E\nf 1 2 3 4"
    assert middle(opened("a.obj", content), UNLIT) == ORANGE


@pytest.mark.parametrize("kind", ["DDS", "TGA", "TIFF", "SGI", "PCX", "JPEG2000", "BMP"])
def test_texture_formats(opened, kind):
    scene = opened("a.obj", MAPPED, {"a.mtl": "newmtl m\nmap_Kd image", "image": plain(ORANGE, kind)})
    assert middle(scene, UNLIT) == ORANGE


def test_a_texture_whose_alpha_was_never_filled_in_is_opaque(opened):
    scene = opened("a.obj", MAPPED, {"a.mtl": "newmtl m\nmap_Kd t.tga", "t.tga": plain([*ORANGE, 0], "TGA")})
    assert middle(scene, UNLIT) == ORANGE


def test_other_maps_are_kept_and_listed(opened, cli, tmp_path):
    material = {
        "normalTexture": {"index": 0},
        "occlusionTexture": {"index": 1},
        "pbrMetallicRoughness": {"metallicRoughnessTexture": {"index": 1}},
        "extensions": {"KHR_materials_specular": {"specularTexture": {"index": 1}}},
    }
    maps = opened("a.glb", gltf(material, [128, 128, 255], ORANGE)).arrangement.items[0].part.material.maps
    assert maps["normal"].layer.texture.texels[0, 0].tolist() == [128, 128, 255, 255]
    facts = json.loads(cli("info", tmp_path / "a.glb", "--json")[1])
    assert facts["unused_maps"] == ["metal-roughness", "normal", "occlusion", "specular"] and facts["textures"] == 0
    assert "classic pipeline does not use" in cli("info", tmp_path / "a.glb")[1]
    others = {"a.mtl": "newmtl m\nmap_Bump -bm 1 n.png\nmap_Ks n.png", "n.png": plain(ORANGE)}
    assert describe(opened("a.obj", MAPPED, others))["unused_maps"] == ["normal", "specular"]
