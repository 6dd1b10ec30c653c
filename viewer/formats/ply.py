"""Stanford PLY."""

import math
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Layer
from cpu_pipeline.compiler.arrays import Array

from .limits import FormatError
from .model import FileMaterial, Part, Reading, recentred, unit_colors
from .ply_tables import Element, PlyFile
from .polygons import strips, triangulate

_NORMALS = ("nx ny nz", "normal_x normal_y normal_z")
_UVS = ("s t", "u v", "texture_u texture_v", "texture_s texture_t")
_COLORS = ("red green blue", "diffuse_red diffuse_green diffuse_blue", "r g b")
_ALPHAS = ("alpha", "diffuse_alpha", "a")
_INDEX_LISTS = ("vertex_indices", "vertex_index")
_SPLAT_COLORS = ("f_dc_0 f_dc_1 f_dc_2",)
CONSTANT_HARMONIC = 0.5 / math.sqrt(math.pi)

Attributes = dict[str, Array]  # by the names of a Mesh's fields


class Piece(NamedTuple):
    """The faces, the strips, the edges or the points of a file."""

    attributes: Attributes
    indices: Array
    textures: Array | None = None  # each primitive's number among the texture files


def _names(element: Element, choices: tuple[str, ...]) -> list[str]:
    scalars = element.values.keys() - element.sizes.keys()
    return next((choice.split() for choice in choices if set(choice.split()) <= scalars), [])


def _table(element: Element, choices: tuple[str, ...]) -> Array | None:
    names = _names(element, choices)
    return np.column_stack([element.values[name] for name in names]) if names else None


def _colors(element: Element) -> Array | None:
    if not (names := _names(element, _COLORS)):
        # A Gaussian splat keeps its colour as spherical harmonics, of which the constant one is the mean.
        harmonics = _table(element, _SPLAT_COLORS)
        return None if harmonics is None else (0.5 + CONSTANT_HARMONIC * harmonics).clip(0, 1)
    kind = element.type_of(names[0])
    full = None if kind.kind == "f" else 65535 if kind == np.uint16 else 255
    return unit_colors(np.column_stack([element.values[name] for name in names + _names(element, _ALPHAS)]), full)


def _checked(ply: PlyFile, element: Element, values: Array, sizes: Array, lowest: int = 0) -> Array:
    count = ply.elements["vertex"].count
    wrong = ~((values >= lowest) & (values < count))
    if wrong.any():
        row = int(np.searchsorted(np.cumsum(sizes), wrong.argmax(), side="right"))
        cause = (
            f"index {values[wrong.argmax()]:.0f} of {element.name} {row} is out of range: there are {count} vertices"
        )
        raise FormatError(cause, ply.line_of(element, row))
    return values.astype(np.int32)


def _index_list(ply: PlyFile, element: Element, lowest: int = 0) -> tuple[Array, Array]:
    name = next((name for name in (*_INDEX_LISTS, *element.sizes) if name in element.sizes), None)
    if name is None:
        raise FormatError(f"the '{element.name}' element has no list of vertex indices")
    return _checked(ply, element, element.values[name], element.sizes[name], lowest), element.sizes[name]


def _unwelded(arrays: Attributes, indices: Array, **of_corners: Array | None) -> Piece:
    """Give each corner its own vertex, if primitives bring colours or coordinates of their own."""
    given = _present(**of_corners)
    if not given:
        return Piece(arrays, indices)
    copied = {name: values[indices.ravel()] for name, values in arrays.items()}
    return Piece(copied | given, np.arange(indices.size).reshape(indices.shape))


def _present(**arrays: Array | None) -> Attributes:
    return {name: values for name, values in arrays.items() if values is not None}


def _faces(ply: PlyFile, face: Element, arrays: Attributes) -> Piece:
    corners, sizes = _index_list(ply, face)
    places, owners = triangulate(arrays["positions"], corners, sizes)
    colors, uvs = None if "colors" in arrays else _colors(face), None
    if "texcoord" in face.sizes and (mapped := face.sizes["texcoord"] == 2 * sizes).any():
        uvs = np.zeros((len(corners), 2))
        uvs[mapped.repeat(sizes)] = face.values["texcoord"][mapped.repeat(face.sizes["texcoord"])].reshape(-1, 2)
        uvs = uvs[places.ravel()]
    corner_colors = None if colors is None else colors[owners].repeat(3, axis=0)
    textures = face.values["texnumber"][owners] if _names(face, ("texnumber",)) else None
    return _unwelded(arrays, corners[places], colors=corner_colors, uvs=uvs)._replace(textures=textures)


def _strips(ply: PlyFile, element: Element) -> Array:
    """List the strips' triangles. -1 starts a new strip, and a triangle with a repeated corner only joins two."""
    corners, sizes = _index_list(ply, element, lowest=-1)
    cuts = np.unique(np.concatenate([[0], np.cumsum(sizes), np.flatnonzero(corners < 0) + 1]))
    triangles = corners[strips(np.diff(cuts))]
    return triangles[(triangles >= 0).all(axis=1) & (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def read_ply(data: bytes, reading: Reading) -> list[Part]:
    ply = PlyFile(data)
    reading.progress(0.6)
    if ply.has_extra_columns:
        reading.warn("its rows hold more numbers than its header declares; those columns are left out")
    if ply.has_leftovers:
        reading.warn("it holds more data than its header declares; the rest is left out")
    vertex = ply.elements.get("vertex")
    if vertex is None or (positions := _table(vertex, ("x y z",))) is None:
        raise FormatError("it has no vertices with x, y and z")
    positions, matrix = recentred(positions)
    arrays = _present(
        positions=positions, normals=_table(vertex, _NORMALS), uvs=_table(vertex, _UVS), colors=_colors(vertex)
    )

    pieces = []
    if face := ply.elements.get("face"):
        pieces.append(_faces(ply, face, arrays))
    if element := ply.elements.get("tristrips"):
        pieces.append(Piece(arrays, _strips(ply, element)))
    if (edge := ply.elements.get("edge")) and (ends := _table(edge, ("vertex1 vertex2", "v1 v2"))) is not None:
        segments = _checked(ply, edge, ends.ravel(), np.full(len(ends), 2)).reshape(-1, 2)
        colors = _colors(edge)
        pieces.append(_unwelded(arrays, segments, colors=None if colors is None else colors.repeat(2, axis=0)))
    if not pieces:
        pieces.append(Piece(arrays, np.arange(vertex.count)[:, None]))

    materials = [FileMaterial(layer=Layer(reading.texture(name))) for name in ply.texture_files]
    parts = []
    for attributes, indices, textures in pieces:
        for number in [0] if textures is None else np.unique(textures).tolist():
            mesh = reading.mesh(indices=indices if textures is None else indices[textures == number], **attributes)[0]
            material = materials[int(number)] if 0 <= number < len(materials) else FileMaterial()
            parts.append(Part(mesh, material, matrix, face_colors=mesh.colors is not None and "colors" not in arrays))
    return parts
