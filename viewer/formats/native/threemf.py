"""3MF, through the 3MF Consortium's lib3mf. Assimp stands in where that is missing, or refuses a file."""

import contextlib
import ctypes
import dataclasses
import functools
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple
from urllib.parse import unquote

import numpy as np

from cpu_pipeline import Layer
from cpu_pipeline.commands.samplers import Wrap
from cpu_pipeline.commands.srgb import to_display, to_linear
from cpu_pipeline.compiler.arrays import Array

from ..folders import ZipArchive
from ..limits import FormatError
from ..model import Z_UP_TO_Y_UP, FileMaterial, Part, Reading, unit_colors
from .assimp import read_with_assimp
from .imported import ImportedMesh, ImportedShapes
from .isolation import is_installed, isolated

if TYPE_CHECKING:
    import lib3mf

_WRAPS = (Wrap.REPEAT, Wrap.MIRROR, Wrap.CLAMP, Wrap.CLAMP)  # by lib3mf's tile styles


class Image(NamedTuple):
    path: str  # in the package
    wrap_u: Wrap
    wrap_v: Wrap


def read_3mf(data: bytes, reading: Reading) -> list[Part]:
    archive = ZipArchive(data)
    archive.check_whole_size()
    if not is_installed("lib3mf"):
        return _through_assimp(data, reading)
    try:
        return _through_lib3mf(data, archive, reading)
    except FormatError:
        with contextlib.suppress(FormatError):
            if parts := _through_assimp(data, reading):
                return parts
        raise


def _through_assimp(data: bytes, reading: Reading) -> list[Part]:
    parts = read_with_assimp(data, ".3mf", reading)
    return [dataclasses.replace(part, matrix=Z_UP_TO_Y_UP @ part.matrix) for part in parts]


def _through_lib3mf(data: bytes, archive: ZipArchive, reading: Reading) -> list[Part]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, "model.3mf")
        copy.write_bytes(data)
        shapes, images = isolated(_import, copy, "lib3mf")
    members = {"/" + member.path: member for member in archive.members}
    materials = [FileMaterial()]
    for path, wrap_u, wrap_v in images:
        member = members.get(path) or archive.members[0].find(unquote(path))
        texture = reading.decode(path, member.read) if member else None
        materials.append(FileMaterial(layer=Layer(texture, wrap_u=wrap_u, wrap_v=wrap_v), alpha="opaque"))
    return shapes.parts(materials, reading)


def _import(path: Path) -> tuple[ImportedShapes, list[Image]]:
    import lib3mf

    model = lib3mf.get_wrapper().CreateModel()
    model.QueryReader("3mf").ReadFromFile(str(path))
    package, items = Package(model), model.GetBuildItems()
    while items.MoveNext():
        item = items.GetCurrent()
        package.place(item.GetObjectResourceID(), Z_UP_TO_Y_UP @ _matrix(item.GetObjectTransform()))
    return package.shapes, list(package.images)


def _matrix(transform: "lib3mf.Transform") -> Array:
    """Convert a transform, which 3MF writes for row vectors."""
    return np.vstack([np.array(transform.Fields).T, (0, 0, 0, 1)])


def _table(records: Sequence[ctypes.Structure], dtype: type[np.generic], width: int) -> Array:
    return np.frombuffer(b"".join(map(bytes, records)), dtype).reshape(-1, width)


def _mixed_color(group: "lib3mf.CompositeMaterials", composite: int) -> "lib3mf.Color":
    """A composite shows its materials' colours, mixed in linear light. Shares that are all 0 count as equal."""
    import lib3mf

    parts, bases = group.GetComposite(composite), group.GetBaseMaterialGroup()
    colors = _table([bases.GetDisplayColor(each.PropertyID) for each in parts], np.uint8, 4) / 255
    colors[:, :3] = to_linear(colors[:, :3])
    shares = [each.MixingRatio for each in parts]
    mixed = np.average(colors, axis=0, weights=shares if sum(shares) > 0 else None)
    return lib3mf.Color(*(round(255 * each) for each in (*to_display(mixed[:3]), mixed[3])))


