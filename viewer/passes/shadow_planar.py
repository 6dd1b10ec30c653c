"""Planar shadows: flatten the casters onto the ground, where the stencil keeps them and counts each pixel once."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Pass, State
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.frame.passes import DrawList
from cpu_pipeline.frame.state import Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.frame.transforms import normal_matrices

from ..formats.welding import distinct_rows
from ..scene import Scene
from ..scene.camera import Lens
from ..scene.transforms import moved
from .casters import casters_of
from .light_mask import ADD, Receivers, depth_draws, depth_pass, light_bit, mask_passes
from .lights import homogeneous_position
from .materials import item_draws, uncolored

WIDEST_CANDIDATES = 8
THICKNESS = 1e-5  # of the scene's size: how far from the plane a triangle still lies in it

_MARK = Stencil(True, Compare.ALWAYS, 1, *[StencilOps(depth_pass=StencilOp.REPLACE)] * 2)
_ONCE = Stencil(True, Compare.EQUAL, 1, *[StencilOps(depth_pass=StencilOp.INCR_WRAP)] * 2)
_FLATTENED = State(depth_compare=Compare.ALWAYS, depth_write=False, stencil=_ONCE, blend=ADD)


class Ground(NamedTuple):
    plane: Array
    marking: dict[Receivers, tuple[Draw, ...]]  # its triangles, which set the stencil to 1 where they are seen
    casters: tuple[Draw, ...]


def _largest_level_plane(draws: list[Draw], corners: Array, size: float) -> Array | None:
    """The plane that holds the most area, among those that face more up than sideways."""
    best, best_area = None, 0.0
    spans = np.ptp(corners, axis=1)
    for index in np.argsort(-spans[:, 0] * spans[:, 2], kind="stable")[:WIDEST_CANDIDATES]:
        mesh, model = draws[index].mesh, draws[index].model
        a, b, c = (moved(model, mesh.positions[corner]) for corner in mesh.indices.T)
        areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
        normals = mesh.face_normals @ normal_matrices(model[None])[0].T
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        areas *= (normals[:, 1] > 0.7) + 0.4 * (normals[:, 1] < -0.7)  # a floor may be wound downwards
        heights = np.einsum("ij,ij->i", normals, a - corners[index, 0])
        examples, plane_of = distinct_rows(*np.rint(np.column_stack([normals, heights / size]).T * 1000))
        totals = np.bincount(plane_of, areas)
        if totals.max() > best_area:
            triangle, best_area = examples[totals.argmax()], totals.max()
            best = np.append(normals[triangle], -normals[triangle] @ a[triangle])
    return best


def _ground(scene: Scene) -> Ground | None:
    arrangement = scene.arrangement
    size = float(np.ptp(arrangement.corners.reshape(-1, 3), axis=0).max()) or 1.0
    every = item_draws(scene).every
    receiving = [index for index, draw in enumerate(every) if draw.surface.receives_shadows and draw.mesh.corners == 3]
    if not receiving:
        return None
    draws, corners = [every[index] for index in receiving], arrangement.corners[receiving]
    plane = np.array(scene.shadow.plane) if scene.shadow.plane else _largest_level_plane(draws, corners, size)
    if plane is None:
        return None
    plane = plane / np.linalg.norm(plane[:3])

    def in_plane(draw: Draw) -> Array:
        local = plane @ draw.model
        return np.asarray(
            (np.abs(draw.mesh.positions @ local[:3] + local[3]) <= THICKNESS * size)[draw.mesh.indices].all(axis=1)
        )

    def marking_of(receivers: Receivers) -> Iterator[Draw]:
        for draw in receivers.of(scene):
            if draw.surface.receives_shadows and draw.mesh.corners == 3 and (lying := in_plane(draw)).any():
                for each in depth_draws(draw):
                    state = dataclasses.replace(each.state, depth_compare=Compare.LEQUAL, stencil=_MARK)
                    yield dataclasses.replace(each, state=state, order=np.flatnonzero(lying), name=draw.name)

    casters = [
        dataclasses.replace(
            draw, state=_FLATTENED, order=np.flatnonzero(~lying) if lying.any() else None, name=f"shadow of {draw.name}"
        )
        for draw in casters_of(scene).draws
        if not (lying := in_plane(draw)).all()
    ]
    return Ground(plane, {each: DrawList(marking_of(each)) for each in Receivers}, tuple(casters))


class Flattening(NamedTuple):
    """The projection of the world onto the plane, away from a light on its positive side."""

    light: int
    matrix: Array
    plane: Array
    tallest: float

    def to_clip(self, lens: Lens) -> Array:
        matrix = lens.projection @ lens.view @ self.matrix
        # Depth is not needed, so the far plane, z <= w, is made to cut off what is under the ground.
        matrix[2] = matrix[3] - self.plane * (lens.near if lens.perspective else 0.01) / self.tallest
        return np.asarray(matrix)


def _flattenings(scene: Scene, ground: Ground) -> Iterator[Flattening]:
    """A Flattening for each light that throws shadows onto the ground."""
    for index, light in enumerate(scene.lights):
        position = homogeneous_position(light)
        plane = ground.plane * np.sign(ground.plane @ position)
        tallest = float((scene.arrangement.corners @ plane[:3] + plane[3]).max())
        if light.shadows and tallest > 0 and plane @ position > 1e-9 * (tallest if position[3] else 1):
            yield Flattening(index, np.eye(4) - np.outer(position, plane) / (plane @ position), plane, tallest)


def _shadows(scene: Scene, ground: Ground, index: int, receivers: Receivers) -> tuple[Draw, ...]:
    def in_one_color() -> tuple[Draw, ...]:
        surface = light_bit(index, receivers)
        return DrawList(
            dataclasses.replace(draw, mesh=uncolored(draw.mesh), surface=surface) for draw in ground.casters
        )

    return scene.arrangement.remember(("flattened", index, receivers), ground.casters, in_one_color)


def planar_passes(scene: Scene, lens: Lens, viewport: tuple[int, int, int, int] | None) -> list[Pass]:
    """Plan the passes of planar shadows.

    Depth first; then for each light mark the ground in the stencil, and set the light's bit under each caster.
    """
    seen = mask_passes(lens, viewport)
    passes = [depth_pass(scene, seen, Receivers.OPAQUE)]
    key = (item_draws(scene), scene.shadow.plane)
    ground = scene.arrangement.remember("ground", key, lambda: _ground(scene) if scene.arrangement.items else None)
    if ground is None:
        return passes
    flattenings = scene.arrangement.remember(
        "flattenings", (key, scene.lights), lambda: list(_flattenings(scene, ground))
    )
    for receivers, marking in ground.marking.items():
        for flattening in flattenings if marking else ():
            index, to_clip = flattening.light, flattening.to_clip(lens)
            shadows, name = _shadows(scene, ground, index, receivers), receivers.named(f"shadows of light {index}")
            passes.append(seen(marking, name=receivers.named("ground")))
            passes.append(Pass(shadows, projection=to_clip, viewport=viewport, to_light_mask=True, name=name))
    return passes
