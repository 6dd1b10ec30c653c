"""The models and textures that a scene's objects name, each loaded once."""

import functools
import os
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar, cast

import numpy as np

from cpu_pipeline import Mesh, Texture

from ..errors import RastertwinError
from ..formats import read_model
from ..formats.files import is_network_address, read_bytes
from ..formats.images import decode_texture
from ..formats.limits import FormatError
from ..formats.model import Model, Part, Progress
from ..formats.panoramas import SIGNATURE as HDR_SIGNATURE
from ..formats.panoramas import Panorama, decode_hdr
from ..formats.repair.normals import with_normals
from ..formats.repair.strays import box_without_strays
from ..formats.volumes import SIGNATURE as VOLUME_SIGNATURE
from ..formats.volumes import decode_volume
from ..user_shaders.files import file_on_disk, is_example
from ..user_shaders.recipe import Recipe
from ..wording import suggestion
from .objects import Geometry, Object
from .patterns import PATTERNS, pattern
from .shapes import shape

if TYPE_CHECKING:
    from ..captures.loaded import LoadedCapture
    from ..user_shaders.programs import LinkedShaders

Loaded = TypeVar("Loaded")


class Assets:
    """The loaded files of one scene.

    It takes over from an earlier scene only what is asked for again, so the rest is freed.
    """

    def __init__(self, earlier: "Assets | None" = None, progress: Progress = lambda _: None) -> None:
        self._earlier, self._progress = earlier._loaded if earlier else {}, progress
        self._loaded: dict[Hashable, object] = {}
        self.paths: dict[str, Path] = {}  # for each name of a file, where it was found
        self._folders: set[Path] = set()  # those among the paths that are no files
        self._captured_shaders: dict[Path, str] = {}
        self._earlier_paths: dict[str, Path] = earlier.paths if earlier else {}

    def is_shared_with(self, other: "Assets") -> bool:
        """Say whether all that both have loaded is the very same, so that no file was read again in between."""
        return all(other._loaded.get(key, loaded) is loaded for key, loaded in self._loaded.items())

    @property
    def files(self) -> list[Path]:
        """Every file that was read, with those that the models name."""
        models = [each for each in self._loaded.values() if isinstance(each, Model)]
        named = [path for path in self.paths.values() if path not in self._folders]
        files = [*named, *(file for model in models for file in model.files), *self.shader_files]
        return list(dict.fromkeys(map(file_on_disk, files)))

    def finish(self) -> None:
        self._earlier, self._progress = {}, lambda _: None

    def _once(self, key: Hashable, load: Callable[[], Loaded]) -> Loaded:
        if key not in self._loaded:
            self._loaded[key] = self._earlier[key] if key in self._earlier else load()
        return cast(Loaded, self._loaded[key])

    def _path(self, name: str) -> Path:
        return self.paths.setdefault(name, self._earlier_paths.get(name) or Path(name).absolute())

    def _folder(self, name: str) -> Path:
        if is_network_address(name) or not os.path.isdir(self._path(name)):  # noqa: PTH112  (never raises)
            raise RastertwinError(f"{name}: there is no such folder to include from")
        self._folders.add(self._path(name))
        return self._path(name)

    def model(self, item: Object) -> Model:
        if (name := item.mesh) is not None:
            return self._once(("model", self._path(name)), lambda: read_model(Path(name), self._progress))
        if item.shape is not None:
            key = (item.shape, item.detail)
            return self._once(key, lambda: Model((Part(shape(*key)),)))
        return self._once(item.geometry, lambda: _written_model(item.geometry or Geometry()))

    def shaded_meshes(self, model: Model, item: Object) -> Callable[[], list[Mesh]]:
        """Give a function for each part's mesh with normals. Its first call makes them, since `info` needs none."""
        crease, source = item.crease, "file" if item.shape and item.normals == "auto" else item.normals
        return self._once(
            (model, crease, source), lambda: functools.cache(lambda: with_normals(model.parts, crease, source))
        )

    def bulk(self, model: Model) -> Mesh | None:
        """Give two points that span a model without its strays, if it has any."""

        def find() -> Mesh | None:
            box = box_without_strays(model.parts)
            return None if box is None else Mesh(box, np.arange(2)[:, None])

        return self._once(("bulk", model), find)

    def shaders(self, recipe: Recipe, drafts: Mapping[str, str]) -> "LinkedShaders":
        from ..user_shaders.programs import load_shaders

        def located(name: str | None) -> str | None:
            return name if not name or is_example(name) else str(self._path(name))

        recipe = recipe._replace(
            vertex=located(recipe.vertex),
            geometry=located(recipe.geometry),
            fragment=located(recipe.fragment),
            common=located(recipe.common),
            include=tuple(str(self._folder(name)) for name in recipe.include),
        )
        key = ("shaders", recipe)
        if key in self._earlier and not cast("LinkedShaders", self._earlier[key]).is_current(drafts):
            self._earlier = {each: loaded for each, loaded in self._earlier.items() if each != key}
        return self._once(key, lambda: load_shaders(recipe, drafts))

    def capture(
        self, name: str, frame: int | None, shaders: Mapping[str, str], drafts: Mapping[str, str]
    ) -> "LoadedCapture":
        from ..captures.loaded import load_capture

        key, replacements = (
            ("capture", self._path(name), frame),
            {key: self._path(file) for key, file in shaders.items()},
        )
        earlier = cast("LoadedCapture | None", self._earlier.get(key))
        loaded = load_capture(self._path(name) if earlier else Path(name), frame, replacements, drafts, earlier)
        is_unchanged = earlier and earlier.programs.programs == loaded.programs.programs
        self._loaded[key] = loaded = earlier if earlier and is_unchanged else loaded
        self._captured_shaders = loaded.programs.texts
        return loaded

    @property
    def shader_files(self) -> dict[Path, str]:
        """The text of each shader file, as it was compiled."""
        programs = [
            cast("LinkedShaders", each)
            for key, each in self._loaded.items()
            if isinstance(key, tuple) and key[0] == "shaders"
        ]
        return {path: file.text for each in programs for file, path in each.files.items()} | self._captured_shaders

    def texture(self, name: str) -> Texture:
        if name in PATTERNS:
            return pattern(name)
        return self._once(("texture", self._path(name)), lambda: _read_texture(Path(name)))

    def panorama(self, name: str) -> Panorama:
        def load() -> Panorama:
            image = pattern(name) if name in PATTERNS else _read_image(Path(name))
            return image if isinstance(image, Panorama) else Panorama.of_texture(image)

        return self._once(("panorama", name if name in PATTERNS else self._path(name)), load)


def _read_texture(path: Path) -> Texture:
    image = _read_image(path)
    return image.texture if isinstance(image, Panorama) else image


def _read_image(path: Path) -> Texture | Panorama:
    try:
        data = read_bytes(path)
        if data.startswith(HDR_SIGNATURE):
            return decode_hdr(data)
        return decode_volume(data) if data.startswith(VOLUME_SIGNATURE) else decode_texture(data)
    except FormatError as error:
        close = suggestion(path.name, PATTERNS).replace("mean", "mean the built-in")
        hint = "" if path.suffix else close or ", and no pass or built-in texture has that name"
        raise RastertwinError(f"{path}: {error}{hint}") from None


def _written_model(geometry: Geometry) -> Model:
    colors, uvs = (np.array(values) if values else None for values in (geometry.colors, geometry.uvs))
    listed = [
        np.array(rows).reshape(len(rows), -1) for rows in (geometry.triangles, geometry.lines, geometry.points) if rows
    ]
    return Model(tuple(Part(Mesh(np.array(geometry.vertices), indices, colors=colors, uvs=uvs)) for indices in listed))
