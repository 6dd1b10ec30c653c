"""From a camera's settings to its view and projection matrices, and how a user moves it."""

import math
from dataclasses import dataclass

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError
from .arrangement import Arrangement
from .settings import Camera
from .transforms import box_projection, frustum, look_along, moved, rotation, unit

# Turn about y, then tilt upwards.
STANDARD_VIEWS = {
    "front": (0, 0),
    "back": (180, 0),
    "left": (-90, 0),
    "right": (90, 0),
    "top": (0, 90),
    "bottom": (0, -90),
}
OWN_ANGLES = {
    "isometric": (45.0, math.degrees(math.asin(math.sqrt(1 / 3)))),
    "dimetric": (math.degrees(math.asin(math.sqrt(1 / 7))), math.degrees(math.asin(math.sqrt(1 / 8)))),
    "cavalier": (0.0, 0.0),
    "cabinet": (0.0, 0.0),
    "oblique": (0.0, 0.0),
}
RECEDING_LENGTH = {"cavalier": 1.0, "cabinet": 0.5, "oblique": 0.75}
FRAMING_ANGLES = (20.0, 18.0)
DEPTH_RATIO = 2000  # the most that an unset near plane lets far / near be


@dataclass(frozen=True, eq=False)
class Lens:
    view: Array
    projection: Array
    near: float
    far: float
    perspective: bool


def _direction(turn: float, tilt: float) -> Array:
    turn, tilt = math.radians(turn), math.radians(tilt)
    return np.array([math.sin(turn) * math.cos(tilt), math.sin(tilt), math.cos(turn) * math.cos(tilt)])


def _fixed_angles(camera: Camera) -> tuple[float, float] | None:
    """The turn and the tilt of a view or a projection that sets its own direction."""
    angles = camera.angles if camera.projection == "trimetric" else OWN_ANGLES.get(camera.projection)
    if angles and camera.side == "left" and camera.projection in ("isometric", "dimetric"):
        angles = -angles[0], angles[1]
    if camera.view and camera.projection in ("perspective", "orthographic", *RECEDING_LENGTH):
        angles = STANDARD_VIEWS[camera.view]
    return None if angles is None else (angles[0] + camera.orbit[0], angles[1] + camera.orbit[1])


def eye_and_target(camera: Camera, arrangement: Arrangement, aspect: float) -> tuple[Array, Array]:
    target = arrangement.centre if camera.target is None else np.array(camera.target)
    if camera.eye is not None:
        eye = np.array(camera.eye)
        return eye, target if target.tolist() != eye.tolist() else eye - (0, 0, arrangement.radius)
    half_angle = math.atan(math.tan(math.radians(camera.fov) / 2) * min(aspect, 1))
    reach = arrangement.radius + math.dist(target, arrangement.centre)
    return target + _direction(*FRAMING_ANGLES) * 1.02 * reach / math.sin(half_angle), target


def _height(camera: Camera, distance: float) -> float:
    """World units from the picture's bottom to its top, at the target."""
    if camera.height and camera.projection != "perspective":
        return camera.height
    return 2 * distance * math.tan(math.radians(camera.fov) / 2)


def _view(camera: Camera, eye: Array, target: Array) -> Array:
    if angles := _fixed_angles(camera):
        backward = _direction(*angles)
        return look_along(target + backward * math.dist(eye, target), -backward, _direction(angles[0], angles[1] + 90))
    if camera.plane_normal and camera.projection == "perspective":
        towards = np.dot(unit(camera.plane_normal), unit(target - eye))
        if abs(towards) < 1e-6:
            raise RastertwinError("camera.plane_normal: the eye lies in the picture plane")
        return look_along(eye, np.multiply(camera.plane_normal, np.sign(towards)), camera.up)
    return look_along(eye, target - eye, camera.up)


