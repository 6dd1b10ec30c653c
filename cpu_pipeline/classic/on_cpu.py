"""Runs the built-in program on the CPU: lays its uniforms out, and tells the stages what its shaders need."""

import dataclasses
from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..commands.limits import CommandError, require
from ..commands.passes import RenderPass
from ..commands.rules import Rules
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
LAYERS_OF_SHADOW = {Shadow.MAP: 1, Shadow.CUBE: 6}


@dataclass
class RunningClassic(Running):
    """The records outlive the frame, so never change them: `change_uniforms` puts others in their place."""

    lighting: Lighting
    lights: Records[Light]
    surfaces: Records[Surface]
    transforms: Records[Transforms]
    textures: Array  # their addresses
    depth_layers: Array
    layer_size: int
    light_mask: Array

    def __post_init__(self) -> None:
        arrays: tuple[Array, ...] = (
            self.lights,
            self.surfaces,
            self.transforms,
            self.textures,
            self.depth_layers,
            self.light_mask,
        )
        lights, surfaces, transforms, textures, layers, mask = map(address_in, arrays)
        environment = Environment(
            lights, surfaces, transforms, textures, layers, mask, len(self.lights), self.layer_size, self.lighting
        )
        self._environment = to_records(Environment, [environment])
        self.addresses = address_in(self._environment)


def uniforms_in(run: PassRun) -> RunningClassic | None:
    """Give the built-in program's uniforms in a run, if any of its draws has that program."""
    running = run.running.get(CLASSIC.kind)
    return running if isinstance(running, RunningClassic) else None


def change_uniforms(run: PassRun, **records: Array) -> None:
    """Give a run other lights, surfaces or transforms. A copy that was made of the run before keeps the old ones."""
    if uniforms := uniforms_in(run):
        changed, environments = dataclasses.replace(uniforms, **records), run.tables.environments.copy()  # type: ignore[arg-type]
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
        self._textures = np.array([*map(address_in, self._texels.values()), 0], np.int64)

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
        shared, samplers = required_pass(render_pass), render_pass.samplers
        mask, maps = (samplers.get(LIGHT_MASK) or samplers.get(LIGHT_MASK_SAMPLES)), samplers.get(DEPTH_LAYERS)
        mask_image, maps_image = mask and mask.image, maps and maps.image
        for light in shared.lights:
            if light.shadow == Shadow.MASK and not mask_image:
                raise CommandError("a light takes its shadow from the light mask, which no pass draws")
            if count := LAYERS_OF_SHADOW.get(light.shadow):
                is_drawn = maps_image and 0 <= light.shadow_layer <= maps_image.layers - count
                require(is_drawn, "a light takes its shadow from a depth layer that no pass draws")
        return RunningClassic(
            lighting=shared.lighting,
            lights=to_records(Light, shared.lights),
            surfaces=self._surfaces,
            transforms=shared.transforms,
            textures=self._textures,
            depth_layers=self.memory.stored(maps_image).words if maps_image else NO_SHADOWS,
            layer_size=maps_image.size[0] if maps_image else 1,
            light_mask=self.memory.stored(mask_image).words if mask_image else NO_SHADOWS,
        )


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
