"""Stanford PLY."""

from typing import Any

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


def _names(element: Element, choices: tuple[str, ...]) -> list[str]:
    scalars = element.values.keys() - element.sizes.keys()
    return next((choice.split() for choice in choices if set(choice.split()) <= scalars), [])


def _table(element: Element, choices: tuple[str, ...]) -> Array | None:
    names = _names(element, choices)
    return np.column_stack([element.values[name] for name in names]) if names else None


def _colors(element: Element) -> Array | None:
    if not (names := _names(element, _COLORS)):
        return None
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


def _unwelded(arrays: dict[str, Any], indices: Array, **own: Array | None) -> tuple[dict[str, Any], Array]:
    """Where faces bring colours or coordinates of their own, each corner needs its own vertex."""
    if all(values is None for values in own.values()):
        return arrays, indices
    copied = {name: values[indices.ravel()] for name, values in arrays.items() if values is not None}
    given = {name: values for name, values in own.items() if values is not None}
    return copied | given, np.arange(indices.size).reshape(indices.shape)


def _faces(ply: PlyFile, face: Element, arrays: dict[str, Any]) -> tuple[dict[str, Any], Array, Array | None]:
    corners, sizes = _index_list(ply, face)
    places, owners = triangulate(arrays["positions"], corners, sizes)
    colors, uvs = _colors(face) if arrays["colors"] is None else None, None
    if "texcoord" in face.sizes and (mapped := face.sizes["texcoord"] == 2 * sizes).any():
        uvs = np.zeros((len(corners), 2))
        uvs[mapped.repeat(sizes)] = face.values["texcoord"][mapped.repeat(face.sizes["texcoord"])].reshape(-1, 2)
        uvs = uvs[places.ravel()]
    own_colors = None if colors is None else colors[owners].repeat(3, axis=0)
    textures = face.values["texnumber"][owners] if _names(face, ("texnumber",)) else None
    return *_unwelded(arrays, corners[places], colors=own_colors, uvs=uvs), textures


def _strips(ply: PlyFile, element: Element) -> Array:
    """-1 starts a new strip, as each row does. A triangle with a repeated corner only joins two strips."""
    corners, sizes = _index_list(ply, element, lowest=-1)
    cuts = np.unique(np.concatenate([[0], np.cumsum(sizes), np.flatnonzero(corners < 0) + 1]))
    triangles = corners[strips(np.diff(cuts))]
    return triangles[(triangles >= 0).all(axis=1) & (triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]


def read_ply(data: bytes, reading: Reading) -> list[Part]:
    ply = PlyFile(data)
    reading.progress(0.6)
    if ply.has_leftovers:
        reading.warn("it holds more data than its header declares; the rest is left out")
    vertex = ply.elements.get("vertex")
    if vertex is None or (positions := _table(vertex, ("x y z",))) is None:
        raise FormatError("it has no vertices with x, y and z")
    positions, matrix = recentred(positions)
    arrays = {
        "positions": positions,
        "normals": _table(vertex, _NORMALS),
        "uvs": _table(vertex, _UVS),
        "colors": _colors(vertex),
    }

    pieces: list[tuple[dict[str, Any], Array, Array | None]] = []
    if face := ply.elements.get("face"):
        pieces.append(_faces(ply, face, arrays))
    if element := ply.elements.get("tristrips"):
        pieces.append((arrays, _strips(ply, element), None))
    if (edge := ply.elements.get("edge")) and (ends := _table(edge, ("vertex1 vertex2", "v1 v2"))) is not None:
        segments = _checked(ply, edge, ends.ravel(), np.full(len(ends), 2)).reshape(-1, 2)
        colors = _colors(edge)
        pieces.append((*_unwelded(arrays, segments, colors=None if colors is None else colors.repeat(2, axis=0)), None))
    if not pieces:
        pieces.append((arrays, np.arange(vertex.count)[:, None], None))

    materials = [FileMaterial(layer=Layer(reading.texture(name))) for name in ply.texture_files]
    parts = []
    for attributes, indices, textures in pieces:
        for number in [0] if textures is None else np.unique(textures).tolist():
            mesh = reading.mesh(indices=indices if textures is None else indices[textures == number], **attributes)[0]
            textured = mesh.uvs is not None and 0 <= number < len(materials)
            material = materials[int(number)] if textured else FileMaterial()
            parts.append(Part(mesh, material, matrix, face_colors=mesh.colors is not None and arrays["colors"] is None))
    return parts
