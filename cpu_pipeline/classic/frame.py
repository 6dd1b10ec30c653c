"""A Frame of the classic pipeline. `to_commands` turns it into what the executors run."""

import copy
import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property

import numpy as np

from ..cache import Cache
from ..commands.shown import Buffers as Buffers  # released programs find it here
from ..commands.state import State
from ..compiler.arrays import Array
from ..compiler.records import Records, empty_records, to_records
from .mesh import Mesh
from .surface import IDENTITY, LAYERS, Light, Lighting, Mapping, Shading, Surface
from .texture import Texture
from .transforms import Transforms, normal_matrices
from .user_shaders import UserShaders


class DepthFormat(IntEnum):
    FLOAT = 0
    BITS_16 = 16
    BITS_24 = 24


@dataclass(frozen=True, eq=False)
class Draw:
    mesh: Mesh
    model: Array = field(default_factory=lambda: IDENTITY)
    surface: Surface = Surface()
    state: State = State()
    order: Array | None = None  # which primitives to draw, and in what order; None is all of them
    to_mapping: Array = field(default_factory=lambda: IDENTITY)  # into the space of generated texture coordinates
    name: str = ""
    original: "Draw | None" = field(default=None, init=False)  # the draw that this only reorders

    def __post_init__(self) -> None:
        if self.surface.shading == Shading.FLAT and self.mesh.corners != 3:
            raise ValueError("flat shading needs triangles")

    def reordered(self, order: Array) -> "Draw":
        """The same draw, with every primitive in this order. It costs an executor nothing but the new order."""
        draw = copy.copy(self)
        draw.__dict__.update(order=order, original=self.original or self)
        return draw

    @property
    def count(self) -> int:
        instances = self.surface.shaders.instances if self.surface.shaders else 1
        return len(self.mesh.indices if self.order is None else self.order) * instances

    @property
    def faces(self) -> Mesh | None:
        """The points that are lit in place of the vertices, under flat shading."""
        return self.mesh.faces(self.surface.flat_mean_color) if self.surface.shading == Shading.FLAT else None

    @cached_property
    def textures(self) -> tuple[Texture | None, ...]:
        """The texture of each layer."""
        return tuple(getattr(self.surface, layer).texture for layer in LAYERS)

    @cached_property
    def generates_coordinates(self) -> bool:
        return any(getattr(self.surface, layer).mapping != Mapping.UV for layer in LAYERS)

    @cached_property
    def surface_bytes(self) -> bytes:
        return _packed(self.surface)


@functools.lru_cache(maxsize=64)
def _packed(surface: Surface) -> bytes:
    return to_records(Surface, [surface]).tobytes()


class DrawList(tuple[Draw, ...]):
    """Draws, and what follows from them alone. A list that is kept spares each new Pass a walk through them."""

    @cached_property
    def kept(self) -> Cache:
        """Holds what others have made of these draws."""
        return Cache()

    @cached_property
    def models(self) -> Array:
        """The model matrices side by side in four rows, so that one product moves them all."""
        return np.array([draw.model for draw in self], np.float64).reshape(-1, 4, 4).transpose(1, 2, 0).reshape(4, -1)

    @cached_property
    def geometry(self) -> tuple[list[Mesh], bytes]:
        return [draw.mesh for draw in self], self.models.tobytes()

    @cached_property
    def generating(self) -> list[int]:
        """The indices of the draws that generate texture coordinates."""
        return [index for index, draw in enumerate(self) if draw.generates_coordinates]

    @cached_property
    def with_user_shaders(self) -> dict[int, UserShaders]:
        """The users' shaders, by their draws' indices."""
        return {index: draw.surface.shaders for index, draw in enumerate(self) if draw.surface.shaders}

    @cached_property
    def whole_runs(self) -> Array:
        runs = np.zeros((len(self), 3), np.int64)
        runs[:, 0] = np.arange(len(runs))
        runs[:, 2] = [draw.count for draw in self]
        return runs


