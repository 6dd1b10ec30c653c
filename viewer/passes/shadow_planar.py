"""Planar shadows: flatten the casters onto a plane, where the stencil keeps them and counts each pixel once.

Each plane has its own odd stencil value, which a shadow steps up. So a shadow stays on its receiver, and a pixel in
the corner between two planes belongs to only one.
"""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Pass, State
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.transforms import normal_matrices
from cpu_pipeline.commands.state import Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.compiler.arrays import Array

from ..formats.welding import distinct_rows
from ..scene import Scene
from ..scene.camera import Lens
from ..scene.settings import Light
from ..scene.transforms import moved
from .casters import casters_of
from .light_mask import ADD, Receivers, depth_draws, depth_pass, light_bit, mask_passes
from .lights import homogeneous_position
from .materials import item_draws, uncolored

WIDEST_CANDIDATES = 8
THICKNESS = 1e-5  # of the scene's size: how far from the plane a triangle still lies in it


def _marking(number: int) -> Stencil:
    ops = StencilOps(depth_pass=StencilOp.REPLACE)
    return Stencil(True, Compare.ALWAYS, 2 * number + 1, ops, ops)


def _once_where_marked(number: int) -> State:
    ops = StencilOps(depth_pass=StencilOp.INCR_WRAP)
    stencil = Stencil(True, Compare.EQUAL, 2 * number + 1, ops, ops)
    return State(depth_compare=Compare.ALWAYS, depth_write=False, stencil=stencil, blend=ADD)


class Ground(NamedTuple):
    """A plane that receives shadows."""

    number: int
    plane: Array
    marking: dict[Receivers, tuple[Draw, ...]]  # its triangles, which mark the stencil where they are seen
    casters: tuple[Draw, ...]


def _largest_planes(draws: list[Draw], corners: Array, size: float, count: int) -> list[Array]:
    """Find the planes that hold the most area. A single one has to face more up than sideways."""
    found = []
    spans = np.ptp(corners, axis=1)
    widths = spans[:, (0, 2)] if count == 1 else np.sort(spans, axis=1)[:, 1:]
    for index in np.argsort(-widths.prod(axis=1), kind="stable")[: WIDEST_CANDIDATES + count - 1]:
        mesh, model = draws[index].mesh, draws[index].model
        a, b, c = (moved(model, mesh.positions[corner]) for corner in mesh.indices.T)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        normals = mesh.face_normals @ normal_matrices(model[None])[0].T
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        if count == 1:
            areas *= (normals[:, 1] > 0.7) + 0.4 * (normals[:, 1] < -0.7)  # a floor may be wound downwards
        heights = np.einsum("ij,ij->i", normals, a - corners[index, 0])
        examples, plane_of = distinct_rows(*np.rint(np.column_stack([normals, heights / size]).T * 1000))
        totals = np.bincount(plane_of, areas)
        for largest in np.argsort(-totals, kind="stable")[:count]:
            triangle = examples[largest]
            found.append((totals[largest], np.append(normals[triangle], -normals[triangle] @ a[triangle])))

    planes: list[Array] = []
    for area, plane in sorted(found, key=lambda each: -each[0]):
        scaled = plane / (1, 1, 1, size)
        is_known = any(
            np.allclose(scaled * sign, known / (1, 1, 1, size), atol=THICKNESS) for known in planes for sign in (1, -1)
        )
        if area > 0 and not is_known:
            planes.append(plane)
    return planes[:count]


def _grounds(scene: Scene) -> list[Ground]:
    arrangement, every = scene.arrangement, item_draws(scene).every
    receiving = [index for index, draw in enumerate(every) if draw.surface.receives_shadows and draw.mesh.corners == 3]
    if not receiving:
        return []
    size = float(np.ptp(arrangement.corners.reshape(-1, 3), axis=0).max()) or 1.0
    draws, corners = [every[index] for index in receiving], arrangement.corners[receiving]
    planes = list(map(np.array, scene.shadow.given_planes)) or _largest_planes(
        draws, corners, size, scene.shadow.largest_planes
    )
    return [_ground(scene, number, plane / np.linalg.norm(plane[:3]), size) for number, plane in enumerate(planes)]


