"""Matches the values that a scene gives to a program's uniforms."""

import re
from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.types import Basic

from ..errors import RastertwinError
from ..user_shaders.conventions import quantity_of, sampler_measured_by
from ..user_shaders.supplied import SUPPLIED_UNIFORMS
from .shader import SAMPLER_SETTINGS

if TYPE_CHECKING:
    from .scene import Scene

SAMPLER_KEYS = ("texture", *SAMPLER_SETTINGS)


def by_uniform(given: Mapping[str, object], uniforms: Mapping[str, Uniform]) -> dict[str, object]:
    """Take arrays and structs apart, until each value belongs to one uniform, or to a name that none has."""
    wholes = {name[: found.start()] for name in uniforms for found in re.finditer(r"[.\[]", name)}
    found: dict[str, object] = {}

    def take_apart(name: str, value: object) -> None:
        owner, _, last = name.rpartition(".")
        if name in wholes and isinstance(value, dict | list):
            for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
                take_apart(f"{name}[{key}]" if isinstance(value, list) else f"{name}.{key}", inner)
        elif owner in uniforms and last in SAMPLER_KEYS:
            earlier = found.get(owner)
            found[owner] = (earlier if isinstance(earlier, dict) else {"texture": earlier}) | {last: value}
        else:
            found[name] = value

    for name, value in given.items():
        take_apart(re.sub(r"\.(\d+)", r"[\1]", name), value)
    return found


def sampler_table(given: object) -> dict[str, object]:
    """Give a sampler's value as a table. It may have been written as an image's name alone."""
    return given if isinstance(given, dict) else {"texture": given}


def as_words(value: object, kind: Basic) -> Array:
    """Pack numbers for a uniform. A vector is cut or filled up with ones, and so is a matrix with the identity."""
    numbers = np.asarray(value, np.float64)
    if kind.columns > 1:
        square = np.eye(4)
        square[: numbers.shape[0], : numbers.shape[1]] = numbers
        numbers = square[: kind.rows, : kind.columns].T
    elif numbers.size != kind.size:
        numbers = np.resize(numbers, kind.size) if numbers.size == 1 else np.append(numbers, [1, 1, 1])[: kind.size]
    if kind.scalar == "float":
        with np.errstate(over="ignore"):
            return numbers.astype(np.float32).ravel().view(np.int32)
    whole = numbers.ravel().clip(-(2**31), 2**32 - 1).astype(np.int64)
    return -(numbers.ravel() != 0).astype(np.int32) if kind.scalar == "bool" else whole.astype(np.int32)


def checked_words(value: object, uniform: Uniform, kind: Basic, table: str = "shader") -> Array:
    """Pack a value that a user has given, which has to be of the uniform's own shape."""
    shape = (kind.rows, kind.columns) if kind.columns > 1 else (kind.rows,) * (kind.rows > 1)
    try:
        numbers = np.array(value, np.float64) if not isinstance(value, str | dict) else np.empty(0)
    except (ValueError, TypeError, OverflowError):
        numbers = np.empty(0)
    numbers = numbers.reshape(shape) if numbers.shape == (kind.size,) else numbers
    is_whole = kind.scalar == "float" or bool((numbers % 1 == 0).all())
    if numbers.shape != shape or not is_whole or not np.isfinite(numbers).all():
        wanted = f"{kind.rows} rows of {kind.columns}" if kind.columns > 1 else str(kind.size)
        noun = ("number" if kind.scalar == "float" else "whole number") + ("s" if kind.size > 1 else "")
        raise RastertwinError(f"{table}.uniforms.{uniform.name}: it is {kind.name}, and needs {wanted} {noun}")
    return as_words(numbers, kind)


def from_words(words: Array, kind: Basic) -> list[float]:
    """Unpack a uniform's numbers, a matrix column by column."""
    if kind.scalar == "bool":
        return [bool(word) for word in words]
    return list(words.view({"float": np.float32, "uint": np.uint32}.get(kind.scalar, np.int32)).tolist())


def uses_time(scene: "Scene") -> bool:
    """Say whether any of a scene's shaders reads the clock."""
    uniforms = (each for shaders in scene.arrangement.shaders.values() for each in shaders.program.uniforms)
    return scene.arrangement.remember(
        "uses time", None, lambda: any(quantity_of(each.name)[0] in ("time", "frame", "date") for each in uniforms)
    )


def is_fed(uniform: Uniform) -> bool:
    """Say whether a convention gives a uniform its value."""
    name = uniform.name
    return bool(quantity_of(name)[0] or sampler_measured_by(name) or name in SUPPLIED_UNIFORMS)