def geometry_of(draws: Sequence[Draw]) -> object:
    """A key that is equal while the draws keep their meshes and their places."""
    return (draws if isinstance(draws, DrawList) else DrawList(draws)).geometry


def _one_by_one(side_by_side: Array) -> Array:
    return side_by_side.reshape(4, 4, -1).transpose(2, 0, 1)


@dataclass(frozen=True, eq=False)
class Pass:
    """Draws that share a target, a camera and lights."""

    draws: tuple[Draw, ...] = ()
    view: Array = field(default_factory=lambda: IDENTITY)
    projection: Array = field(default_factory=lambda: IDENTITY)
    lights: tuple[Light, ...] = ()
    lighting: Lighting = Lighting()
    runs: Array | None = None  # rows of (draw, first, count) that interleave the draws; None is each whole, in turn
    depth_layer: int | None = None  # the target: a layer of the depth texture, or None for the picture
    viewport: tuple[int, int, int, int] | None = None  # left, bottom, width, height; clears are kept inside it too
    depth_format: DepthFormat = DepthFormat.BITS_24  # only 24 bits come with a stencil; clear depth on a change
    depth_range: tuple[float, float] = (0.0, 1.0)
    clear_color: tuple[float, float, float] | None = None
    clear_depth: float | None = None
    clear_stencil: bool = False
    to_light_mask: bool = False  # colour goes there instead; bit i of red says that light i does not reach the pixel
    swappable: bool = True  # whether other stages may take the built-in ones' place
    name: str = ""
    uniform_words: dict[int, Array] = field(default_factory=dict)  # int32, for each draw with a user's shaders

    @property
    def draws_picture(self) -> bool:
        return self.depth_layer is None and not self.to_light_mask

    @cached_property
    def draw_list(self) -> DrawList:
        return self.draws if isinstance(self.draws, DrawList) else DrawList(self.draws)

    @property
    def schedule(self) -> Array:
        """The rows of (draw, first primitive, count) in the order of drawing, whether or not `runs` was given."""
        return self.draw_list.whole_runs if self.runs is None else self.runs

    @cached_property
    def transforms(self) -> Records[Transforms]:
        """A Transforms record for each draw: multiplied in float64, so that far from the origin nothing is lost."""
        records = empty_records(Transforms, len(self.draws))
        seen = self.view @ self.draw_list.models
        records["to_eye"] = to_eye = _one_by_one(seen)
        records["to_clip"] = _one_by_one(self.projection @ seen)
        records["normal_to_eye"] = normal_matrices(to_eye)
        if mapped := self.draw_list.generating:
            from_eye = np.array([self.draws[index].to_mapping for index in mapped]) @ np.linalg.pinv(to_eye[mapped])
            records["eye_to_mapping"][mapped] = from_eye
            records["normal_to_mapping"][mapped] = normal_matrices(from_eye)
        return records


@dataclass(frozen=True, eq=False)
class Frame:
    """Passes in order. An executor skips a pass whose depth layer still holds that same Pass object's result."""

    size: tuple[int, int]
    passes: tuple[Pass, ...]
    layer_size: int = 1  # the side of each depth layer
    samples: int = 1  # of coverage, depth and stencil in each pixel, which is shaded once
    supersampling: int = 1  # this many pixels along each side are averaged, when the picture is read
    is_srgb: bool = False  # shaders give linear light, which is blended as such and stored encoded

    @property
    def picture_size(self) -> tuple[int, int]:
        return self.size[0] // self.supersampling, self.size[1] // self.supersampling

    @property
    def layer_count(self) -> int:
        return max((each.depth_layer + 1 for each in self.passes if each.depth_layer is not None), default=0)

    def viewport_of(self, render_pass: Pass) -> tuple[int, int, int, int]:
        width, height = self.size if render_pass.depth_layer is None else (self.layer_size, self.layer_size)
        return render_pass.viewport or (0, 0, width, height)
