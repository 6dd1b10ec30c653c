"""What a model file holds, in the same terms whatever its format."""

import dataclasses
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from cpu_pipeline import Layer, Mesh, Texture
from cpu_pipeline.classic.surface import IDENTITY, Triple
from cpu_pipeline.compiler.arrays import Array

from .folders import DiskFile, File
from .images import decode_texture
from .limits import MODEL_TEXELS, FormatError

Progress = Callable[[float], None]
MapName = Literal["normal", "metal-roughness", "metalness", "roughness", "occlusion", "specular", "height", "glow"]
AlphaMode = Literal["auto", "opaque", "mask"]  # auto blends wherever there is alpha
LARGEST_COORDINATE = 1e30
BLACK, WHITE = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)
Z_UP_TO_Y_UP = np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]], np.float64)


@dataclass(frozen=True, eq=False)
class ExtraMap:
    """A map that the classic pipeline has no use for. It stays encoded until a shader asks for it."""

    encoded: bytes | Callable[[], Texture]  # or what works it out from other maps
    addressing: Layer = Layer()  # with no texture
    uv_set: int = 0  # 0 reads a mesh's `uvs`; 1 and 2 read the halves of its `more_uvs`

    @cached_property
    def layer(self) -> Layer:
        """The decoded map. A damaged one raises FormatError."""
        texture = decode_texture(self.encoded) if isinstance(self.encoded, bytes) else self.encoded()
        return dataclasses.replace(self.addressing, texture=texture)


@dataclass(frozen=True)
class FileMaterial:
    """A material in display values. None means that the file does not say."""

    ambient: Triple | None = None
    diffuse: Triple | None = None
    specular: Triple = (0.0, 0.0, 0.0)
    emission: Triple = (0.0, 0.0, 0.0)
    shininess: float = 32.0
    opacity: float = 1.0
    layer: Layer = Layer()
    emission_layer: Layer = Layer()
    alpha: AlphaMode = "auto"
    alpha_cutoff: float = 0.5
    double_sided: bool = False
    unlit: bool = False
    metallic: float = 0.0  # from here on, they are for users' shaders
    roughness: float = 1.0
    normal_scale: float = 1.0
    occlusion_strength: float = 1.0
    extra_glow: Triple = BLACK  # it multiplies a glow map that has a set of UVs of its own
    maps: Mapping[MapName, ExtraMap] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Part:
    """One mesh of a model, with its material and its place."""

    mesh: Mesh
    material: FileMaterial = FileMaterial()
    matrix: Array = field(default_factory=lambda: IDENTITY)
    body: int = 0  # parts of one body share a space, and missing normals are smoothed across them
    smoothing: Array | None = None  # each triangle's smoothing group; 0 is none
    face_colors: bool = False  # the mesh's colours were given for whole faces, not for vertices
    doubled: bool = False  # each of its triangles is in the file again, wound the other way


@dataclass(frozen=True, eq=False)
class FileCamera:
    """A camera in a model. It looks along -z of its matrix, with y up."""

    name: str
    matrix: Array
    fov: float | None  # vertical, in degrees; None if the projection is parallel
    height: float | None  # of a parallel projection
    near: float
    far: float | None


@dataclass(frozen=True, eq=False)
class FileLight:
    """A light in a model. It shines along -z of its matrix."""

    name: str
    matrix: Array
    type: Literal["point", "directional", "spot"]
    intensity: Triple  # linear: in candela, or for a directional light in lux
    cone: tuple[float, float]  # of a spot: the angles from its axis at which it starts to dim and is dark, in radians


@dataclass(frozen=True, eq=False)
class Model:
    parts: tuple[Part, ...]
    warnings: tuple[str, ...] = ()
    canvas: int | None = None  # the side of the picture that a flat triangle list was made for
    states_sides: bool = False  # its format says of each material whether its back is meant to be seen
    files: tuple[Path, ...] = ()  # all that it was read from
    cameras: tuple[FileCamera, ...] = ()
    lights: tuple[FileLight, ...] = ()


