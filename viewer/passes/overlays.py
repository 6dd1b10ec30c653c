"""Lines drawn over the scene: wireframes, normals, axes and lights."""

import dataclasses
import math

import numpy as np

from cpu_pipeline import Draw, Mesh, State
from cpu_pipeline.classic.mesh import box_corners, unit_rows
from cpu_pipeline.classic.transforms import normal_matrices
from cpu_pipeline.commands.state import Blend, Compare, Polygon
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.settings import Light
from ..scene.transforms import look_along, translation
from .lights import travel_direction
from .materials import item_draws, mode, plain_surface, uncolored

MOST_NORMALS = 50_000
NORMAL_COLOR = (0.3, 0.9, 1.0)


def overlay_draws(scene: Scene) -> tuple[Draw, ...]:
    show = scene.show
    if not (show.wireframe or show.normals or show.axes or show.lights):
        return ()
    shown = item_draws(scene)
    state = State(depth_compare=mode(Compare, scene.depth.compare))
    remember = scene.arrangement.remember
    draws: tuple[Draw, ...] = ()
    if show.wireframe:
        draws += remember(
            "wireframes",
            shown,
            lambda: tuple(_wireframe(draw, scene) for draw in shown.every if draw.mesh.corners == 3),
        )
    if show.normals:
        draws += remember("normals", state, lambda: _normals(scene, state))
    if show.axes:
        draws += remember("axes", state, lambda: (_axes(scene, state),))
    if show.lights:
        draws += remember(
            "lights", (scene.lights, state), lambda: tuple(light_marker(light, scene, state) for light in scene.lights)
        )
    return draws


def overlay_corners(scene: Scene) -> Array | None:
    """The corners of the overlays' boxes. None if no overlay reaches beyond the objects, as a wireframe does not."""
    if not (scene.show.normals or scene.show.axes or scene.show.lights):
        return None
    draws = overlay_draws(scene)
    return scene.arrangement.remember(
        "overlay corners",
        draws,
        lambda: box_corners([draw.mesh for draw in draws], [draw.model for draw in draws]).reshape(-1, 3),
    )


def _wireframe(draw: Draw, scene: Scene) -> Draw:
    state = dataclasses.replace(draw.state, polygon=Polygon.LINE, blend=Blend(), offset_factor=0.0, offset_units=0.0)
    surface = dataclasses.replace(
        plain_surface(scene.show.wire_color), dash=draw.surface.dash, dash_repeat=draw.surface.dash_repeat
    )
    if painted := draw.surface.shaders and draw.surface.shaders.painted:
        surface, state = dataclasses.replace(surface, shaders=painted), dataclasses.replace(state, line_width=1)
    return Draw(uncolored(draw.mesh), draw.model, surface, state, name=f"wireframe of {draw.name}")


def _segments(starts: Array, ends: Array, colors: Array | None = None) -> Mesh:
    positions = np.stack(np.broadcast_arrays(starts, ends), axis=1).reshape(-1, 3)
    return Mesh(
        positions, np.arange(len(positions)).reshape(-1, 2), colors=None if colors is None else colors.repeat(2, axis=0)
    )


def _normals(scene: Scene, state: State) -> tuple[Draw, ...]:
    """A large mesh shows an even sample of them."""
    items, draws = scene.arrangement.items, []
    stride = sum(len(item.mesh.positions) for item in items) // MOST_NORMALS + 1
    for item in items:
        if item.mesh.normals is not None:
            starts = item.mesh.positions[::stride] @ item.matrix[:3, :3].T
            directions = unit_rows(item.mesh.normals[::stride] @ normal_matrices(item.matrix[None])[0].T)
            mesh = _segments(starts, starts + directions * scene.arrangement.radius / 16)
            draws.append(
                Draw(
                    mesh,
                    translation(item.matrix[:3, 3]),
                    plain_surface(NORMAL_COLOR),
                    state,
                    name=f"normals of {item.name}",
                )
            )
    return tuple(draws)


def _axes(scene: Scene, state: State) -> Draw:
    mesh = _segments(np.zeros(3), np.eye(3) * 1.8 * scene.arrangement.radius, np.eye(3) * 0.8 + 0.2)
    return Draw(mesh, surface=plain_surface(), state=dataclasses.replace(state, line_width=2), name="axes")


def marker_position(light: Light, scene: Scene) -> Array:
    """Find where a light is shown. A directional one stands just outside the objects."""
    if light.type == "directional":
        return np.asarray(scene.arrangement.centre - travel_direction(light) * scene.arrangement.radius * 1.2)
    return np.array(light.position)


def light_marker(light: Light, scene: Scene, state: State) -> Draw:
    """A star for a point light, a cone for a spot, and parallel rays for a directional light."""
    size = scene.arrangement.radius / 8
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)
    ring = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(12)])
    forward = np.array([0, 0, -1.0])
    if light.type == "point":
        spokes = unit_rows(np.concatenate([np.eye(3), [[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]]]))
        starts, ends = -spokes / 2, spokes / 2
    elif light.type == "spot":
        rim = 2 * (ring * math.sin(math.radians(light.cutoff)) + forward * math.cos(math.radians(light.cutoff)))
        starts = np.concatenate([0 * rim, rim])
        ends = np.concatenate([rim, np.roll(rim, 1, axis=0)])
    else:
        starts = np.concatenate([ring, ring]) / 2
        ends = np.concatenate([ring / 2 + forward * 1.5, np.roll(ring, 1, axis=0) / 2])
    model = np.linalg.inv(look_along(marker_position(light, scene), travel_direction(light), (0, 1, 0)))
    color = np.array(light.color) / (max(light.color) or 1)
    return Draw(_segments(starts * size, ends * size), model, plain_surface(color.tolist()), state, name="light")
