"""Turns the draws of the items that have a user's shaders into draws that use those shaders."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from cpu_pipeline import Draw, Mesh, State, Surface
from cpu_pipeline.classic.surface import Highlight, Shading
from cpu_pipeline.commands.state import Blend

from ...errors import RastertwinError
from ...scene import Scene
from ...scene.arrangement import WHOLE_PICTURE
from ...scene.pass_graph import Node
from ...scene.settings import Inspect
from ...user_shaders.probes import View, with_view
from .dressing import Dressing, dressing_of
from .meshes import dressed_mesh


def dressed_draws(scene: Scene, classic: Sequence[Draw], node: Node | None = None) -> list[Draw]:
    """Dress each item's draw in its own shaders, if it has any; or dress them all in a pass's."""
    dressings: dict[tuple[int, int], Dressing] = {}  # copies and instances share theirs
    states: dict[State, State] = {}
    draws = list(classic)
    for index, (item, draw) in enumerate(zip(scene.arrangement.items, classic, strict=True)):
        if (key := (id(item.settings), id(draw.surface))) not in dressings:
            settings = node.shader if node and node.shader else scene.shader_of(item)
            if not (recipe := settings.recipe()):
                continue
            shaders = node.shaders if node and node.shaders else scene.arrangement.shaders[recipe]
            dressings[key] = dressing_of(scene, item, draw.surface, settings, shaders)
        draws[index] = dressed_draw(draw, dressings[key], states)
    return draws


def dressed_draw(draw: Draw, dressing: Dressing, states: dict[State, State]) -> Draw:
    """Give a draw other shaders. Equal states become one object, which is kept in `states`.

    What a core profile can only do inside a shader is then up to the user's: stipple, dashes and the alpha test.
    """
    old, program = draw.surface, dressing.program
    surface = Surface(
        Shading.UNLIT,
        old.material,
        Highlight.NONE,
        two_sided=old.two_sided,
        receives_shadows=old.receives_shadows,
        mask_mark=old.mask_mark,
        shaders=dressing,
    )
    state = dataclasses.replace(
        draw.state,
        line_width=1,
        blend=Blend() if dressing.item.settings is WHOLE_PICTURE else draw.state.blend,
        seamless_cubes=program.fragment.dialect.is_for_webgl or bool(dressing.reads),
    )
    mesh = dressed_mesh(dressing.item, old, set(dressing.attributes.values()))
    if program.geometry and program.geometry_layout:
        mesh = _as_input(mesh, program.geometry_layout.input_vertices, program.geometry.source.file.name)
    return Draw(mesh, draw.model, surface, states.setdefault(state, state), name=draw.name)


def _as_input(mesh: Mesh, corners: int, file: str) -> Mesh:
    """Give a geometry shader the primitives that it takes: a mesh's own, its edges or its vertices."""
    if corners == mesh.corners:
        return mesh
    if corners == 1:
        return dataclasses.replace(mesh, indices=np.unique(mesh.indices)[:, None])
    if (corners, mesh.corners) == (2, 3):
        edges = np.sort(mesh.indices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1)
        return dataclasses.replace(mesh, indices=np.unique(edges, axis=0))
    raise RastertwinError(f"{file}: it takes primitives of {corners} vertices, and a mesh's have only {mesh.corners}")


def probed_shaders(draw: Draw, inspect: Inspect) -> Dressing | None:
    """Give shaders that show what the settings ask for, if the draw's shaders have that file."""
    dressing = draw.surface.shaders
    if not isinstance(dressing, Dressing) or (inspect.buffer == "variable" and not inspect.variable):
        return None
    shaders = with_view(dressing.shaders, View(inspect.buffer, inspect.file, inspect.line, inspect.variable))
    return dressing.with_shaders(shaders) if shaders else None
