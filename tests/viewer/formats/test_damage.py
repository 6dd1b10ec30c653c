"""Round trips, files as people save them, and bad input."""

import io
import os
import pickle
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from tests.helpers import needs_posix, world_triangles
from tests.viewer.formats import writers
from tests.viewer.formats.writers import MESH_WRITERS, WRITERS, Gltf
from viewer.errors import RastertwinError
from viewer.scene.info import describe

SEEDS = st.integers(0, 2**32)
TRIANGLE = np.eye(3), np.array([[0, 1, 2]])


def random_mesh(rng):
    vertices = np.float32(rng.normal(size=(rng.integers(3, 20), 3)) * 10.0 ** rng.integers(-4, 5))
    return vertices, np.array([rng.permutation(len(vertices))[:3] for _ in range(rng.integers(1, 20))])


@pytest.mark.parametrize("name", MESH_WRITERS)
@given(seed=SEEDS)
def test_random_meshes_come_back(opened, name, seed):
    vertices, faces = random_mesh(np.random.default_rng(seed))
    read = world_triangles(opened(name, WRITERS[name](vertices, faces)).arrangement.subjects).reshape(-1, 9)
    # Doubled faces move to a part of their own, so the order may change.
    in_order = [sorted(np.float32(each).tolist()) for each in (read, vertices[faces].reshape(-1, 9))]
    assert np.allclose(*in_order, rtol=1e-6, atol=0)


@pytest.mark.parametrize("name", WRITERS)
@given(seed=SEEDS)
def test_a_damaged_file_is_a_model_or_a_clear_error(opened, name, seed):
    rng = np.random.default_rng(seed)
    content = bytearray(WRITERS[name](*random_mesh(rng)))
    for at in rng.integers(min(len(content), rng.choice([300, 10**6])), size=rng.integers(1, 4)):
        content[at : at + rng.choice([0, 1, 1, 4, 10**6])] = [
            b"",
            b"-",
            b"9",
            b"\n",
            b" ",
            b"e99",
            b"\xff\xff\xff\x7f",
            b"[",
            rng.bytes(1),
        ][rng.integers(9)]
    try:
        scene = opened(name, bytes(content))
    except RastertwinError as error:
        assert name in str(error)
    else:
        assert np.isfinite(describe(scene)["area"]) and viewer.render(scene, size=(8, 6)).shape == (6, 8, 4)


@pytest.mark.parametrize("name", ["a.obj", "a.off", "ascii.ply", "ascii.stl", "a.gltf"])
@pytest.mark.parametrize(
    ("encoding", "newline"),
    [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("latin-1", "\r"), ("utf-8", " \n\n")],
)
def test_as_people_save_them(opened, name, encoding, newline):
    text = (
        WRITERS[name](*TRIANGLE)
        .decode()
        .replace("\n", " # café\n" if name[-3:] in ("obj", "off") else "\n")
        .replace(" ", "\t")
    )
    scene = opened(name.upper(), text.replace("\n", newline).encode(encoding))
    assert (world_triangles(scene.arrangement.subjects) == np.eye(3)).all()


def gltf_with(**document):
    file = Gltf(*TRIANGLE)
    file.document |= document
    return file.text()


def hostile_npy():
    class Runs:
        def __reduce__(self):
            return os.system, ("touch ran",)

    file = io.BytesIO()
    np.lib.format.write_array_header_1_0(file, {"descr": "|O", "fortran_order": False, "shape": ()})
    return file.getvalue() + pickle.dumps(Runs())


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.obj", "", "empty"),
        ("a.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9", "line 4: index 9 is out of range"),
        ("a.obj", "v 0 0 0\nv 1,5 0 0\nv 0 1 0\nf 1 2 3", "line 2: '1,5' has a decimal comma"),
        ("a.obj", "v 0 0 0\nv 1 0", "line 2"),
        ("a.glb", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n", "Git LFS"),
        ("a.blend", "BLENDER", "unknown format"),
        ("a.fbx", "Kaydara", "damaged"),
        ("a.obj", "<!DOCTYPE html><html></html>", "web page"),
        ("a.stl", "Not found. " * 20, "it is text, but has no facets"),
        ("a.glb", Gltf(*TRIANGLE).glb()[:-9], "truncated"),
        ("a.stl", writers.binary_stl(*TRIANGLE)[:-9], "truncated"),
        ("a.ply", writers.ply(*TRIANGLE, "<")[:-3], "truncated"),
        ("a.ply", writers.ply(*TRIANGLE, "<").replace(b"vertex 3", b"vertex 2000000000"), "limit"),
        ("a.off", "OFF\n2000000000 1 0\n0 0 0", "limit"),
        ("a.gltf", gltf_with(nodes=[{"children": [1]}, {"children": [0], "mesh": 0}]), "cycle|twice|deep"),
        (
            "a.gltf",
            gltf_with(nodes=[*({"children": [index + 1] * 2} for index in range(60)), {"mesh": 0}]),
            "limit|twice",
        ),
        ("a.gltf", Gltf(*TRIANGLE).text("https://example.invalid/a.bin"), "network"),
        ("a.gltf", Gltf(*TRIANGLE).text("/dev/zero"), "missing|regular"),
        ("a.gltf", "[" * 100_000, "not valid glTF"),
        ("a.npy", hostile_npy(), "only plain arrays"),
    ],
    ids=lambda _: "",
)
def test_bad_files_are_named(opened, cli, name, content, cause):
    with pytest.raises(RastertwinError, match=f"{name}.*({cause})"):
        opened(name, content)
    status, _, err = cli("info", name)
    assert (status, err.count("\n"), os.listdir()) == (2, 1, [name])


@needs_posix
def test_a_pipe_is_never_opened(opened, tmp_path):
    for name in ("pipe.obj", "pipe.mtl"):
        os.mkfifo(tmp_path / name)
    with pytest.raises(RastertwinError, match="not a regular file"):
        viewer.load(tmp_path / "pipe.obj")
    assert "pipe.mtl" in opened("a.obj", b"mtllib pipe.mtl\n" + writers.obj(*TRIANGLE)).warnings[0]


def test_a_huge_image_is_refused_from_its_header(opened):
    png = bytearray(writers.image(np.zeros((1, 1), np.uint8)))
    png[16:24] = struct.pack(">II", 60_000, 60_000)
    png[29:33] = struct.pack(">I", zlib.crc32(png[12:29]))
    with pytest.raises(RastertwinError, match=r"huge\.png.*limit"):
        opened("a.toml", "[[object]]\nshape = 'quad'\nmaterial.texture = 'huge.png'", {"huge.png": bytes(png)})
