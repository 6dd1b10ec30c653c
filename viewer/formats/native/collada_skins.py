"""Puts the skins of a COLLADA file into the pose of its joints. Assimp would give them as they were modelled.

Each vertex becomes the weighted sum of joint * inverse bind matrix * bind shape matrix * vertex.
"""

import copy
import math
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..model import Reading
from .collada_document import Document, numbers_in


def pose_skins(document: Document, reading: Reading) -> None:
    for scene in document.root.findall("library_visual_scenes/visual_scene"):
        nodes = dict(_world_matrices(scene, np.eye(4)))
        for node in nodes:
            for instance in node.findall("instance_controller"):
                try:
                    posed = _posed(document, instance, nodes)
                except (ValueError, LookupError):
                    reading.warn("a skin or a morph is not posed, and is shown as it was modelled")
                    continue
                node.remove(instance)
                scene.append(posed)  # a skin is placed by its joints, and not by its node


def _world_matrices(parent: Element, matrix: Array) -> Iterator[tuple[Element, Array]]:
    for node in parent.findall("node"):
        world = matrix
        for step in node:
            world = world @ _matrix_of(step)
        yield node, world
        yield from _world_matrices(node, world)


def _matrix_of(step: Element) -> Array:
    matrix = np.eye(4)
    if step.tag == "matrix":
        matrix = numbers_in(step).reshape(4, 4)
    elif step.tag == "translate":
        matrix[:3, 3] = numbers_in(step)
    elif step.tag == "scale":
        matrix[:3, :3] = np.diag(numbers_in(step))
    elif step.tag == "rotate" and (numbers := numbers_in(step))[:3].any():
        cross, angle = np.cross(np.eye(3), numbers[:3] / np.linalg.norm(numbers[:3])), math.radians(numbers[3])
        matrix[:3, :3] += math.sin(angle) * cross + (1 - math.cos(angle)) * cross @ cross
    return matrix


def _joint_matrices(document: Document, skin: Element, instance: Element, nodes: dict[Element, Array]) -> Array:
    """A joint's name is looked for under the instance's skeletons first, since two figures may use the same."""
    roots = [document.named((each.text or "").strip()) for each in instance.findall("skeleton")]
    candidates = [*nodes, *(node for root in roots if root is not None for node in root.iter("node"))]
    by_name = {node.get(key): node for key in ("name", "id", "sid") for node in candidates}
    names = "".join(document.source(skin.find("joints"), "JOINT").itertext()).split()
    inverses = document.table(document.source(skin.find("joints"), "INV_BIND_MATRIX")).reshape(-1, 4, 4)
    return np.asarray(np.array([nodes[by_name[each]] for each in names]) @ inverses)


def _vertex_matrices(document: Document, skin: Element, joints: Array) -> Array:
    table = skin.findall("vertex_weights")[0]
    offsets = {each.get("semantic"): int(each.get("offset", 0)) for each in table.findall("input")}
    counts = numbers_in(table.find("vcount")).astype(np.int64)
    pairs = numbers_in(table.find("v")).astype(np.int64).reshape(-1, 1 + max(offsets.values()))
    if counts.sum() != len(pairs) or (counts < 0).any():
        raise ValueError
    weights = document.table(document.source(table, "WEIGHT"))[pairs[:, offsets["WEIGHT"]], 0]
    owners, sums = np.arange(len(counts)).repeat(counts), np.zeros((len(counts), 4, 4))
    with_shape = np.concatenate([joints, [np.eye(4)]])  # joint -1 is the bind shape itself
    np.add.at(sums, owners, with_shape[pairs[:, offsets["JOINT"]]] * weights[:, None, None])
    totals = np.bincount(owners, weights, len(counts))[:, None, None]
    return np.where(totals > 0, sums / np.where(totals > 0, totals, 1), np.eye(4))


def _posed(document: Document, instance: Element, nodes: dict[Element, Array]) -> Element:
    """Give a node with the posed geometry."""
    controller = document.named(instance.get("url"))
    skin = ([] if controller is None else controller.findall("skin"))[0]
    geometry = document.named(skin.get("source"))
    if geometry is None or geometry.tag != "geometry":
        raise LookupError
    shape = numbers_in(skin.find("bind_shape_matrix"))
    matrices = _vertex_matrices(document, skin, _joint_matrices(document, skin, instance, nodes))
    matrices = matrices @ shape.reshape(4, 4) if len(shape) else matrices
    node = Element("node")
    if np.allclose(matrices, matrices[0], atol=1e-4 * np.abs(matrices[0]).max()):  # as a whole, so its normals can stay
        SubElement(node, "matrix").text = " ".join(map(str, matrices[0].ravel().tolist()))
    else:
        geometry = _bent(document, geometry, matrices)
    SubElement(node, "instance_geometry", url=f"#{geometry.get('id')}").extend(instance.findall("bind_material"))
    return node


def _bent(document: Document, geometry: Element, matrices: Array) -> Element:
    """Give a copy with its vertices moved. Its normals are set aside, to be made anew."""
    library = document.root.findall("library_geometries")[0]
    bent, suffix = copy.deepcopy(geometry), f"-posed{len(library)}"
    own = {each.attrib["id"] for each in bent.iter() if "id" in each.attrib}
    for element in bent.iter():
        for key in ("id", "source"):
            if element.get(key, "").removeprefix("#") in own:
                element.attrib[key] += suffix
        if element.get("semantic") == "NORMAL":
            element.set("semantic", "TEXBINORMAL")  # taking it out would shift the indices of the other inputs
    document.add(bent)
    source = document.positions_of(bent.findall("mesh")[0])
    table = document.table(source)
    table[:, :3] = np.einsum("vij,vj->vi", matrices[:, :3, :3], table[:, :3]) + matrices[:, :3, 3]
    source.findall("float_array")[0].text = " ".join(map(str, table.ravel().tolist()))
    library.append(bent)
    return bent
