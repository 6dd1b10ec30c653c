"""Polygons, strips and polylines to triangles and segments."""

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .text import ranges
from .welding import position_hashes, repeated


def triangulate(positions: Array, corners: Array, sizes: Array) -> tuple[Array, Array]:
    """Cut polygons, whose corners stand end to end, into rows of places in `corners`. Also give each row's polygon.

    Convex polygons become fans. The others, bridged holes included, are cut by ear clipping.
    """
    if not len(sizes) or sizes.min() == sizes.max() == 3:
        return np.arange(len(corners)).reshape(-1, 3), np.arange(len(sizes))
    starts = np.cumsum(sizes) - sizes
    triangles, owners = [np.empty((0, 3), np.int64)], [np.empty(0, np.int64)]
    for size in np.unique(sizes[sizes >= 3]).tolist():
        polygons = np.flatnonzero(sizes == size)
        apex = np.zeros(len(polygons), np.int64)
        if size > 3:
            points = np.nan_to_num(positions[corners[starts[polygons, None] + np.arange(size)]].astype(np.float64))
            normals, reflex = _reflex_corners(points)
            # A polygon that is written again, in the other winding, must be cut along the same diagonals.
            hashes = position_hashes(points.reshape(-1, 3)).reshape(-1, size)
            doubled = repeated(hashes.sum(axis=1))
            apex[doubled] = hashes[doubled].argmin(axis=1)
            if size == 4:  # a fan from a quad's reflex corner stays inside
                apex = np.where(reflex.any(axis=1), reflex.argmax(axis=1), apex)
            hard = reflex.any(axis=1) & (size > 4)
            for index in np.flatnonzero(hard):
                walk = _walk_of_either_winding(hashes[index]) if doubled[index] else np.arange(size)
                triangles.append(starts[polygons[index]] + walk[_clip_ears(points[index, walk], normals[index])])
                owners.append(np.full(len(triangles[-1]), polygons[index]))
            polygons, apex = polygons[~hard], apex[~hard]
        triangles.append((starts[polygons, None, None] + (fan(size) + apex[:, None, None]) % size).reshape(-1, 3))
        owners.append(np.repeat(polygons, size - 2))
    order = np.argsort(np.concatenate(owners), kind="stable")
    return np.concatenate(triangles)[order], np.concatenate(owners)[order]


def _walk_of_either_winding(hashes: Array) -> Array:
    """Order a polygon's corners in a way that does not depend on where, or which way round, they were listed."""
    walk = np.roll(np.arange(len(hashes)), -int(hashes.argmin()))
    return walk if hashes[walk[1]] < hashes[walk[-1]] else np.roll(walk[::-1], 1)


def _reflex_corners(points: Array) -> tuple[Array, Array]:
    """Find each polygon's normal by Newell's method, and which of its corners turn against it."""
    points = points - points[:, :1]
    after = np.roll(points, -1, axis=1)
    normals = np.cross(points, after).sum(axis=1)
    leaving = after - points
    turns = np.einsum("pci,pi->pc", np.cross(np.roll(leaving, 1, axis=1), leaving), normals)
    stationary = ~leaving.any(axis=2)  # a doubled corner hides its turn, so it is not trusted to be convex
    return normals, (turns < 0) | stationary


def triangulate_with_holes(points: Array, sizes: list[int]) -> Array:
    """Cut one polygon into rows of places in `points`, which has its outline and then each of its holes."""
    points = np.nan_to_num(points.astype(np.float64))
    return _clip_ears(points, _reflex_corners(points[None, : sizes[0]])[0][0], sizes)


def _clip_ears(points: Array, normal: Array, sizes: list[int] | None = None) -> Array:
    import mapbox_earcut

    axis = int(np.abs(normal).argmax())
    flat = np.ascontiguousarray((points - points[0])[:, [(axis + 1) % 3, (axis + 2) % 3]])
    triangles = (
        mapbox_earcut.triangulate_float64(flat, np.cumsum(sizes or [len(flat)], dtype=np.uint32))
        .reshape(-1, 3)
        .astype(np.int64)
    )
    first, second = flat[triangles[:, 1]] - flat[triangles[:, 0]], flat[triangles[:, 2]] - flat[triangles[:, 0]]
    backwards = (first[:, 0] * second[:, 1] - first[:, 1] * second[:, 0]) * normal[axis] < 0
    return np.where(backwards[:, None], triangles[:, ::-1], triangles)


def fan(size: int) -> Array:
    middle = np.arange(1, max(size - 1, 1))
    return np.column_stack([np.zeros_like(middle), middle, middle + 1])


def strips(sizes: Array) -> Array:
    """List the triangles of strips that stand end to end. Every second one is turned, so that all face one way."""
    counts = np.maximum(sizes - 2, 0)
    first = ranges(np.cumsum(sizes) - sizes, counts)
    odd = ranges(np.zeros_like(counts), counts) & 1
    return np.column_stack([first + odd, first + 1 - odd, first + 2])


def polylines(sizes: Array) -> tuple[Array, Array]:
    """List the segments of polylines that stand end to end, and each segment's polyline."""
    counts = np.maximum(sizes - 1, 0)
    first = ranges(np.cumsum(sizes) - sizes, counts)
    return np.column_stack([first, first + 1]), np.repeat(np.arange(len(sizes)), counts)
