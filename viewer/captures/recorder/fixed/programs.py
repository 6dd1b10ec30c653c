"""Gives a draw of OpenGL 1 or 2 its program: one that is written for it, the user's own, or half of each."""

from __future__ import annotations

import functools
import re
import struct
from typing import NamedTuple

from ..log import Row
from ..programs import Program
from ..recording import Recording
from . import built_ins
from .fragment_text import fragment_text
from .geometry_text import geometry_text
from .operations import attribute_slot
from .recipe import MATERIAL, Recipe, Values
from .vertex_text import vertex_text

LIGHT_MEMBERS = (
    "ambient",
    "diffuse",
    "specular",
    "position",
    "attenuation",
    "spot_direction",
    "spot_exponent",
    "spot_cosine",
)
MEMBERS = {"Material": tuple(MATERIAL), "Light": LIGHT_MEMBERS}
FIRST_NAME = 1000  # of the programs that we write, which have none in OpenGL


class Texts(NamedTuple):
    shaders: tuple[tuple[str, str], ...]  # each with its stage
    uniforms: tuple[tuple[str, str], ...]  # those that we have declared, each with its code for the module `struct`
    inputs: dict[str, str]  # the slot that feeds each attribute


@functools.lru_cache(maxsize=256)
def _texts(recipe: Recipe, own: tuple[tuple[str, str], ...]) -> Texts:
    stages = {stage for stage, _ in own}
    shaders = [(stage, built_ins.with_fixed_stages(stage, text, recipe)) for stage, text in own]
    ours = [text.partition(built_ins.AROUND)[2] for _, text in shaders]
    inputs = {name: slot for name, slot in built_ins.SLOTS.items() if name in built_ins.words_in(own, "vertex")}
    inputs |= {"gl_Vertex": "position"} if "ftransform" in built_ins.words_in(own) else {}
    if "vertex" not in stages:
        shaders.insert(0, ("vertex", text := vertex_text(recipe, has_old_names=bool(own))))
        inputs = {
            name: re.sub(r"^(front|back)_", r"\1.", name) for name in re.findall(r"^in \w+ (\w+);", text, re.MULTILINE)
        }
        ours.append(text)
    if recipe.has_geometry_shader:
        shaders.append(("geometry", geometry_text(recipe)))
        ours.append(shaders[-1][1])
    if "fragment" not in stages:
        shaders.append(("fragment", fragment_text(recipe, has_old_names=bool(own))))
        ours.append(shaders[-1][1])
    uniforms = []
    for kind, name, length in re.findall(r"^uniform (\w+) (\w+)(?:\[(\d+)\])?;", "\n".join(ours), re.MULTILINE):
        names = [f"{name}.{each}" for each in MEMBERS.get(kind, ())] or [
            f"{name}[{each}]" for each in range(int(length or 0))
        ]
        if not kind.startswith("sampler"):
            uniforms += [(each, "i" if kind == "int" else "f") for each in names or [name]]
    return Texts(tuple(shaders), tuple(uniforms), inputs)


class Shading(NamedTuple):
    """A program, with the values of its uniforms."""

    row: Row  # the `program` and the `uniforms` of a draw
    inputs: dict[str, str]


def shading_of(
    recording: Recording, recipe: Recipe, values: Values, own: Program | None, place: tuple[str, int]
) -> Shading:
    """`values` has the built-in uniforms of the user's shaders too. `place` counts as where our program was linked."""
    texts = _texts(recipe, tuple(own.shaders) if own else ())
    uniforms = [*texts.uniforms, *((name, "f") for name in values if name.startswith("gl_"))]
    words = b"".join([struct.pack(f"={len(values[name])}{code}", *values[name]) for name, code in uniforms])
    inputs = dict(texts.inputs)
    for name, (location, _) in own.attributes.items() if own else ():
        inputs[name] = attribute_slot(location)
    key = texts.shaders, own and own.name
    if key not in recording.old_programs:
        number = FIRST_NAME + len(recording.old_programs)
        row: Row = (
            own.as_row()
            if own
            else {"name": number, "file": place[0], "line": place[1], "uniforms": [], "outputs": {}, "captured": []}
        )
        row["shaders"] = [{"stage": stage, "text": text} for stage, text in texts.shaders]
        row["uniforms"] += [(name, len(values[name])) for name, _ in uniforms]
        row["supplied"] = [*(name for name, _ in uniforms), *texts.inputs]
        recording.old_programs[key] = recording.log.add("programs", row)
    words = (own.uniform_words() if own else b"") + words
    return Shading({"program": recording.old_programs[key], "uniforms": recording.log.store(words)}, inputs)
