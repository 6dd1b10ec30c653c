"""The rays that one pixel takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ..passes.observer.draws import RaySegment
from ..scene import Scene

if TYPE_CHECKING:
    from cpu_pipeline.raytrace.tracer import RayTracer


@dataclass(frozen=True)
class RayHit:
    name: str
    primitive: int
    distance: float


@dataclass(frozen=True)
class TracedRay:
    kind: str
    parent: int | None  # its place in the list of rays
    origin: list[float]
    direction: list[float]
    hit: RayHit | None
    weight: float  # its share in the pixel; for a shadow ray, the share of the light that arrives
    color: list[float]  # what it adds to the pixel


def logged_rays(tracer: "RayTracer", scene: Scene) -> list[TracedRay]:
    """List the rays of a tracer that has traced one pixel, each after its parent."""
    from cpu_pipeline.raytrace.layout import RayKind

    rays = []
    for logged in tracer.log:
        hit = None
        if logged.thing >= 0:
            draw, primitive = tracer.origins[logged.thing].tolist()
            hit = RayHit(scene.arrangement.items[draw].name, primitive, float(logged.distance))
        ray = TracedRay(
            kind=RayKind(logged.kind).name.lower(),
            parent=None if logged.parent < 0 else int(logged.parent),
            origin=(logged.origin + tracer.centre).tolist(),
            direction=logged.direction.tolist(),
            hit=hit,
            weight=float(logged.weight),
            color=logged.color.tolist(),
        )
        rays.append(ray)
    return rays


def segments_of(rays: Sequence[TracedRay], scene: Scene) -> tuple[RaySegment, ...]:
    """Give each ray an end: its hit, or the light that it looks for, or else a length that is easy to see."""
    segments = []
    for ray in rays:
        length = rays[0].hit.distance if rays[0].hit else 2 * math.dist(ray.origin, scene.arrangement.centre)
        if ray.hit:
            length = ray.hit.distance
        elif ray.kind == "shadow":
            offsets = [np.subtract(light.position, ray.origin) for light in scene.lights if light.type != "directional"]
            ahead = [size for each in offsets if each @ ray.direction > 0.9999 * (size := math.hypot(*each))]
            length = min(ahead, default=length)
        segments.append(RaySegment(ray.kind, ray.origin, (ray.origin + np.multiply(ray.direction, length)).tolist()))
    return tuple(segments)
