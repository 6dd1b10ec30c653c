"""What a compiled library sends back from its process, and how that becomes parts."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..limits import INSTANCES, NODE_DEPTH, PRIMITIVES, FormatError, check_limit
from ..model import LARGEST_COORDINATE, FileMaterial, Part, Reading


@dataclass(frozen=True)
class ImportedMesh:
    positions: Array
    triangles: Array
    material: int
    normals: Array | None = None
    colors: Array | None = None
    uvs: Array | None = None
    face_colors: bool = False


class Placement(NamedTuple):
    """The meshes of one node, which make one body, and the node's matrix."""

    meshes: tuple[int, ...]
    matrix: Array


@dataclass
class ImportedShapes:
    meshes: list[ImportedMesh] = field(default_factory=list)
    placements: list[Placement] = field(default_factory=list)
    _visits: int = 0
    _instances: int = 0
    _triangles: int = 0

    def place(self, meshes: tuple[int, ...], matrix: Array, depth: int) -> None:
        """Note a node. The limits are checked on the way, since nodes that share their children multiply."""
        self._visits += 1
        self._instances += len(meshes)
        self._triangles += sum(len(self.meshes[index].triangles) for index in meshes)
        check_limit(depth, NODE_DEPTH, "levels of nodes")
        check_limit(max(self._visits, self._instances), INSTANCES, "placed meshes")
        check_limit(self._triangles, PRIMITIVES, "triangles after instancing")
        if meshes:
            self.placements.append(Placement(meshes, matrix))

    def parts(self, materials: list[FileMaterial], reading: Reading) -> list[Part]:
        meshes = []
        for each in self.meshes:
            if len(outside := each.triangles[each.triangles >= len(each.positions)]):
                raise FormatError(f"index {outside[0]} is out of range: there are {len(each.positions)} vertices")
            mesh, _ = reading.mesh(
                each.positions, each.triangles, normals=each.normals, colors=each.colors, uvs=each.uvs
            )
            meshes.append(mesh)
        sound = [each for each in self.placements if (np.abs(each.matrix) < LARGEST_COORDINATE).all()]
        if len(sound) < len(self.placements):
            reading.warn("some transforms are not finite; their meshes are left out")
        bodies = {listed: number for number, listed in enumerate(dict.fromkeys(each.meshes for each in sound))}
        return [
            Part(
                meshes[index],
                materials[self.meshes[index].material],
                matrix,
                body=bodies[listed],
                face_colors=self.meshes[index].face_colors,
            )
            for listed, matrix in sound
            for index in listed
        ]
