"""COLLADA, FBX and 3DS, through Assimp, which also applies each file's up axis and units."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..limits import FormatError
from ..model import Part, Reading, unit_colors
from .assimp_materials import AssimpMaterials, Properties
from .imported import ImportedMesh, ImportedShapes
from .isolation import is_installed, isolated


class Imported(NamedTuple):
    shapes: ImportedShapes
    materials: list[Properties]


def read_3ds(data: bytes, reading: Reading) -> list[Part]:
    return read_with_assimp(data, ".3ds", reading)


def read_with_assimp(data: bytes, suffix: str, reading: Reading, images: dict[str, bytes] | None = None) -> list[Part]:
    if not is_installed("assimp_py"):
        raise FormatError(f"{suffix} files need assimp-py, which is not installed: pip install assimp-py")
    # Assimp reads only from disk. A lone copy under a plain name also serves zips, and any name on any system.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy = Path(folder, f"model{suffix}")
        copy.write_bytes(data)
        shapes, materials = isolated(_import, copy, "Assimp")
    reading.progress(0.7)
    converter, used = AssimpMaterials(reading, images or {}), {mesh.material for mesh in shapes.meshes}
    return shapes.parts(
        [converter.material(each if index in used else {}) for index, each in enumerate(materials)], reading
    )


def _import(path: Path) -> Imported:
    import assimp_py

    try:
        scene = assimp_py.import_file(str(path), assimp_py.Process_Triangulate | assimp_py.Process_GenUVCoords)
    except RuntimeError as error:
        cause = str(error).partition("': ")[2].replace(str(path), "the file")
        if not cause.strip():  # Assimp gives no reason for a scene with no mesh
            return Imported(ImportedShapes(), [])
        raise FormatError(f"it is damaged, or of a kind that is not supported ({cause.strip()})") from None

    def table(values: memoryview | None, rows: int) -> Array | None:
        return None if values is None else np.array(values).reshape(rows, -1)

    shapes = ImportedShapes()
    for mesh in scene.meshes:
        if scene.materials[mesh.material_index].get("NAME") == "SkeletonMaterial":  # Assimp's drawing of bare nodes
            return Imported(ImportedShapes(), [])
        uv_set = scene.materials[mesh.material_index].get("UVWSRC_BASE", 0)
        uv_sets = mesh.texcoords or [None]
        uvs = table(uv_sets[uv_set if uv_set in range(len(uv_sets)) else 0], mesh.num_vertices)
        colors = table((mesh.colors or [None])[0], mesh.num_vertices)
        shapes.meshes.append(
            ImportedMesh(
                positions=np.array(mesh.vertices).reshape(-1, 3),
                triangles=np.array(mesh.indices, np.int64).reshape(-1, 3),
                material=mesh.material_index,
                normals=table(mesh.normals, mesh.num_vertices),
                colors=unit_colors(colors) if colors is not None and colors[:, :3].any() else None,
                uvs=uvs[:, :2] if uvs is not None and uvs.shape[1] >= 2 else None,
            )
        )
    waiting = [(scene.root_node, np.eye(4), 0)]
    while waiting:
        node, parent, depth = waiting.pop()
        matrix = parent @ np.array(node.transformation)
        shapes.place(tuple(node.mesh_indices), matrix, depth)
        waiting += [(child, matrix, depth + 1) for child in reversed(node.children)]
    return Imported(shapes, scene.materials)
