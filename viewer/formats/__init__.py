"""Model files: one reader for each format."""

import importlib
from pathlib import Path

import numpy as np

from ..errors import RastertwinError
from .files import read_bytes
from .limits import PRIMITIVES, FormatError, check_limit
from .model import Model, Progress, Reading
from .triangle_list import CANVAS

READERS = {
    ".obj": "obj",
    ".ply": "ply",
    ".stl": "stl",
    ".off": "off",
    ".gltf": "gltf",
    ".glb": "gltf",
    ".npy": "triangle_list",
    ".npz": "triangle_list",
}


def read_model(path: Path, progress: Progress = lambda _: None) -> Model:
    """Raises RastertwinError, with the file's name and the cause."""
    reading = Reading(path, progress)
    name = READERS.get(path.suffix.lower())
    try:
        data = read_bytes(path)
        if name is None:
            raise FormatError(f"unknown format: the known ones are {', '.join(READERS)} and .toml")
        if not data or data.isspace():
            raise FormatError("the file is empty")
        progress(0.05)
        with np.errstate(all="ignore"):  # readers report what is not finite themselves
            read = getattr(importlib.import_module(f"{__name__}.{name}"), f"read_{name}")
            parts = tuple(part for part in read(data, reading) if len(part.mesh.indices))
        if not parts:
            raise FormatError("; ".join(["it holds no triangles, lines or points", *reading.warnings.values()]))
        check_limit(sum(len(part.mesh.indices) for part in parts), PRIMITIVES, "triangles, lines and points")
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None
    progress(1.0)
    warnings = tuple(f"{path.name}: {warning}" for warning in reading.warnings.values())
    return Model(parts, warnings, CANVAS if name == "triangle_list" else None)