class Package:
    """Walks a file's objects. Material 0 is plain, and each image has one of those after it."""

    def __init__(self, model: "lib3mf.Model") -> None:
        self._model = model
        self.shapes = ImportedShapes()
        self.images: dict[Image, int] = {}
        self._meshes: dict[int, tuple[int, ...]] = {}  # of each object
        objects, self._objects = model.GetObjects(), {}
        while objects.MoveNext():
            self._objects[objects.GetCurrentObject().GetUniqueResourceID()] = objects.GetCurrentObject()

    def place(self, identifier: int, matrix: Array, depth: int = 0) -> None:
        if self._objects[identifier].IsMeshObject() and identifier not in self._meshes:
            first = len(self.shapes.meshes)
            self.shapes.meshes += self._read_meshes(self._model.GetMeshObjectByID(identifier))
            self._meshes[identifier] = tuple(range(first, len(self.shapes.meshes)))
        self.shapes.place(self._meshes.get(identifier, ()), matrix, depth)
        if self._objects[identifier].IsComponentsObject():
            group = self._model.GetComponentsObjectByID(identifier)
            for component in map(group.GetComponent, range(group.GetComponentCount())):
                self.place(component.GetObjectResourceID(), matrix @ _matrix(component.GetTransform()), depth + 1)

    def _read_meshes(self, source: "lib3mf.MeshObject") -> Iterator[ImportedMesh]:
        """Yield a mesh for each group of properties, such as colours or UVs, that an object's triangles use."""
        positions = _table(source.GetVertices(), np.float32, 3)
        triangles = _table(source.GetTriangleIndices(), np.uint32, 3).astype(np.int64)
        properties = _table(source.GetAllTriangleProperties(), np.uint32, 4).copy()  # the group, then each corner's
        group, default, has_default = source.GetObjectLevelProperty()
        if has_default:
            properties[properties[:, 0] == 0] = (group, default, default, default)
        for group in np.unique(properties[:, 0]).tolist():
            chosen = properties[:, 0] == group
            plain = ImportedMesh(positions, triangles[chosen], material=0)
            yield self._with_properties(plain, group, properties[chosen, 1:]) if group else plain

    def _with_properties(self, mesh: ImportedMesh, group: int, corners: Array) -> ImportedMesh:
        from lib3mf import PropertyType

        kind = self._model.GetPropertyTypeByID(group)
        used, places = np.unique(corners.ravel(), return_inverse=True)
        if kind == PropertyType.Multi:  # layers of properties, of which the top one stands for all
            layers = self._model.GetMultiPropertyGroupByID(group)
            tops = np.array([layers.GetMultiProperty(each)[-1] for each in used.tolist()])
            top_group = layers.GetLayer(layers.GetLayerCount() - 1).ResourceID
            return self._with_properties(mesh, top_group, tops[places].reshape(-1, 3))
        unwelded = ImportedMesh(
            mesh.positions[mesh.triangles.ravel()], np.arange(corners.size).reshape(-1, 3), material=0
        )
        if kind == PropertyType.TexCoord:
            coordinates = self._model.GetTexture2DGroupByID(group)
            uvs = _table([coordinates.GetTex2Coord(each) for each in used.tolist()], np.float64, 2)
            texture = coordinates.GetTexture2D()
            image = Image(texture.GetAttachment().GetPath(), *(_WRAPS[style] for style in texture.GetTileStyleUV()))
            return dataclasses.replace(
                unwelded, uvs=uvs[places], material=self.images.setdefault(image, len(self.images) + 1)
            )
        if kind == PropertyType.Colors:
            color_of = self._model.GetColorGroupByID(group).GetColor
        elif kind == PropertyType.BaseMaterial:
            color_of = self._model.GetBaseMaterialGroupByID(group).GetDisplayColor
        elif kind == PropertyType.Composite:
            color_of = functools.partial(_mixed_color, self._model.GetCompositeMaterialsByID(group))
        else:
            return mesh
        colors = unit_colors(_table([color_of(each) for each in used.tolist()], np.uint8, 4), 255)
        return dataclasses.replace(unwelded, colors=colors[places], face_colors=bool((corners == corners[:, :1]).all()))
