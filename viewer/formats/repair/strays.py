"""Finds the bulk of a model that has a few stray points, which would otherwise shrink it to a dot when framed."""

from collections.abc import Iterator

import numpy as np

from cpu_pipeline.classic.mesh import box_corners
from cpu_pipeline.compiler.arrays import Array

from ..model import Part

STRAY_SHARE = 0.05  # at most this much of a model may be stray
STRAY_GROWTH = 3  # strays make the box at least this many times as large
SAMPLES = 20_000
MOST_PARTS = 2_000


def box_without_strays(parts: tuple[Part, ...]) -> Array | None:
    """Give the lowest and the highest corner of the box around a model's bulk, or None if nothing strays."""
    if len(parts) > MOST_PARTS:
        return None
    whole = box_corners([part.mesh for part in parts], [part.matrix for part in parts]).reshape(-1, 3)
    step = sum(len(part.mesh.positions) for part in parts) // SAMPLES + 1
    sample = np.concatenate([_placed(part, part.mesh.positions[::step]) for part in parts])
    low, high = (
        np.quantile(sample, STRAY_SHARE, 0, method="lower"),
        np.quantile(sample, 1 - STRAY_SHARE, 0, method="higher"),
    )
    size, whole_size = np.linalg.norm(high - low), np.linalg.norm(np.ptp(whole, axis=0))
    if not 0 < size * STRAY_GROWTH < whole_size:
        return None

    # Vertices alone would take a large floor under a fine statue for strays, so triangles count by their area.
    totals, outside, counts = np.zeros((3, 4))  # for each number of corners
    bounds = []
    for part in parts:
        for corners in _placed_primitives(part):
            weights = _extents(corners)
            near = ((corners >= low - size) & (corners <= high + size)).all(axis=(1, 2))
            totals[part.mesh.corners] += weights.sum()
            outside[part.mesh.corners] += weights[~near].sum()
            counts[part.mesh.corners] += len(corners)
            if near.any():
                bounds += [corners[near].min(axis=(0, 1)), corners[near].max(axis=(0, 1))]
    stray_share = (outside / np.where(totals > 0, totals, 1)) @ counts / counts.sum()
    if not bounds or stray_share > STRAY_SHARE:
        return None
    box = np.array([np.min(bounds, axis=0), np.max(bounds, axis=0)])
    return box if np.linalg.norm(box[1] - box[0]) * STRAY_GROWTH < whole_size else None


def _placed(part: Part, positions: Array) -> Array:
    return np.asarray(positions @ part.matrix[:3, :3].T + part.matrix[:3, 3])


def _placed_primitives(part: Part, at_once: int = 2**18) -> Iterator[Array]:
    for start in range(0, len(part.mesh.indices), at_once):
        yield _placed(part, part.mesh.positions[part.mesh.indices[start : start + at_once]])


def _extents(corners: Array) -> Array:
    """Weigh each triangle by its area, each line by its length, and each point alike."""
    edges = corners[:, 1:] - corners[:, :1]
    if edges.shape[1] == 0:
        return np.ones(len(corners))
    return np.asarray(
        np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]) if edges.shape[1] == 2 else edges[:, 0], axis=1)
    )
