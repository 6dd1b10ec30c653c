"""Carries the world through the pipeline's spaces, and through every point between two of them.

From clip space on, z points away from the eye. It is drawn reversed there, so that nothing turns inside out on the way.
"""

import itertools
import math
import typing
from dataclasses import dataclass

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ...scene.camera import Lens
from ...scene.presentation import Observer, PipelineSpace
from ...scene.transforms import rotation, scaling, translation

SPACES: tuple[PipelineSpace, ...] = typing.get_args(PipelineSpace)
WORLD, EYE, CLIP, NDC, WINDOW = range(len(SPACES))
SPACE_TITLES = {
    "world": "World space: where the model matrices put things",
    "eye": "Eye space: the eye is at the origin, and looks down -z",
    "clip": "Clip space, without w: the frustum has square sides at 45 degrees",
    "ndc": "Normalised space: dividing by w has made the frustum a cube",
    "window": "Window space: x and y in pixels, and depth from 0 to 1",
}
REVERSED_Z = np.diag([1.0, 1, -1, 1])
CUBE = np.array([(*corner, 1.0) for corner in itertools.product((-1, 1), repeat=3)])  # the near corners are the even
CUBE_EDGES = np.array([(corner, corner | bit) for corner in range(8) for bit in (1, 2, 4) if not corner & bit])


@dataclass(frozen=True, eq=False)
class Journey:
    """A camera's transforms, as far as they have been applied."""

    lens: Lens
    aspect: float
    progress: float  # from WORLD to WINDOW

    def share(self, space: int) -> float:
        """How much of the way from the space before to this one lies behind."""
        return min(max(self.progress - space + 1, 0.0), 1.0)

    @property
    def turn(self) -> Array:
        """As much of the camera's rotation as has been applied."""
        axis, angle = _axis_and_angle(self.lens.view[:3, :3])
        return rotation(axis, angle * self.share(EYE))

    @property
    def from_world(self) -> Array:
        """The matrix that takes the world to what is shown."""
        eye = np.linalg.inv(self.lens.view)[:3, 3]
        viewing = self.turn @ translation(-eye * self.share(EYE))
        affine = np.vstack([(REVERSED_Z @ self.lens.projection)[:3], (0, 0, 0, 1)])
        projecting = _mix(np.eye(4), affine, self.share(CLIP))
        projecting[3] = self._divisor()
        # Window space has its origin in a corner, and is drawn as deep as it is high.
        to_window = scaling([self.aspect, 1, 1]) @ translation([1, 1, -1])
        return np.asarray(_mix(np.eye(4), to_window, self.share(WINDOW)) @ projecting @ viewing)

    def _divisor(self) -> Array:
        """The matrix's last row. It changes so that the near face grows at an even pace, to the far face's size."""
        lens, share = self.lens, self.share(NDC)
        if not lens.perspective:
            return np.array([0, 0, 0, 1.0])
        face = lens.near + (lens.far - lens.near) * share
        divided = (1 - lens.near / face) / (1 - lens.near / lens.far)
        return _mix(np.array([0, 0, 0, 1.0]), lens.projection[3] / lens.far, divided) * lens.far**share


def progress_of(observer: Observer) -> float:
    return min(SPACES.index(observer.space) + observer.onward, WINDOW)


def keys_for(progress: float) -> dict[str, object]:
    """The observer's keys for this much progress."""
    return {"space": SPACES[int(progress)], "onward": round(progress % 1, 4)}


def frustum_corners(to_clip: Array) -> Array:
    """The eight points that a matrix takes to the corners of the normalised cube."""
    return divided(CUBE @ np.linalg.inv(to_clip).T)


def homogeneous(points: Array) -> Array:
    return np.asarray(np.concatenate([points, np.ones((*points.shape[:-1], 1))], axis=-1))


def divided(points: Array) -> Array:
    return np.asarray(points[..., :3] / points[..., 3:])


def _mix(start: Array, end: Array, share: float) -> Array:
    return np.asarray(start + (end - start) * share)


def _axis_and_angle(matrix: Array) -> tuple[Array, float]:
    """Find the line that a rotation leaves in place, and its angle in degrees."""
    axis = np.linalg.svd(matrix - np.eye(3))[2][-1]
    twice_sine = axis @ (matrix - matrix.T)[(2, 0, 1), (1, 2, 0)]
    return axis, math.degrees(math.atan2(twice_sine, np.trace(matrix) - 1))
