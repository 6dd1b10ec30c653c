"""What real files need before they look as their makers meant, whatever their format."""

import dataclasses

from ..model import Part, Reading
from .doubles import split_off_doubles


def repaired(parts: list[Part], reading: Reading) -> list[Part]:
    """Apply the repairs that are made on loading. Normals wait until a model is drawn."""
    for part in parts:
        if part.mesh.uvs is None and (part.material.layer.texture or part.material.emission_layer.texture):
            reading.warn("some faces have a texture but no UVs; their texture is left out")
    return split_off_doubles([_unlit_if_scanned(part) for part in parts])


def _unlit_if_scanned(part: Part) -> Part:
    """Leave coloured points unlit. Their colours hold a scan's own light, and their normals may point either way."""
    mesh = part.mesh
    if mesh.corners == 1 and mesh.colors is not None and mesh.normals is not None:
        return dataclasses.replace(part, material=dataclasses.replace(part.material, unlit=True))
    return part
