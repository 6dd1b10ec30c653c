"""A scene's objects as meshes in the world. Scenes that differ only in camera, lights or settings share one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cpu_pipeline import Mesh, Texture
from cpu_pipeline.cache import Cache
from cpu_pipeline.classic.mesh import box_corners
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.limits import INSTANCES, PRIMITIVES
from ..formats.model import Model, Part
from .assets import Assets
from .objects import Material, Object
from .shader import Shader
from .shapes import primitive_count
from .transforms import copy_offsets, object_matrix

if TYPE_CHECKING:
    from ..user_shaders.programs import LinkedShaders

FLOOR_RADII = 2.5  # the floor's half width, in radii of the objects
FLOOR_MATERIAL = Material(diffuse=(0.5, 0.52, 0.56), shader=Shader(enabled=False))
WHOLE_PICTURE = Object(shape="quad", cast_shadows=False, receive_shadows=False, material=Material(double_sided=True))


@dataclass(frozen=True, eq=False)
class Item:
    """One mesh of one copy of an object."""

    name: str
    settings: Object
    model: Model
    part: Part
    matrix: Array
    index: int  # of the part in its model
    shaded_meshes: Callable[[], list[Mesh]]  # of all the model's parts

    @property
    def mesh(self) -> Mesh:
        """The part's mesh, with normals if it has triangles."""
        return self.shaded_meshes()[self.index]

    @cached_property
    def mirrored(self) -> bool:
        (a, b, c), (d, e, f), (g, h, i) = self.matrix[:3, :3].tolist()
        return bool(a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g) < 0)


def bounding_sphere(points: Array) -> tuple[Array, float]:
    """A sphere around the points, about the middle of their box. A single point, or none, gets radius 1."""
    points = points.reshape(-1, 3)
    if not len(points):
        return np.zeros(3), 1.0
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    return centre, float(np.linalg.norm(points - centre, axis=1).max()) or 1.0


class Contents(NamedTuple):
    """All of a scene that an Arrangement depends on."""

    objects: tuple[Object, ...]
    floor: bool
    images: tuple[str, ...]  # of its figures and its shader
    shader_files: tuple[str | None, str | None] | None
    drafts: Mapping[str, str]


class Arrangement:
    def __init__(self, contents: Contents, assets: Assets) -> None:
        self.contents, self.assets, (objects, floor, images, shader_files, _) = contents, assets, contents
        self.textures: dict[str, Texture] = {name: assets.texture(name) for name in images}
        self.items: list[Item] = []
        self._primitives = 0
        self._framed: list[tuple[Mesh, Array]] = []  # what a camera takes in, each with its matrix
        _check_shapes(objects)
        self.remember = Cache().get  # for what the planner makes of it
        self.shaders: dict[tuple[str | None, str | None], LinkedShaders] = {}  # by the files that they are made of
        for index, settings in enumerate(objects):
            self._place(settings, settings.name or f"object {index}")
        if shader_files and not objects:
            self._place(WHOLE_PICTURE, "the shader's quad")
        for files in filter(
            None, [shader_files, *(each.material.shader.files for each in objects if each.material.shader)]
        ):
            self.shaders[files] = assets.shaders(files, contents.drafts)
        self.warnings = tuple(dict.fromkeys(warning for item in self.items for warning in item.model.warnings))
        self.subjects = list(self.items)  # what a camera frames: all but the floor
        corners = box_corners([mesh for mesh, _ in self._framed], [matrix for _, matrix in self._framed])
        self.centre, self.radius = bounding_sphere(corners)
        if floor and (objects or not shader_files):
            # A little below, so that it does not fight with a floor that the model brings.
            lowest = (corners[..., 1].min() if len(corners) else 0) - self.radius / 500
            at = (float(self.centre[0]), float(lowest), float(self.centre[2]))
            size = (self.radius * FLOOR_RADII,) * 3
            self._place(
                Object.model_construct(shape="plane", scale=size, translate=at, material=FLOOR_MATERIAL), "floor"
            )
        self.corners = box_corners([item.part.mesh for item in self.items], [item.matrix for item in self.items])
        self.corner_rows = np.ascontiguousarray(self.corners.reshape(-1, 3).T)  # every x, every y and every z
        assets.finish()

    def _place(self, settings: Object, name: str) -> None:
        model, material = self.assets.model(settings), settings.material
        second = material.second and material.second.texture
        sampled = material.shader.images if material.shader else ()
        for texture in (material.texture, material.emission_map, material.bump, material.environment, second, *sampled):
            if texture:
                self.textures[texture] = self.assets.texture(texture)
        copies = _copies(settings)
        self._primitives += copies * sum(len(part.mesh.indices) for part in model.parts)
        _check_size(name, len(self.items) + copies * max(len(model.parts), 1), self._primitives)
        shaded = self.assets.shaded_meshes(model, settings)
        bulk = self.assets.bulk(model) if settings.mesh else None
        matrix = object_matrix(settings)
        for offset in copy_offsets(settings):
            items = [
                Item(name, settings, model, part, _shifted(matrix @ part.matrix, offset), index, shaded)
                for index, part in enumerate(model.parts)
            ]
            self.items += items
            self._framed += (
                [(bulk, _shifted(matrix.copy(), offset))] if bulk else [(item.part.mesh, item.matrix) for item in items]
            )


def _shifted(matrix: Array, offset: Array) -> Array:
    matrix[:3, 3] += offset
    return matrix


def _copies(settings: Object) -> int:
    return math.prod(settings.repeat.count) if settings.repeat else 1


def _check_size(name: str, meshes: int, primitives: int) -> None:
    if meshes > INSTANCES or primitives > PRIMITIVES:
        raise RastertwinError(f"{name}: a scene may hold at most {INSTANCES:,} meshes and {PRIMITIVES:,} triangles")


def _check_shapes(objects: tuple[Object, ...]) -> None:
    """Refuse too many copies or too much detail before any shape is built."""
    meshes = primitives = 0
    for index, settings in enumerate(objects):
        meshes += _copies(settings)
        primitives += _copies(settings) * (primitive_count(settings.shape, settings.detail) if settings.shape else 0)
        _check_size(settings.name or f"object {index}", meshes, primitives)
