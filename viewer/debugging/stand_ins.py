"""Gives other values to what we feed a shader for want of its real inputs, to see whether a fault is of our making."""

from collections.abc import Iterator

import numpy as np

from cpu_pipeline.classic.to_commands import required_pass
from cpu_pipeline.glsl.interface.uniforms import Uniform
from cpu_pipeline.glsl.types import Basic

from ..passes.user_shaders.dressing import Dressing
from ..rendering.drawing import Drawing
from ..scene import Scene
from ..scene.uniforms import by_uniform, sampler_table

# Each is as large as a shader may expect, and has no texel of 0 or 1.
MILD_TEXTURES = {"sampler2D": "mild-noise", "samplerCube": "mild-noise", "sampler3D": "mild-noise-volume"}


def other_stand_ins(scene: Scene, drawing: Drawing) -> dict[str, object]:
    """List the changes that give each uniform that nothing feeds an unremarkable value."""
    changes: dict[str, object] = {}
    for table, dressing in _dressings(scene, drawing):
        given = by_uniform(dressing.settings.uniforms, dressing.program.layout.uniforms)
        for number, uniform in enumerate(dressing.unfed):
            if isinstance(uniform.type, Basic):
                changes[f"{table}.{uniform.name}"] = _mild_numbers(uniform.type, number)
            elif uniform.type.name in MILD_TEXTURES:
                changes[f"{table}.{uniform.name}"] = _mild_texture(uniform, given.get(uniform.name))
    return changes


def _dressings(scene: Scene, drawing: Drawing) -> Iterator[tuple[str, Dressing]]:
    """List the shaders that are drawn with, each with the key of the table that sets its uniforms."""
    of_objects = {id(each): index for index, each in enumerate(scene.objects) if each.material.shader}
    of_passes = {each.name: index for index, each in enumerate(scene.arrangement.passes) if each.names_a_stage}
    for render_pass in drawing.commands.passes:
        drawn = required_pass(render_pass).draw_list.with_user_shaders.values() if render_pass.draws else ()
        for dressing in (each for each in dict.fromkeys(drawn) if isinstance(each, Dressing)):
            if render_pass.name in of_passes:
                yield f"pass.{of_passes[render_pass.name]}.uniforms", dressing
            elif id(dressing.item.settings) in of_objects:
                yield f"object.{of_objects[id(dressing.item.settings)]}.material.shader.uniforms", dressing
            else:
                yield "shader.uniforms", dressing


def _mild_numbers(kind: Basic, seed: int) -> object:
    """No two are equal, and a matrix has an inverse."""
    if kind.scalar != "float":
        numbers = np.ones(kind.rows, int)
    elif kind.columns > 1:
        numbers = np.eye(kind.rows, kind.columns) + np.random.default_rng(seed).uniform(
            0, 0.1, (kind.rows, kind.columns)
        )
    else:
        numbers = np.random.default_rng(seed).uniform(0.3, 0.7, kind.rows)
    return numbers.squeeze().tolist()


def _mild_texture(uniform: Uniform, given: object) -> dict[str, object]:
    kept = {key: value for key, value in sampler_table(given).items() if key in ("filter", "wrap", "kind")}
    return kept | {"stand_in": MILD_TEXTURES[uniform.type.name]}
