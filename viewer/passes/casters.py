"""What casts shadows. All that follows from the casters and one light is kept until either changes."""

import dataclasses
import weakref
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

from cpu_pipeline import Draw, State
from cpu_pipeline.compiler.lanes import Array
from cpu_pipeline.kept import Kept
from cpu_pipeline.mesh import box_corners
from cpu_pipeline.state import Compare

from ..scene import Scene
from ..scene.settings import Light
from .lights import homogeneous_position
from .materials import coverage_surface, item_draws, plain_surface

Result = TypeVar("Result")

FLAT_ENOUGH = 1e-6  # of an object's size
MOST_SHEETS = 16  # the largest flat objects are checked for having anything behind them

_in_use: weakref.WeakValueDictionary[Hashable, "Casters"] = weakref.WeakValueDictionary()


class Casters:
    """Draws that write only depth, and each one's box in the world."""

    def __init__(self, draws: list[Draw], receivers: Array) -> None:
        self.draws, self.receivers = draws, receivers
        self.corners = box_corners([draw.mesh for draw in draws], [draw.model for draw in draws])
        self._kept = Kept()
        # A box with no thickness is a sheet, such as a floor.
        edges = self.corners[:, (4, 2, 1)] - self.corners[:, :1]
        normals = np.cross(edges[:, (1, 2, 0)], edges[:, (2, 0, 1)])
        normals = normals[np.arange(len(draws)), np.linalg.norm(normals, axis=2).argmax(axis=1)]
        areas = np.linalg.norm(normals, axis=1)
        flat = np.flatnonzero((np.abs(np.linalg.det(edges)) <= FLAT_ENOUGH * areas**1.5) & (areas > 0))
        self._sheets = {index: normals[index] / areas[index] for index in flat[np.argsort(-areas[flat])][:MOST_SHEETS]}

    def remember(self, name: Hashable, light: Light, key: Any, compute: Callable[[], Result]) -> Result:
        """The last result under this name, unless the light has moved or the key has changed."""
        return self._kept.get(name, (light.type, light.position, light.direction, light.cutoff, key), compute)

    def of_light(self, light: Light) -> tuple[list[Draw], Array]:
        """Without the sheets that have nothing behind them. A floor would only spread a shadow map thin."""
        position = homogeneous_position(light)
        kept = np.ones(len(self.draws), bool)
        for index, normal in self._sheets.items():
            offset = self.corners[index, 0] @ normal
            heights = (self.receivers @ normal - offset) * np.sign(position[:3] @ normal - offset * position[3])
            kept[index] = heights.min() < -1e-5 * np.ptp(self.corners[index], axis=0).max()
        return [draw for draw, wanted in zip(self.draws, kept, strict=True) if wanted], self.corners[kept]


def casters_of(scene: Scene) -> Casters:
    """Equal casters are the same object, even across arrangements: a change of colour draws no map again."""

    def compute() -> Casters:
        draws = [
            _depth_only(draw, item.mirrored)
            for item, draw in zip(scene.arrangement.items, shown.every, strict=True)
            if item.settings.cast_shadows and draw.mesh.corners == 3
        ]
        receivers = scene.arrangement.corners.reshape(-1, 3)
        key = (
            receivers.tobytes(),
            *((draw.mesh, draw.model.tobytes(), draw.surface_bytes, draw.textures) for draw in draws),
        )
        return _in_use.get(key) or _in_use.setdefault(key, Casters(draws, receivers))

    shown = item_draws(scene)
    casters = scene.arrangement.remember("casters", shown, compute)
    _latest[:] = [casters]
    return casters


_latest: list[Casters] = []  # outlives its scene, so that the next one can find it
_SOLID = plain_surface()
_STATES = {mirrored: State(clockwise_front=mirrored, color_write=False) for mirrored in (False, True)}


def _depth_only(draw: Draw, mirrored: bool) -> Draw:
    surface = _SOLID
    if draw.surface.alpha_compare != Compare.ALWAYS:
        surface = dataclasses.replace(coverage_surface(draw.surface), stippled=False)
    return dataclasses.replace(draw, surface=surface, state=_STATES[mirrored])