def _ground(scene: Scene, number: int, plane: Array, size: float) -> Ground:
    def in_plane(draw: Draw) -> Array:
        local = plane @ draw.model
        is_near = np.abs(draw.mesh.positions @ local[:3] + local[3]) <= THICKNESS * size
        return np.asarray(is_near[draw.mesh.indices].all(axis=1))

    def marking_of(receivers: Receivers) -> Iterator[Draw]:
        for draw in receivers.of(scene):
            if draw.surface.receives_shadows and draw.mesh.corners == 3 and (lying := in_plane(draw)).any():
                for each in depth_draws(draw):
                    state = dataclasses.replace(each.state, depth_compare=Compare.LEQUAL, stencil=_marking(number))
                    yield dataclasses.replace(each, state=state, order=np.flatnonzero(lying), name=draw.name)

    flattened = _once_where_marked(number)
    casters = [
        dataclasses.replace(
            draw, state=flattened, order=np.flatnonzero(~lying) if lying.any() else None, name=f"shadow of {draw.name}"
        )
        for draw in casters_of(scene).draws
        if not (lying := in_plane(draw)).all()
    ]
    return Ground(number, plane, {each: tuple(marking_of(each)) for each in Receivers}, tuple(casters))


class Flattening(NamedTuple):
    """The projection of the world onto the plane, away from a light on its positive side."""

    ground: Ground
    matrix: Array
    plane: Array
    tallest: float

    def to_clip(self, lens: Lens) -> Array:
        matrix = lens.projection @ lens.view @ self.matrix
        # Depth is not needed, so the far plane, z <= w, is made to cut off what is under the ground.
        matrix[2] = matrix[3] - self.plane * (lens.near if lens.perspective else 0.01) / self.tallest
        return np.asarray(matrix)


def _flattenings(scene: Scene, grounds: list[Ground], light: Light) -> Iterator[Flattening]:
    """Yield a Flattening for each plane onto which a light throws shadows."""
    position = homogeneous_position(light)
    for ground in grounds if light.shadows else ():
        plane = ground.plane * np.sign(ground.plane @ position)
        tallest = float((scene.arrangement.corners @ plane[:3] + plane[3]).max())
        if tallest > 0 and plane @ position > 1e-9 * (tallest if position[3] else 1):
            yield Flattening(ground, np.eye(4) - np.outer(position, plane) / (plane @ position), plane, tallest)


def _shadows(scene: Scene, ground: Ground, index: int, receivers: Receivers) -> tuple[Draw, ...]:
    def in_one_color() -> tuple[Draw, ...]:
        surface = light_bit(index, receivers)
        return DrawList(
            dataclasses.replace(draw, mesh=uncolored(draw.mesh), surface=surface) for draw in ground.casters
        )

    return scene.arrangement.remember(("flattened", ground.number, index, receivers), ground.casters, in_one_color)


def planar_passes(scene: Scene, lens: Lens, viewport: tuple[int, int, int, int] | None) -> list[Pass]:
    """Plan the passes of planar shadows.

    Depth first; then for each light mark the planes in the stencil, and set the light's bit under each caster.
    """
    seen, remember = mask_passes(lens, viewport), scene.arrangement.remember
    passes = [depth_pass(scene, seen, Receivers.OPAQUE)]
    key = (item_draws(scene), scene.shadow.given_planes, scene.shadow.largest_planes)
    grounds = remember("grounds", key, lambda: _grounds(scene))
    markings = remember(
        "markings",
        key,
        lambda: {kind: DrawList(draw for each in grounds for draw in each.marking[kind]) for kind in Receivers},
    )
    by_light = remember(
        "flattenings",
        (key, scene.lights),
        lambda: [list(_flattenings(scene, grounds, light)) for light in scene.lights],
    )
    for receivers, marking in markings.items():
        for index, flattenings in enumerate(by_light):
            if not (marking and flattenings):
                continue
            passes.append(seen(marking, name=receivers.named("ground")))
            for each in (each for each in flattenings if each.ground.marking[receivers]):
                shadows, name = (
                    _shadows(scene, each.ground, index, receivers),
                    receivers.named(f"shadows of light {index}"),
                )
                passes.append(
                    Pass(shadows, projection=each.to_clip(lens), viewport=viewport, to_light_mask=True, name=name)
                )
    return passes
