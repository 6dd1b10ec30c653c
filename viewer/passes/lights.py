"""The scene's lights and fog, as the shaders want them."""

import math
from typing import TypedDict, Unpack

import numpy as np

import cpu_pipeline
from cpu_pipeline.classic.surface import FogMode, Lighting, LightType, Shadow
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.settings import Light
from ..scene.transforms import moved_one, unit
from .linear_light import working_color
from .materials import mode


class ShadowLookup(TypedDict, total=False):
    """The fields of a Light that tell a fragment where to find its shadows."""

    shadow: Shadow
    shadow_layer: int
    shadow_taps: int
    shadow_view: Array
    shadow_projection: Array


def travel_direction(light: Light) -> Array:
    return unit(light.direction or (np.negative(light.position) if any(light.position) else (0, -1, 0)))


def homogeneous_position(light: Light) -> Array:
    """A light's position as x, y, z and w. A directional light is a point at infinity."""
    return np.array([*-travel_direction(light), 0.0] if light.type == "directional" else [*light.position, 1.0])


def light_in_eye_space(scene: Scene, light: Light, view: Array, **shadow: Unpack[ShadowLookup]) -> cpu_pipeline.Light:
    return cpu_pipeline.Light(
        type=mode(LightType, light.type),
        position=moved_one(view, light.position, 1),
        direction=moved_one(view, travel_direction(light), 0),
        color=working_color(scene, light.color),
        attenuation=light.attenuation,
        clamped=light.clamp_attenuation,
        cos_cutoff=math.cos(math.radians(light.cutoff)),
        exponent=light.exponent,
        **shadow,
    )


def lighting_of(scene: Scene, view: Array) -> Lighting:
    fog, color = scene.fog, working_color(scene, scene.fog.color)
    uniform = cpu_pipeline.Fog(mode(FogMode, fog.mode), color, fog.start, fog.end, fog.density, fog.per == "vertex")
    return Lighting(working_color(scene, scene.ambient), uniform, view[:3, :3].T, mask_samples=scene.samples)
