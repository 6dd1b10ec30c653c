"""What casts shadows. All that follows from the casters and one light is kept until either changes."""

import dataclasses
import weakref
from collections.abc import Callable, Hashable
from typing import NamedTuple, TypeVar

import numpy as np

from cpu_pipeline import Draw, State
from cpu_pipeline.cache import Cache
from cpu_pipeline.classic.mesh import box_corners
from cpu_pipeline.commands.state import Compare
from cpu_pipeline.compiler.arrays import Array

from ..scene import Scene
from ..scene.settings import Light
from .lights import homogeneous_position
from .materials import coverage_surface, item_draws, plain_surface

Result = TypeVar("Result")

FLAT_ENOUGH = 1e-6  # of an object's size
MOST_SHEETS = 16  # the largest flat objects are checked for having anything behind them

_in_use: weakref.WeakValueDictionary[Hashable, "Casters"] = weakref.WeakValueDictionary()


class Sheet(NamedTuple):
    draw: int
    normal: Array
    offset: float  # of its plane from the origin
    has_below: bool  # whether any receiver lies on that side
    has_above: bool


class Casters:
    """Draws that write only depth, and each one's box in the world."""

    def __init__(self, draws: list[Draw], receivers: Array) -> None:
        self.draws, self.receivers = draws, receivers
        self.corners = box_corners([draw.mesh for draw in draws], [draw.model for draw in draws])
        self._kept = Cache()
        # A box with no thickness is a sheet, such as a floor.
        edges = self.corners[:, (4, 2, 1)] - self.corners[:, :1]
        normals = np.cross(edges[:, (1, 2, 0)], edges[:, (2, 0, 1)])
        normals = normals[np.arange(len(draws)), np.linalg.norm(normals, axis=2).argmax(axis=1)]
        areas = np.linalg.norm(normals, axis=1)
        areas *= [not (draw.surface.shaders and draw.surface.shaders.may_bend) for draw in draws]
        flat = np.flatnonzero((np.abs(np.linalg.det(edges)) <= FLAT_ENOUGH * areas**1.5) & (areas > 0))
        largest = flat[np.argsort(-areas[flat])][:MOST_SHEETS].tolist()
        self._sheets = [self._sheet(index, normals[index] / areas[index]) for index in largest]

    def remember(self, name: Hashable, light: Light, key: object, compute: Callable[[], Result]) -> Result:
        """The last result under this name, unless the light has moved or the key has changed."""
        return self._kept.get(name, (light.type, light.position, light.direction, light.cutoff, key), compute)

    def _sheet(self, index: int, normal: Array) -> Sheet:
        offset = self.corners[index, 0] @ normal
        heights, least = self.receivers @ normal - offset, 1e-5 * np.ptp(self.corners[index], axis=0).max()
        return Sheet(index, normal, offset, heights.min() < -least, heights.max() > least)

    def of_light(self, light: Light) -> list[int]:
        """The casters for one light, without the sheets that have nothing behind them.

        A floor would only spread a shadow map thin.
        """
        position, idle = homogeneous_position(light), set()
        for sheet in self._sheets:
            side = position[:3] @ sheet.normal - sheet.offset * position[3]
            if not ((side > 0 and sheet.has_below) or (side < 0 and sheet.has_above)):
                idle.add(sheet.draw)
        return [index for index in range(len(self.draws)) if index not in idle]

    def with_offset(self, factor: float, units: float) -> list[Draw]:
        """The same objects while the polygon offset stays, so that a moving light costs no new binding."""

        def offset() -> list[Draw]:
            changes = {"offset_factor": factor, "offset_units": units}
            states = {state: dataclasses.replace(state, **changes) for state in _STATES.values()}  # type: ignore[arg-type]
            return [dataclasses.replace(draw, state=states[draw.state]) for draw in self.draws]

        return self._kept.get("offset", (factor, units), offset)


def casters_of(scene: Scene) -> Casters:
    """The scene's shadow casters.

    Equal casters are the same object, even across arrangements: a change of colour draws no map again.
    """

    def compute() -> Casters:
        draws = [
            _depth_only(draw, item.mirrored)
            for item, draw in zip(scene.arrangement.items, shown.every, strict=True)
            if item.settings.cast_shadows and draw.mesh.corners == 3
        ]
        receivers = scene.arrangement.corners.reshape(-1, 3)
        key = (
            receivers.tobytes(),
            *(
                (draw.mesh, draw.model.tobytes(), draw.surface_bytes, draw.textures, draw.surface.shaders)
                for draw in draws
            ),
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
    if draw.surface.shaders or draw.surface.alpha_compare != Compare.ALWAYS:
        surface = dataclasses.replace(coverage_surface(draw.surface), stippled=False)
    return dataclasses.replace(draw, surface=surface, state=_STATES[mirrored])
