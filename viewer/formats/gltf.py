"""glTF 2 and GLB."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from cpu_pipeline import Layer, Mesh, Texture
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.frame.mesh import unit_rows
from cpu_pipeline.frame.surface import Filter, Wrap

from .gltf_data import DRACO, GltfData
from .limits import INSTANCES, NODE_DEPTH, PRIMITIVES, FormatError, check_limit
from .model import FileMaterial, Part, Reading
from .polygons import fan, strips

INSTANCING, TEXTURE_TRANSFORM, UNLIT = "EXT_mesh_gpu_instancing", "KHR_texture_transform", "KHR_materials_unlit"
GLOSSINESS, WEBP = "KHR_materials_pbrSpecularGlossiness", "EXT_texture_webp"
SUPPORTED = {DRACO, INSTANCING, TEXTURE_TRANSFORM, UNLIT, GLOSSINESS, WEBP, "KHR_mesh_quantization"}
_WRAPS = {10497: Wrap.REPEAT, 33071: Wrap.CLAMP, 33648: Wrap.MIRROR}
_NEAREST, _LINEAR = 9728, 9729
POINTS, LINES, LINE_LOOP, LINE_STRIP, TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN = range(7)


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


def _placements(translation: Any, rotation: Any, scale: Any) -> Array:
    """Matrices that scale, turn by a quaternion and move, for one or many of each."""
    translation, scale = (np.asarray(each, np.float64).reshape(-1, 3) for each in (translation, scale))
    x, y, z, w = unit_rows(np.asarray(rotation, np.float64).reshape(-1, 4)).T
    cross = np.array([[0 * x, -z, y], [z, 0 * x, -x], [-y, x, 0 * x]]).transpose(2, 0, 1)
    turn = np.eye(3) + 2 * w[:, None, None] * cross + 2 * cross @ cross
    matrices = np.tile(np.eye(4), (max(len(translation), len(turn), len(scale)), 1, 1))
    matrices[:, :3, :3], matrices[:, :3, 3] = turn * scale[:, None], translation
    return matrices


def _numbers(values: Any, count: int) -> Any:
    numbers = tuple(float(value) for value in values)
    if len(numbers) != count or not all(abs(number) < 1e30 for number in numbers):
        raise FormatError(f"{str(values)[:60]} should be {count} finite numbers")
    return numbers


class GltfReader:
    def __init__(self, data: GltfData, reading: Reading) -> None:
        self._data, self._reading = data, reading
        self._textures: dict[int, Texture | None] = {}
        self._meshes: dict[int, list[tuple[Mesh, FileMaterial]]] = {}
        self._placed: dict[int, Array] = {}  # each node's matrix

    def parts(self) -> list[Part]:
        for name in self._data.json.get("extensionsUsed", []):
            if name not in SUPPORTED:
                self._reading.warn(f"the extension {name} is not supported, and is ignored")
        placed, instances, primitives = [], 0, 0
        for node, matrix in list(self._nodes()):
            if "skin" in node:
                self._reading.warn("skinning is ignored: the mesh is drawn in its bind pose")
                matrix = self._bind_pose(node["skin"], matrix)
            own = node.get("extensions", {}).get(INSTANCING, {}).get("attributes", {})
            copies = max((self._data.item("accessors", index)["count"] for index in own.values()), default=1)
            listed = self._data.item("meshes", node["mesh"])["primitives"]
            instances += copies * len(listed)
            primitives += copies * sum(self._claimed_primitives(primitive) for primitive in listed)
            check_limit(instances, INSTANCES, "placed meshes")
            check_limit(primitives, PRIMITIVES, "triangles, lines and points after instancing")
            placed.append((node["mesh"], matrix, own))
        return [
            Part(mesh, material, matrix, body=number)
            for number, parent, own in placed
            for matrix in self._instances(parent, own)
            for mesh, material in self._mesh(number)
        ]

    def _bind_pose(self, number: int, of_node: Array) -> Array:
        """A skinned mesh is placed by its joints, not its node. Here all of it follows the first, if that is known."""
        skin = self._data.item("skins", number) if "skins" in self._data.json else {}
        if "inverseBindMatrices" not in skin or (joint := self._placed.get(skin["joints"][0])) is None:
            return of_node
        return np.asarray(joint @ self._data.accessor(skin["inverseBindMatrices"])[0].reshape(4, 4).T)

    def _claimed_primitives(self, primitive: dict[str, Any]) -> int:
        index = primitive.get("indices", primitive["attributes"].get("POSITION"))
        count = 0 if index is None else self._data.item("accessors", index)["count"]
        return int(count // {TRIANGLES: 3, LINES: 2}.get(primitive.get("mode", TRIANGLES), 1))

    def _nodes(self) -> Iterator[tuple[dict[str, Any], Array]]:
        """Each node of the scene that has a mesh, with its matrix."""
        json = self._data.json
        if not json.get("nodes"):
            yield from (({"mesh": index}, np.eye(4)) for index in range(len(json.get("meshes", []))))
            return
        children = {child for node in json["nodes"] for child in node.get("children", [])}
        roots = [index for index in range(len(json["nodes"])) if index not in children] or [0]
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
            check_limit(visits, min(INSTANCES, 64 * len(json["nodes"])), "visits to nodes")  # shared nodes multiply
            node = self._data.item("nodes", index)
            matrix = self._placed[index] = parent @ self._local_matrix(node)
            if "mesh" in node:
                yield node, matrix
            waiting += [(child, matrix, (*ancestors, index)) for child in reversed(node.get("children", []))]

    @staticmethod
    def _local_matrix(node: dict[str, Any]) -> Array:
        if "matrix" in node:
            return np.array(_numbers(node["matrix"], 16)).reshape(4, 4).T
        given = (node.get("translation", (0, 0, 0)), node.get("rotation", (0, 0, 0, 1)), node.get("scale", (1, 1, 1)))
        return np.asarray(
            _placements(*(_numbers(values, count) for values, count in zip(given, (3, 4, 3), strict=True)))[0]
        )

    def _instances(self, parent: Array, own: dict[str, int]) -> Array:
        defaults = {"TRANSLATION": (0, 0, 0), "ROTATION": (0, 0, 0, 1), "SCALE": (1, 1, 1)}
        given = [self._data.accessor(own[name]) if name in own else default for name, default in defaults.items()]
        matrices = parent @ _placements(*given)
        sound = (np.abs(matrices) < 1e30).all(axis=(1, 2))
        if not sound.all():
            self._reading.warn("some transforms are not finite; their meshes are left out")
        return np.asarray(matrices[sound])

    def _mesh(self, number: int) -> list[tuple[Mesh, FileMaterial]]:
        if number not in self._meshes:
            listed = self._data.item("meshes", number)["primitives"]
            self._meshes[number] = [self._primitive(each) for each in listed if "POSITION" in each["attributes"]]
            self._reading.progress(len(self._meshes) / len(self._data.json["meshes"]))
        return self._meshes[number]

    def _primitive(self, primitive: dict[str, Any]) -> tuple[Mesh, FileMaterial]:
        if "targets" in primitive:
            self._reading.warn("morph targets are ignored")
        described = self._data.item("materials", primitive["material"]) if "material" in primitive else None
        material, uv_set = (FileMaterial(), 0) if described is None else self._material(described)
        arrays, indices = self._data.primitive(primitive, ["POSITION", "NORMAL", "COLOR_0", f"TEXCOORD_{uv_set}"])
        positions = arrays["POSITION"]
        colors = arrays.get("COLOR_0")
        uvs = arrays.get(f"TEXCOORD_{uv_set}")
        widths = {"POSITION": (3,), "NORMAL": (3,), "COLOR_0": (3, 4)}
        for name, values in arrays.items():
            if len(values) != len(positions) or values.shape[1] not in widths.get(name, (2,)):
                raise FormatError(f"a primitive's {name} has the wrong type or count")
        indices = np.arange(len(positions)) if indices is None else indices.astype(np.int64)
        if len(outside := indices[(indices < 0) | (indices >= len(positions))]):
            raise FormatError(f"index {outside[0]} is out of range: there are {len(positions)} vertices")
        if colors is not None and colors.dtype.kind != "f":
            colors = colors / np.iinfo(colors.dtype).max
        uvs = None if uvs is None else uvs * (1, -1) + (0, 1)  # glTF's v runs down the image
        assembled = _assembled(primitive.get("mode", TRIANGLES), indices)
        mesh, _ = self._reading.mesh(positions, assembled, normals=arrays.get("NORMAL"), colors=colors, uvs=uvs)
        return mesh, material

    def _material(self, material: dict[str, Any]) -> tuple[FileMaterial, int]:
        """The material, and which set of texture coordinates it uses."""
        extensions = material.get("extensions", {})
        pbr = {**extensions.get(GLOSSINESS, {}), **material.get("pbrMetallicRoughness", {})}
        color = _numbers(pbr.get("baseColorFactor", pbr.get("diffuseFactor", (1, 1, 1, 1))), 4)
        reference = pbr.get("baseColorTexture", pbr.get("diffuseTexture"))
        transform = (reference or {}).get("extensions", {}).get(TEXTURE_TRANSFORM, {})
        mode: Any = {"BLEND": "auto", "MASK": "mask"}.get(material.get("alphaMode", ""), "opaque")
        # The factor of an emissive texture would make the whole surface glow.
        emission = (0, 0, 0) if "emissiveTexture" in material else material.get("emissiveFactor", (0, 0, 0))
        return FileMaterial(
            diffuse=color[:3],
            emission=_numbers(emission, 3),
            opacity=1.0 if mode == "opaque" else color[3],
            layer=self._layer(reference["index"], transform) if reference else Layer(),
            alpha=mode,
            alpha_cutoff=_numbers([material.get("alphaCutoff", 0.5)], 1)[0],
            double_sided=bool(material.get("doubleSided")),
            unlit=UNLIT in extensions,
        ), transform.get("texCoord", (reference or {}).get("texCoord", 0))

    def _layer(self, index: int, transform: dict[str, Any]) -> Layer:
        texture = self._data.item("textures", index)
        sampler = self._data.item("samplers", texture["sampler"]) if "sampler" in texture else {}
        filtering = Filter.BILINEAR if sampler.get("minFilter") in (_NEAREST, _LINEAR) else Filter.TRILINEAR
        (du, dv), (su, sv) = _numbers(transform.get("offset", (0, 0)), 2), _numbers(transform.get("scale", (1, 1)), 2)
        angle = _numbers([transform.get("rotation", 0)], 1)[0]
        cos, sin = math.cos(angle), math.sin(angle)
        flip = np.array([[1, 0, 0], [0, -1, 1], [0, 0, 1]])
        rows = flip @ np.array([[cos * su, sin * sv, du], [-sin * su, cos * sv, dv], [0, 0, 1]]) @ flip
        return Layer(
            self._image(texture.get("source", texture.get("extensions", {}).get(WEBP, {}).get("source"))),
            Filter.NEAREST if sampler.get("magFilter") == _NEAREST else filtering,
            _WRAPS.get(sampler.get("wrapS", 0), Wrap.REPEAT),
            _WRAPS.get(sampler.get("wrapT", 0), Wrap.REPEAT),
            u_row=tuple(rows[0].tolist()),
            v_row=tuple(rows[1].tolist()),
        )

    def _image(self, index: int | None) -> Texture | None:
        if index is None:
            self._reading.warn("a texture has no image in a supported format")
            return None
        if index not in self._textures:
            image = self._data.item("images", index)
            uri = image.get("uri")
            name = uri if uri and not uri.startswith("data:") else f"image {index}"
            self._textures[index] = self._reading.decode(
                name, lambda: self._data.fetch(uri) if uri else bytes(self._data.view(image["bufferView"]))
            )
        return self._textures[index]


def read_gltf(data: bytes, reading: Reading) -> list[Part]:
    try:
        return GltfReader(GltfData(data, reading), reading).parts()
    except KeyError as error:
        raise FormatError(f"not valid glTF: {error} is missing or unknown") from None
    except (TypeError, AttributeError, ValueError, IndexError, OverflowError, RecursionError) as error:
        # JSON may hold any type anywhere, and checking each use would double this file.
        raise FormatError(f"not valid glTF: a value has the wrong type or size ({error})") from None
