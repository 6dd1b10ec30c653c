"""Files that should open, in zips and through compiled libraries too, and refusals that name the true cause."""

import os
import struct
import zipfile

import numpy as np
import pytest

import viewer
from tests.viewer.formats import writers
from tests.viewer.formats.looks import FACES, MAPPED, ORANGE, SQUARE, UNLIT, VERTICES, middle, near, plain
from tests.viewer.formats.scene_writers import collada, fbx, three_ds, three_mf, zipped
from tests.viewer.formats.writers import Gltf
from viewer.formats import folders
from viewer.formats.limits import FormatError
from viewer.formats.native import fbx_media, isolation, threemf
from viewer.scene.info import describe

STL = writers.ascii_stl(SQUARE, FACES)
PLY = writers.ply(SQUARE, FACES)
HEADER, BODY = PLY.split(b"end_header\n")
HEADER += b"end_header\n"
COLOR, IMAGE = [channel / 255 for channel in ORANGE], plain(ORANGE)
TEXTURED = {"a.obj": MAPPED, "a.mtl": "newmtl m\nmap_Kd t.png", "t.png": IMAGE}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.stl", STL.replace(b"endsolid", b"end solid").replace(b"endloop", b"end loop")),
        ("a.stl", STL.replace(b"solid a\n", b"solid a\0\n")),
        ("a.stl", STL.replace(b"vertex ", b"vertex\0", 1)),
        ("a.obj", VERTICES + "vt\nf 1/1 2/1 3/1 4/1"),
        ("a.ply", HEADER + b"comment the vertices\n" + BODY.replace(b"\n", b" { a note }\n// another\n", 1)),
        ("a.ply", HEADER + BODY.replace(b"\n", b" 230 120 30\n")),
        ("a.ply", HEADER + BODY.replace(b"\n", b" ")),
        ("a.vrm", Gltf(SQUARE, FACES).glb()),
        ("download.bin", Gltf(SQUARE, FACES).glb()),
    ],
    ids=lambda _: "",
)
def test_odd_files_open(opened, name, content):
    scene = opened(name, content)
    assert describe(scene)["bounds"] == [[-1, -1, 0], [1, 1, 0]] and describe(scene)["area"] == 4
    assert middle(scene, UNLIT) == [204] * 3


def test_an_odd_mtl_line_costs_only_itself(opened):
    scene = opened("a.obj", MAPPED, {"a.mtl": "newmtl a\nTr 0.4 illum 3\nKs 0,5 0,5 0,5\nnewmtl m\nNs high\nKd 1 0 0"})
    assert middle(scene, UNLIT) == [255, 0, 0] and "line 2" in scene.warnings[0]


def test_a_zip_is_read_in_place(opened, tmp_path):
    files = {
        "__MACOSX/m/._a.obj": "junk",
        "m/source/a.obj": MAPPED,
        "m/source/A.MTL": "newmtl m\nmap_Kd C:\\art\\textures\\t.png",
        "m/old/t.png": plain([0, 0, 0]),
        "m/textures/t.png": IMAGE,
    }
    scene = opened("a.zip", zipped(files))
    assert middle(scene, UNLIT) == ORANGE and not scene.warnings and os.listdir(tmp_path) == ["a.zip"]
    file = Gltf(SQUARE, FACES)
    several = opened("a.zip", zipped({"a.stl": STL, "b/a.gltf": file.text("a.bin"), "b/a.bin": file.binary}))
    assert describe(several)["area"] == 4 and "'b/a.gltf' is shown" in several.warnings[0]


