"""Puts a shader together from the lines of its body. It declares only what those use."""

from __future__ import annotations

import re
from collections.abc import Iterable

from .recipe import Recipe

HEADING = "// Rastertwin has written this shader from the fixed-function state of the draw."
# What an old shader calls the values that pass from the vertex stage to the fragment stage.
OLD_INPUTS = {"front_color": "gl_Color", "front_secondary": "gl_SecondaryColor", "fog_distance": "gl_FogFragCoord"}
OLD_OUTPUTS = OLD_INPUTS | {"front_color": "gl_FrontColor", "front_secondary": "gl_FrontSecondaryColor"}


def varyings_of(recipe: Recipe) -> dict[str, str]:
    """Give the qualifier and the type of each, by its name. `{}` stands for in or out."""
    flat = "flat " if recipe.is_flat else ""
    sides = ("front", "back") if recipe.is_two_sided else ("front",)
    kinds = ("color", "secondary") if recipe.adds_secondary_color else ("color",)
    varyings = {f"{side}_{kind}": flat + "{} vec4" for side in sides for kind in kinds}
    varyings |= {f"coordinates{each.number}": "{} vec4" for each in recipe.units if not each.is_sprite}
    if recipe.fog:
        varyings["fog_distance"] = "{} float"
    if recipe.stipple == "line":
        varyings["pixels_along"] = "noperspective {} float"
    return varyings


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" if line else "" for line in lines]


def function(heading: str, body: Iterable[str]) -> list[str]:
    return [f"{heading} {{", *indented(body), "}"]


def paragraphs(*parts: list[str]) -> list[str]:
    """Put an empty line between the parts that have any lines."""
    lines = [line for part in parts if part for line in (*part, "")]
    return lines[:-1]


def shader_text(declarations: dict[str, str], code: list[str], old_names: dict[str, str] | None = None) -> str:
    """`declarations` has a line for each name that the code might use.

    With `old_names`, the shader is to be linked with an old one of the user's, and has its names for the varyings.
    """
    text = "\n".join(code)
    if old_names is not None:
        text = re.sub(r"\bcoordinates(\d)\b", r"gl_TexCoord[\1]", text)
        text = re.sub(r"\w+", lambda word: old_names.get(word[0], word[0]), text)
    words = set(re.findall(r"\w+", re.sub(r"//.*", "", text)))
    words |= {each for name in words & declarations.keys() for each in re.findall(r"\w+", declarations[name])[:2]}
    version = "#version 330" if old_names is None else "#version 330 compatibility"
    return (
        "\n".join(
            paragraphs([version, HEADING], [line for name, line in declarations.items() if name in words], [text])
        )
        + "\n"
    )
