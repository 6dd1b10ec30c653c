"""Lays a pass's draws out as the flat records that the kernels read."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..classic.frame import Draw, Pass
from ..classic.shaders.uniforms import Binding, Timing
from ..classic.shaders.varyings import COLOR, EYE, FACTORS, FOG, LIT, NORMAL, UV, VARYING_ROWS, row_bits
from ..classic.surface import (
    LAYERS,
    ColorSpace,
    Filter,
    FogMode,
    Highlight,
    LightType,
    Mapping,
    Shading,
    Shadow,
    Surface,
)
from ..commands.state import SOLID_DASH, Compare, Polygon, State
from ..compiler.arrays import Array
from ..compiler.records import Records, empty_records, records_from_bytes
from ..stages.layout import Span
from .cache import Cache
from .memory import Memory, whole_lanes


@dataclass(frozen=True, eq=False)
class BoundDraws:
    """All of a pass that a moving camera leaves as it is."""

    bindings: Records[Binding]
    states: Records[State]
    surfaces: Records[Surface]
    spans: Records[Span]
    order: Array

    @functools.cached_property
    def workspace(self) -> Cache:
        """Holds the arrays that the steps were last given, for each pass that has these draws."""
        return Cache()

    @functools.cached_property
    def span_ends(self) -> Array:
        return np.array(self.spans["end"], np.int64)

    @functools.cached_property
    def vertex_count(self) -> int:
        return int(self.span_ends[-1]) if len(self.spans) else 0

    @functools.cached_property
    def varying_rows(self) -> int:
        return max(VARYING_ROWS, self.bindings["own"]["rows"].max(initial=0).item())

    @functools.cached_property
    def has_outlines(self) -> bool:
        """Whether a triangle may become three lines or three points."""
        return bool(self.states["polygon"].any())


def bind_draws(render_pass: Pass, memory: Memory) -> BoundDraws:
    """Lay out the records of a pass's draws. The pass's meshes and textures must already be in `memory`."""
    draws = render_pass.draws
    states = records_from_bytes(State, (draw.state_bytes for draw in draws))
    surfaces = records_from_bytes(Surface, (draw.surface_bytes for draw in draws))
    if render_pass.depth_layer is not None:
        states["color_write"] = states["stencil"]["enabled"] = False
    states["exact_lines"] |= (states["line_width"] != 1) | (surfaces["dash"] != SOLID_DASH)
    for slot, layer in enumerate(LAYERS):
        for index in np.flatnonzero(surfaces[layer]["texture"]):
            if texture := draws[index].textures[slot]:
                surfaces[layer]["start"][index] = memory.texels.offsets[texture]
    if not any(light.shadow != Shadow.NONE for light in render_pass.lights):
        surfaces["receives_shadows"] = False

    bindings = empty_records(Binding, len(draws))
    bindings["corners"] = [draw.mesh.corners for draw in draws]
    bindings["indices"] = [memory.indices.offsets[draw.mesh] for draw in draws]
    bindings["has_colors"] = [draw.mesh.colors is not None for draw in draws]
    bindings["timing"] = _timing(states, surfaces)
    bindings["derivatives"] = _needs_derivatives(surfaces)
    is_exact = (surfaces["base"]["filtering"] == Filter.EXACT_AREA) | (
        surfaces["second"]["filtering"] == Filter.EXACT_AREA
    )
    bindings["wants_weights"] = is_exact & (bindings["corners"] == 3) & (states["polygon"] == Polygon.FILL)
    bindings["varyings"] = _varying_rows(render_pass, surfaces, bindings) * (bindings["timing"] != Timing.NEVER)
    if render_pass.draw_list.with_user_shaders:
        from .glsl_draws import bind_own_shaders

        bind_own_shaders(render_pass, bindings)
    return BoundDraws(bindings, states, surfaces, _spans(draws, bindings, memory), _orders(draws, bindings))


def with_orders(bound: BoundDraws, render_pass: Pass) -> BoundDraws:
    if render_pass.runs is None:
        return bound
    bindings = bound.bindings.copy()
    return dataclasses.replace(bound, order=_orders(render_pass.draws, bindings), bindings=bindings)


def only_draws(bound: BoundDraws, bindings: Records[Binding], wanted: Array) -> BoundDraws:
    """Keep only the wanted draws.

    The vertices of the other draws are not shaded, so those must not be scheduled either.
    """
    spans = bound.spans[wanted[bound.spans["draw"]]]
    bindings = bindings.copy()
    sizes, count = spans["end"] - spans["first"], np.count_nonzero(wanted)
    spans["end"] = np.cumsum(sizes)
    spans["first"] = spans["end"] - sizes
    bindings["vertices"][wanted] = spans["first"][:count]
    bindings["faces"][spans["draw"][count:]] = spans["first"][count:]
    return dataclasses.replace(bound, spans=spans, bindings=bindings)


def _timing(states: Records[State], surfaces: Records[Surface]) -> Array:
    timing = np.where(states["blend"]["enabled"], Timing.AFTER_TESTS, Timing.DEFERRED) * states["color_write"]
    return np.where(surfaces["alpha_compare"] != Compare.ALWAYS, Timing.BEFORE_TESTS, timing)


def _needs_derivatives(surfaces: Records[Surface]) -> Array:
    needed: Array = surfaces["bump"]["texture"] != 0
    for layer in LAYERS:
        needed |= (surfaces[layer]["texture"] != 0) & (surfaces[layer]["filtering"] >= Filter.TRILINEAR)
    return needed


def _varying_rows(render_pass: Pass, surfaces: Records[Surface], bindings: Records[Binding]) -> Array:
    """A bit for each row that a draw's fragment shader reads. The others are neither stored nor interpolated."""

    def rows(first: int, count: int, wanted: ArrayLike) -> Array:
        return row_bits(first, count) * np.asarray(wanted, bool)

    fog, shading = render_pass.lighting.fog, surfaces["shading"]
    textured = {layer: surfaces[layer]["texture"] != 0 for layer in LAYERS}
    from_mesh = np.any([textured[layer] & (surfaces[layer]["mapping"] == Mapping.UV) for layer in LAYERS], axis=0)
    generated = np.any([surfaces[layer]["mapping"] != Mapping.UV for layer in LAYERS], axis=0)
    mapped = generated | textured["environment"] | textured["bump"]
    local_lights = any(light.type != LightType.DIRECTIONAL for light in render_pass.lights)
    place_matters = (surfaces["highlight"] != Highlight.NONE) | (surfaces["receives_shadows"] != 0) | local_lights
    at_vertices = (shading == Shading.FLAT) | (shading == Shading.GOURAUD)
    relit = at_vertices & ((surfaces["receives_shadows"] != 0) | (surfaces["color_space"] != ColorSpace.RGB))
    return (
        rows(UV, 2, from_mesh)
        | rows(UV + 2, 1, from_mesh & surfaces["affine"])
        | rows(FOG if fog.per_vertex else EYE + 2, 1, fog.mode != FogMode.OFF)
        | rows(EYE + 2, 1, bindings["wants_weights"])
        | rows(EYE, 3, mapped | relit | ((shading == Shading.PHONG) & place_matters))
        | rows(NORMAL, 3, mapped | (shading >= Shading.PHONG) | surfaces["material"]["kay"])
        | rows(COLOR, 4, bindings["has_colors"])
        | rows(LIT, 6, at_vertices)
        | rows(FACTORS, 2 * len(render_pass.lights), relit)
    )


