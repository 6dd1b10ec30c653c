"""Model files: one reader for each format, and the repairs that all of them share."""

import importlib
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np

from ..errors import RastertwinError
from .folders import DiskFile, File, ZipArchive
from .limits import PRIMITIVES, FormatError, check_limit
from .model import Model, Part, Progress, Reading
from .repair import repaired
from .triangle_list import CANVAS

# Each suffix's module and function. From a zip with several models, the one that comes first here is opened.
READERS = {
    ".glb": "gltf.reader:read_gltf",
    ".gltf": "gltf.reader:read_gltf",
    ".vrm": "gltf.reader:read_gltf",
    ".obj": "obj:read_obj",
    ".dae": "native.collada:read_collada",
    ".fbx": "native.fbx:read_fbx",
    ".3ds": "native.assimp:read_3ds",
    ".3mf": "native.threemf:read_3mf",
    ".ply": "ply:read_ply",
    ".off": "off:read_off",
    ".stl": "stl:read_stl",
    ".npz": "triangle_list:read_triangle_list",
    ".npy": "triangle_list:read_triangle_list",
}
ARCHIVES = (".zip", ".zae")
# A file that begins with one of these is of that format, whatever its name.
_SIGNATURES = {b"glTF": ".glb", b"Kaydara FBX Binary": ".fbx", b"ply\nformat ": ".ply", b"ply\r\nformat ": ".ply"}


def read_model(path: Path, progress: Progress = lambda _: None) -> Model:
    """Read a model file, or a zip that holds one. A RastertwinError gives the file's name and the cause."""
    reading, place = Reading(DiskFile(path), progress), str(path)
    try:
        data = reading.read(reading.file)
        if path.suffix.lower() in ARCHIVES and not data.startswith(tuple(_SIGNATURES)):
            reading.file = _model_in(ZipArchive(data), reading)
            place += f": {reading.file.name}"
            data = reading.read(reading.file)
        suffix = _format_of(reading.file.name, data)
        progress(0.05)
        with np.errstate(all="ignore"):  # readers report what is not finite themselves
            parts = [part for part in _reader(suffix)(data, reading) if len(part.mesh.indices)]
            if not parts:
                raise FormatError("; ".join(["it holds no triangles, lines or points", *reading.warnings.values()]))
            check_limit(sum(len(part.mesh.indices) for part in parts), PRIMITIVES, "triangles, lines and points")
            is_triangle_list = suffix in (".npy", ".npz")
            parts = parts if is_triangle_list else repaired(parts, reading)
    except FormatError as error:
        raise RastertwinError(f"{place}: {error}") from None
    progress(1.0)
    return Model(
        tuple(parts),
        warnings=tuple(f"{path.name}: {warning}" for warning in reading.warnings.values()),
        canvas=CANVAS if is_triangle_list else None,
        states_sides=READERS[suffix] == READERS[".gltf"],
        files=tuple(reading.paths),
        cameras=tuple(reading.cameras),
        lights=tuple(reading.lights),
    )


def _reader(suffix: str) -> Callable[[bytes, Reading], list[Part]]:
    module, function = READERS[suffix].split(":")
    return getattr(importlib.import_module(f"{__name__}.{module}"), function)


def _format_of(name: str, data: bytes) -> str:
    """Decide which key of READERS a file is read by."""
    by_content = next((suffix for start, suffix in _SIGNATURES.items() if data.startswith(start)), None)
    suffix = by_content or Path(name).suffix.lower()
    if suffix not in READERS:
        raise FormatError(f"unknown format: the known ones are {', '.join([*READERS, *ARCHIVES])} and .toml")
    if not data or data.isspace():
        raise FormatError("the file is empty")
    if re.match(rb"\s*<(!doctype html|html)", data[:256], re.IGNORECASE):
        raise FormatError("it is a web page, not a model: download the raw file")
    return suffix


def _model_in(archive: ZipArchive, reading: Reading) -> File:
    """Choose a zip's model: that of the best format, nearest to the top, and then the largest."""
    suffixes = list(READERS)
    models = [member for member in archive.members if member.suffix in suffixes]
    if not models:
        inner = next((member.name for member in archive.members if member.suffix in (".zip", ".rar", ".7z")), None)
        hint = f": unpack it, and open the archive '{inner}' that it holds" if inner else ""
        raise FormatError(f"the zip holds no model in a known format{hint}")
    chosen = min(models, key=lambda each: (suffixes.index(each.suffix), each.path.count("/"), -each.size, each.path))
    if len(models) > 1:
        reading.warn(f"it holds {len(models)} models, of which '{chosen.path}' is shown: unpack it to open another")
    return chosen
