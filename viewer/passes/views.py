"""The cameras of a picture, each with the rectangle that it fills."""

from typing import NamedTuple

import numpy as np

from cpu_pipeline.classic.surface import IDENTITY

from ..scene import Scene
from ..scene.camera import Lens, lens_of
from ..scene.settings import Camera
from .overlays import overlay_corners

SPREAD = 100  # radii of the scene: only the shader knows where its instances go, so the far plane allows for this

Rectangle = tuple[int, int, int, int]


class View(NamedTuple):
    key: str  # of its camera, in the scene
    camera: Camera
    background: tuple[float, float, float]
    rectangle: Rectangle  # left, bottom, width and height in pixels


def views_of(scene: Scene, size: tuple[int, int]) -> list[View]:
    width, height = size
    if not scene.viewports:
        return [View("camera", scene.camera, scene.background, (0, 0, width, height))]
    views = []
    for index, viewport in enumerate(scene.viewports):
        x, y, share_x, share_y = viewport.area
        left, right = round(x * width), round(min(x + share_x, 1) * width)
        top, bottom = round(y * height), round(min(y + share_y, 1) * height)
        if right > left and bottom > top:
            key, rectangle = f"viewport.{index}.camera", (left, height - bottom, right - left, bottom - top)
            views.append(View(key, viewport.camera, viewport.background or scene.background, rectangle))
    return views


def scene_lens(scene: Scene, camera: Camera, aspect: float) -> Lens:
    if scene.fills_picture:
        return Lens(IDENTITY, IDENTITY, near=1, far=-1, perspective=False)
    also_seen = overlay_corners(scene)
    if scene.has_user_shaders and any(each.instances > 1 for each in scene.objects):
        arrangement = scene.arrangement
        also_seen = arrangement.centre + (2 * np.indices((2, 2, 2)).reshape(3, -1).T - 1) * SPREAD * arrangement.radius
    return lens_of(camera, scene.arrangement, aspect, also_seen)
