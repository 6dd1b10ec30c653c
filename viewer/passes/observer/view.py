"""The observer's own camera, and the Frame of what it sees."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cpu_pipeline import Draw, Frame, Light, Lighting, Mesh, Pass
from cpu_pipeline.compiler.arrays import Array

from ...errors import RastertwinError
from ...scene import Scene
from ...scene.arrangement import bounding_sphere
from ...scene.camera import Lens
from ...scene.presentation import Observer
from ...scene.transforms import frustum, moved_one, rotation, translation, unit
from ..antialiasing import antialiased
from ..materials import item_draws, plain_surface
from ..overlays import marker_position
from ..views import scene_lens, views_of
from .draws import RaySegment, Sorted, eye_draw, frustum_draw, ghosts, light_draws, ray_draws, sorted_by_fate
from .spaces import CLIP, NDC, Journey, divided, frustum_corners, homogeneous, progress_of

if TYPE_CHECKING:
    from ..captured.observed import ObservedDraw

BACKGROUND = (0.07, 0.075, 0.1)
HALF_ANGLE = math.radians(14)
FIT = 0.75  # a sphere is a loose bound, so the observer comes this much nearer
GHOST_OPACITY = 0.13
AXIS_COLORS = np.eye(3) * 0.75 + 0.25


class Sight(NamedTuple):
    """How the observer sees the space that is shown."""

    view: Array
    projection: Array
    radius: float  # of what is framed


def _observed_draw(scene: Scene) -> "ObservedDraw":
    from ..captured.observed import observed_draw  # it brings the CPU executor with it

    return observed_draw(scene)


def _boxes_of(scene: Scene) -> Array:
    return _observed_draw(scene).boxes if scene.captured else scene.arrangement.corners


def journey_of(scene: Scene, observer: Observer, size: tuple[int, int]) -> Journey:
    if scene.captured:
        observed = _observed_draw(scene)
        return Journey(observed.lens, observed.aspect, progress_of(observer))
    views = views_of(scene, size)
    if observer.viewport >= len(views):
        raise RastertwinError(f"observer.viewport: there is no viewport {observer.viewport}; they count from 0")
    view = views[observer.viewport]
    aspect = view.rectangle[2] / view.rectangle[3]
    return Journey(scene_lens(scene, view.camera, aspect), aspect, progress_of(observer))


def sight_of(scene: Scene, observer: Observer, journey: Journey, aspect: float) -> Sight:
    """Frame the frustum. Until the geometry is in clip space, take in the eye, the objects and the lights too."""
    lens = journey.lens
    corners = frustum_corners(lens.projection @ lens.view)
    centre, radius = bounding_sphere(divided(homogeneous(corners) @ journey.from_world.T))
    if wider := 1 - journey.share(CLIP):
        surroundings = _surroundings(scene, observer, lens, corners)
        wide_centre, wide_radius = bounding_sphere(divided(homogeneous(surroundings) @ journey.from_world.T))
        centre, radius = centre + (wide_centre - centre) * wider, radius + (wide_radius - radius) * wider

    distance = (
        (FIT + (1 - FIT) * journey.share(NDC)) * radius / math.sin(math.atan(math.tan(HALF_ANGLE) * min(aspect, 1)))
    )
    view = (
        translation((0, 0, -distance))
        @ orientation(observer)
        @ translation(-centre - np.multiply(observer.shift, radius))
    )
    half = math.tan(HALF_ANGLE) / observer.zoom
    return Sight(view, frustum(half * aspect, half, distance / 20, distance * 10), radius)


def _surroundings(scene: Scene, observer: Observer, lens: Lens, frustum_corners: Array) -> Array:
    """The eye, and what lies not much further off than a typical object. A floor may reach much further."""
    eye, boxes = np.linalg.inv(lens.view)[:3, 3], _boxes_of(scene)
    reach = 1.3 * float(np.median(np.linalg.norm(boxes.mean(axis=1) - eye, axis=1))) if len(boxes) else lens.far
    near, far = frustum_corners[::2], frustum_corners[1::2]
    ahead = near + (far - near) * np.clip((reach - lens.near) / (lens.far - lens.near), 0, 1)
    lights = [marker_position(light, scene) for light in scene.lights if observer.lights and not scene.captured]
    things = np.vstack([boxes.reshape(-1, 3), *lights])
    return np.vstack([eye, near, ahead, things[np.linalg.norm(things - eye, axis=1) <= reach]])


def orientation(observer: Observer) -> Array:
    return np.asarray(rotation((1, 0, 0), observer.tilt) @ rotation((0, 1, 0), -observer.turn))


def fates_in(scene: Scene, journey: Journey) -> Sorted:
    to_clip = journey.lens.projection @ journey.lens.view
    draws = _observed_draw(scene).draws if scene.captured else item_draws(scene).classic
    key = (draws, to_clip.tobytes())
    return scene.arrangement.remember("fates", key, lambda: sorted_by_fate(draws, _boxes_of(scene), to_clip))


def observer_frame(scene: Scene, observer: Observer, size: tuple[int, int], rays: Sequence[RaySegment] = ()) -> Frame:
    """Plan the observer's picture. The camera that it looks at is the one that would draw a picture of this size."""
    journey = journey_of(scene, observer, size)
    sight = sight_of(scene, observer, journey, size[0] / size[1])
    # The draws stay in the world, where they are lit. All of the journey is in the projection.
    headlight = moved_one((orientation(observer) @ journey.turn).T, unit((0.3, -0.5, -1)), 0)
    geometry = Pass(
        _draws(scene, observer, journey, rays),
        projection=sight.projection @ sight.view @ journey.from_world,
        lights=(Light(direction=headlight, color=(0.6, 0.6, 0.6)),),
        lighting=Lighting(ambient=(0.45, 0.45, 0.45)),
        clear_color=BACKGROUND,
        clear_depth=1.0,
        clear_stencil=True,
        swappable=False,
        name="observer",
    )
    axes = Pass((_axes(journey, sight.radius),), sight.view, sight.projection, swappable=False, name="axes")
    return antialiased(Frame(size, (geometry, axes)), scene)


