"""Planar shadows: flatten the casters onto the ground, where the stencil keeps them and counts each pixel once."""

import dataclasses
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Pass, State, Surface
from cpu_pipeline.compiler.lanes import Array
from cpu_pipeline.state import Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.surface import normal_matrices

from ..formats.normals import distinct_rows
from ..scene import Scene
from ..scene.camera import Lens
from ..scene.transforms import moved
from .casters import casters_of
from .light_mask import ADD, depth_prepass, light_bit
from .lights import homogeneous_position
from .materials import item_draws, uncolored

WIDEST_CANDIDATES = 8
THICKNESS = 1e-5  # of the scene's size: how far from the plane a triangle still lies in it

_MARK = Stencil(True, Compare.ALWAYS, 1, *[StencilOps(depth_pass=StencilOp.REPLACE)] * 2)
_ONCE = Stencil(True, Compare.EQUAL, 1, *[StencilOps(depth_pass=StencilOp.INCR_WRAP)] * 2)
_FLATTENED = State(depth_compare=Compare.ALWAYS, depth_write=False, stencil=_ONCE, blend=ADD)


class Ground(NamedTuple):
    plane: Array
    marking: tuple[Draw, ...]  # its triangles, which set the stencil to 1 where they are seen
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
        areas *= np.where(
            normals[:, 1] > 0.7, 1, np.where(normals[:, 1] < -0.7, 0.4, 0)
        )  # a floor may be wound downwards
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
    opaque = [
        (draw, corners)
        for draw, corners in zip(item_draws(scene).every, arrangement.corners, strict=True)
        if not draw.state.blend.enabled
    ]
    receiving = [
        index for index, (draw, _) in enumerate(opaque) if draw.surface.receives_shadows and draw.mesh.corners == 3
    ]
    if not receiving:
        return None
    draws = [depth_prepass(scene)[index] for index in receiving]
    corners = np.array([opaque[index][1] for index in receiving])
    plane = np.array(scene.shadow.plane) if scene.shadow.plane else _largest_level_plane(draws, corners, size)
    if plane is None:
        return None
    plane = plane / np.linalg.norm(plane[:3])

    def in_plane(draw: Draw) -> Array:
        local = plane @ draw.model
        return np.asarray(
            (np.abs(draw.mesh.positions @ local[:3] + local[3]) <= THICKNESS * size)[draw.mesh.indices].all(axis=1)
        )

    marking = []
    for draw in draws:
        if len(triangles := np.flatnonzero(in_plane(draw))):
            state = dataclasses.replace(draw.state, depth_compare=Compare.LEQUAL, stencil=_MARK)
            marking.append(dataclasses.replace(draw, state=state, order=triangles, name=f"ground of {draw.name}"))
    casters = [
        dataclasses.replace(
            draw, state=_FLATTENED, order=np.flatnonzero(~lying) if lying.any() else None, name=f"shadow of {draw.name}"
        )
        for draw in casters_of(scene).draws
        if not (lying := in_plane(draw)).all()
    ]
    return Ground(plane, tuple(marking), tuple(casters))


def flattening(plane: Array, light: Array, lens: Lens, tallest: float) -> Array:
    """From the world to clip space, by way of the shadow on the plane. The light is on the plane's positive side."""
    matrix = lens.projection @ lens.view @ (np.eye(4) - np.outer(light, plane) / (plane @ light))
    # Depth is not needed, so the far plane, z <= w, is made to cut off what is under the ground.
    matrix[2] = matrix[3] - plane * (lens.near if lens.perspective else 0.01) / tallest
    return np.asarray(matrix)


def planar_passes(scene: Scene, lens: Lens, viewport: tuple[int, int, int, int] | None) -> list[Pass]:
    seen = Pass(view=lens.view, projection=lens.projection, viewport=viewport, to_light_mask=True)
    passes = [
        dataclasses.replace(
            seen, draws=depth_prepass(scene), clear_color=(0, 0, 0), clear_depth=1.0, clear_stencil=True, name="depth"
        )
    ]
    key = (item_draws(scene), scene.shadow.plane)
    ground = scene.arrangement.remember("ground", key, lambda: _ground(scene) if scene.arrangement.items else None)
    if ground is None:
        return passes
    for index, light in enumerate(scene.lights):
        position = homogeneous_position(light)
        plane = ground.plane * np.sign(ground.plane @ position)
        tallest = float((scene.arrangement.corners @ plane[:3] + plane[3]).max())
        if not light.shadows or tallest <= 0 or plane @ position <= 1e-9 * (tallest if position[3] else 1):
            continue
        surface = light_bit(index)
        shadows = scene.arrangement.remember(
            ("flattened", index),
            ground.casters,
            lambda: tuple(_in_one_color(draw, surface) for draw in ground.casters),  # noqa: B023
        )
        to_clip = flattening(plane, position, lens, tallest)
        passes.append(dataclasses.replace(seen, draws=ground.marking, name="ground"))
        passes.append(
            Pass(shadows, projection=to_clip, viewport=viewport, to_light_mask=True, name=f"shadows of light {index}")
        )
    return passes


def _in_one_color(draw: Draw, surface: Surface) -> Draw:
    return dataclasses.replace(draw, mesh=uncolored(draw.mesh), surface=surface)
