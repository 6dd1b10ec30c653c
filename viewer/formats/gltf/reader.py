"""From a glTF file's nodes and primitives to parts."""

from typing import NamedTuple

import numpy as np

from cpu_pipeline import Mesh
from cpu_pipeline.classic.surface import IDENTITY
from cpu_pipeline.commands.srgb import to_display
from cpu_pipeline.compiler.arrays import Array

from ..limits import INSTANCES, PRIMITIVES, FormatError, check_limit
from ..model import LARGEST_COORDINATE, FileMaterial, Part, Reading
from ..polygons import fan, strips
from . import materials, textures
from .container import DRACO, MESHOPT, GltfData, Json, extension, numbers
from .nodes import VISIBILITY, NodeTree, placements
from .pose import joint_matrices, morphed, skinned
from .staging import LIGHTS, read_staging

INSTANCING = "EXT_mesh_gpu_instancing"
SUPPORTED = {DRACO, INSTANCING, LIGHTS, VISIBILITY, "KHR_mesh_quantization", textures.TRANSFORM}
SUPPORTED |= {*textures.OTHER_SOURCES, *materials.EXTENSIONS}
REPORTED_ON_USE = {*MESHOPT, textures.KTX2}  # a file may hold plain copies beside these
POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)
_PLAIN = FileMaterial()
_WIDTHS = {
    "POSITION": (3,),
    "NORMAL": (3,),
    "TANGENT": (4,),
    "COLOR": (3, 4),
    "TEXCOORD": (2,),
    "JOINTS": (4,),
    "WEIGHTS": (4,),
}


class Body(NamedTuple):
    """A mesh in one pose. The nodes that have the same share their vertices."""

    mesh: int
    skin: int | None
    weights: tuple[float, ...]  # of its morph targets


