"""Whitted's ray tracing: light the nearest hit, and send new rays for what it mirrors and what it lets through.

A stack stands in for the recursion. Each ray carries its share of the pixel, so nothing has to be handed back.

Whitted's own sum is I = local + ks R + kt T. By default the three shares add up to 1 instead, so no light is made.
"""

from ..classic.shaders.fog import fog_visibility
from ..classic.shaders.fragment import Shaded
from ..classic.surface import FogMode
from ..compiler.arrays import Array, float32
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import entry, kernel, large_kernel
from ..compiler.lanes import Lanes, Vec, lane, lane_index, select, splat, sqrt, stack, to_float, vec
from ..compiler.vectors import (
    dot,
    load3,
    maximum,
    mix,
    normalize,
    reflect,
    rgb,
    rgba,
    saturate,
    store3,
    transform,
    turn,
)
from ..stages.cull import is_culled
from .cast import FAR
from .intersect import Hit
from .layout import TESTS, Pending, RayKind, Tracing
from .shadow_rays import log_ray, met_again, next_hit, opacity_of, trace_shadows
from .surface import Contact, contact_at, of_lane, shade_contact, smooth_normal

SAMPLES_IN_JOB = 64


@kernel
def refract(incoming: Vec, normal: Vec, ratio: float) -> tuple[Vec, Lanes]:
    """Snell's law, for the ratio of the index left to the index entered. Where it has no answer, all is reflected."""
    cos_in = -dot(incoming, normal)
    cos_out_squared = 1.0 - (1.0 - cos_in * cos_in) * (ratio * ratio)
    return incoming * ratio + normal * (cos_in * ratio - sqrt(maximum(cos_out_squared, 0.0))), cos_out_squared


@kernel
def kept_to_side(direction: Vec, side: Vec) -> Vec:
    """A smooth normal can send a ray to the wrong side of its flat triangle. It is mirrored back."""
    return select(dot(direction, side) < 0.0, reflect(direction, side), direction)


@kernel
def set_ray(
    ray: Pending, kind: int, origin: Vec, direction: Vec, level: int, weight: float, depth: float, parent: int
) -> None:
    store3(ray.origin, 0, 0, origin)
    store3(ray.direction, 0, 0, direction)
    ray.kind, ray.level, ray.weight, ray.depth, ray.parent = kind, level, weight, depth, parent
    ray.limit, ray.after_distance, ray.after_thing = FAR, 0.0, -1


@kernel
def first_seen(tracing: Tracing, ray: Pending, origin: Vec, direction: Vec, cast_lane: int) -> tuple[Hit, Contact]:
    """Find the first surface that a ray sees.

    Rays from the eye pass through culled faces, as the rasteriser's view does.
    """
    hit = passed = Hit(ray.after_distance, ray.after_thing + 0)
    while True:
        hit = next_hit(tracing, origin, direction, hit, ray.limit, cast_lane)
        if hit.thing < 0:
            return hit, Contact(-1, origin, origin, False, 0.0)
        contact = contact_at(tracing, hit, origin, direction, cast_lane)
        culled = ray.level == 0 and is_culled(tracing.tables.states[contact.draw], contact.back)
        if not (culled or met_again(tracing, passed, hit)):
            return hit, contact


@kernel
def local_color(tracing: Tracing, shaded: Shaded, opacity: float, mirrored: float, glassy: bool, depth: float) -> Vec:
    """The colour that a hit adds by itself, after fog.

    Highlights are reflections of the lights, so mirrors and glass keep theirs whole.
    """
    color = saturate(shaded.base * (1 - mirrored) + shaded.highlight) * opacity + shaded.highlight * (
        (1 - opacity) * glassy
    )
    fog = tracing.lighting[0].fog
    if fog.mode == FogMode.OFF:
        return color
    return mix(vec(fog.color) * (opacity * (1 - mirrored)), color, fog_visibility(fog, splat(depth)))


