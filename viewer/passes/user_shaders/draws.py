"""Turns the draws of the items that have a user's shaders into draws that use those shaders."""

import dataclasses
from collections.abc import Sequence

from cpu_pipeline import Draw, State, Surface
from cpu_pipeline.classic.surface import Highlight, Shading
from cpu_pipeline.commands.state import Blend

from ...scene import Scene
from ...scene.settings import Inspect
from ...user_shaders.probes import View, with_view
from .dressing import Dressing, dressed_mesh, dressing_of


def dressed_draws(scene: Scene, classic: Sequence[Draw]) -> list[Draw]:
    """What a core profile can only do inside a shader is then up to the user's: stipple, dashes and the alpha test."""
    dressings: dict[tuple[int, int], Dressing] = {}  # copies and instances share theirs
    states: dict[State, State] = {}
    draws = list(classic)
    for index, (item, draw) in enumerate(zip(scene.arrangement.items, classic, strict=True)):
        if not (files := scene.shader_of(item).files):
            continue
        old, shaders = draw.surface, scene.arrangement.shaders[files]
        if (key := (id(item.settings), id(old))) not in dressings:
            dressings[key] = dressing_of(scene, item, old, shaders)
        surface = Surface(
            Shading.UNLIT,
            old.material,
            Highlight.NONE,
            two_sided=old.two_sided,
            receives_shadows=old.receives_shadows,
            mask_mark=old.mask_mark,
            shaders=dressings[key],
        )
        state = dataclasses.replace(
            draw.state, line_width=1, blend=Blend() if scene.fills_picture else draw.state.blend
        )
        mesh = dressed_mesh(item.mesh, old.base, set(shaders.attributes.values()))
        draws[index] = Draw(mesh, draw.model, surface, states.setdefault(state, state), name=draw.name)
    return draws


def probed_shaders(draw: Draw, inspect: Inspect) -> Dressing | None:
    """Give shaders that show what the settings ask for, if the draw's shaders have that file."""
    dressing = draw.surface.shaders
    if not isinstance(dressing, Dressing) or (inspect.buffer == "variable" and not inspect.variable):
        return None
    shaders = with_view(dressing.shaders, View(inspect.buffer, inspect.file, inspect.line, inspect.variable))
    return dressing.with_shaders(shaders) if shaders else None
