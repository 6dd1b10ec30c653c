"""How much of each light reaches a point."""

import math

from ..classic.surface import LightType, Shadow
from ..commands.state import Compare
from ..compiler.arrays import float32
from ..compiler.kernel import kernel, large_kernel
from ..compiler.lanes import Vec, lane, pack_mask, splat, stack, vec
from ..compiler.vectors import dot, normalize, rgb, rgba, transform, turn
from ..stages.depth_stencil import passes
from .cast import FAR, cast
from .intersect import Hit
from .layout import LOGGED, TESTS, RayKind, Tracing
from .surface import contact_at, of_lane, shade_contact


@kernel
def log_ray(
    tracing: Tracing, kind: int, parent: int, weight: float, origin: Vec, direction: Vec, hit: Hit, cast_lane: int
) -> int:
    """Count a ray and, while there is room, write it down. Gives its place in the log, or -1."""
    tracing.counts[kind] += 1
    place = tracing.counts[LOGGED]
    if place >= len(tracing.log):
        return -1
    logged, tracing.counts[LOGGED] = tracing.log[place], place + 1
    logged.kind = kind
    logged.parent = parent
    logged.weight = weight
    logged.distance = hit.distance
    logged.thing = hit.thing
    logged.origin[0], logged.origin[1], logged.origin[2] = of_lane(origin, cast_lane)
    logged.direction[0], logged.direction[1], logged.direction[2] = of_lane(direction, cast_lane)
    return int(place)


@kernel
def next_hit(tracing: Tracing, origin: Vec, direction: Vec, after: Hit, limit: float32, cast_lane: int) -> Hit:
    hit, tests = cast(
        tracing.world,
        tracing.structure,
        tracing.stack,
        of_lane(origin, cast_lane),
        of_lane(direction, cast_lane),
        after,
        limit,
    )
    tracing.counts[TESTS] += tests
    return hit


@kernel
def met_again(tracing: Tracing, passed: Hit, hit: Hit) -> bool:
    """A ray through a shared edge hits both triangles, but has crossed only one surface."""
    origins = tracing.world.origins
    return bool(
        passed.thing >= 0
        and origins[passed.thing, 0] == origins[hit.thing, 0]
        and hit.distance <= passed.distance * 1.000002
    )


@kernel
def opacity_of(tracing: Tracing, draw: int, alpha: float) -> float:
    surface = tracing.surfaces[draw]
    if not passes(surface.alpha_compare, splat(alpha), splat(surface.alpha_reference)):
        return 0.0
    return float(alpha) if tracing.tables.states[draw].blend.enabled else 1.0


@kernel
def light_passing(tracing: Tracing, origin: Vec, direction: Vec, limit: float32, cast_lane: int) -> tuple[float, Hit]:
    """The share that gets past all that lies between, and the last thing that took some."""
    share = 1.0
    hit = Hit(float32(0), -1)
    passed = Hit(limit, -1)
    while share > 0:
        hit = next_hit(tracing, origin, direction, hit, limit, cast_lane)
        if hit.thing < 0:
            break
        draw = tracing.world.origins[hit.thing, 0]
        if tracing.traits[draw].casts and not met_again(tracing, passed, hit):
            opacity, passed = 1.0, hit
            if tracing.tables.states[draw].blend.enabled or tracing.surfaces[draw].alpha_compare != Compare.ALWAYS:
                contact_at(tracing, hit, origin, direction, cast_lane)
                opacity = opacity_of(
                    tracing, draw, lane(shade_contact(tracing, draw, stack(0.0, 0.0, 0.0)).alpha, cast_lane)
                )
            share *= 1 - opacity
    return share, passed


@large_kernel
def trace_shadows(tracing: Tracing, origin: Vec, normal: Vec, cast_lane: int, parent: int) -> bool:
    """Leave each light's share where the shader looks for it. True if any is less than whole."""
    view, shadowed = tracing.views[0], False
    for index in range(len(tracing.lights)):
        light, share = tracing.lights[index], 1.0
        offset, limit = turn(view.from_eye, -vec(light.direction)), FAR
        if light.type != LightType.DIRECTIONAL:
            offset = rgb(transform(view.from_eye, rgba(vec(light.position), 1.0))) - origin
            limit = float32(math.sqrt(lane(dot(offset, offset), cast_lane)) * 0.99999)  # a light may lie in a ceiling
        if light.shadow == Shadow.TRACED and pack_mask(dot(offset, normal) > 0.0) >> cast_lane & 1:
            share, last = light_passing(tracing, origin, normalize(offset), limit, cast_lane)
            log_ray(tracing, RayKind.SHADOW.value, parent, share, origin, normalize(offset), last, cast_lane)
        tracing.images.depth_layers[index], shadowed = share, shadowed or share < 1
    return shadowed
