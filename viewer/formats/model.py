"""What a model file holds, in the same terms whatever its format."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from cpu_pipeline import Layer, Mesh, Texture
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.frame.surface import IDENTITY, Triple

from .files import find_file, read_bytes
from .images import decode_texture
from .limits import FormatError

Progress = Callable[[float], None]
LARGEST_COORDINATE = 1e30


@dataclass(frozen=True)
class FileMaterial:
    """None means that the file does not say."""

    ambient: Triple | None = None
    diffuse: Triple | None = None
    specular: Triple = (0.0, 0.0, 0.0)
    emission: Triple = (0.0, 0.0, 0.0)
    shininess: float = 32.0
    opacity: float = 1.0
    layer: Layer = Layer()
    alpha: Literal["auto", "opaque", "mask"] = "auto"  # auto blends wherever there is alpha
    alpha_cutoff: float = 0.5
    double_sided: bool = False
    unlit: bool = False


@dataclass(frozen=True, eq=False)
class Part:
    mesh: Mesh
    material: FileMaterial = FileMaterial()
    matrix: Array = field(default_factory=lambda: IDENTITY)
    body: int = 0  # parts of one body share a space, and missing normals are smoothed across them
    smoothing: Array | None = None  # each triangle's smoothing group; 0 is none
    face_colors: bool = False  # the mesh's colours were given for whole faces, not for vertices


@dataclass(frozen=True, eq=False)
class Model:
    parts: tuple[Part, ...]
    warnings: tuple[str, ...] = ()
    canvas: int | None = None  # the side of the picture that a flat triangle list was made for


class Reading:
    """What a reader needs while it works: the file's folder, a place for warnings, and each texture loaded once."""

    def __init__(self, path: Path, progress: Progress) -> None:
        self.folder, self.progress = path.parent, progress
        self.warnings: dict[Hashable, str] = {}
        self._textures: dict[Path, Texture | None] = {}

    def warn(self, message: str, once_for: Hashable = None) -> None:
        self.warnings.setdefault(once_for or message, message)

    def texture(self, *spellings: str, beside: Path | None = None) -> Texture | None:
        """The image with one of these names, looked for in the folder `beside` and then in the model's."""
        folders = [beside, self.folder] if beside else [self.folder]
        path = next((found for folder in folders for name in spellings if (found := find_file(folder, name))), None)
        if path is None:
            self.warn(f"the texture '{spellings[0]}' is missing")
        elif path not in self._textures:
            self._textures[path] = self.decode(path.name, lambda: read_bytes(path))
        return self._textures[path] if path else None

    def decode(self, name: str, fetch: Callable[[], bytes]) -> Texture | None:
        try:
            return decode_texture(fetch())
        except FormatError as error:
            self.warn(f"the texture '{name}' is left out: {error}")
            return None

    def mesh(self, positions: Array, indices: Array, **attributes: Array | None) -> tuple[Mesh, Array]:
        """A mesh of the vertices in use, and which primitives it kept: those whose corners are all finite."""
        kept = np.ones(len(indices), bool)
        if not (sound := np.abs(positions) < LARGEST_COORDINATE).all():
            kept = np.asarray(sound[indices].all(axis=(1, 2)))
            indices = indices[kept]
            self.warn("some vertices are not finite; what uses them is left out")
        used = np.zeros(len(positions), bool)
        used[indices] = True
        pick: Any = slice(None)
        if not used.all():
            pick, indices = used, (np.cumsum(used) - 1)[indices]
        arrays = {name: self._finite(name, values[pick]) for name, values in attributes.items() if values is not None}
        if "normals" in arrays and not arrays["normals"].any():
            del arrays["normals"]  # some exporters write zeros for "none"
        return Mesh(positions[pick], indices, **arrays), kept

    def _finite(self, name: str, values: Array) -> Array:
        if (sound := np.abs(values) < LARGEST_COORDINATE).all():
            return values
        self.warn(f"some {name} are not finite, and are taken as zero")
        return np.where(sound, values, 0)


def recentred(positions: Array) -> tuple[Array, Array]:
    """Positions about a nearby origin, and the matrix that puts them back: far out, float32 would ruin the shape."""
    sample = positions[:: len(positions) // 4096 + 1]
    sample = sample[(np.abs(sample) < LARGEST_COORDINATE).all(axis=1)].astype(np.float64)
    if not len(sample) or np.abs(sample).max() <= 16 * np.ptp(sample, axis=0).max():
        return positions, IDENTITY
    matrix = np.eye(4)
    matrix[:3, 3] = (sample.min(axis=0) + sample.max(axis=0)) / 2
    return positions - matrix[:3, 3], matrix


def unit_colors(colors: Array, full: float | None = None) -> Array:
    """From 0 to 1. With no type to say what full is, values well over 1 mean bytes. All-zero alpha means none."""
    full = full or (255.0 if np.nanmax(colors[:, :3], initial=0) > 1.5 else 1.0)
    scaled = np.array(colors / full, np.float32)
    if colors.shape[1] == 4 and not colors[:, 3].any():
        scaled[:, 3] = 1
    return scaled.clip(0, 1)
