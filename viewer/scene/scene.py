"""The Scene: immutable, so that a change makes a new one that shares its meshes."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import PrivateAttr, ValidationError, model_validator

from cpu_pipeline.classic.surface import MAX_LIGHTS

from ..errors import RastertwinError
from ..formats.model import Progress
from ..wording import counted
from .arrangement import Arrangement, Contents, Item
from .assets import Assets
from .capture_settings import ALIASES, CaptureSettings
from .environment import Environment
from .figures import Canvas, Figure
from .objects import Object
from .pass_graph import PassGraph, graph_of, shown_image
from .presentation import Observer, WindowSettings
from .schema import describe_error, fields_of, is_free_table, is_list_of_sections, section_in, table_of, unknown_key
from .settings import Blending, Camera, Depth, Fog, Inspect, Light, Ray, Render, Rules, Shadow, Show, Stages, Viewport
from .shader import Shader
from .staging import camera_of_model, lights_of_models, with_unset_keys
from .unused import unused_content
from .user_pass import KEYBOARD, MOST_PASSES, Side, UserPass
from .values import AS_FREE_TABLE, Color, Flag, FreeTable, Section, Text, setting

if TYPE_CHECKING:
    from ..user_shaders.programs import LinkedShaders
    from .captured import Captured

DEFAULT_SIZE = (960, 720)
DEFAULT_LIGHTS = (
    Light(type="directional", direction=(0.35, -0.75, -0.65), color=(0.85, 0.83, 0.8)),
    Light(type="directional", direction=(-0.8, -0.25, 0.3), color=(0.3, 0.32, 0.38), shadows=False),
)


class Scene(Section):
    """All that is to be drawn, and how.

    Its attributes are the keys of a scene file, but the lists are `lights`, `objects` and so on.
    """

    version: Literal[1] = setting(1, "The format's version.")
    description: Text = setting("", "A sentence on what to look for.")
    topic: Text = setting("", "Groups the built-in scenes.")
    size: tuple[Side, Side] | None = setting(None, "The picture's size where none is asked for. Unset, 960x720.")
    background: Color = setting((0.1, 0.1, 0.12), "The colour where nothing is drawn.")
    ambient: Color = setting((0.2, 0.2, 0.2), "The light that comes from everywhere.")
    floor: Flag = setting(False, "Put a floor under the objects.")
    lights_from_model: Flag = setting(False, "With no light given, use the lights that the model files hold.")
    camera: Camera = Camera()
    environment: Environment = setting(Environment(), "What the metal-roughness shader mirrors, and is lit by.")
    render: Render = Render()
    fog: Fog = Fog()
    shadow: Shadow = Shadow()
    blending: Blending = Blending()
    depth: Depth = Depth()
    show: Show = Show()
    inspect: Inspect = Inspect()
    rules: Rules = Rules()
    stages: Stages = Stages()
    ray: Ray = Ray()
    canvas: Canvas = Canvas()
    shader: Shader = setting(Shader(), "Shaders for every object. With no object, they fill the picture.")
    capture: CaptureSettings = setting(CaptureSettings(), "A frame of a program, and the changes to draw it with.")
    observer: Observer | None = setting(None, "If it is given, the picture looks at the pipeline from outside.")
    window: WindowSettings = setting(WindowSettings(), "How the window opens the scene. No other command reads it.")
    lights: tuple[Light, ...] = setting(
        DEFAULT_LIGHTS, "At most 8. With none given, a key and a fill light.", alias="light"
    )
    objects: tuple[Object, ...] = setting((), "Drawn in this order, the see-through ones last.", alias="object")
    viewports: tuple[Viewport, ...] = setting(
        (), "Several views in one picture, in place of the camera.", alias="viewport", max_length=64
    )
    figures: tuple[Figure, ...] = setting((), "2D figures, drawn in this order over the objects.", alias="figure")

    passes: tuple[UserPass, ...] = setting(
        (), "Passes of your own, which run in order. The last is shown.", alias="pass", max_length=MOST_PASSES
    )
    post: tuple[Text, ...] = setting(
        (), "Fragment shaders over the finished picture, in order: files, or examples' names.", max_length=MOST_PASSES
    )
    drafts: Annotated[dict[str, str], AS_FREE_TABLE] = setting(
        FreeTable(), "Texts that stand in for shader files, by their full paths. They are never saved.", exclude=True
    )

    _arrangement: Arrangement | None = PrivateAttr(None)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.lights) > MAX_LIGHTS:
            raise ValueError(f"has {len(self.lights)} lights, but the pipeline takes at most {MAX_LIGHTS}")
        if self.capture.file and (
            self.objects or self.figures or self.passes or self.post or self.shader.names_a_stage
        ):
            raise ValueError("is a capture, so it can have no objects, figures, passes or shaders of its own")
        return self

    def __repr__(self) -> str:
        if self.captured:
            tables = self.captured.tables
            return f"<Frame {tables.frame} of {tables.program}, with {counted(len(self.captured.frame.draws), 'draw')}>"
        primitives = sum(len(item.part.mesh.indices) for item in self.arrangement.subjects)
        counts = {"figure": len(self.figures)} if self.is_flat else {"object": len(self.objects)}
        if self.objects:
            counts |= {"primitive": primitives, "light": len(self.lights)}
        if self.fills_picture:
            return f"<Scene of the shader {Path(self.shader.fragment or self.shader.vertex or '').name!r}>"
        listed = ", ".join(counted(count, noun) for noun, count in counts.items())
        return f"<Scene of {listed}{'' if self.is_flat else f', {self.render.shading} shading'}>"

    __str__ = __repr__

    @property
    def contents(self) -> Contents:
        shader = self.shader
        images = (*(name for figure in self.figures for name in figure.images), *shader.images)
        compiled = (shader.recipe(), shader.defines, shader.include, shader.enabled)
        capture = (self.capture.file, self.capture.frame, self.capture.shaders) if self.capture.file else None
        return Contents(
            objects=self.objects,
            floor=self.floor,
            images=images,
            compiled=compiled,
            passes=self.passes,
            post=self.post,
            panorama=self.environment.texture,
            has_backdrop=self.environment.visible,
            drafts=self.drafts,
            capture=capture,
        )

    @property
    def captured(self) -> "Captured | None":
        """The frame of a program that this scene is, if it is one."""
        if not self.capture.file or not (loaded := self.arrangement.capture):
            return None
        from .captured import Captured

        return self.arrangement.remember(
            "captured", (self.capture, self.inspect, table_of(self.rules)), lambda: Captured(self, loaded)
        )

    @property
    def own_size(self) -> tuple[int, int] | None:
        """The size of its picture, if it has one."""
        return self.size or (self.captured.size if self.captured else None)

    @property
    def all_rules(self) -> Rules:
        """Its rules. A capture has those of its program's driver, where the scene gives none."""
        return self.captured.rules if self.captured else self.rules

    @property
    def fills_picture(self) -> bool:
        """Whether it is a shader alone, on a quad that covers the picture."""
        return self.shader.enabled and self.shader.names_a_stage and not self.objects

    def shader_of(self, item: Item) -> Shader:
        """The settings of the shaders that an item is drawn with, if it has any."""
        of_material = item.settings.material.shader
        return of_material.over(self.shader) if of_material else self.shader

    def shaders_of_objects(self) -> list[tuple[Shader, "LinkedShaders"]]:
        """List the users' shaders that the objects wear, each with its settings."""
        items = {id(each.settings): each for each in self.arrangement.items}.values()
        settings = dict.fromkeys(map(self.shader_of, items))
        return [(each, self.arrangement.shaders[recipe]) for each in settings if (recipe := each.recipe())]

    @property
    def has_passes(self) -> bool:
        """Whether more is drawn or read than the ordinary picture, or that is inspected as an image."""
        if self.observer:
            return False
        if self.inspect.image or self.capture.file:
            return True
        if not (self.passes or self.has_user_shaders):
            return False
        return self.graph.order != [self.graph.ordinary] or bool(self.graph.reads)

    @property
    def has_feedback(self) -> bool:
        """Whether a frame depends on the frame before it."""
        return self.has_passes and bool(self.graph.kept)

    @property
    def reads_keyboard(self) -> bool:
        return self.has_passes and any(each.image == KEYBOARD for each in self.graph.reads)

    @property
    def counts_frames(self) -> bool:
        """Whether it has a past, so that it has to be played frame by frame."""
        return self.has_feedback or self.reads_keyboard

    @property
    def takes_mouse(self) -> bool:
        """Whether a drag goes to its shaders, since it has no camera to orbit."""
        return self.has_user_shaders and not (self.objects or self.figures or self.capture.file)

    @property
    def graph(self) -> PassGraph:
        return graph_of(self)

    @property
    def has_user_shaders(self) -> bool:
        return bool(self.arrangement.shaders or (self.captured and self.captured.tables.programs))

    @property
    def is_flat(self) -> bool:
        """Whether it holds only 2D figures."""
        return bool(self.figures and not self.objects)

    # 2D figures are about whole pixels and exact colours, so a scene with any does without the next three.

    @property
    def samples(self) -> int:
        return 1 if self.figures else self.render.samples

    @property
    def supersampling(self) -> int:
        return 1 if self.figures else self.render.supersampling

    @property
    def is_linear(self) -> bool:
        return self.render.linear and not self.figures

    @property
    def has_camera(self) -> bool:
        """Whether there is a view to orbit, as there is not of 2D figures or of a shader alone."""
        return not (self.is_flat or self.fills_picture or self.capture.file or (self.passes and not self.objects))

    @property
    def can_be_observed(self) -> bool:
        return self.has_camera or bool(self.capture.file)

    @property
    def arrangement(self) -> Arrangement:
        """The objects' meshes, loaded and placed."""
        private: Any = self.__pydantic_private__  # as an attribute, it is found only after a failed search
        arrangement: Arrangement | None = private["_arrangement"]
        if arrangement is None:
            arrangement = self._arrangement = Arrangement(self.contents, self.shader, Assets())
        return arrangement

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was left out of the model files, and what a shader asks for in vain."""
        if self.captured:
            return self.captured.warnings
        warnings = self.arrangement.warnings + tuple(unused_content(self))
        if not self.has_user_shaders and all(each.instances == 1 for each in self.objects):
            return warnings
        from .shader_warnings import shader_warnings

        return warnings + shader_warnings(self)

    def without_meshes(self) -> Self:
        """A copy that holds only the settings, and so is small enough to send to another process."""
        settings = self.model_copy()
        settings._arrangement = None
        return settings

    def value(self, key: str) -> Any:
        """The value at a dotted key, such as `light.0.color`. Inside a table that is not given, it is None."""
        found: Any = self
        steps = _steps(key)
        for index, step in enumerate(steps):
            if found is None or isinstance(found, dict):
                return (found or {}).get(".".join(steps[index:]))
            found = found[int(step)] if isinstance(found, tuple) else getattr(found, fields_of(type(found))[step][0])
        return found

    def updated(self, changes: Mapping[str, object]) -> "Scene":
        """A scene with these dotted keys changed. `object.*.` reaches every object, and None unsets a key."""
        return build_scene(changed_table(self, changes), self._arrangement) if changes else self

    def save(self, file: str | os.PathLike[str]) -> None:
        """Write a scene file, which names the models and the textures. A capture can be saved as a .rtcap too."""
        from .saving import save_scene

        save_scene(self, Path(file))


def changed_table(scene: Scene | Mapping[str, object], changes: Mapping[str, object]) -> object:
    """The keys of a scene with some of them changed, which `build_scene` has yet to check."""
    table: object = scene
    aliases = ALIASES if isinstance(scene, Scene) and scene.capture.file else {}
    for key, value in _without_rivals(changes).items():
        table = _with_value(table, Scene, [], _steps(aliases.get(key, key)), plain(value))
    return table


def _without_rivals(changes: Mapping[str, object]) -> dict[str, object]:
    """Unset the keys that would stand in the way of these changes.

    An object is a model, a shape or a mesh that is written out, so giving it one of those takes the others away. A
    model's camera and its lights fill in only what is unset.
    """
    rivals: list[str] = []
    for key, value in changes.items():
        if value is not None and (found := re.fullmatch(r"(object\.\d+)\.(mesh|shape|geometry)", key)):
            rivals += [f"{found[1]}.{each}" for each in ("mesh", "shape", "geometry")]
        elif value is not None and key.endswith("camera.from_model"):
            rivals += [key.replace("from_model", each) for each in fields_of(Camera)]
        elif value is True and key == "lights_from_model":
            rivals.append("light")
    return dict.fromkeys(each for each in rivals if each not in changes) | dict(changes)


def build_scene(table: object, earlier: Arrangement | None = None, progress: Progress = lambda _: None) -> Scene:
    """Check a scene's keys and load its files. What `earlier` has loaded already is shared."""
    try:
        scene = Scene.model_validate(table)
    except ValidationError as error:
        raise RastertwinError(describe_error(Scene, error)) from None
    if earlier is None or earlier.contents != scene.contents:
        earlier = Arrangement(scene.contents, scene.shader, Assets(earlier.assets if earlier else None, progress))
    scene = _with_staging(scene, earlier)
    scene._arrangement = earlier
    if scene.captured:
        scene.captured.check()
    elif scene.has_passes:
        shown_image(scene)  # which refuses an image that there is none of
    return scene


