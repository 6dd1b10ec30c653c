"""The parameters of OpenGL's functions, from api.txt."""

from __future__ import annotations

import ctypes
import functools
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from .pointers import FunctionType

TYPES: dict[str, Any] = {
    "": None,
    "i": ctypes.c_int,
    "u": ctypes.c_uint,
    "b": ctypes.c_ubyte,
    "c": ctypes.c_byte,
    "s": ctypes.c_short,
    "h": ctypes.c_ushort,
    "f": ctypes.c_float,
    "d": ctypes.c_double,
    "z": ctypes.c_ssize_t,
    "p": ctypes.c_size_t,
}
SUFFIXES = {"b": "c", "ub": "b", "s": "s", "us": "h", "i": "i", "ui": "u", "f": "f", "d": "d"}  # and their letters
# The functions that come in every size and type: their names' stem, their sizes, their types, and what comes first.
FAMILIES = (
    ("Vertex", "234", "s i f d", ""),
    ("Normal", "3", "b s i f d", ""),
    ("Color", "34", "b ub s us i ui f d", ""),
    ("SecondaryColor", "3", "b ub s us i ui f d", ""),
    ("TexCoord", "1234", "s i f d", ""),
    ("MultiTexCoord", "1234", "s i f d", "i"),
    ("VertexAttrib", "1234", "s f d", "i"),
    ("VertexAttrib4N", "", "b ub s us i ui", "i"),
    ("VertexAttribI", "1234", "i ui", "i"),
    ("FogCoord", "", "f d", ""),
    ("EvalCoord", "12", "f d", ""),
    ("RasterPos", "234", "s i f d", ""),
    ("WindowPos", "23", "s i f d", ""),
)


class Parameter(NamedTuple):
    kind: str  # a letter of TYPES, or the kind of object that it names
    length: str = ""  # unless it is a single number

    @property
    def letter(self) -> str:
        """The type of the number, or of each of the array's numbers."""
        return self.kind if self.kind in TYPES else "i"


class Function(NamedTuple):
    parameters: tuple[Parameter, ...]
    result: str = ""
    is_listed: bool = True  # it goes into a display list
    is_played: bool = True
    family: str = ""  # its stem, if it is one of the FAMILIES

    @property
    def prototype(self) -> Any:
        letters = ("p" if each.length else each.letter for each in self.parameters)
        return FunctionType(TYPES[Parameter(self.result).letter], *(TYPES[each] for each in letters))


def plain_function(signature: str, result: str = "") -> Function:
    """Describe a function of another library, with a letter for each parameter."""
    return Function(tuple(map(Parameter, signature)), result, is_listed=False, is_played=False)


def standard_name(name: str) -> str:
    """Give the name that an extension's function has had since it became part of OpenGL."""
    plain = re.sub(r"(ARB|EXT|OES)$", "", name)
    is_unlike = name.endswith("EXT") and ("Named" in name or name.startswith(("glTexture", "glGenerateTexture")))
    is_unlike |= name.endswith("PointerEXT") and "Secondary" not in name and "Fog" not in name
    return name if is_unlike else OLD_NAMES.get(plain, plain)


OLD_NAMES = {
    "glCreateShaderObject": "glCreateShader",
    "glCreateProgramObject": "glCreateProgram",
    "glAttachObject": "glAttachShader",
    "glDetachObject": "glDetachShader",
    "glUseProgramObject": "glUseProgram",
}


def _expanded(pattern: str) -> Iterator[str]:
    if not (found := re.search(r"\{(.*?)\}", pattern)):
        yield pattern
        return
    for each in found[1].split(","):
        yield from _expanded(pattern[: found.start()] + each + pattern[found.end() :])


def _parameters(text: str) -> tuple[Parameter, ...]:
    return tuple(Parameter(*each.rstrip("]").split("[")) for each in text.split())


def _families() -> Iterator[tuple[str, Function]]:
    for stem, sizes, suffixes, first in FAMILIES:
        for size in sizes or [""]:
            count = int(size) if size else 4 if "4" in stem else 1
            for suffix in suffixes.split():
                letter = SUFFIXES[suffix]
                yield f"gl{stem}{size}{suffix}", Function(_parameters(first + f" {letter}" * count), family=stem)
                yield f"gl{stem}{size}{suffix}v", Function(_parameters(f"{first} {letter}[{count}]"), family=stem)


def _with_program(function: Function) -> Function:
    """Turn glUniform... into glProgramUniform..., whose other parameters are one place further on."""
    moved = (each._replace(length=each.length.replace("#1", "#2")) for each in function.parameters)
    return function._replace(parameters=(Parameter("program"), *moved))


@functools.cache
def functions() -> dict[str, Function]:
    found, section = dict(_families()), ""
    with open(os.path.join(os.path.dirname(__file__), "api.txt"), encoding="ascii") as file:
        lines = [line.strip() for line in file if line.strip() and not line.startswith("#")]
    for line in lines:
        patterns, colon, rest = line.partition(" :")
        if not colon:
            section = line
            continue
        parameters, _, result = rest.partition("->")
        function = Function(_parameters(parameters), result.strip(), not section, section != "not played")
        found.update({f"gl{name}": function for each in patterns.split() for name in _expanded(each)})
    uniforms = [name for name in found if name.startswith("glUniform") and "Block" not in name]
    return found | {f"glProgram{name[2:]}": _with_program(found[name]) for name in uniforms}