@pytest.mark.parametrize("name", ["t.png", "../t.png", "{folder}/t.png"])
def test_a_zip_never_reaches_outside_itself(opened, tmp_path, name):
    files = {"a.obj": MAPPED, "a.mtl": "newmtl m\nmap_Kd " + name.format(folder=tmp_path)}
    scene = opened("inner/a.zip", zipped(files), {"t.png": IMAGE, "inner/t.png": IMAGE})
    assert describe(scene)["textures"] == 0 and "missing" in scene.warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.zip", zipped({"a.txt": "hello"}), "holds no model"),
        ("a.zip", zipped({"source/b.zip": zipped(TEXTURED)}), "open the archive 'b.zip'"),
        ("a.zip", zipped(TEXTURED)[:-30], "truncated or damaged"),
        ("a.zip", zipped(TEXTURED, zipfile.ZIP_BZIP2), "another method"),
        ("a.zip", zipped({"a.obj": bytes(2**20)}), "unpacked bytes are more than the limit"),
        ("a.3mf", zipped({"3D/3dmodel.model": bytes(2**20)}), "unpacked bytes are more than the limit"),
        ("a.stl", STL[:150] + bytes(300), "line 10: it holds a stray NUL"),
        ("a.dae", collada(COLOR)[:900], "damaged"),
        ("a.3ds", three_ds()[:70], "damaged"),
        ("a.3mf", zipped({"a.txt": "hello"}), "damaged"),
    ],
    ids=lambda _: "",
)
def test_a_refusal_names_its_cause(opened, monkeypatch, name, content, cause):
    monkeypatch.setattr(folders, "ZIP_ALLOWANCE", 1000)
    with pytest.raises(viewer.RastertwinError, match=cause):
        opened(name, content)


def test_meshopt_and_ktx2_are_named_alone(opened):
    file = Gltf(SQUARE, FACES)
    required = ["KHR_mesh_quantization", "KHR_texture_basisu", "EXT_meshopt_compression"]
    file.primitive["material"] = 0
    file.document |= {
        "extensionsUsed": required,
        "extensionsRequired": required,
        "materials": [{"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}}],
        "textures": [{"extensions": {"KHR_texture_basisu": {"source": 0}}}],
    }
    (warning,) = opened("a.glb", file.glb()).warnings
    assert "KTX2" in warning
    file.document["bufferViews"][0]["extensions"] = {"EXT_meshopt_compression": {"buffer": 1}}
    with pytest.raises(viewer.RastertwinError, match="meshopt") as refusal:
        opened("a.gltf", file.text().replace(b'"uri"', b'"unused"'))
    assert "quantization" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.dae", collada(COLOR)),
        ("a.dae", collada(texture="my%20t.png")),
        ("a.dae", collada(COLOR).encode("utf-16")),
        ("a.fbx", fbx(COLOR)),
        ("a.fbx", fbx((0.5, 0.5, 0.5), "..\\art\\t.png")),
        ("a.fbx", fbx(texture="inside.png", embedded=IMAGE)),
        ("a.3ds", three_ds(COLOR)),
        ("a.3ds", three_ds(texture="T.PNG")),
        ("a.3mf", three_mf(COLOR)),
        ("a.3mf", three_mf(COLOR, group="colorgroup")),
        ("a.3mf", three_mf(image=IMAGE)),
        ("a.zip", zipped({"a.dae": collada(texture="images/z.png"), "images/z.png": IMAGE})),
    ],
    ids=lambda _: "",
)
def test_library_formats_keep_their_instances_up_axis_and_colours(opened, name, content):
    scene = opened(name, content, {"t.png": IMAGE, "my t.png": IMAGE})
    facts = describe(scene)
    assert facts["triangles"] == 4 and np.allclose(facts["bounds"], [[-1, -1, -5], [1, 1, 0]], atol=1e-5)
    assert near(middle(scene, UNLIT | {"camera.eye": [0, 0, 5], "render.cull": "back"}), ORANGE)


def test_assimp_reads_3mf_where_lib3mf_is_missing(opened, monkeypatch):
    monkeypatch.setattr(threemf, "is_installed", lambda _: False)
    assert np.allclose(describe(opened("a.3mf", three_mf(COLOR)))["bounds"], [[-1, -1, -5], [1, 1, 0]])


def test_images_are_found_in_a_binary_fbx():
    def record(name, kind, value):
        return bytes([len(name)]) + name + kind + struct.pack("<I", len(value)) + value

    video = record(b"RelativeFilename", b"S", b"art\\T.png") + bytes(12) + record(b"Content", b"R", IMAGE)
    assert fbx_media.embedded_images(b"Kaydara FBX Binary  \0" + video) == {"t.png": IMAGE}


def test_a_library_s_crash_or_endless_wait_is_a_message(monkeypatch):
    import time

    with pytest.raises(FormatError, match="The reader crashed"):
        isolation.isolated(os._exit, 139, "The reader")
    monkeypatch.setattr(isolation, "NATIVE_SECONDS", 0.5)
    with pytest.raises(FormatError, match="did not finish"):
        isolation.isolated(time.sleep, 60, "The reader")
