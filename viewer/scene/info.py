"""What a scene's files hold."""

import functools
from typing import Any

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.compiler.arrays import Array

from .scene import Scene
from .transforms import moved


def describe(scene: Scene) -> dict[str, Any]:
    """Count what a scene's models hold, as placed by their own nodes and without the floor.

    The bounds are the faces', if there are any.
    """

    @functools.lru_cache(maxsize=64)  # instances share their mesh
    def area_vectors(mesh: Mesh) -> Array:
        a, b, c = (mesh.positions[corner].astype(np.float64) for corner in mesh.indices.T)
        return np.asarray(np.cross(b - a, c - a) / 2)

    items = scene.arrangement.subjects
    faces = [item for item in items if item.part.mesh.corners == 3]
    area, corners = 0.0, []
    for item in faces:
        cofactors = np.cross(item.matrix[(1, 2, 0), :3], item.matrix[(2, 0, 1), :3])
        area += float(np.linalg.norm(area_vectors(item.part.mesh) @ cofactors.T, axis=1).sum())
    for item in faces or items:
        placed = np.ascontiguousarray(moved(item.matrix, item.part.mesh.positions).T)
        corners += [placed.min(axis=1), placed.max(axis=1)]
    counts = {
        name: sum(len(item.part.mesh.indices) for item in items if item.part.mesh.corners == size)
        for name, size in (("triangles", 3), ("lines", 2), ("points", 1))
    }
    materials = [item.part.material for item in items if item.part.mesh.uvs is not None]
    textures = {layer.texture for each in materials for layer in (each.layer, each.emission_layer)}
    textures |= set(scene.arrangement.textures.values())
    return counts | {
        "area": area,
        "bounds": [np.min(corners, axis=0).tolist(), np.max(corners, axis=0).tolist()] if corners else None,
        "textures": len(textures - {None}),
        "unused_maps": sorted({name for item in items for name in item.part.material.maps}),
        "vertex_colors": any(item.part.mesh.colors is not None and not item.part.face_colors for item in items),
        "cameras": [each.name for each in scene.arrangement.cameras],
        "lights": [{"name": each.name, "type": each.type} for each in scene.arrangement.lights],
        "warnings": list(scene.warnings),
    }
