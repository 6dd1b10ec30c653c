"""Small writers for each format, made from the specifications."""

import base64
import io
import json
import struct

import numpy as np
from PIL import Image

COMPONENTS = {"int8": 5120, "uint8": 5121, "int16": 5122, "uint16": 5123, "uint32": 5125, "float32": 5126}


def rows(values, prefix=""):
    return "".join(prefix + " ".join(map(repr, row)) + "\n" for row in np.asarray(values).tolist())


def obj(vertices, faces):
    return (rows(vertices, "v ") + rows(faces + 1, "f ")).encode()


def off(vertices, faces):
    return f"OFF\n{len(vertices)} {len(faces)} 0\n{rows(vertices)}{rows(faces, '3 ')}".encode()


def ply_header(encoding, *lines):
    return "\n".join(["ply", f"format {encoding} 1.0", *lines, "end_header\n"]).encode()


def ply(vertices, faces, order=None):
    lines = [
        f"element vertex {len(vertices)}",
        *(f"property float {axis}" for axis in "xyz"),
        f"element face {len(faces)}",
        "property list uchar int vertex_indices",
    ]
    if order is None:
        return (
            ply_header("ascii", *lines)
            + (rows(vertices) + "".join(rows([[len(face), *face]]) for face in faces)).encode()
        )
    body = np.asarray(vertices, order + "f4").tobytes() + b"".join(
        struct.pack(f"{order}B{len(face)}i", len(face), *face) for face in faces
    )
    return ply_header("binary_little_endian" if order == "<" else "binary_big_endian", *lines) + body


def ascii_stl(vertices, faces):
    facets = "".join(
        f"facet normal 0 0 0\n outer loop\n{rows(vertices[face], '  vertex ')} endloop\nendfacet\n" for face in faces
    )
    return f"solid a\n{facets}endsolid a\n".encode()


def binary_stl(vertices, faces):
    facets = b"".join(bytes(12) + np.float32(vertices[face]).tobytes() + bytes(2) for face in faces)
    return b"solid but binary".ljust(80) + struct.pack("<I", len(faces)) + facets


def image(texels, kind="PNG", mode=None):
    picture, file = Image.fromarray(texels), io.BytesIO()
    (picture.convert(mode) if mode else picture).save(file, kind, quality=100)
    return file.getvalue()


def data_uri(content):
    return "data:application/octet-stream;base64," + base64.b64encode(content).decode()


class Gltf:
    """One node with one primitive, until `document` is changed."""

    def __init__(self, vertices, faces=None, **attributes):
        self.binary = b""
        self.document = {
            "asset": {"version": "2.0"},
            "accessors": [],
            "bufferViews": [],
            "scenes": [{"nodes": [0]}],
            "nodes": [{"mesh": 0}],
        }
        self.primitive = {
            "attributes": {
                name: self.accessor(values) for name, values in {"POSITION": np.float32(vertices), **attributes}.items()
            }
        }
        if faces is not None:
            self.primitive["indices"] = self.accessor(np.uint16(faces).reshape(-1, 1), normalized=False)
        self.document["meshes"] = [{"primitives": [self.primitive]}]

    def view(self, values):
        self.document["bufferViews"].append({"buffer": 0, "byteOffset": len(self.binary), "byteLength": values.nbytes})
        self.binary += values.tobytes() + bytes(-values.nbytes % 4)
        return len(self.document["bufferViews"]) - 1

    def accessor(self, values, normalized=True):
        kind = {
            "componentType": COMPONENTS[values.dtype.name],
            "type": f"VEC{values.shape[1]}".replace("VEC1", "SCALAR"),
        }
        self.document["accessors"].append(
            {
                "bufferView": self.view(values),
                "count": len(values),
                "normalized": normalized and values.dtype.kind != "f",
                **kind,
            }
        )
        return len(self.document["accessors"]) - 1

    def text(self, uri=None):
        return json.dumps(
            self.document | {"buffers": [{"byteLength": len(self.binary), "uri": uri or data_uri(self.binary)}]}
        ).encode()

    def glb(self):
        text = json.dumps(self.document | {"buffers": [{"byteLength": len(self.binary)}]}).encode()
        text += b" " * (-len(text) % 4)
        chunks = (
            struct.pack("<I4s", len(text), b"JSON")
            + text
            + struct.pack("<I4s", len(self.binary), b"BIN\0")
            + self.binary
        )
        return struct.pack("<4sII", b"glTF", 2, 12 + len(chunks)) + chunks


def triangle_list(vertices, faces, pickled=False):
    arrays = {
        "verts2d": vertices[:, :2],
        "faces": faces,
        "vcolors": np.full((len(vertices), 3), (1, 0, 0.0)),
        "depth": vertices[:, 2],
    }
    file = io.BytesIO()
    np.save(file, arrays) if pickled else np.savez(file, **arrays)
    return file.getvalue()


MESH_WRITERS = {
    "a.obj": obj,
    "a.off": off,
    "ascii.ply": ply,
    "little.ply": lambda vertices, faces: ply(vertices, faces, "<"),
    "big.ply": lambda vertices, faces: ply(vertices, faces, ">"),
    "ascii.stl": ascii_stl,
    "binary.stl": binary_stl,
    "a.gltf": lambda vertices, faces: Gltf(vertices, faces).text(),
    "a.glb": lambda vertices, faces: Gltf(vertices, faces).glb(),
}
WRITERS = MESH_WRITERS | {
    "a.npz": triangle_list,
    "a.npy": lambda vertices, faces: triangle_list(vertices, faces, pickled=True),
}


def hdr_bytes(radiance, packed=True):
    """A Radiance file of linear colours, top row first. Packed rows begin with a run and go on byte by byte."""
    height, width = radiance.shape[:2]
    exponents = np.frexp(radiance.max(axis=2, keepdims=True))[1]
    pixels = np.dstack([np.rint(np.ldexp(radiance, 8 - exponents)).clip(0, 255), exponents + 128]).astype(np.uint8)
    header = f"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y {height} +X {width}\n".encode()
    if not packed:
        return header + pixels.tobytes()
    rows = []
    for row in pixels:
        rows.append(bytes([2, 2, width >> 8, width & 255]))
        for channel in row.T:
            rows.append(bytes([129, channel[0]]))
            rows += [bytes([len(each), *each]) for each in np.array_split(channel[1:], width // 128 + 1)]
    return header + b"".join(rows)
