"""Gives a mesh what a user's shaders ask for: tangents, and coordinates after the material's transform."""

import dataclasses
import weakref

import numpy as np

from cpu_pipeline import Mesh, Surface
from cpu_pipeline.classic.surface import Layer, Mapping
from cpu_pipeline.compiler.arrays import Array

from ...formats.repair.tangents import with_tangents
from ...scene.arrangement import Item
from .quantities import placement_of

KEPT_FORMS = 8  # of one mesh

_meshes: weakref.WeakKeyDictionary[Mesh, dict[object, Mesh]] = weakref.WeakKeyDictionary()


def dressed_mesh(item: Item, surface: Surface, attributes: set[str]) -> Mesh:
    mesh, rows = item.mesh, (surface.base.u_row, surface.base.v_row)
    has_transform = surface.base.mapping == Mapping.UV and rows != (Layer.u_row, Layer.v_row)
    is_moved = "uvs" in attributes and mesh.uvs is not None and has_transform
    lacks_tangents = mesh.tangents is None and mesh.normals is not None
    needs_tangents = lacks_tangents and not attributes.isdisjoint({"tangents", "bitangents"})
    if not (is_moved or needs_tangents):
        return mesh

    uv_set, placement = placement_of("normal", surface, item.part.material)
    known, key = _meshes.setdefault(mesh, {}), (is_moved and rows, needs_tangents, uv_set, placement.tobytes())
    if key not in known:
        if len(known) > KEPT_FORMS:
            known.clear()
        if is_moved:
            mesh = dataclasses.replace(mesh, uvs=_placed(mesh.uvs, np.array(rows)))
        if needs_tangents:  # they run along the normal map's own coordinates
            uvs = mesh.more_uvs[:, 2 * uv_set - 2 : 2 * uv_set] if uv_set and mesh.more_uvs is not None else mesh.uvs
            tangents = with_tangents(dataclasses.replace(mesh, uvs=_placed(uvs, placement))).tangents
            mesh = dataclasses.replace(mesh, tangents=tangents)
        known[key] = mesh
    return known[key]


def _placed(uvs: Array | None, matrix: Array) -> Array | None:
    return None if uvs is None else uvs @ matrix[:2, :2].T + matrix[:2, 2]
