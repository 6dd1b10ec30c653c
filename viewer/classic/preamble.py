"""Writes the part of a shader that comes from the uniform dataclasses: constants, structs and `load_uniforms()`.

A record's floats are read from a uniform array that holds the record's bytes. Its modes and flags are written into
the source, so the driver compiles each draw's shader down to what a hand-written one would hold.
"""

import functools
import itertools
import re
import typing
from collections.abc import Mapping
from enum import IntEnum

import numpy as np

from cpu_pipeline.classic.surface import LAYERS, Light, Lighting, Surface
from cpu_pipeline.classic.transforms import Transforms
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.records import field_types, is_record_class, record_type

_FLOAT_TYPES = {(): "float", (3,): "vec3", (4,): "vec4", (3, 3): "mat3", (4, 4): "mat4"}


class Source(IntEnum):
    """Where a float comes from. Each uniform costs llvmpipe time at every pixel, so usual values are spelled out."""

    UNIFORM = 0
    NEXT_COLOR = 1  # the ambient colour, when it is the diffuse one
    ZERO = 2  # and so on, for each whole number
    ONE = 3


def _is_enum(hint: object) -> typing.TypeGuard[type[IntEnum]]:
    return isinstance(hint, type) and issubclass(hint, IntEnum)


def _glsl_type(hint: object, dtype: np.dtype[np.void]) -> str:
    if is_record_class(hint):
        return str(hint.__name__)
    if dtype.base == np.float32:
        return _FLOAT_TYPES[dtype.shape]
    if dtype.shape:
        return f"uint[{dtype.shape[0]}]"
    return "int" if hint is int or _is_enum(hint) else "bool"


def _declarations(cls: object) -> list[str]:
    if _is_enum(cls):
        prefix = re.sub(r"(?<=.)(?=[A-Z])", "_", cls.__name__).upper()
        return [f"const int {prefix}_{member.name} = {member.value};" for member in cls]
    if not is_record_class(cls):
        return []
    hints, dtype = field_types(cls), record_type(cls)
    members = " ".join(f"{_glsl_type(hint, dtype[name])} {name};" for name, hint in hints.items())
    return [line for hint in hints.values() for line in _declarations(hint)] + [
        f"struct {cls.__name__} {{ {members} }};"
    ]


def _float(words: Array, place: int, array: str) -> str:
    source = words.view(np.float32)[place]
    if source == Source.NEXT_COLOR:
        return _float(words, place + 3, array)
    return f"{source - Source.ZERO:.1f}" if source else f"{array}[{place // 4}].{'xyzw'[place % 4]}"


def _byte_offset(dtype: np.dtype[np.void], field: str) -> int:
    assert dtype.fields
    return dtype.fields[field][1]


def _expression(hint: object, dtype: np.dtype[np.void], words: Array, start: int, array: str) -> str:
    """A constructor for the value at word `start` of a record."""
    kind = _glsl_type(hint, dtype)
    if is_record_class(hint):
        parts = [
            _expression(inner, dtype[name], words, start + _byte_offset(dtype, name) // 4, array)
            for name, inner in field_types(hint).items()
        ]
    else:
        places = start + np.arange(dtype.itemsize // 4).reshape(dtype.shape).T.ravel()  # GLSL lists columns
        if dtype.base == np.float32:
            parts = [_float(words, int(place), array) for place in places]
        else:
            parts = [f"{words[place]}u" for place in places]
    return f"{kind}({', '.join(parts)})"


@functools.cache
def _float_words(cls: type) -> Array:
    def of(dtype: np.dtype[np.void]) -> list[bool]:
        if dtype.names:
            return [flag for name in dtype.names for flag in of(dtype[name])]
        return [dtype.base == np.float32] * (dtype.itemsize // 4)

    return np.array(of(record_type(cls)))


@functools.lru_cache(maxsize=8192)
def modes_of(cls: type, records: bytes) -> bytes:
    """All that a shader's source depends on: the records, with a Source in place of each float."""
    floats = _float_words(cls)
    values = np.frombuffer(records, record_type(cls))
    modes = (np.frombuffer(records, np.uint32).reshape(-1, len(floats)) * ~floats).ravel().view(record_type(cls))
    if cls is Light:
        modes["color"][(values["color"] == 1).all(axis=1)] = Source.ONE
    if cls is Surface:
        material, marks = values["material"], modes["material"]
        marks["emission"][(material["emission"] == 0).all(axis=1)] = Source.ZERO
        marks["diffuse"][(material["diffuse"] == 1).all(axis=1)] = Source.ONE
        marks["ambient"][(material["ambient"] == material["diffuse"]).all(axis=1)] = Source.NEXT_COLOR
        marks["opacity"][material["opacity"] == 1] = Source.ONE
        modes["mask_mark"][values["mask_mark"] == 0] = Source.ZERO
        for layer, row in itertools.product(LAYERS, ("u_row", "v_row", "turn")):
            whole = (values[layer][row] % 1 == 0) & (values[layer][row] >= 0) & (values[layer][row] < 2**16)
            modes[layer][row] = whole * (values[layer][row] + Source.ZERO)
    return modes.tobytes()


def preamble(surface: bytes, lighting: bytes, lights: bytes, defines: Mapping[str, object]) -> tuple[str, str]:
    """The version and macros, which every stage needs, and the uniforms."""
    light_words = record_type(Light).itemsize // 4
    count = len(lights) // 4 // light_words
    macros = ["#version 330 core", f"#define LIGHT_SLOTS {max(count, 1)}"]
    macros += [f"#define {name} {str(value).lower()}" for name, value in defines.items()]
    # A loop would index the lights at run time, and keep their modes from being constants.
    macros.append("#define EACH_LIGHT(STEP) " + " ".join(f"STEP({index}, light{index})" for index in range(count)))

    sources: dict[str, tuple[type, bytes, list[str]]] = {
        "surface": (Surface, surface, ["surface"]),
        "lighting": (Lighting, lighting, ["lighting"]),
        "lights": (Light, lights, [f"light{index}" for index in range(count)]),
        "transforms": (Transforms, bytes(record_type(Transforms).itemsize), ["transforms"]),
    }
    lines = list(dict.fromkeys(line for cls, _, _ in sources.values() for line in _declarations(cls)))
    loads = []
    for array, (cls, data, names) in sources.items():
        words, dtype = np.frombuffer(data, np.uint32), record_type(cls)
        lines.append(f"uniform vec4 {array}_data[{len(words) // 4 + 1}];")
        for index, name in enumerate(names):
            lines.append(f"{cls.__name__} {name};")
            loads.append(f"{name} = {_expression(cls, dtype, words, index * dtype.itemsize // 4, array + '_data')};")
    return "\n".join([*macros, ""]), "\n".join([*lines, "void load_uniforms() {", *loads, "}", ""])
