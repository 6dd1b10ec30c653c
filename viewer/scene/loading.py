"""From a SOURCE (a model file, a scene file or a built-in scene's name) to a Scene."""

import difflib
import functools
import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from ..errors import RastertwinError
from ..formats.model import Progress
from ..resources import shipped_folder
from ..user_shaders.files import FILE_KEYS, SHADER_SUFFIXES, stages_in
from .camera import eye_and_target
from .capture_settings import ALIASES, TABLES_THAT_APPLY
from .environment import PHYSICAL_EXAMPLE
from .scene import Scene, build_scene, changed_table
from .scene_file import read_scene
from .shadertoy import scene_of_export

DEFAULT_SCENE = "default"
TOPICS = (
    "Basics",
    "Shadows",
    "Transparency",
    "Textures",
    "Lines and points",
    "Viewing",
    "Depth and colour",
    "Antialiasing and linear light",
    "Stages",
    "Ray tracing",
    "Your own shaders",
    "Passes",
    "Debugging a shader",
    "2D algorithms",
)


class BuiltIn(NamedTuple):
    name: str
    topic: str
    description: str
    path: Path


@functools.cache
def built_in_scenes() -> dict[str, BuiltIn]:
    """The built-in scenes by name, in the order of their topics."""
    scenes = []
    for path in (shipped_folder("assets") / "scenes").glob("*.toml"):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        scenes.append(BuiltIn(path.stem, table["topic"], table["description"], path))
    scenes.sort(key=lambda scene: (TOPICS.index(scene.topic), scene.name != DEFAULT_SCENE, scene.name))
    return {scene.name: scene for scene in scenes}


def load(
    source: str | os.PathLike[str] | None = None,
    progress: Progress = lambda _: None,
    changes: Mapping[str, object] | None = None,
) -> Scene:
    """Open a model file, a scene file, a shader, an export, a capture or a built-in scene, or else the default."""
    changes = changes or {}
    scene = _opened(DEFAULT_SCENE if source is None else os.fspath(source), progress, changes)
    for key in changes if scene.capture.file else ():
        if key.partition(".")[0] not in TABLES_THAT_APPLY and key not in ALIASES:
            raise RastertwinError(f"{key} does not bear on a capture, whose own settings are those of [capture]")
    return scene.updated(changes)


def early_changes(changes: Mapping[str, object]) -> dict[str, object]:
    """Pick the changes without which a source's shaders may not compile."""
    keys = ("drafts", "shader.defines", "shader.include")
    return {key: value for key, value in changes.items() if key.startswith(keys) and value}


def _opened(name: str, progress: Progress, changes: Mapping[str, object]) -> Scene:
    path, early = Path(name), early_changes(changes)
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113  (never raises)
        if name in built_in_scenes():
            return read_scene(built_in_scenes()[name].path)
        if not os.path.lexists(path):
            close = difflib.get_close_matches(name.lower(), built_in_scenes(), n=1, cutoff=0.5)
            hint = f"did you mean '{close[0]}'?" if close else "`rastertwin scenes` lists them"
            raise RastertwinError(f"{name}: no such file or built-in scene: {hint}")
    if path.suffix.lower() == ".toml":
        return read_scene(path, progress, early)
    if path.suffix.lower() in (".rtcap", ".trace"):
        return build_scene(changed_table({"capture": {"file": name}}, early), progress=progress)
    if path.suffix.lower() == ".hdr":
        example = read_scene(built_in_scenes()[f"shader-{PHYSICAL_EXAMPLE}"].path)
        return example.updated({"environment.texture": name, "environment.visible": True})
    if path.suffix.lower() == ".json":
        return build_scene(changed_table(scene_of_export(path), early), progress=progress)
    if path.suffix.lower() in SHADER_SUFFIXES:
        others = {key: changes[key] for stage in FILE_KEYS if changes.get(key := f"shader.{stage}")}
        return Scene().updated({"shader": stages_in(name), "background": [0, 0, 0], **others, **early})
    scene = build_scene({"object": [{"name": path.name, "mesh": name}]}, progress=progress)
    canvas = scene.arrangement.items[0].model.canvas
    return scene.updated(_canvas_settings(canvas) if canvas else _model_settings(scene))


def _model_settings(scene: Scene) -> dict[str, object]:
    """Choose a floor, and fog that suits the model's size.

    Many models are open or badly wound, so back faces are culled only if the format says which may be seen.
    """
    arrangement = scene.arrangement
    eye, target = eye_and_target(scene.camera, arrangement, 1)
    distance = float(((eye - target) ** 2).sum() ** 0.5)
    fog = {"start": distance - arrangement.radius, "end": distance + 2 * arrangement.radius, "density": 0.8 / distance}
    cull = "back" if arrangement.items[0].model.states_sides else "none"
    settings = {"floor": True, "render.cull": cull, "render.point_size": 3, "ambient": [0.25] * 3}
    return settings | ({"fog": {"color": scene.background, **fog}} if 1e-14 < distance < 1e14 else {})


def _canvas_settings(side: int) -> dict[str, object]:
    middle = side / 2
    return {
        "size": [side, side],
        "background": [1, 1, 1],
        "render": {"shading": "unlit", "cull": "none"},
        "camera": {
            "projection": "orthographic",
            "eye": [middle, middle, side],
            "target": [middle, middle, 0],
            "height": side,
        },
    }
