"""What the observer sees, as draws in the world: the primitives by their fates, the frustums and the rays."""

import dataclasses
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Material, Mesh, State, Surface
from cpu_pipeline.classic.surface import Highlight, Shading
from cpu_pipeline.commands.state import Blend, Polygon
from cpu_pipeline.compiler.arrays import Array

from ...scene import Scene
from ...scene.camera import Lens
from ...scene.transforms import moved, translation
from ..materials import plain_surface, uncolored
from ..overlays import light_marker
from ..shadow_map import shadow_maps
from .fates import FATE_COLORS, PLANES, Fate, cut_by_frustum, fates_of
from .spaces import CUBE_EDGES, divided, frustum_corners, homogeneous

MOST_OUTLINED = 4000  # with more primitives than this, their edges would hide their colours
FRUSTUM_COLOR, GUIDE_COLOR, EDGE_COLOR = (1.0, 1.0, 1.0), (0.5, 0.53, 0.6), (0.06, 0.08, 0.08)
RAY_COLORS = {
    "primary": (1.0, 0.45, 1.0),
    "through": (0.8, 0.6, 1.0),
    "reflected": (0.3, 0.9, 1.0),
    "refracted": (0.4, 0.5, 1.0),
    "shadow": (1.0, 1.0, 0.6),
}
# A triangle over the near face that marks the top of the picture, in normalised space.
UP_MARK = np.array([(-0.4, 1.1, -1, 1), (0.4, 1.1, -1, 1), (0, 1.5, -1, 1)])


class RaySegment(NamedTuple):
    kind: str  # a key of RAY_COLORS
    start: Sequence[float]
    end: Sequence[float]


class Sorted(NamedTuple):
    """A scene's primitives, in the colours of their fates."""

    inside: tuple[Draw, ...]
    outside: tuple[Draw, ...]
    counts: dict[Fate, int]


def sorted_by_fate(draws: Sequence[Draw], boxes: Array, to_clip: Array) -> Sorted:
    """`boxes` has the corners of a box around each draw."""
    counts = dict.fromkeys(Fate, 0)
    shown: list[tuple[Fate, Draw]] = []
    crossing: dict[tuple[Fate, int], list[Array]] = defaultdict(list)
    beyond_planes = homogeneous(boxes) @ (PLANES @ to_clip).T < 0
    for draw, is_outside in zip(draws, beyond_planes.all(axis=1).any(axis=1), strict=True):
        if is_outside:  # its whole box is
            counts[Fate.OUTSIDE] += draw.count
            shown.append((Fate.OUTSIDE, Draw(uncolored(draw.mesh), draw.model, name=draw.name)))
            continue
        fates, crosses = fates_of(draw, to_clip)
        for fate in Fate:
            counts[fate] += int(np.count_nonzero(fates == fate))
            if len(whole := np.flatnonzero((fates == fate) & ~crosses)):
                shown.append((fate, Draw(uncolored(draw.mesh), draw.model, order=whole, name=draw.name)))
            if len(cut := draw.mesh.indices[(fates == fate) & crosses]):
                crossing[fate, draw.mesh.corners].append(moved(draw.model, draw.mesh.positions[cut][..., :3]))
    for (fate, _), primitives in crossing.items():
        for part_fate, parts in zip(
            (fate, Fate.OUTSIDE), cut_by_frustum(np.concatenate(primitives), to_clip), strict=True
        ):
            if len(parts):
                shown.append((part_fate, _loose_draw(parts, "pieces")))

    inside = [_painted(draw, fate) for fate, draw in shown if fate != Fate.OUTSIDE]
    if sum(draw.count for draw in inside) <= MOST_OUTLINED:
        ink, outline = plain_surface(EDGE_COLOR, 0.45), State(polygon=Polygon.LINE, blend=Blend(True))
        inside += [dataclasses.replace(draw, surface=ink, state=outline) for draw in inside if draw.mesh.corners == 3]
    return Sorted(tuple(inside), tuple(draw for fate, draw in shown if fate == Fate.OUTSIDE), counts)


def _loose_draw(primitives: Array, name: str) -> Draw:
    """Make a draw of primitives that are given by their corners. It has an origin of its own, for float32's sake."""
    origin = primitives[0, 0]
    indices = np.arange(primitives[..., 0].size).reshape(primitives.shape[:2])
    return Draw(Mesh((primitives - origin).reshape(-1, 3), indices), translation(origin), name=name)


def _painted(draw: Draw, fate: Fate) -> Draw:
    color = FATE_COLORS[fate]
    is_solid = draw.mesh.corners == 3
    surface = Surface(Shading.FLAT, Material(color, color), Highlight.NONE) if is_solid else plain_surface(color)
    is_mirrored = bool(np.linalg.det(draw.model[:3, :3]) < 0)
    state = State(clockwise_front=is_mirrored, point_size=3, offset_factor=1, offset_units=1)
    return dataclasses.replace(draw, surface=surface, state=state, name=f"{draw.name}, {fate.name.lower()}")


def ghosts(draws: Sequence[Draw], opacity: float) -> tuple[Draw, ...]:
    """Show what lies outside the frustum as a haze."""
    surface = plain_surface(FATE_COLORS[Fate.OUTSIDE], opacity)
    state = State(depth_write=False, blend=Blend(True), point_size=2)
    return tuple(
        dataclasses.replace(draw, surface=surface, state=state, name=f"{draw.name}, outside") for draw in draws
    )


def lines(segments: Array, color: Sequence[float], name: str) -> Draw:
    return dataclasses.replace(_loose_draw(segments, name), surface=plain_surface(color))


def frustum_draw(lens: Lens) -> Draw:
    to_clip = lens.projection @ lens.view
    corners = frustum_corners(to_clip)
    mark = divided(UP_MARK @ np.linalg.inv(to_clip).T)[[(0, 1), (1, 2), (2, 0)], :]
    return lines(np.concatenate([corners[CUBE_EDGES], mark]), FRUSTUM_COLOR, "frustum")


def eye_draw(lens: Lens) -> Draw:
    """The lines from the eye to the corners of the near face."""
    eye, near = np.linalg.inv(lens.view)[:3, 3], frustum_corners(lens.projection @ lens.view)[::2]
    return lines(np.stack(np.broadcast_arrays(eye, near), axis=1), GUIDE_COLOR, "eye")


def light_draws(scene: Scene) -> tuple[Draw, ...]:
    """A marker for each light, and the frustum of each of its shadow maps."""
    draws = [light_marker(light, scene, State()) for light in scene.lights]
    for index, light_map in (shadow_maps(scene) if scene.render.shadows == "map" else {}).items():
        edges = [frustum_corners(each.projection @ each.view)[CUBE_EDGES] for each in light_map.passes]
        color = np.multiply(draws[index].surface.material.diffuse, (0.6, 0.55, 0.3)).tolist()
        draws.append(lines(np.concatenate(edges), color, "shadow frustum"))
    return tuple(draws)


def ray_draws(rays: Sequence[RaySegment], inside_of: Array | None) -> Iterator[Draw]:
    """Draw the rays by their kinds. Given a matrix to clip space, only their parts inside that frustum."""
    for kind, color in RAY_COLORS.items():
        segments = np.array([(ray.start, ray.end) for ray in rays if ray.kind == kind]).reshape(-1, 2, 3)
        segments = segments if inside_of is None else cut_by_frustum(segments, inside_of)[0]
        if len(segments):
            yield lines(segments, color, f"{kind} rays")