def _spans(draws: tuple[Draw, ...], bindings: Records[Binding], memory: Memory) -> Records[Span]:
    """Give each draw's vertices, and then each flat draw's faces, their columns in the vertex stage's output."""
    flat = [index for index, draw in enumerate(draws) if draw.surface.shading == Shading.FLAT]
    meshes = [draw.mesh for draw in draws] + [faces for index in flat if (faces := draws[index].faces)]
    sizes = whole_lanes(np.array([len(mesh.positions) for mesh in meshes], np.int64))
    spans = empty_records(Span, len(meshes))
    spans["draw"] = [*range(len(draws)), *flat]
    spans["source"] = [memory.attributes.offsets[mesh] for mesh in meshes]
    spans["end"] = np.cumsum(sizes)
    spans["first"] = spans["end"] - sizes
    spans["lit"] = True
    spans["lit"][flat] = False
    bindings["vertices"] = spans["first"][: len(draws)]
    bindings["faces"] = -1
    bindings["faces"][flat] = spans["first"][len(draws) :]
    return spans


def _orders(draws: tuple[Draw, ...], bindings: Records[Binding]) -> Array:
    orders, start = [np.empty(0, np.int32)], 0
    bindings["order"] = -1
    for index, draw in enumerate(draws):
        if draw.order is not None:
            bindings["order"][index] = start
            orders.append(draw.order)
            start += len(draw.order)
    return np.concatenate(orders, dtype=np.int32, casting="unsafe")