def _draws(scene: Scene, observer: Observer, journey: Journey, rays: Sequence[RaySegment]) -> tuple[Draw, ...]:
    """What is outside the frustum fades away before the division by w, which would send some of it to infinity."""
    lens, fates, remember = journey.lens, fates_in(scene, journey), scene.arrangement.remember
    unclipped = max(1 - 3 * journey.share(NDC), 0)
    draws = [*fates.inside, frustum_draw(lens)]
    draws += ray_draws(rays, None if unclipped else lens.projection @ lens.view)
    if unclipped:
        if lens.perspective:
            draws.append(eye_draw(lens))
        if observer.lights and not scene.captured:
            draws += remember("observed lights", (scene.lights, scene.render, scene.shadow), lambda: light_draws(scene))
        draws += remember("ghosts", (fates, unclipped), lambda: ghosts(fates.outside, GHOST_OPACITY * unclipped))
    return tuple(draws)


def _axes(journey: Journey, radius: float) -> Draw:
    ends = np.diag([1, 1, 1 - 2 * journey.share(CLIP)]) * radius / 3
    positions = np.stack([0 * ends, ends], axis=1).reshape(-1, 3)
    mesh = Mesh(positions, np.arange(6).reshape(3, 2), colors=AXIS_COLORS.repeat(2, axis=0))
    return Draw(mesh, surface=plain_surface(), name="axes")


def orbited(observer: Observer, turn: float, tilt: float) -> dict[str, object]:
    """The changes to the observer's keys. So are those of `panned` and `zoomed`."""
    return {"turn": (observer.turn + turn + 180) % 360 - 180, "tilt": min(max(observer.tilt + tilt, -90), 90)}


def panned(observer: Observer, right: float, up: float) -> dict[str, object]:
    across, upwards, _ = orientation(observer)[:3, :3]
    return {"shift": (observer.shift + (across * right + upwards * up) * 2 * FIT / observer.zoom).tolist()}


def zoomed(observer: Observer, factor: float) -> dict[str, object]:
    return {"zoom": min(max(observer.zoom / factor, 0.05), 500)}
