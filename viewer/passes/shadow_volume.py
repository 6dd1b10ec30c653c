"""Stencil shadow volumes: count the volumes' faces along each pixel's ray; a count that is not zero is shadow."""

import dataclasses
import functools
from typing import NamedTuple

import numpy as np

from cpu_pipeline import Draw, Mesh, Pass, State
from cpu_pipeline.commands.state import Blend, Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.arrangement import bounding_sphere
from ..scene.camera import Lens
from ..scene.settings import Light
from ..scene.shapes import shape
from ..scene.transforms import moved
from .casters import Casters, casters_of
from .light_mask import ADD, Receivers, depth_pass, light_bit, mask_passes
from .lights import homogeneous_position
from .materials import plain_surface
from .silhouette import Silhouette, silhouette

# A point light's far cap is the caster scaled about the light by 1 / FAR_W. True infinity, w = 0, would have no
# place in a parallel projection.
FAR_W = 1e-4
# This offset keeps an eye that stands right under an edge from missing both its faces.
OFF_EDGES = np.array([0.31, 0.57, 0.83]) * 1e-9

_COUNTING = State(depth_write=False, color_write=False)
UP, DOWN = StencilOp.INCR_WRAP, StencilOp.DECR_WRAP
METHODS = {
    # Depth clamping keeps the far cap from being clipped away.
    "z-fail": dataclasses.replace(
        _COUNTING,
        depth_clamp=True,
        stencil=Stencil(True, front=StencilOps(depth_fail=DOWN), back=StencilOps(depth_fail=UP)),
    ),
    "z-pass": dataclasses.replace(
        _COUNTING, stencil=Stencil(True, front=StencilOps(depth_pass=UP), back=StencilOps(depth_pass=DOWN))
    ),
}
# The count starts at the eye, so the faces between the eye and the near plane must not be clipped away.
METHODS["z-pass-counted"] = dataclasses.replace(METHODS["z-pass"], depth_clamp=True)
_WHERE_COUNTED = State(
    depth_compare=Compare.ALWAYS, depth_write=False, stencil=Stencil(True, Compare.NOTEQUAL), blend=ADD
)


class Cap(NamedTuple):
    """The triangles from which one volume is extruded, and the light, in their own space."""

    outline: Silhouette
    light: Array
    from_world: Array


class Volumes(NamedTuple):
    counting: tuple[Draw, ...]
    haze: tuple[Draw, ...]
    outlines: tuple[Draw, ...]
    caps: tuple[Cap, ...]
    length: float  # of a directional light's volumes


def volume_mesh(outline: Silhouette, light: Array, length: float, caps: bool) -> Mesh:
    """The sides, then the caps, all wound to face outwards. A directional light's volume is `length` long."""
    used, place = np.unique(
        np.concatenate([outline.edges.ravel(), outline.cap.ravel()[: outline.cap.size * caps]]), return_inverse=True
    )
    near = np.column_stack([outline.positions[used], np.ones(len(used))])
    far = near - light * (1 - FAR_W if light[3] else length)
    a, b = place[: outline.edges.size].reshape(-1, 2).T
    cap = place[outline.edges.size :].reshape(-1, 3)
    count = len(used)
    sides = np.column_stack([b, a, a + count, b, a + count, b + count]).reshape(-1, 3)
    return Mesh(np.concatenate([near, far]), np.concatenate([sides, cap, cap[:, ::-1] + count]))


def _volumes(casters: Casters, light: Light, method: str) -> Volumes:
    length = 2.5 * bounding_sphere(casters.receivers)[1]
    states = {mirrored: dataclasses.replace(METHODS[method], clockwise_front=mirrored) for mirrored in (False, True)}
    hazy = State(depth_write=False, depth_clamp=True, blend=Blend(True))
    plain = plain_surface()
    counting, haze, outlines, caps = [], [], [], []
    for draw in (casters.draws[index] for index in casters.of_light(light)):
        mesh, model = draw.mesh, draw.model
        if np.linalg.matrix_rank(model[:3, :3]) < 3:  # flattened, so the light has no place in its own space
            mesh = Mesh(mesh.positions @ model[:3, :3].T + model[:3, 3], mesh.indices)
            model = np.eye(4)
        position = np.linalg.solve(model, homogeneous_position(light))
        outline = silhouette(mesh, position)
        if len(outline.cap) and (method != "z-pass" or len(outline.edges)):
            volume = volume_mesh(outline, position, length, caps=method != "z-pass")
            caps.append(Cap(outline, position, np.linalg.inv(model)))
            state = states[draw.state.clockwise_front and model is draw.model]
            counting.append(Draw(volume, model, plain, state, name=f"shadow volume of {draw.name}"))
            sides = np.arange(2 * len(outline.edges))
            haze.append(Draw(volume, model, plain_surface((1, 0.8, 0.2), 0.14), hazy, sides, name=counting[-1].name))
            lines = Mesh(volume.positions, volume.indices[: len(sides) : 2, :2])
            outlines.append(
                Draw(
                    lines,
                    model,
                    plain_surface((1, 0.15, 0.1)),
                    State(depth_compare=Compare.ALWAYS, depth_write=False, line_width=2),
                    name=f"silhouette of {draw.name}",
                )
            )
    return Volumes(tuple(counting), tuple(haze), tuple(outlines), tuple(caps), length)


