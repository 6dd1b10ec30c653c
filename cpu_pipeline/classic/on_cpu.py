"""Runs the built-in program on the CPU: lays its uniforms out, and tells the stages what its shaders need."""

import collections.abc
from collections.abc import Hashable
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from ..commands.limits import CommandError, require
from ..commands.passes import RenderPass
from ..commands.rules import Rules
from ..commands.samplers import Sampler
from ..commands.state import SOLID_DASH, Compare, Polygon, State
from ..compiler.arrays import Array
from ..compiler.kernel import address_of
from ..compiler.records import Records, empty_records, records_from_bytes, to_records
from ..runtime.allocation import address_in
from ..runtime.memory import Fetched, Memory
from ..runtime.pass_run import PassRun
from ..runtime.programs import Running, Shaders, StandIn
from ..stages.bindings import NO_ROW, Binding, Timing
from .frame import Pass
from .program import ATTRIBUTES, CLASSIC, DEPTH_LAYERS, LIGHT_MASK, LIGHT_MASK_SAMPLES
from .shaders.fragment import fragment_shader
from .shaders.uniforms import Environment
from .shaders.varyings import COLOR, EYE, FACTORS, FOG, INPUTS, LIT, NORMAL, SIDE_ROWS, UV, VARYING_ROWS, row_bits
from .shaders.vertex import vertex_shader
from .surface import (
    LAYERS,
    MAX_LIGHTS,
    ColorSpace,
    FogMode,
    Highlight,
    Light,
    Lighting,
    LightType,
    Mapping,
    Shading,
    Shadow,
    Surface,
)
from .texture import Filter
from .to_commands import required_pass
from .transforms import Transforms

NO_SHADOWS = np.ones(
    MAX_LIGHTS, np.float32
)  # in the place of missing depth layers: the ray tracer's share of each light
Samplers = collections.abc.Mapping[str, Sampler]
LAYERS_OF_SHADOW = {Shadow.MAP: 1, Shadow.CUBE: 6}


class _Placed:
    """An array that outlives the frame. Its address is kept, since NumPy is slow to tell it."""

    def __init__(self, array: Array) -> None:
        self.array, self.address = array, address_in(array)


class _Shadows(NamedTuple):
    depth_layers: _Placed = _Placed(NO_SHADOWS)
    layer_count: int = 0
    layer_size: int = 1
    light_mask: _Placed | None = None


class RunningClassic(Running):
    """The records outlive the frame, so never change them: `change_uniforms` puts others in their place."""

    def __init__(
        self,
        lighting: Lighting,
        lights: Records[Light],
        transforms: Records[Transforms],
        surfaces: _Placed,
        textures: _Placed,
        shadows: _Shadows,
    ) -> None:
        self.lighting, self.lights, self.transforms = lighting, lights, transforms
        self.surfaces, self.textures, self.shadows = cast("Records[Surface]", surfaces.array), textures, shadows
        environment = Environment(
            lights=address_in(lights) if len(lights) else 0,
            surfaces=surfaces.address,
            transforms=address_in(transforms),
            textures=textures.address,
            depth_layers=shadows.depth_layers.address,
            light_mask=(shadows.light_mask or shadows.depth_layers).address,
            light_count=len(lights),
            layer_size=shadows.layer_size,
            lighting=lighting,
        )
        self._environment = to_records(Environment, [environment])
        self.addresses = address_in(self._environment)


def uniforms_in(run: PassRun) -> RunningClassic | None:
    """Give the built-in program's uniforms in a run, if any of its draws has that program."""
    running = run.running.get(CLASSIC.kind)
    return running if isinstance(running, RunningClassic) else None


def change_uniforms(
    run: PassRun,
    surfaces: Records[Surface],
    lights: Records[Light] | None = None,
    transforms: Records[Transforms] | None = None,
) -> None:
    """Give a run other surfaces, lights or transforms. A copy that was made of the run before keeps the old ones."""
    if old := uniforms_in(run):
        lights, transforms = (
            old.lights if lights is None else lights,
            old.transforms if transforms is None else transforms,
        )
        changed = RunningClassic(old.lighting, lights, transforms, _Placed(surfaces), old.textures, old.shadows)
        environments = run.tables.environments.copy()
        environments[run.render_pass.calls.by_kind[CLASSIC.kind]] = changed.addresses
        run.running = run.running | {CLASSIC.kind: changed}
        run.change(environments=environments)


