"""A frame changed for looking inside it: stopped after some draw, or showing normals, ids, overdraw or a shader."""

import dataclasses
import functools
import weakref
from collections.abc import Callable

import numpy as np

from cpu_pipeline import Draw, Frame, Layer, Lighting, Mesh, Pass
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.commands.state import Blend, Compare
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.settings import Inspect
from .light_mask import ADD
from .materials import coverage_surface, plain_surface, uncolored

OVERDRAW_STEP = (56 / 255, 24 / 255, 10 / 255)  # red fills up first, then green, then blue: a heat map by addition

_id_meshes: weakref.WeakKeyDictionary[Mesh, Mesh] = weakref.WeakKeyDictionary()


def draw_names(frame: Frame) -> list[str]:
    """The names of the draws that `inspect.draws` counts, which are all but those of shadow maps."""
    return [f"{each.name}: {draw.name}" for each in frame.passes if each.depth_layer is None for draw in each.draws]


def inspected(frame: Frame, scene: Scene) -> Frame:
    passes = frame.passes
    probed = functools.partial(_probed, scene.inspect)
    if change := probed if scene.inspect.looks_into_shader else _CHANGES.get(scene.inspect.buffer):
        passes = tuple(
            _showing(each, change, scene.inspect.looks_into_shader) if each.draws_picture else each for each in passes
        )
    if scene.inspect.draws is not None:
        passes = _stopped(passes, scene.inspect.draws)
    if passes is frame.passes:
        return frame
    return dataclasses.replace(frame, passes=passes, is_srgb=frame.is_srgb and not change)  # those show numbers


def _stopped(passes: tuple[Pass, ...], count: int) -> tuple[Pass, ...]:
    """The frame, cut short after some draws.

    Later passes still clear their colour, but leave depth and stencil as the last draw left them.
    """
    kept, begun = [], False
    for each in passes:
        if each.depth_layer is not None:
            kept.append(each)
        elif count > 0 or not begun:
            runs = None if each.runs is None else each.runs[each.runs[:, 0] < count]
            kept.append(dataclasses.replace(each, draws=each.draws[:count], runs=runs))
            count, begun = max(count - len(each.draws), 0), True
        elif each.draws_picture:
            fresh_depth = each.clear_depth if each.depth_format != kept[-1].depth_format else None
            kept.append(dataclasses.replace(each, draws=(), runs=None, clear_depth=fresh_depth, clear_stencil=False))
    return tuple(kept)


def _showing(render_pass: Pass, change: Callable[[Draw, int], Draw], keeps_lights: bool) -> Pass:
    draws = tuple(change(draw, index) for index, draw in enumerate(render_pass.draws))
    shown = dataclasses.replace(render_pass, draws=draws, clear_color=render_pass.clear_color and (0, 0, 0))
    return shown if keeps_lights else dataclasses.replace(shown, lights=(), lighting=Lighting())


def _solid(draw: Draw) -> Draw:
    state = dataclasses.replace(
        draw.state, blend=Blend(), depth_write=draw.state.depth_write or draw.state.blend.enabled
    )
    surface = dataclasses.replace(draw.surface, alpha_compare=Compare.ALWAYS)
    painted = dataclasses.replace(coverage_surface(surface), shaders=surface.shaders and surface.shaders.painted)
    return dataclasses.replace(draw, state=state, surface=painted)


def _normals(draw: Draw, _index: int) -> Draw:
    solid, original = _solid(draw), draw.surface
    surface = dataclasses.replace(
        solid.surface,
        shading=Shading.NORMALS,
        two_sided=original.two_sided,
        flip_normals=original.flip_normals,
        bump=original.bump if original.shading == Shading.PHONG else Layer(),
        bump_strength=original.bump_strength,
    )
    return dataclasses.replace(solid, surface=surface)


def _scrambled(numbers: Array) -> Array:
    """A colour for each number, unlike those of its neighbours."""
    return np.asarray((numbers[..., None] + 1) * np.array([0.8191725134, 0.6710436067, 0.5497004779]) % 1)


def _ids(draw: Draw, index: int) -> Draw:
    if draw.mesh not in _id_meshes:
        colors = 0.25 + 0.75 * _scrambled(np.arange(len(draw.mesh.indices))).repeat(draw.mesh.corners, axis=0)
        _id_meshes[draw.mesh] = dataclasses.replace(uncolored(draw.mesh).unwelded(), colors=colors)
    solid = _solid(draw)
    tint = plain_surface((0.55 + 0.45 * _scrambled(np.array(index))).tolist())
    surface = dataclasses.replace(solid.surface, material=tint.material)
    return dataclasses.replace(solid, mesh=_id_meshes[draw.mesh], surface=surface)


def _overdraw(draw: Draw, _index: int) -> Draw:
    surface = dataclasses.replace(_solid(draw).surface, material=plain_surface(OVERDRAW_STEP).material)
    state = dataclasses.replace(draw.state, blend=ADD, depth_compare=Compare.ALWAYS)
    return dataclasses.replace(draw, mesh=uncolored(draw.mesh), surface=surface, state=state)


def _probed(inspect: Inspect, draw: Draw, _index: int) -> Draw:
    """Show what goes on in a user's shaders. Any other draw is black."""
    from .user_shaders.draws import probed_shaders

    solid = _solid(draw)
    if probed := probed_shaders(draw, inspect):
        return dataclasses.replace(solid, surface=dataclasses.replace(draw.surface, shaders=probed))
    surface = dataclasses.replace(solid.surface, material=plain_surface((0, 0, 0)).material)
    return dataclasses.replace(solid, surface=surface)


_CHANGES = {"normals": _normals, "ids": _ids, "overdraw": _overdraw}
