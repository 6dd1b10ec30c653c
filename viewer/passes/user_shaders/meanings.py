"""Some names mean one thing to three.js and another to LearnOpenGL. The rest of the shader tells which is meant."""

import re

from ...user_shaders.conventions import quantity_of
from ...user_shaders.programs import LinkedShaders
from ...user_shaders.supplied import SUPPLIED_UNIFORMS

PHYSICAL_NAMES = {"metallic", "roughness", "metallicMap", "roughnessMap"}


def quantity_in(shaders: LinkedShaders, name: str) -> tuple[str | None, int]:
    """Find what a uniform stands for in these shaders, and the index of the light that it is of."""
    if name in SUPPLIED_UNIFORMS:
        return SUPPLIED_UNIFORMS[name], 0
    quantity, index = quantity_of(name)
    if name == "normalMatrix" and _lights_in_world_space(shaders):
        return "normal to world", 0
    if name == "far_plane" and any(each.name == "samplerCube" for each in shaders.program.sampler_types.values()):
        return "far of light", 0
    if quantity == "light strength":
        if not _divides_by_squared_distance(shaders):
            return "light color", index
        is_physical = not PHYSICAL_NAMES.isdisjoint(shaders.program.layout.uniforms)
        return "light power" if is_physical else "light strength", index
    return quantity, index


def _lights_in_world_space(shaders: LinkedShaders) -> bool:
    """LearnOpenGL's shaders hand on `model * position`. Those that light in eye space multiply by the view too."""
    if "model" not in shaders.program.layout.uniforms:
        return False
    statements = [each for each in shaders.code.split(";") if re.search(r"\bmodel\s*\*", each)]
    return not any(re.search(r"\bview\b", each) and "projection" not in each for each in statements)


def _divides_by_squared_distance(shaders: LinkedShaders) -> bool:
    """Look for a division by a square alone. With a constant added, as in `1.0 + k * d * d`, a light needs no help."""
    square = r"(\w+)\s*\*\s*\1\b|dot\(\s*(\w+)\s*,\s*\2\s*\)|pow\(\s*\w+\s*,\s*2\.?0*\s*\)"
    return bool(re.search(rf"/=?\s*\(?\s*(?:\w+\s*\?\s*)?(?:{square})\s*[):;]", shaders.code)) and bool(
        re.search(r"\b(length|distance|dot)\s*\(", shaders.code)
    )
