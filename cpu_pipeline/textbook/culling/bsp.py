"""A BSP tree divides space by planes in any direction. It needs no boxes for its branches: a side of a plane is
skipped when the view volume has no corner there.

OpenGL knows no objects.
"""

from typing import NamedTuple

import numpy as np

from ...compiler.arrays import Array
from .view_volume import LEAF_SIZE, ViewVolume, seen_among


class Partition(NamedTuple):
    objects: Array  # those that lie across the plane, or all those of a leaf
    normal: Array | None = None
    offset: float = 0.0
    sides: tuple["Partition", ...] = ()  # behind, in front


def build_bsp(boxes: Array, objects: Array) -> Partition:
    if len(objects) <= LEAF_SIZE:
        return Partition(objects)
    centres = boxes[objects].mean(axis=1)
    halves = np.diff(boxes[objects], axis=1)[:, 0] / 2
    normal = np.linalg.eigh(np.cov(centres.T))[1][:, -1]  # the way in which they are spread most
    offset = float(np.median(centres @ normal))
    heights, reaches = centres @ normal - offset, halves @ np.abs(normal)
    sides = tuple(build_bsp(boxes, objects[side]) for side in (heights < -reaches, heights > reaches))
    return Partition(objects[np.abs(heights) <= reaches], normal, offset, sides)


def visible_in_bsp(root: Partition, boxes: Array, volume: ViewVolume) -> list[Array]:
    return [seen_among(np.concatenate(_within_reach(root, volume)), boxes, volume)]


def _within_reach(node: Partition, volume: ViewVolume) -> list[Array]:
    """List the objects that no plane parts from the view volume."""
    found = [node.objects]
    if node.normal is not None:
        heights = (volume.corners @ node.normal).tolist()
        volume.tests += 1
        for side, reached in zip(node.sides, (min(heights) <= node.offset, max(heights) >= node.offset), strict=True):
            found += _within_reach(side, volume) if reached else []
    return found