def volumes_holding(point: Array, volumes: Volumes) -> int:
    """Count the volumes that a point lies in: one for each cap triangle on the way from it to the light."""
    count = 0
    for outline, light, from_world in volumes.caps:
        start = moved(from_world, point)
        start = start + OFF_EDGES * np.ptp(outline.positions, axis=0).max()
        to_light = light[:3] - start if light[3] else light[:3] * volumes.length
        a, b, c = (outline.positions[corner] - start for corner in outline.cap.T)
        # The caps face the light, so the way passes through one if it has all three edges on the same hand.
        sides = np.array([np.cross(first, second) @ to_light for first, second in ((a, b), (b, c), (c, a))])
        distances = np.einsum("ij,ij->i", np.cross(a, b), c)  # as shares of the way, times the sum of the sides
        count += int(((sides > 0).all(axis=0) & (distances > 0) & (distances < sides.sum(axis=0))).sum())
    return count


def volumes_by_light(scene: Scene) -> dict[int, Volumes]:
    casters, method = casters_of(scene), scene.shadow.method
    return {
        index: casters.remember(("volumes", index), light, method, lambda: _volumes(casters, light, method))  # noqa: B023
        for index, light in enumerate(scene.lights)
        if light.shadows
    }


@functools.cache
def _where_counted(index: int, receivers: Receivers) -> tuple[Draw, ...]:
    return (Draw(shape("quad", 3), surface=light_bit(index, receivers), state=_WHERE_COUNTED, name="shadowed pixels"),)


@functools.cache
def _starting_at(count: int) -> tuple[Draw, ...]:
    """Make the draw that sets the whole stencil to a count."""
    ops = StencilOps(depth_pass=StencilOp.REPLACE)
    stencil = Stencil(True, Compare.ALWAYS, count, ops, ops)
    state = State(depth_compare=Compare.ALWAYS, depth_write=False, color_write=False, stencil=stencil)
    return (Draw(shape("quad", 3), surface=plain_surface(), state=state, name="volumes that hold the eye"),)


def volume_passes(scene: Scene, lens: Lens, viewport: tuple[int, int, int, int] | None) -> list[Pass]:
    """Plan the passes of shadow volumes.

    Depth first; then for each light count in the stencil, and set its bit wherever the count is not zero.
    """
    seen = mask_passes(lens, viewport)
    by_light = {index: volumes for index, volumes in volumes_by_light(scene).items() if volumes.counting}
    starts = {}
    if scene.shadow.method == "z-pass-counted":  # a parallel projection's rays come from outside all volumes
        eye = np.linalg.inv(lens.view)[:3, 3]
        starts = {index: volumes_holding(eye, each) % 256 * lens.perspective for index, each in by_light.items()}
    passes = []
    for receivers in Receivers:
        depth = depth_pass(scene, seen, receivers)
        if receivers == Receivers.SEE_THROUGH and not (depth.draws and by_light):
            break
        passes.append(depth)
        for index, volumes in by_light.items():
            counting, masking = (receivers.named(f"{step} of light {index}") for step in ("volumes", "mask"))
            if index in starts:
                passes.append(Pass(_starting_at(starts[index]), viewport=viewport, to_light_mask=True, name=counting))
            is_ready = passes[-1] is depth or index in starts
            passes.append(seen(volumes.counting, clear_stencil=not is_ready, name=counting))
            passes.append(Pass(_where_counted(index, receivers), viewport=viewport, to_light_mask=True, name=masking))
    return passes
