"""Adds to a pixel's history why a light does not reach it: the depths of a shadow map, or the stencil's count."""

import numpy as np

from cpu_pipeline.commands import CommandList, Slice
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.probe.events import Event, LightTerms

from ..passes.shadow_map import CUBE_FACES, LightMap, shadow_maps
from ..rendering.paths import Paths
from ..scene.scene import Scene


def add_shadow_terms(paths: Paths, scene: Scene, commands: CommandList, events: list[Event]) -> None:
    """Call this while the CPU path still has the images of these commands."""
    lit = [each for each in events if each.lights and "world" in each.spaces]
    if scene.render.shadows == "volumes":
        for index in range(len(scene.lights)):
            marks = [each for each in events if each.render_pass.startswith(f"mask of light {index}")]
            for event in lit if marks else ():
                event.lights[index].stencil_count = (marks[-1].stencil_before + 128) % 256 - 128
    elif scene.render.shadows == "map" and lit:
        from cpu_pipeline.probe.nudge import is_depth_map

        parts = (each.framebuffer.depth_stencil for each in commands.passes if is_depth_map(commands, each))
        layers = {part.layer or 0: part for part in parts if part}
        for index, light_map in shadow_maps(scene).items():
            for event in lit:
                corners = np.array(event.spaces["world"])[:, :3]
                point = np.append(np.array(event.weights)[: len(corners)] @ corners, 1)
                _add_depths(paths, event.lights[index], light_map, layers, point)


def _add_depths(paths: Paths, terms: LightTerms, light_map: LightMap, layers: dict[int, Slice], point: Array) -> None:
    biased, face = light_map.lookup_view @ point, 0
    if len(light_map.passes) == len(CUBE_FACES):
        axis = int(np.abs(biased[:3]).argmax())
        face = 2 * axis + int(biased[axis] < 0)
        biased = CUBE_FACES[face] @ biased
    clips = light_map.projection @ biased, light_map.projection @ light_map.passes[face].view @ point
    if not (part := layers.get(light_map.first_layer + face)) or min(clips[0][3], clips[1][3]) <= 0:
        return
    if not np.isfinite(clips).all():
        return
    (x, y, compared), (_, _, own) = (each[:3] / each[3] / 2 + 0.5 for each in clips)
    depths = paths.cpu.read(part)[0, ..., 0]
    column, row = (int(np.clip(each * len(depths), 0, len(depths) - 1)) for each in (x, y))
    terms.stored_depth, terms.own_depth = float(depths[row, column]), min(float(own), 1.0)
    terms.bias = terms.own_depth - min(float(compared), 1.0)
