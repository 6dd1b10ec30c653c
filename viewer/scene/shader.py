"""The settings of a user's shaders."""

import re
from collections.abc import Callable, Container, Iterator, Mapping
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field, JsonValue

from ..user_shaders.recipe import Recipe
from .patterns import PATTERNS
from .values import AS_FREE_TABLE, Changes, Flag, FreeTable, Number, Section, Text, Whole, setting

# Beside `texture`, in a table that sets a sampler.
SAMPLER_SETTINGS = ("filter", "wrap", "flip", "srgb", "kind", "stand_in", "missing")
SAMPLER_KINDS = {"2d": "sampler2D", "cube": "samplerCube", "volume": "sampler3D"}
MOST_FRAMES = 1_000_000

Mouse = tuple[Number, Number, Number, Number]
KeyCode = Annotated[Whole, Field(ge=0, le=255)]


def parse_define(text: str) -> tuple[str, str]:
    """Read NAME or NAME=VALUE, as a C compiler's -D does."""
    name, equals, value = text.partition("=")
    return name.strip(), value if equals else "1"


def _as_table(defines: object) -> object:
    listed = [defines] if isinstance(defines, str) else defines
    if isinstance(listed, list | tuple) and all(isinstance(each, str) for each in listed):
        return dict(map(parse_define, listed))
    return defines


def _valid_defines(defines: dict[str, JsonValue]) -> dict[str, JsonValue]:
    for name, value in defines.items():
        if not re.fullmatch(r"(?!GL_|gl_|defined$)[A-Za-z_]\w*", name, re.ASCII):
            raise ValueError(f"{name!r} cannot be the name of a macro")
        if not isinstance(value, str | int | float) or re.search(r"[^ -~]|\\|/\*", str(value)):
            raise ValueError(f"{name} should be a number, or one line of plain GLSL")
    return defines


Defines = Annotated[dict[Text, JsonValue], BeforeValidator(_as_table), AfterValidator(_valid_defines), AS_FREE_TABLE]


class Input(Section):
    frame: Whole = setting(0, "The frame from which these hold.", 0, MOST_FRAMES)
    mouse: Mouse | None = setting(None, "As shader.mouse.")
    keys: tuple[KeyCode, ...] = setting((), "As shader.keys.")


class ProgramSettings(Section):
    """What the scene's shaders and a pass's have in common."""

    vertex: Text | None = setting(None, "A GLSL file, or a built-in example's name. Unset, one is supplied.")
    geometry: Text | None = setting(None, "A geometry shader's file.")
    fragment: Text | None = setting(None, "As for vertex. With no file at all, an object has the scene's.")
    common: Text | None = setting(None, "A file that is read before the fragment shader, as Shadertoy's Common is.")
    defines: Defines = setting(FreeTable(), "Macros by name, as if each shader began by defining them.")
    uniforms: Changes = setting(FreeTable(), "Values by name: numbers, lists, a matrix as rows, or an image's name.")

    @property
    def names_a_stage(self) -> bool:
        return bool(self.vertex or self.geometry or self.fragment)

    @property
    def images(self) -> tuple[str, ...]:
        """The names of the images that its samplers are given."""
        return tuple(_texts_in(self.uniforms))


class Shader(ProgramSettings):
    include: tuple[Text, ...] = setting((), "More folders for #include. A scene file names none outside its own.")
    enabled: Flag = setting(True, "Whether they take the place of the built-in shaders.")
    time: Number | None = setting(None, "In seconds. Unset, an object has the scene's, and that is 0.")
    frame: Whole | None = setting(
        None,
        "Each frame adds a 60th of a second to the time. Passes that read their own last image run from frame 0 to "
        "this one. Unset, the frame that the time falls in.",
        0,
        MOST_FRAMES,
    )
    mouse: Mouse | None = setting(
        None, "Shadertoy's iMouse: where the pointer is and where it was pressed, in pixels with y up."
    )
    keys: tuple[KeyCode, ...] = setting((), "The keys that are held, by a browser's codes: 32 is Space and 65 is A.")
    recording: tuple[Input, ...] = setting(
        (), "How the mouse and the keys change from frame to frame, in order. The window writes it."
    )

    def applies(self, key: str) -> bool:
        return key != "recording"

    def recipe(self, role: str = "objects") -> Recipe | None:
        """Say what is to be compiled, if anything is."""
        if not (self.enabled and self.names_a_stage):
            return None
        defines = tuple((name, _macro_text(value)) for name, value in self.defines.items())
        channels = tuple(_channel_types(self.uniforms))
        return Recipe(self.vertex, self.geometry, self.fragment, self.common, defines, self.include, channels, role)

    def over(self, outer: "Shader") -> "Shader":
        """What an object's own table comes to inside the scene's."""
        keys = () if self.names_a_stage else ("vertex", "geometry", "fragment", "common")
        files = {key: getattr(outer, key) for key in keys}
        return self.model_copy(
            update={
                **files,
                "enabled": self.enabled and (outer.enabled or not files),
                "defines": FreeTable(outer.defines | self.defines),
                "include": self.include + outer.include,
                "uniforms": FreeTable((outer.uniforms if files else {}) | self.uniforms),
            }
        )


def _macro_text(value: object) -> str:
    return str(int(value) if isinstance(value, bool) else value)


def _channel_types(uniforms: Mapping[str, object]) -> Iterator[tuple[str, str]]:
    """A shader does not declare Shadertoy's channels, so their `kind` has to be known before it is compiled."""
    for name in (f"iChannel{number}" for number in range(4)) if uniforms else ():
        table = uniforms.get(name)
        kind = uniforms.get(f"{name}.kind") or (table.get("kind") if isinstance(table, dict) else None)
        if isinstance(kind, str) and kind in SAMPLER_KINDS:
            yield name, SAMPLER_KINDS[kind]


def _texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from () if str(key).rpartition(".")[2] in SAMPLER_SETTINGS else _texts_in(inner)


def with_image_names(value: object, change: Callable[[str], str], drawn: Container[str]) -> object:
    """The same uniforms, with each name of a file changed. `drawn` has the names of the passes' images."""
    if isinstance(value, dict):
        return {
            key: each if key.rpartition(".")[2] in SAMPLER_SETTINGS else with_image_names(each, change, drawn)
            for key, each in value.items()
        }
    if isinstance(value, list):
        return [with_image_names(each, change, drawn) for each in value]
    names_file = isinstance(value, str) and value and value not in PATTERNS and value not in drawn
    return change(str(value)) if names_file else value