@large_kernel
def follow(tracing: Tracing, count: int, depth_per_length: float, cast_lane: int) -> tuple[Vec, float, int]:
    """Take the last of `count` pending rays. Gives what it adds, the depth of its hit, and the new count."""
    view, pending, ray = tracing.views[0], tracing.pending, tracing.pending[count - 1]
    origin, direction = load3(ray.origin, 0, 0), load3(ray.direction, 0, 0)
    level = ray.level
    weight = ray.weight
    excess = ray.excess * 1.0
    start_depth = ray.depth
    limit = ray.limit
    count = count - 1
    hit, contact = first_seen(tracing, ray, origin, direction, cast_lane)
    place = log_ray(tracing, ray.kind, ray.parent, weight, origin, direction, hit, cast_lane)
    color, depth = vec(view.background), 1.0 * view.far
    if hit.thing >= 0:
        draw = contact.draw
        facing = contact.facing
        depth = start_depth + hit.distance * depth_per_length
        surface, index = tracing.surfaces[draw], tracing.traits[draw].refraction
        # The way the ray came is known to be free, so new rays start a little back along it. None can leak out.
        slope = max(abs(lane(dot(direction, facing), cast_lane)), 1e-6)
        before = contact.points - direction * min(contact.margin / slope, 0.5 * hit.distance)
        viewer = rgb(transform(view.to_eye, rgba(origin, 1.0))) if level else stack(0.0, 0.0, 0.0)
        shaded = shade_contact(tracing, draw, viewer)
        if surface.receives_shadows and trace_shadows(
            tracing, before, turn(view.from_eye, shaded.normal), cast_lane, place
        ):
            contact_at(tracing, hit, origin, direction, cast_lane)
            shaded = shade_contact(tracing, draw, viewer)
            tracing.images.depth_layers[:] = 1

        opacity = opacity_of(tracing, draw, lane(shaded.alpha, cast_lane))
        normal = smooth_normal(tracing, contact, shaded, cast_lane)
        solid = opacity > 0 or tracing.tables.states[draw].blend.enabled != 0  # else the alpha test left a hole
        mirrored = surface.material.reflectivity * (solid and not surface.environment.texture) * 1.0
        if view.keeps_local and solid:
            color, passing = local_color(tracing, shaded, 1.0, 0.0, False, depth), 1.0 - opacity
            excess *= max(mirrored + passing, 1.0)
        else:
            color = local_color(tracing, shaded, opacity, mirrored, solid and index != 1, depth)
            passing = (1 - mirrored) * (1 - opacity)
        least_weight, first_new = view.least_weight * excess, count
        bent, cos_squared = refract(direction, normal, index if contact.back else 1 / index)
        if index == 1 or not solid:
            if weight * passing > least_weight:
                set_ray(ray, RayKind.THROUGH.value, origin, direction, level, weight * passing, start_depth, place)
                ray.limit = limit
                ray.after_distance = hit.distance
                ray.after_thing = hit.thing
                count = count + 1
        elif lane(cos_squared, cast_lane) < 0:
            mirrored += passing
        elif weight * passing > least_weight and level < view.deepest:
            beyond = contact.points - facing * contact.margin
            bent = normalize(kept_to_side(bent, -facing))
            set_ray(ray, RayKind.REFRACTED.value, beyond, bent, level + 1, weight * passing, depth, place)
            count += 1
        if weight * mirrored > least_weight and level < view.deepest:
            away = normalize(kept_to_side(reflect(direction, normal), facing))
            set_ray(pending[count], RayKind.REFLECTED.value, before, away, level + 1, weight * mirrored, depth, place)
            count += 1
        for new in range(first_new, count):
            pending[new].excess = excess
    if place >= 0:
        logged = tracing.log[place].color
        logged[0], logged[1], logged[2] = of_lane(color * weight, cast_lane)
    return color * weight, depth, count


@entry
def trace_samples(tracing: Tracing, samples: Array, lanes: Array, out: Array, jobs: Jobs) -> None:
    """Trace a tree of rays for each sample, which is a position in pixels from the middle of the view.

    Its row of `out` gets red, green, blue, the first hit's depth and the number of tests.
    """
    view = tracing.views[0]
    while True:
        first = next_job(jobs, -(-len(samples) // SAMPLES_IN_JOB)) * SAMPLES_IN_JOB
        if first >= len(samples):
            break
        for sample in range(first, min(first + SAMPLES_IN_JOB, len(samples))):
            cast_lane, tests = lanes[sample], tracing.counts[TESTS]
            across, up = (
                to_float((lane_index() & 3) - (cast_lane & 3)),
                to_float((lane_index() >> 2) - (cast_lane >> 2)),
            )
            at = stack(across * view.spacing + samples[sample, 0], up * view.spacing + samples[sample, 1], 1.0)
            span = turn(view.span, at)
            scale = 1.0 / (view.far - view.near)
            length = lane(sqrt(dot(span * scale, span * scale)), cast_lane)
            set_ray(
                tracing.pending[0],
                RayKind.PRIMARY.value,
                turn(view.origin, at),
                normalize(span * scale),
                0,
                1.0,
                view.near * 1.0,
                -1,
            )
            tracing.pending[0].limit, tracing.pending[0].excess = float32(length / scale), 1.0
            total, out[sample, 3], count = follow(tracing, 1, 1.0 / length, cast_lane)
            while count:
                color, _, count = follow(tracing, count, 1.0 / length, cast_lane)
                total = total + color
            out[sample, 0], out[sample, 1], out[sample, 2] = of_lane(saturate(total), cast_lane)
            out[sample, 4] = tracing.counts[TESTS] - tests
