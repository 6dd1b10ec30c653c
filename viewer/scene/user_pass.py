"""The settings of a pass that a user has added, and the names of the images that passes draw."""

import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..formats.limits import PICTURE_SIDE
from ..user_shaders.recipe import Recipe
from .objects import WrapName
from .settings import BlendName
from .shader import ProgramSettings, Shader
from .values import ONE_OR_TWO, Flag, FreeTable, Number, Text, Whole, setting

SCENE, KEYBOARD = "scene", "keyboard"  # the ordinary picture, and the state of the keys
MOST_PASSES = 64

Side = Annotated[Whole, Field(ge=1, le=PICTURE_SIDE)]
FormatName = Literal[
    "rgba8",
    "srgb8_alpha8",
    "rgba16f",
    "rgba32f",
    "rgb8",
    "rgb16f",
    "rgb32f",
    "rg8",
    "rg16f",
    "rg32f",
    "r8",
    "r16f",
    "r32f",
    "rgba16",
    "rgb10_a2",
    "r11f_g11f_b10f",
    "depth",
    "depth16",
    "depth24",
    "depth32f",
]


class UserPass(ProgramSettings):
    name: Text = setting("", "A sampler of this name reads its image. Unset, pass0, pass1 and so on.")
    draws: Literal["quad", "objects"] = setting("quad", "A quad that covers the image, or the scene's objects.")
    camera: Text = setting("camera", "Or a light, such as light.0.")
    format: FormatName | None = setting(None, "Of its images. Unset, the picture's: rgba8, or sRGB in linear light.")
    size: Annotated[tuple[Side, Side], ONE_OR_TWO] | None = setting(
        None, "Unset, the picture's; from a light, or for a cube, 1024 on each side."
    )
    scale: Number | None = setting(None, "Or its size as a share of the picture's.", 0.0001, 16)
    cube: Flag = setting(False, "Draw the six faces of a cube map.")
    outputs: tuple[Text, ...] = setting((), "An image's name for each of the shader's outputs.", max_length=8)
    filter: Literal["nearest", "bilinear", "trilinear"] | None = setting(
        None, "How samplers read its images. Unset, bilinear; for depths, nearest."
    )
    wrap: WrapName = setting("clamp", "What samplers find outside its images.")
    background: tuple[Number, Number, Number, Number] | None = setting(
        None, "What its images are cleared to. Unset, zero; for the objects with one output, the scene's background."
    )
    clear: Flag = setting(True, "Otherwise it draws over its own last frame.")
    blend: BlendName | None = setting(None, "Blend what its shaders draw, with this preset.")
    layer: Literal["behind", "over"] | None = setting(
        None, "Draw into the ordinary picture, before or after its objects, in place of an image of its own."
    )

    @property
    def is_depth(self) -> bool:
        return (self.format or "").startswith("depth")

    @property
    def light(self) -> int | None:
        """The index of the light that it looks from."""
        return None if self.camera == "camera" else int(self.camera.removeprefix("light."))

    @property
    def image_names(self) -> tuple[str, ...]:
        """The names of the images that it draws: one for each output, and then its depth buffer if it has one."""
        if self.layer:
            return ()
        has_depth_buffer = self.draws == "objects" and not self.is_depth
        return (*(self.outputs or [self.name]), *([depth_name(self.name)] if has_depth_buffer else []))

    def shader(self, outer: Shader) -> Shader:
        """Give the settings of its shaders. The scene's macros and uniforms hold for it too, but not its channels."""
        inherited = {name: value for name, value in outer.uniforms.items() if not name.startswith("iChannel")}
        return Shader.model_construct(
            vertex=self.vertex,
            geometry=self.geometry,
            fragment=self.fragment,
            common=self.common,
            defines=FreeTable(outer.defines | self.defines),
            include=outer.include,
            uniforms=FreeTable(inherited | self.uniforms),
        )

    def recipe(self, outer: Shader) -> Recipe | None:
        return self.shader(outer).recipe("cube" if self.cube else "objects" if self.layer else "image")

    def applies(self, key: str) -> bool:
        of_images = ("camera", "format", "size", "scale", "cube", "outputs", "filter", "wrap", "background", "clear")
        return not (self.layer and key in of_images)

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not re.fullmatch(r"camera|light\.[0-7]", self.camera):
            raise ValueError(f"camera should be 'camera', or a light from 'light.0' to 'light.7', not {self.camera!r}")
        if not self.names_a_stage and (self.draws == "quad" or self.layer):
            raise ValueError("needs a fragment shader, unless it draws the objects into an image")
        if self.size and self.scale:
            raise ValueError("may have a size or a scale, but not both")
        if self.cube and (self.scale or (self.size and self.size[0] != self.size[1])):
            raise ValueError("a cube has square faces, so it needs a size with two equal sides")
        if self.outputs and (self.is_depth or not self.fragment):
            raise ValueError("outputs need a fragment shader, and a format that is no depth")
        if self.is_depth and self.filter == "trilinear":
            raise ValueError("a depth image has no mip levels, so its filter cannot be trilinear")
        return self


def depth_name(name: str) -> str:
    return f"{name}_depth"


def pass_name(given: object, index: int) -> str:
    return str(given or f"pass{index}")


def named(passes: Sequence[UserPass]) -> list[UserPass]:
    return [each.model_copy(update={"name": pass_name(each.name, index)}) for index, each in enumerate(passes)]


def drawn_names(names: Iterable[str]) -> set[str]:
    """List all that a sampler may name which is no file, given the names of the passes and their outputs."""
    every = [SCENE, *names]
    return {KEYBOARD, *every, *map(depth_name, every)}