class Reading:
    """What a reader needs while it works: the files beside the model, its textures, and a place for warnings."""

    def __init__(self, file: File, progress: Progress) -> None:
        self.file, self.progress = file, progress
        self.warnings: dict[Hashable, str] = {}
        self.paths: list[Path] = []
        self.cameras: list[FileCamera] = []
        self.lights: list[FileLight] = []
        self._textures: dict[File, Texture | None] = {}
        self._encoded: dict[File, bytes] = {}
        self._texels_left = MODEL_TEXELS

    def warn(self, message: str, once_for: Hashable = None) -> None:
        self.warnings.setdefault(once_for or message, message)

    def warn_of_animations(self) -> None:
        self.warn("its animations are not played")

    def read(self, file: File) -> bytes:
        if isinstance(file, DiskFile):
            self.paths.append(file.path.absolute())
        return file.read()

    def find(self, *spellings: str, beside: File | None = None) -> File | None:
        """Find a file by any of its spellings: first beside another, such as a library, then beside the model."""
        namers = [beside, self.file] if beside else [self.file]
        return next((found for namer in namers for name in spellings if (found := namer.find(name))), None)

    def texture(self, *spellings: str, beside: File | None = None) -> Texture | None:
        """Load an image file once. One that is missing or damaged gives a warning."""
        file = self.find(*spellings, beside=beside)
        if file is None:
            self.warn(f"the texture '{spellings[0]}' is missing")
            return None
        if file not in self._textures:
            texture = self.decode(file.name, lambda: self.read(file))
            if texture and not texture.texels[..., 3].any():  # a fourth byte that was never filled in
                texture = Texture(texture.texels | np.array([0, 0, 0, 255], np.uint8))
            self._textures[file] = texture
        return self._textures[file]

    def encoded_image(self, *spellings: str, beside: File | None = None) -> bytes | None:
        """Read an image file for an ExtraMap. One that is missing or cannot be read gives a warning."""
        file = self.find(*spellings, beside=beside)
        if file is None:
            self.warn(f"the texture '{spellings[0]}' is missing")
            return None
        try:
            if file not in self._encoded:
                self._encoded[file] = self.read(file)
        except FormatError as error:
            self.warn(f"the texture '{file.name}' is left out: {error}")
            return None
        return self._encoded[file]

    def decode(self, name: str, fetch: Callable[[], bytes]) -> Texture | None:
        try:
            texture = decode_texture(fetch(), self._texels_left)
        except FormatError as error:
            self.warn(f"the texture '{name}' is left out: {error}")
            return None
        self._texels_left -= texture.texels.size // 4
        return texture

    def mesh(self, positions: Array, indices: Array, **attributes: Array | None) -> tuple[Mesh, Array]:
        """Make a mesh of the vertices in use. Also say which primitives it kept: those with finite corners."""
        kept = np.ones(len(indices), bool)
        if not (sound := np.abs(positions) < LARGEST_COORDINATE).all():
            kept = np.asarray(sound[indices].all(axis=(1, 2)))
            indices = indices[kept]
            self.warn("some vertices are not finite; what uses them is left out")
        used = np.zeros(len(positions), bool)
        used[indices] = True
        pick: Array | slice = slice(None)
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
    """Move positions to a nearby origin, and give the matrix that puts them back. Far out, float32 ruins a shape."""
    sample = positions[:: len(positions) // 4096 + 1]
    sample = sample[(np.abs(sample) < LARGEST_COORDINATE).all(axis=1)].astype(np.float64)
    if not len(sample) or np.abs(sample).max() <= 16 * np.ptp(sample, axis=0).max():
        return positions, IDENTITY
    matrix = np.eye(4)
    matrix[:3, 3] = (sample.min(axis=0) + sample.max(axis=0)) / 2
    return positions - matrix[:3, 3], matrix


def unit_colors(colors: Array, full: float | None = None) -> Array:
    """Scale colours to run from 0 to 1.

    With no type to say what full is, values well over 1 mean bytes. An alpha that is zero everywhere means none.
    """
    full = full or (255.0 if np.nanmax(colors[:, :3], initial=0) > 1.5 else 1.0)
    scaled = np.array(colors / full, np.float32)
    if colors.shape[1] == 4 and not colors[:, 3].any():
        scaled[:, 3] = 1
    return scaled.clip(0, 1)


def triple(values: Sequence[float] | Array) -> Triple:
    return float(values[0]), float(values[1]), float(values[2])


def meant_diffuse(diffuse: Triple | None, specular: Triple) -> Triple | None:
    """Give a metal its specular colour, since it has nothing to mirror here. Black plastic has a grey highlight."""
    is_metal = diffuse is not None and max(diffuse) <= 0.02 and 0.2 < min(specular) < max(specular)
    return specular if is_metal else diffuse


def meant_ambient(ambient: Triple | None) -> Triple | None:
    """Drop black and white, which exporters write when no ambient colour was chosen. The diffuse one then serves."""
    is_stock = ambient is not None and (max(ambient) <= 0 or min(ambient) >= 1)
    return None if is_stock else ambient