class ClassicShaders(Shaders):
    UNITS = (vertex_shader, fragment_shader)

    def __init__(self, render_pass: RenderPass, indices: list[int], memory: Memory) -> None:
        super().__init__(render_pass, indices, memory)
        self._pass = shared = required_pass(render_pass)
        require(len(shared.lights) <= MAX_LIGHTS, f"a pass may have at most {MAX_LIGHTS} lights")
        self._surfaces = records_from_bytes(Surface, (draw.surface_bytes for draw in shared.draws))
        if not any(light.shadow != Shadow.NONE for light in shared.lights):
            self._surfaces["receives_shadows"] = False
        self._texels: dict[object, Array] = {}  # by texture
        slots: dict[object, int] = {}
        for layer_number, layer in enumerate(LAYERS):
            for index in np.flatnonzero(self._surfaces[layer]["texture"]):
                if texture := shared.draws[index].textures[layer_number]:
                    self._texels[texture] = memory.stored(texture.image).rows
                    self._surfaces[layer]["slot"][index] = slots.setdefault(texture, len(slots))
        self._textures = _Placed(np.array([*map(address_in, self._texels.values()), 0], np.int64))
        self._placed_surfaces = _Placed(self._surfaces)
        self._samplers: Samplers | None = None  # those of the last pass, which `_shadows` was made of
        self._shadows = _Shadows()

    @staticmethod
    def key(render_pass: RenderPass) -> Hashable:
        """Passes with equal keys differ only in cameras, and in the values of lights and fog."""
        shared = required_pass(render_pass)
        fog = shared.lighting.fog
        return fog.mode, fog.per_vertex, tuple([(light.type, light.shadow) for light in shared.lights])

    def bind(self, bindings: Records[Binding], states: Records[State]) -> None:
        surfaces, made = self._surfaces, empty_records(Binding, len(bindings))
        is_tested, is_flat = surfaces["alpha_compare"] != Compare.ALWAYS, surfaces["shading"] == Shading.FLAT
        is_exact = (surfaces["base"]["filtering"] == Filter.EXACT_AREA) | (
            surfaces["second"]["filtering"] == Filter.EXACT_AREA
        )
        is_filled = np.array([draw.mesh.corners == 3 for draw in self._pass.draws]) & (
            states["polygon"] == Polygon.FILL
        )
        made["vertex_shader"], made["fragment_shader"] = address_of(vertex_shader), address_of(fragment_shader)
        made["wants_weights"] = is_exact & is_filled
        is_shaded = is_tested | (states["color_write"] != 0)
        made["varyings"][:, 0] = _varying_rows(self._pass, surfaces, made["wants_weights"]) * is_shaded
        made["vertex_rows"] = VARYING_ROWS
        made["first_centroid_row"] = made["first_flat_row"] = np.where(is_flat, NORMAL, NO_ROW)
        made["has_two_sides"], made["first_sided_row"], made["back_offset"] = surfaces["two_sided"], LIT, SIDE_ROWS
        made["timing"] = np.where(is_tested, Timing.BEFORE_TESTS, Timing.NEVER)
        made["derivatives"], made["is_pointwise"] = _needs_derivatives(surfaces), surfaces["receives_shadows"] == 0
        made["outputs"] = 1
        pattern, is_dashed = made["pattern"], surfaces["dash"] != SOLID_DASH
        pattern["is_used"] = is_dashed | surfaces["stippled"]
        pattern["dash"], pattern["dash_repeat"] = surfaces["dash"], np.maximum(surfaces["dash_repeat"], 1)
        pattern["is_stippled"], pattern["stipple"] = surfaces["stippled"], surfaces["stipple"]
        bindings[self.indices] = made[self.indices]
        states["exact_lines"] |= is_dashed

    def vertices(self, index: int) -> tuple[Fetched, Fetched | None]:
        faces = self._pass.draws[index].faces
        of_corners = self.memory.fetched(self.draws[index].geometry, INPUTS, False)
        return of_corners, self.memory.fetched(faces.geometry(ATTRIBUTES), INPUTS, False) if faces else None

    def start(self, render_pass: RenderPass, rules: Rules, stand_in: StandIn) -> RunningClassic:
        shared = required_pass(render_pass)
        if render_pass.samplers is not self._samplers:
            self._samplers, self._shadows = render_pass.samplers, self._shadows_in(render_pass.samplers)
        for light in shared.lights:
            if light.shadow:
                _check_shadow(light, self._shadows)
        lights = to_records(Light, shared.lights)
        return RunningClassic(
            shared.lighting, lights, shared.transforms, self._placed_surfaces, self._textures, self._shadows
        )

    def _shadows_in(self, samplers: Samplers) -> _Shadows:
        mask, maps = (samplers.get(LIGHT_MASK) or samplers.get(LIGHT_MASK_SAMPLES)), samplers.get(DEPTH_LAYERS)
        shadows = _Shadows()
        if maps and maps.image:
            shadows = _Shadows(_Placed(self.memory.stored(maps.image).words), maps.image.layers, maps.image.size[0])
        if mask and mask.image:
            shadows = shadows._replace(light_mask=_Placed(self.memory.stored(mask.image).words))
        return shadows


def _check_shadow(light: Light, shadows: _Shadows) -> None:
    if light.shadow == Shadow.MASK and not shadows.light_mask:
        raise CommandError("a light takes its shadow from the light mask, which no pass draws")
    if (count := LAYERS_OF_SHADOW.get(light.shadow)) and not 0 <= light.shadow_layer <= shadows.layer_count - count:
        raise CommandError("a light takes its shadow from a depth layer that no pass draws")


def _needs_derivatives(surfaces: Records[Surface]) -> Array:
    needed: Array = surfaces["bump"]["texture"] != 0
    for layer in LAYERS:
        needed |= (surfaces[layer]["texture"] != 0) & (surfaces[layer]["filtering"] >= Filter.TRILINEAR)
    return needed


def _varying_rows(render_pass: Pass, surfaces: Records[Surface], wants_weights: Array) -> Array:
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
        | rows(EYE + 2, 1, wants_weights)
        | rows(EYE, 3, mapped | relit | ((shading == Shading.PHONG) & place_matters))
        | rows(NORMAL, 3, mapped | (shading >= Shading.PHONG) | surfaces["material"]["kay"])
        | rows(COLOR, 4, [draw.mesh.colors is not None for draw in render_pass.draws])
        | rows(LIT, 6, at_vertices)
        | rows(FACTORS, 2 * len(render_pass.lights), relit)
    )