def _assembled(mode: int, indices: Array) -> Array:
    if mode in (POINTS, LINES, TRIANGLES):
        corners = {POINTS: 1, LINES: 2, TRIANGLES: 3}[mode]
        return indices[: len(indices) // corners * corners].reshape(-1, corners)
    if mode in (LINE_LOOP, LINE_STRIP):
        segments = np.column_stack([indices, np.roll(indices, -1)])
        return segments if mode == LINE_LOOP and len(indices) > 1 else segments[:-1]
    if mode in (TRIANGLE_STRIP, TRIANGLE_FAN):
        return indices[strips(np.array([len(indices)])) if mode == TRIANGLE_STRIP else fan(len(indices))]
    raise FormatError(f"{mode} is not a primitive mode")


class GltfReader:
    def __init__(self, data: GltfData, reading: Reading) -> None:
        self._data, self._reading = data, reading
        self._tree, self._materials = NodeTree(data), materials.Materials(data, reading)

    def parts(self) -> list[Part]:
        for name in self._data.json.get("extensionsUsed", []):
            if name not in SUPPORTED | REPORTED_ON_USE:
                self._reading.warn(f"the extension {name} is not supported, and is ignored")
        if self._data.json.get("animations"):
            self._reading.warn_of_animations()
        read_staging(self._data, self._tree, self._reading)
        nodes = list(self._tree.meshes())
        self._check_limits([node for node, _ in nodes])
        bodies = [self._body_of(node) for node, _ in nodes]
        numbering = {body: number for number, body in enumerate(dict.fromkeys(bodies))}
        primitives = {}
        for body, number in numbering.items():
            primitives[body] = self._primitives(body)
            self._reading.progress((number + 1) / len(numbering))
        return [
            Part(mesh, material, placed, body=numbering[body])
            for (node, matrix), body in zip(nodes, bodies, strict=True)
            # A skinned mesh is placed by its joints, not by its node.
            for placed in self._instances(node, matrix if body.skin is None else IDENTITY)
            for mesh, material in primitives[body]
        ]

    def _check_limits(self, nodes: list[Json]) -> None:
        """Add up what the nodes claim, before any array is read."""
        instances = primitives = 0
        for node in nodes:
            per_instance = extension(node, INSTANCING).get("attributes", {}).values()
            copies = max((self._data.item("accessors", index)["count"] for index in per_instance), default=1)
            listed = self._data.item("meshes", node["mesh"])["primitives"]
            instances += copies * len(listed)
            primitives += copies * sum(self._claimed_primitives(primitive) for primitive in listed)
            check_limit(instances, INSTANCES, "placed meshes")
            check_limit(primitives, PRIMITIVES, "triangles, lines and points after instancing")

    def _claimed_primitives(self, primitive: Json) -> int:
        index = primitive.get("indices", primitive["attributes"].get("POSITION"))
        count = 0 if index is None else self._data.item("accessors", index)["count"]
        return int(count // {TRIANGLES: 3, LINES: 2}.get(primitive.get("mode", TRIANGLES), 1))

    def _body_of(self, node: Json) -> Body:
        mesh = self._data.item("meshes", node["mesh"])
        weights = node.get("weights") or mesh.get("weights") or ()
        skin = node.get("skin") if "skins" in self._data.json else None
        return Body(node["mesh"], skin, tuple(numbers(weights, len(weights)).tolist()))

    def _instances(self, node: Json, parent: Array) -> Array:
        stated = extension(node, INSTANCING).get("attributes", {})
        defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
        given = [self._data.accessor(stated[name]) if name in stated else default for name, default in defaults.items()]
        matrices = parent @ placements(*given)
        sound = (np.abs(matrices) < LARGEST_COORDINATE).all(axis=(1, 2))
        if not sound.all():
            self._reading.warn("some transforms are not finite; their meshes are left out")
        return np.asarray(matrices[sound])

    def _primitives(self, body: Body) -> list[tuple[Mesh, FileMaterial]]:
        joints = None
        if body.skin is not None:
            joints = joint_matrices(self._data, self._tree, self._data.item("skins", body.skin))
        listed = self._data.item("meshes", body.mesh)["primitives"]
        return [self._primitive(each, body.weights, joints) for each in listed if "POSITION" in each["attributes"]]

    def _primitive(
        self, primitive: Json, weights: tuple[float, ...], joints: Array | None
    ) -> tuple[Mesh, FileMaterial]:
        material, uv_sets = _PLAIN, [0]
        if "material" in primitive:
            material, uv_sets = self._materials.material(primitive["material"])
        uv_names = [f"TEXCOORD_{each}" for each in uv_sets]
        names = ["POSITION", "NORMAL", "COLOR_0", *uv_names]
        if joints is None and "normal" in material.maps:  # only a normal map needs them, and a skin would turn them
            names.append("TANGENT")
        if joints is not None:
            names += [name for name in primitive["attributes"] if name.startswith(("JOINTS_", "WEIGHTS_"))]
        arrays, indices = self._data.primitive(primitive, names)
        count = len(arrays["POSITION"])
        for name, values in arrays.items():
            if len(values) != count or values.shape[1] not in _WIDTHS[name.split("_")[0]]:
                raise FormatError(f"a primitive's {name} has the wrong type or count")
        indices = np.arange(count) if indices is None else indices.astype(np.int64)
        if len(outside := indices[(indices < 0) | (indices >= count)]):
            raise FormatError(f"index {outside[0]} is out of range: there are {count} vertices")

        assembled = _assembled(primitive.get("mode", TRIANGLES), indices)
        arrays = morphed(self._data, arrays, primitive.get("targets", []), weights)
        if joints is not None:
            arrays, is_mirrored = skinned(arrays, joints)
            assembled = assembled[:, ::-1] if is_mirrored else assembled
        colors = arrays.get("COLOR_0")
        uvs = {name: arrays[name] * (1, -1) + (0, 1) for name in uv_names if name in arrays}  # glTF's v runs down
        more_uvs = None
        if len(uv_names) > 1:
            more_uvs = np.hstack([uvs.get(name, np.zeros((count, 2))) for name in (uv_names[1], uv_names[-1])])
        if any(uv_names[each.uv_set] not in uvs for each in material.maps.values()):
            self._reading.warn("a map reads a set of UVs that its mesh lacks")
        mesh, _ = self._reading.mesh(
            arrays["POSITION"],
            assembled,
            normals=arrays.get("NORMAL"),
            tangents=arrays.get("TANGENT") if "NORMAL" in arrays else None,
            colors=None if colors is None else _display_colors(colors),
            uvs=uvs.get(uv_names[0]),
            more_uvs=more_uvs,
        )
        return mesh, material


def _display_colors(colors: Array) -> Array:
    """Encode linear vertex colours. Alpha stays as it is."""
    scaled = np.array(colors if colors.dtype.kind == "f" else colors / np.iinfo(colors.dtype).max, np.float32)
    scaled[:, :3] = to_display(scaled[:, :3])
    return scaled


def read_gltf(data: bytes, reading: Reading) -> list[Part]:
    try:
        return GltfReader(GltfData(data, reading), reading).parts()
    except KeyError as error:
        raise FormatError(f"not valid glTF: {error} is missing or unknown") from None
    except (TypeError, AttributeError, ValueError, IndexError, OverflowError, RecursionError) as error:
        # JSON may hold any type anywhere, and checking each use would double this file.
        raise FormatError(f"not valid glTF: a value has the wrong type or size ({error})") from None
