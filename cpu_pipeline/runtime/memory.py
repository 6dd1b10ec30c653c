"""The software driver's memory: meshes and textures are copied once into a few flat arrays that kernels can index."""

import math
import weakref
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike

from ..classic.mesh import Mesh
from ..classic.shaders.varyings import ATTRIBUTE_ROWS, ATTRIBUTES, IN_COLOR, IN_POSITION
from ..classic.texture import CubeTexture, Texture
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..compiler.records import Item, Records, record_type

Resource = TypeVar("Resource")
Amount = TypeVar("Amount", int, Array)
TEXTURE_HEADER = 4 + LANES  # see shading/sampler.py
CACHE_LINES = 128  # bytes in the pair that a processor fetches together


def whole_lanes(count: Amount) -> Amount:
    """Round up to a multiple of 16."""
    return -(-count // LANES) * LANES


def aligned(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Allocate zeros on cache lines of their own, so that threads do not disturb each other.

    Pages that are never touched cost no memory.
    """
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * CACHE_LINES, np.uint8)
    start = -raw.ctypes.data % CACHE_LINES
    return np.ndarray(shape, dtype, raw, start)


def aligned_records(cls: type[Item], count: int) -> Records[Item]:
    return cast("Records[Item]", aligned((count,), record_type(cls)))


def staggered(columns: int) -> int:
    """A row length of an odd number of cache lines, so that the rows do not evict each other."""
    return int(whole_lanes(columns)) | LANES


class Arena(Generic[Resource]):
    """Resources side by side along the last axis of one array. When it is full it starts again with those in use."""

    def __init__(
        self,
        rows: tuple[int, ...],
        dtype: DTypeLike,
        size_of: Callable[[Resource], int],
        write: Callable[[Resource, Array], None],
    ) -> None:
        self.data = aligned((*rows, LANES), dtype)
        self.offsets: weakref.WeakKeyDictionary[Resource, int] = weakref.WeakKeyDictionary()
        self.restarts = 0
        self._size_of, self._write, self._used = size_of, write, LANES

    def load(self, resources: Iterable[Resource]) -> None:
        wanted = dict.fromkeys(resources)
        missing = [resource for resource in wanted if resource not in self.offsets]
        if self._used + sum(whole_lanes(self._size_of(resource)) for resource in missing) > self.data.shape[-1]:
            needed = sum(whole_lanes(self._size_of(resource)) for resource in wanted)
            self.data = aligned((*self.data.shape[:-1], staggered(needed * 3 // 2 + 2**16)), self.data.dtype)
            self.offsets.clear()
            self.restarts += 1
            self._used, missing = LANES, list(wanted)  # offset 0 is kept free, to mean "none"
        for resource in missing:
            size = self._size_of(resource)
            self._write(resource, self.data[..., self._used : self._used + size])
            self.offsets[resource] = self._used
            self._used += whole_lanes(size)


def _write_attributes(mesh: Mesh, out: Array) -> None:
    out[IN_POSITION + 3] = out[IN_COLOR : IN_COLOR + 4] = 1  # unless the mesh has a w, and colours
    for name, rows in ATTRIBUTES.items():
        if (values := getattr(mesh, name)) is not None:
            out[rows.start : rows.start + values.shape[1]] = values.T


def _write_indices(mesh: Mesh, out: Array) -> None:
    out[:] = mesh.indices.ravel()


def texel_count(texture: Texture) -> int:
    if isinstance(texture, CubeTexture):
        return sum(map(texel_count, texture.faces))
    return TEXTURE_HEADER + sum(level.size // 4 for level in texture.levels) + 1  # texels are read in pairs


def _write_texels(texture: Texture, out: Array) -> None:
    if isinstance(texture, CubeTexture):
        for face, part in zip(texture.faces, np.split(out, len(texture.faces)), strict=True):
            _write_texels(face, part)
        return
    height, width = texture.texels.shape[:2]
    out[:3] = width, height, len(texture.levels) - 1
    out[TEXTURE_HEADER - 1] = texture.is_srgb
    start = TEXTURE_HEADER
    for index, level in enumerate(texture.levels):
        out[3 + index] = start
        out[start : start + level.size // 4] = level.view("<i4").ravel()
        start += level.size // 4


class Memory:
    def __init__(self) -> None:
        self.attributes = Arena[Mesh](
            (ATTRIBUTE_ROWS,), np.float32, lambda mesh: len(mesh.positions), _write_attributes
        )
        self.indices = Arena[Mesh]((), np.int32, lambda mesh: mesh.indices.size, _write_indices)
        self.texels = Arena[Texture]((), np.int32, texel_count, _write_texels)

    @property
    def restarts(self) -> int:
        """A count that changes whenever the offsets that were handed out stop being valid."""
        return self.attributes.restarts + self.indices.restarts + self.texels.restarts


class Scratch:
    """Working space that is kept from frame to frame, since fresh pages are slow. Its content is undefined."""

    def __init__(self) -> None:
        self._arrays: dict[str, Array] = {}
        self.growths = 0

    def size_of(self, name: str) -> int:
        """The most elements that have been asked for."""
        return len(self._arrays[name]) * 8 // 9 if name in self._arrays else 0

    def array(self, name: str, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
        size = math.prod(shape)
        if name not in self._arrays or len(self._arrays[name]) < size:
            self._arrays[name] = aligned((size + size // 8,), dtype)
            self.growths += 1
        return self._arrays[name][:size].reshape(shape)

    def records(self, name: str, cls: type[Item], count: int) -> Records[Item]:
        return cast("Records[Item]", self.array(name, (count,), record_type(cls)))
