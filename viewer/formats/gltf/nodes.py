"""The tree of a glTF file's nodes, which places its meshes, joints, cameras and lights."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.compiler.arrays import Array

from ..limits import INSTANCES, NODE_DEPTH, FormatError, check_limit
from .container import GltfData, Json, extension, numbers

VISIBILITY = "KHR_node_visibility"


def placements(translation: ArrayLike, rotation: ArrayLike, scale: ArrayLike) -> Array:
    """Make the matrices that scale, turn by a quaternion and move, for one or many of each."""
    translation, scale = (np.asarray(each, np.float64).reshape(-1, 3) for each in (translation, scale))
    x, y, z, w = unit_rows(np.asarray(rotation, np.float64).reshape(-1, 4)).T
    cross = np.array([[0 * x, -z, y], [z, 0 * x, -x], [-y, x, 0 * x]]).transpose(2, 0, 1)
    turn = np.eye(3) + 2 * w[:, None, None] * cross + 2 * cross @ cross
    matrices = np.tile(np.eye(4), (max(len(translation), len(turn), len(scale)), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = turn * scale[:, None], translation
    return matrices


def _local_matrix(node: Json) -> Array:
    if "matrix" in node:
        return numbers(node["matrix"], 16).reshape(4, 4).T
    translation = numbers(node.get("translation", (0, 0, 0)), 3)
    rotation = numbers(node.get("rotation", (0, 0, 0, 1)), 4)
    return np.asarray(placements(translation, rotation, numbers(node.get("scale", (1, 1, 1)), 3))[0])


class NodeTree:
    def __init__(self, data: GltfData) -> None:
        self._data = data
        self._nodes: list[Json] = data.json.get("nodes", [])
        self._parents = {child: index for index, node in enumerate(self._nodes) for child in node.get("children", [])}
        self._world: dict[int, Array] = {}

    def meshes(self) -> Iterator[tuple[Json, Array]]:
        """Yield each node of the scene that has a mesh, with its matrix. With no nodes, each mesh stands once."""
        json = self._data.json
        if not self._nodes:
            yield from (({"mesh": index}, np.eye(4)) for index in range(len(json.get("meshes", []))))
            return
        yield from ((node, matrix) for node, matrix in self.shown() if "mesh" in node)

    def shown(self) -> Iterator[tuple[Json, Array]]:
        """Yield each node of the scene that is not hidden, with its matrix."""
        if not self._nodes:
            return
        json = self._data.json
        roots = [index for index in range(len(self._nodes)) if index not in self._parents] or [0]
        if json.get("scenes"):
            roots = self._data.item("scenes", json.get("scene", 0)).get("nodes", [])
        waiting: list[tuple[int, Array, tuple[int, ...]]] = [(root, np.eye(4), ()) for root in reversed(roots)]
        visits = 0
        while waiting:
            index, parent, ancestors = waiting.pop()
            if index in ancestors:
                raise FormatError(f"node {index} is its own ancestor: the nodes form a cycle")
            visits += 1
            check_limit(len(ancestors), NODE_DEPTH, "levels of nodes")
            check_limit(visits, min(INSTANCES, 64 * len(self._nodes)), "visits to nodes")  # shared nodes multiply
            node = self._data.item("nodes", index)
            if not extension(node, VISIBILITY).get("visible", True):
                continue
            matrix = parent @ _local_matrix(node)
            yield node, matrix
            waiting += [(child, matrix, (*ancestors, index)) for child in reversed(node.get("children", []))]

    def world_matrix(self, index: int) -> Array:
        """Work out any node's matrix. A joint need not be in the scene."""
        chain = [index]
        while chain[-1] not in self._world and chain[-1] in self._parents:
            chain.append(self._parents[chain[-1]])
            check_limit(len(chain) - 1, NODE_DEPTH, "levels of nodes")
        matrix = np.eye(4)
        for each in reversed(chain):
            if each not in self._world:
                self._world[each] = matrix @ _local_matrix(self._data.item("nodes", each))
            matrix = self._world[each]
        return matrix