def _with_staging(scene: Scene, arrangement: Arrangement) -> Scene:
    """Fill in the cameras and the lights that a scene takes from its models."""
    values: dict[str, object] = {}
    if scene.camera.from_model is not None:
        values["camera"] = camera_of_model(scene.camera, arrangement)
    if any(each.camera.from_model is not None for each in scene.viewports):
        values["viewports"] = tuple(
            with_unset_keys(each, {"camera": camera_of_model(each.camera, arrangement)}) for each in scene.viewports
        )
    if scene.lights_from_model and "lights" not in scene.model_fields_set:
        values["lights"] = lights_of_models(arrangement)
    return with_unset_keys(scene, values) if values else scene


def _steps(key: str) -> list[str]:
    return re.sub(r"\[(\d+|\*)\]", r".\1", key).split(".")


def plain(value: object) -> object:
    """A value in the types that a scene file has, where a script may give arrays, tuples and paths."""
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _with_value(
    table: object, section: type[Section], path: list[str], steps: list[str], value: object
) -> dict[str, object]:
    """A table with one dotted key changed.

    Only the tables along the path are opened, so only those are checked again.
    """
    fields, (key, *rest) = fields_of(section), steps
    if key not in fields:
        raise RastertwinError(unknown_key(section, path, key))
    name, field = fields[key]
    if_unset = getattr(table, name) if isinstance(table, Section) else field.default
    if isinstance(table, Section):
        table = table_of(table)
    table = dict(table) if isinstance(table, dict) else {}
    current = table.pop(key, if_unset)
    inner = section_in(field.annotation)
    here = [*path, key]
    if not rest:
        return table if value is None else table | {key: value}
    if is_free_table(field.annotation):
        entries = {**(current if isinstance(current, dict) else {}), ".".join(rest): value}
        return table | {key: {name: each for name, each in entries.items() if each is not None}}
    if is_list_of_sections(field.annotation) and inner:
        return table | {key: _with_item(current, inner, here, rest, value)}
    if inner:
        return table | {key: _with_value(current, inner, here, rest, value)}
    if isinstance(current, list | tuple) and rest[0].isdecimal() and int(rest[0]) < len(current) and not rest[1:]:
        return table | {key: [value if index == int(rest[0]) else each for index, each in enumerate(current)]}
    raise RastertwinError(f"unknown key '{'.'.join(path + steps)}': did you mean '{'.'.join(here)}'?")


def _with_item(
    current: object, section: type[Section], path: list[str], steps: list[str], value: object
) -> list[object]:
    """The index one past the end adds an item. With no index, every item changes."""
    items = list(current) if isinstance(current, list | tuple) else []
    which, rest = (steps[0], steps[1:]) if steps[0].isdecimal() or steps[0] == "*" else ("*", steps)
    if which != "*" and int(which) >= len(items):
        if int(which) > len(items):
            raise RastertwinError(f"there is no {path[-1]}.{which}: the scene has {len(items)}, counted from 0")
        items.append({})
    if not items and rest:
        _with_value({}, section, path, rest, value)  # a wrong key is an error even where nothing would get it
    for index in range(len(items)) if which == "*" else [int(which)]:
        items[index] = _with_value(items[index], section, [*path, str(index)], rest, value) if rest else value
    return [item for item in items if item is not None]
