"""How a pass of the user's sees the scene from a light, and through the faces of a cube."""

import math

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.camera import Lens
from ..scene.settings import Light
from ..scene.transforms import Vector, box_projection, frustum, look_along, moved
from ..scene.user_pass import UserPass
from .lights import travel_direction

# In radii of the scene: where a shader that wants a position finds a directional light. A cube of shadow maps could
# not resolve the scene from far away, so with one the light comes near.
FAR_AWAY, NEARBY = 1000, 3
WIDEST_HALF_ANGLE = math.radians(65)
DEPTH_RATIO = 100  # the most that far / near may be
MARGIN = 1.05
# The direction in which each face of a cube map looks, and which way is up in it.
FACES = (
    ((1, 0, 0), (0, -1, 0)),
    ((-1, 0, 0), (0, -1, 0)),
    ((0, 1, 0), (0, 0, 1)),
    ((0, -1, 0), (0, 0, -1)),
    ((0, 0, 1), (0, -1, 0)),
    ((0, 0, -1), (0, -1, 0)),
)


def _from_lights(scene: Scene) -> list[UserPass]:
    arrangement = scene.arrangement
    return [each for each in arrangement.implied_passes + arrangement.passes if each.light is not None]


def place_of_sun(scene: Scene, direction: Vector) -> Array:
    """Give the position that stands for a directional light which travels this way."""
    radii = NEARBY if any(each.cube for each in _from_lights(scene)) else FAR_AWAY
    return np.asarray(scene.arrangement.centre - np.multiply(direction, radii * scene.arrangement.radius))


def position_of(scene: Scene, light: Light) -> Array:
    return place_of_sun(scene, travel_direction(light)) if light.type == "directional" else np.array(light.position)


def _corners(scene: Scene) -> Array:
    corners = scene.arrangement.corners.reshape(-1, 3)
    return corners if len(corners) else np.array([[-1.0, -1, -1], [1, 1, 1]])


def face_lens(scene: Scene, eye: Array, face: int) -> Lens:
    far = MARGIN * float(np.linalg.norm(_corners(scene) - eye, axis=1).max()) or 1.0
    near = far / DEPTH_RATIO
    return Lens(look_along(eye, *FACES[face]), frustum(1, 1, near, far), near, far, perspective=True)


def light_lens(scene: Scene, light: Light) -> Lens:
    """Look from a light, so as to take in every object. A spot sees its own cone."""
    centre, corners = scene.arrangement.centre, _corners(scene)
    if light.type == "directional":
        view = look_along(centre, travel_direction(light), (0, 1, 0))
        seen = moved(view, corners)
        middle, half = (seen.max(axis=0) + seen.min(axis=0)) / 2, np.ptp(seen, axis=0) / 2
        half = MARGIN * np.maximum(half, half.max() / 100 or 1)
        (left, bottom, far), (right, top, near) = middle - half, middle + half
        return Lens(view, box_projection(left, right, bottom, top, -near, -far), -near, -far, perspective=False)

    towards = centre - light.position
    forward = towards if light.type == "point" and towards.any() else travel_direction(light)
    view = look_along(light.position, forward, (0, 1, 0))
    seen = moved(view, corners)
    far = MARGIN * float(np.abs(seen[:, 2]).max()) or 1.0
    near = max(float(-seen[:, 2].max()) / MARGIN, far / DEPTH_RATIO)
    angle = float(np.arctan2(np.abs(seen[:, :2]).max(axis=1), -seen[:, 2]).max())
    angle = math.radians(light.cutoff) if light.type == "spot" else angle
    half_width = math.tan(min(max(angle, 1e-3), WIDEST_HALF_ANGLE)) * MARGIN
    return Lens(view, frustum(half_width, half_width, near, far), near, far, perspective=True)


def first_light_lens(scene: Scene) -> Lens:
    """Give the lens of the first pass that looks from a light. If none does, it is that of the first light."""
    first = next(iter(_from_lights(scene)), None)
    index = (first and first.light) or 0
    light = scene.lights[index] if index < len(scene.lights) else Light()
    return face_lens(scene, position_of(scene, light), 0) if first and first.cube else light_lens(scene, light)
