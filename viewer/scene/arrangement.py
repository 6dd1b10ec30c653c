"""A scene's objects as meshes in the world. Scenes that differ only in camera, lights or settings share one."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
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
from ..formats.model import FileCamera, FileLight, Model, Part
from ..formats.panoramas import Panorama
from ..user_shaders.conventions import MODEL_MACROS
from ..user_shaders.recipe import Recipe
from .assets import Assets
from .environment import backdrop_pass, filter_passes, studio
from .implied_passes import buffer_passes, post_passes, postprocessing_passes, shadow_passes
from .objects import Material, Object
from .shader import Shader
from .shapes import primitive_count
from .transforms import copy_offsets, object_matrix
from .user_pass import UserPass, drawn_names, named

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
    compiled: object  # those of its shader's settings that decide what is compiled
    passes: tuple[UserPass, ...]
    post: tuple[str, ...]
    panorama: str | None
    has_backdrop: bool
    drafts: Mapping[str, str]
    capture: (
        tuple[str, int | None, Mapping[str, str]] | None
    )  # its file, its frame, and those that stand in for its shaders


class Arrangement:
    def __init__(self, contents: Contents, shader: Shader, assets: Assets) -> None:
        self.contents, self.assets = contents, assets
        objects, is_alone = contents.objects, bool(shader.recipe() and not contents.objects)
        self.passes = named(contents.passes)
        self._drawn_names = drawn_names(name for each in self.passes for name in (each.name, *each.outputs))
        self.textures: dict[str, Texture] = {}
        self._load_textures([*contents.images, *(name for each in self.passes for name in each.images)])
        self.items: list[Item] = []
        self.cameras: list[FileCamera] = []  # of the models, placed in the world
        self.lights: list[FileLight] = []
        self._given_panorama = assets.panorama(contents.panorama) if contents.panorama else None
        self._primitives = 0
        self._framed: list[tuple[Mesh, Array]] = []  # what a camera takes in, each with its matrix
        _check_shapes(objects)
        self.remember = Cache().get  # for what the planner makes of it
        for index, settings in enumerate(objects):
            self._place(settings, settings.name or f"object {index}")
        if is_alone:
            self._place(WHOLE_PICTURE, "the shader's quad")

        self.shaders: dict[Recipe, LinkedShaders] = {}
        self.implied_passes: list[UserPass] = []
        self.post_passes: list[UserPass] = []
        self._compile_all(shader)
        self.capture = assets.capture(*contents.capture, contents.drafts) if contents.capture else None

        self.warnings = tuple(dict.fromkeys(warning for item in self.items for warning in item.model.warnings))
        self.subjects = list(self.items)  # what a camera frames: all but the floor
        corners = box_corners([mesh for mesh, _ in self._framed], [matrix for _, matrix in self._framed])
        self.centre, self.radius = bounding_sphere(corners)
        if contents.floor and not is_alone:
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

    @property
    def panorama(self) -> Panorama:
        return self._given_panorama or studio()

    @cached_property
    def quad(self) -> Item:
        """What a pass draws to cover its image."""
        model = self.assets.model(WHOLE_PICTURE)
        meshes = self.assets.shaded_meshes(model, WHOLE_PICTURE)
        return Item("quad", WHOLE_PICTURE, model, model.parts[0], np.eye(4), 0, meshes)

    def _load_textures(self, names: Iterable[str]) -> None:
        self.textures |= {name: self.assets.texture(name) for name in names if name not in self._drawn_names}

    def _compile_all(self, shader: Shader) -> None:
        """Compile the objects' shaders, find the passes that those expect, and compile the passes' shaders."""
        contents = self.contents
        tables = [each.material.shader.over(shader) for each in contents.objects if each.material.shader]
        worn = [(each, self._compiled(recipe)) for each in (shader, *tables) if (recipe := each.recipe())]
        implied: list[UserPass] = []
        if worn and worn[0][0] is shader:
            implied += buffer_passes(*worn[0], has_objects=bool(contents.objects))
            self.post_passes += postprocessing_passes(*worn[0])
        for settings, shaders in worn if contents.objects else ():
            implied += [each for each in shadow_passes(shaders) if each.name not in settings.uniforms]
        for settings, shaders in worn:
            implied += [each for each in filter_passes(shaders) if each.name not in settings.uniforms]
        if contents.has_backdrop and contents.objects:
            implied.append(backdrop_pass())
        self.implied_passes = list({each.name: each for each in implied if each.name not in self._drawn_names}.values())
        taken = self._drawn_names | {each.name for each in self.implied_passes + self.post_passes}
        self.post_passes += post_passes(contents.post, taken)
        for each in self.implied_passes + self.passes + self.post_passes:
            if recipe := each.recipe(shader):
                self._compiled(recipe)

    def _compiled(self, recipe: Recipe) -> "LinkedShaders":
        if recipe not in self.shaders:
            with_macros = recipe._replace(defines=(*self._model_macros, *recipe.defines))
            self.shaders[recipe] = self.assets.shaders(with_macros, self.contents.drafts)
        return self.shaders[recipe]

    @cached_property
    def _model_macros(self) -> list[tuple[str, str]]:
        """glslViewer's macros, which tell a shader what the models have."""
        meshes = {item.part.mesh for item in self.items} if self.contents.objects else set()
        arrays = {name for name in MODEL_MACROS for mesh in meshes if getattr(mesh, name) is not None}
        if not meshes:
            return [MODEL_MACROS["uvs"]]
        if all(mesh.corners < 3 for mesh in meshes):
            return [MODEL_MACROS[name] for name in sorted(arrays)]
        return [*(MODEL_MACROS[name] for name in sorted(arrays | {"normals"})), ("MODEL_PRIMITIVE_TRIANGLES", "1")]

    def _place(self, settings: Object, name: str) -> None:
        model, material = self.assets.model(settings), settings.material
        second = material.second and material.second.texture
        self._load_textures(material.shader.images if material.shader else ())
        for texture in (material.texture, material.emission_map, material.bump, material.environment, second):
            if texture:
                self.textures[texture] = self.assets.texture(texture)
        copies = _copies(settings)
        self._primitives += copies * settings.instances * sum(len(part.mesh.indices) for part in model.parts)
        _check_size(name, len(self.items) + copies * max(len(model.parts), 1), self._primitives)
        shaded = self.assets.shaded_meshes(model, settings)
        bulk = self.assets.bulk(model) if settings.mesh else None
        matrix = object_matrix(settings)
        self.cameras += [dataclasses.replace(each, matrix=matrix @ each.matrix) for each in model.cameras]
        self.lights += [dataclasses.replace(each, matrix=matrix @ each.matrix) for each in model.lights]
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
