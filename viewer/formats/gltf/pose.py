"""The shape that a glTF mesh has at rest: with its default morph weights, and its joints where their nodes are."""

import numpy as np

from cpu_pipeline.classic.mesh import unit_rows
from cpu_pipeline.compiler.arrays import Array

from ..limits import FormatError
from .container import GltfData, Json
from .nodes import NodeTree

Attributes = dict[str, Array]  # by glTF's names


def morphed(data: GltfData, attributes: Attributes, targets: list[Json], weights: tuple[float, ...]) -> Attributes:
    """Add each target's displacements, times its weight."""
    result = dict(attributes)
    for target, weight in zip(targets, weights, strict=False):
        for name in target.keys() & attributes.keys() if weight else ():
            if data.item("accessors", target[name])["count"] != len(result[name]):
                raise FormatError(f"a morph target's {name} has the wrong count")
            displacements = data.accessor(target[name])
            result[name] = result[name].astype(np.float32)
            result[name][:, : displacements.shape[1]] += np.float32(weight) * displacements
    return result


def joint_matrices(data: GltfData, tree: NodeTree, skin: Json) -> Array:
    """Work out, for each joint, the matrix from the pose that the mesh was bound in to the world."""
    world = np.array([tree.world_matrix(joint) for joint in skin["joints"]]).reshape(-1, 4, 4)
    if "inverseBindMatrices" not in skin:
        return world
    unbinding = data.accessor(skin["inverseBindMatrices"]).reshape(-1, 4, 4).transpose(0, 2, 1)
    return np.asarray(world @ unbinding[: len(world)])


def skinned(attributes: Attributes, joints: Array) -> tuple[Attributes, bool]:
    """Move each vertex by the weighted mean of its joints' matrices. Also say whether that mirrors the mesh."""
    count = len(attributes["POSITION"])
    blended, total = np.zeros((count, 3, 4)), np.zeros(count)
    for name in sorted(name for name in attributes if name.startswith("JOINTS_")):
        all_weights = attributes[name.replace("JOINTS", "WEIGHTS")].astype(np.float64)
        for indices, weights in zip(attributes[name].astype(np.int64).T, all_weights.T, strict=True):
            indices = np.where(weights != 0, indices, 0)  # an unused slot may hold anything
            if len(outside := indices[(indices < 0) | (indices >= len(joints))]):
                raise FormatError(f"joint {outside[0]} is out of range: the skin has {len(joints)} joints")
            blended += joints[indices, :3] * weights[:, None, None]
            total += weights
    blended = np.where(total[:, None, None] > 0, blended / total[:, None, None], joints[0, :3])

    linear = blended[:, :, :3]
    cofactors = np.cross(linear[:, (1, 2, 0)], linear[:, (2, 0, 1)])  # the inverse transpose, times the determinant
    signs = np.sign(np.einsum("vi,vi->v", cofactors[:, 0], linear[:, 0]))
    result = attributes | {"POSITION": np.einsum("vij,vj->vi", linear, attributes["POSITION"]) + blended[:, :, 3]}
    if "NORMAL" in attributes:
        result["NORMAL"] = unit_rows(np.einsum("vij,vj->vi", cofactors, attributes["NORMAL"]) * signs[:, None])
    return result, bool(signs.sum() < 0)
