"""Draco's compressed meshes, through DracoPy."""

from typing import NamedTuple

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..limits import FormatError
from .isolation import is_installed, isolated


class DracoMesh(NamedTuple):
    attributes: dict[int, Array]  # by their unique ids
    indices: Array | None  # a point cloud has none


def decode_draco(blobs: dict[int, bytes]) -> dict[int, DracoMesh]:
    if not is_installed("DracoPy"):
        raise FormatError("it is compressed with Draco, which needs DracoPy: pip install DracoPy")
    return isolated(_decode, blobs, "Draco's decoder")


def _decode(blobs: dict[int, bytes]) -> dict[int, DracoMesh]:
    import DracoPy

    meshes = {}
    for key, blob in blobs.items():
        try:
            mesh = DracoPy.decode(blob)
        except Exception as error:  # DracoPy has several kinds of its own
            raise FormatError(f"its Draco data is damaged ({error})") from None
        attributes = {each["unique_id"]: each["data"] for each in mesh.attributes}
        meshes[key] = DracoMesh(attributes, np.ravel(mesh.faces) if hasattr(mesh, "faces") else None)
    return meshes
