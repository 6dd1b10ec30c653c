"""Shadow maps: draw the casters' depth from each light, and let each fragment look itself up there."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Pass
from cpu_pipeline.classic.surface import Shadow
from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from ..formats.limits import SHADOW_TEXELS
from ..scene import Scene, settings
from ..scene.transforms import box_projection, frustum, look_along, moved, scaling, translation
from .casters import Casters, casters_of
from .lights import ShadowLookup, travel_direction

WIDEST_SPOT = 65  # a wider cone is better served by six faces
DEPTH_RATIO = 5000

# The twin of cube_face() in the shaders: the axis of the face goes last, and points down -z.
CUBE_FACES = [
    np.diag([1.0, 1, -sign, 1]) @ np.eye(4)[[(axis + 1) % 3, (axis + 2) % 3, axis, 3]]
    for axis in range(3)
    for sign in (1, -1)
]


class LightMap(NamedTuple):
    passes: list[Pass]
    first_layer: int  # of the depth texture; each pass draws the next
    lookup_view: Array  # from the world, with the constant part of the bias
    projection: Array


def shadow_maps(scene: Scene) -> dict[int, LightMap]:
    """Each light's shadow map, by the light's index.

    The passes are the same objects until a light or a caster changes.
    """
    casters, maps, layer = casters_of(scene), {}, 0
    for index, light in enumerate(scene.lights):
        if light.shadows:
            key = (layer, scene.shadow.size, scene.shadow.bias, scene.shadow.pcf)
            found = casters.remember(
                ("map", index), light, key, partial(_light_map, casters, light, scene.shadow, layer)
            )
            if found:
                maps[index], layer = found, layer + len(found.passes)
    if layer * scene.shadow.size**2 > SHADOW_TEXELS:
        size = scene.shadow.size
        raise RastertwinError(
            f"{layer} shadow maps of {size}x{size} exceed the limit of {SHADOW_TEXELS:,} texels: lower shadow.size"
        )
    return maps


def lookup(light_map: LightMap, view: Array, taps: int) -> ShadowLookup:
    """The fields of a Light that find a fragment in its map."""
    return {
        "shadow": Shadow.CUBE if len(light_map.passes) == len(CUBE_FACES) else Shadow.MAP,
        "shadow_layer": light_map.first_layer,
        "shadow_taps": taps,
        "shadow_view": light_map.lookup_view @ np.linalg.inv(view),
        "shadow_projection": light_map.projection,
    }


def _light_map(casters: Casters, light: settings.Light, shadow: settings.Shadow, layer: int) -> LightMap | None:
    if not (casting := casters.of_light(light)):
        return None
    corners = casters.corners[casting]
    # The border stays empty, and wide enough for the filter.
    widened = shadow.size / max(shadow.size - shadow.pcf - 3, 1)
    if light.type == "directional":
        view = look_along(corners.reshape(-1, 3).mean(axis=0), travel_direction(light), (0, 1, 0))
        seen = moved(view, corners.reshape(-1, 3))
        low, high = seen.min(axis=0), seen.max(axis=0)
        middle, half = (high + low) / 2, (high - low) / 2
        half = np.maximum(half, half.max() / 100 or 1) * (widened, widened, 1) + (0, 0, half.max() / 4)
        (left, bottom, far), (right, top, near) = middle - half, middle + half
        views = [view]
        projection = box_projection(left, right, bottom, top, -near, -far)
        towards_light = translation((0, 0, shadow.bias * half[:2].max() / shadow.size))
    else:
        is_cone = light.type == "spot" and light.cutoff <= WIDEST_SPOT
        view = (
            look_along(light.position, travel_direction(light), (0, 1, 0))
            if is_cone
            else translation(np.negative(light.position))
        )
        views = [view] if is_cone else [face @ view for face in CUBE_FACES]
        half = (math.tan(math.radians(max(light.cutoff, 0.01))) if is_cone else 1) * widened
        projection = frustum(half, half, *_depth_span(corners, light, half))
        towards_light = scaling([1 - min(shadow.bias * half / shadow.size, 0.5)] * 3)

    # The filter compares with texels up to pcf / 2 away in x and in y, where a sloping caster is that much nearer.
    offset = casters.with_offset(shadow.bias * shadow.pcf, shadow.bias * 2)
    draws = [offset[index] for index in casting]
    passes = [
        Pass(
            _in_view(draws, corners, projection @ face),
            face,
            projection,
            depth_layer=layer + index,
            clear_depth=1.0,
            name="shadow map",
        )
        for index, face in enumerate(views)
    ]
    return LightMap(passes, first_layer=layer, lookup_view=towards_light @ view, projection=projection)


def _depth_span(corners: Array, light: settings.Light, half: float) -> tuple[float, float]:
    """Near and far planes that take in every caster's box."""
    offsets = corners - light.position
    far = 1.05 * float(np.linalg.norm(offsets, axis=2).max()) or 1.0
    gaps = np.linalg.norm(np.maximum(np.maximum(offsets.min(axis=1), -offsets.max(axis=1)), 0), axis=1)
    return max(0.9 * float(gaps.min()) / math.sqrt(1 + 2 * half**2), far / DEPTH_RATIO), far


def _in_view(draws: list[Draw], corners: Array, to_clip: Array) -> tuple[Draw, ...]:
    clip = corners @ to_clip[:, :3].T + to_clip[:, 3]
    sides, w = clip[..., :2], clip[..., 3:]
    outside = ((sides > w).all(axis=1) | (sides < -w).all(axis=1)).any(axis=1)
    return tuple(draw for draw, out in zip(draws, outside, strict=True) if not out)