def _clip_distances(camera: Camera, points: Array, view: Array, distance: float) -> tuple[float, float]:
    nearest, furthest = distance / 2, distance * 2
    if points.size:
        z, shift = view[2, :3] @ points, view.item(2, 3)
        nearest, furthest = -(z.item(z.argmax()) + shift), -(z.item(z.argmin()) + shift)
    margin = max(furthest - nearest, abs(furthest) / 10, distance / 1000) / 20
    far = furthest + margin if camera.far is None else camera.far
    near = min(nearest, far) - margin
    if camera.projection == "perspective":
        far = far if far > 0 else distance
        near = max(near, min(far / DEPTH_RATIO, distance / 20))
    near = near if camera.near is None else camera.near
    return near, far if far > near else near + max(margin, abs(near))


def lens_of(camera: Camera, arrangement: Arrangement, aspect: float, also_seen: Array | None = None) -> Lens:
    """Work out a camera's matrices. Unset near and far planes take in the objects, and the points `also_seen`."""
    eye, target = eye_and_target(camera, arrangement, aspect)
    view = _view(camera, eye, target)
    points = arrangement.corner_rows
    points = points if also_seen is None else np.hstack([points, also_seen.T])
    distance = math.dist(eye, target)
    near, far = _clip_distances(camera, points, view, distance)
    if camera.projection == "perspective":
        half = math.tan(math.radians(camera.fov) / 2)
        projection = frustum(half * aspect, half, near, far)
        if camera.plane_normal:  # bring the target to the middle of the picture
            shear, (target_x, target_y, target_z) = np.eye(4), moved(view, target)
            shear[:2, 2] = -target_x / target_z, -target_y / target_z
            projection = projection @ shear
        return Lens(view, projection, near, far, True)
    shear, half = np.eye(4), _height(camera, distance) / 2
    if camera.projection in RECEDING_LENGTH:  # the plane through the target stays as it is
        length = RECEDING_LENGTH[camera.projection] if camera.depth_factor is None else camera.depth_factor
        receding = length * np.array([math.cos(slope := math.radians(camera.oblique_angle)), math.sin(slope)])
        shear[:2, 2], shear[:2, 3] = -receding, receding * moved(view, target)[2]
        half *= 1 + abs(length) / 3 * (camera.eye is None and camera.height is None)
    return Lens(view, box_projection(-half * aspect, half * aspect, -half, half, near, far) @ shear, near, far, False)


def orbited(camera: Camera, arrangement: Arrangement, aspect: float, turn: float, tilt: float) -> dict[str, object]:
    """The changes to the camera's keys. So are those of `panned` and `zoomed`."""
    if _fixed_angles(camera):
        return {"orbit": [(camera.orbit[0] + turn + 180) % 360 - 180, (camera.orbit[1] + tilt + 180) % 360 - 180]}
    eye, target = eye_and_target(camera, arrangement, aspect)
    elevation = math.degrees(math.asin(np.clip(unit(eye - target) @ unit(camera.up), -1, 1)))
    tilt = min(max(elevation + tilt, -89.5), 89.5) - elevation  # never over the pole, where up would flip
    matrix = rotation(camera.up, turn) @ rotation(look_along(eye, target - eye, camera.up)[0, :3], -tilt)
    changes = {"eye": target + moved(matrix, eye - target), "target": target}
    return changes | ({"plane_normal": moved(matrix, camera.plane_normal)} if camera.plane_normal else {})


def panned(camera: Camera, arrangement: Arrangement, aspect: float, right: float, up: float) -> dict[str, object]:
    """The changes that move the camera and its target sideways, by shares of the picture's height."""
    eye, target = eye_and_target(camera, arrangement, aspect)
    view = _view(camera, eye, target)
    step = (view[0, :3] * right + view[1, :3] * up) * _height(camera, math.dist(eye, target))
    return {"eye": eye + step, "target": target + step}


def zoomed(camera: Camera, arrangement: Arrangement, aspect: float, factor: float) -> dict[str, object]:
    eye, target = eye_and_target(camera, arrangement, aspect)
    by_height = camera.height and camera.projection != "perspective"
    size = (camera.height if by_height and camera.height else math.dist(eye, target)) / arrangement.radius
    if (size * factor < 1e-3 and factor < 1) or (size * factor > 1e4 and factor > 1):
        return {}
    if by_height and camera.height:
        return {"height": camera.height * factor}
    return {"eye": target + (eye - target) * factor, "target": target}
