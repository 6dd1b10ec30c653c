"""Reads the shaders that ship with the package."""

import functools
import re

import moderngl

from ..resources import shipped_folder


@functools.cache
def source(name: str) -> str:
    """Give a shader file, with its #includes filled in."""
    text = (shipped_folder("shaders") / name).read_text(encoding="utf-8")
    text = text.replace("\\\n", "")  # GLSL 330 has no continued lines
    return re.sub(r'#include "(.+)"', lambda match: source(match[1]), text)


def two_stage_program(context: moderngl.Context, name: str) -> moderngl.Program:
    """Compile a file that has both stages, and tells them apart by the macro VERTEX_SHADER."""
    text = source(name)
    return context.program(f"#version 330 core\n#define VERTEX_SHADER\n{text}", f"#version 330 core\n{text}")
