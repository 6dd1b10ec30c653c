"""The uniform grid, walked by 3D-DDA: a ray always steps through the nearest of its cell's three far walls.

`bounds` has the lowest corner, a cell's size and the number of cells, for x, y and z. `links` has where each cell's
items start.
"""

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import compiled, kernel
from ..compiler.lanes import LANES
from .intersect import Hit, Ray, hit_items, inverse
from .world import Kind, Structure, World, triangle_boxes

MOST_CELLS = 256  # along one side
GROWTH = 12  # large triangles may be listed this many times each, on average, before the grid is made coarser


@compiled
def _list_cells(spans: Array, counts: Array, cursors: Array, items: Array) -> None:
    for triangle, (x0, y0, z0, x1, y1, z1) in enumerate(spans):
        for z in range(z0, z1 + 1):
            for y in range(y0, y1 + 1):
                for cell in range((z * counts[1] + y) * counts[0] + x0, (z * counts[1] + y) * counts[0] + x1 + 1):
                    if len(items):
                        items[cursors[cell]] = triangle
                    cursors[cell] += 1


def build_grid(world: World) -> Structure:
    boxes = triangle_boxes(world)
    low = boxes[:, :3].min(axis=0)
    extent = np.ptp(boxes.reshape(-1, 3), axis=0).astype(float)
    side = max((np.maximum(extent, extent.max() / 16).prod() / len(boxes)) ** (1 / 3), extent.max() / MOST_CELLS)
    while True:
        counts = np.ceil(extent / side).astype(np.int64).clip(1)
        size = (extent / counts).astype(np.float32)
        spans = ((boxes - np.tile(low, 2)) // np.tile(size, 2)).astype(np.int64).clip(0, np.tile(counts, 2) - 1)
        if (spans[:, 3:] - spans[:, :3] + 1).prod(axis=1).sum() <= GROWTH * len(boxes) + 2**20:
            break
        side *= 1.5
    cursors = np.zeros(counts.prod(), np.int64)
    _list_cells(spans, counts, cursors, np.empty(0, np.int32))
    starts = np.append(0, np.cumsum(cursors))
    _list_cells(spans, counts, starts[:-1].copy(), items := np.zeros(starts[-1] + LANES, np.int32))
    return Structure(
        int(Kind.GRID), np.concatenate([low, size, counts], dtype=np.float32), starts.astype(np.int32), items
    )


@kernel
def _begin(ray: Ray, bounds: Array, axis: int, distance: float) -> tuple[int, int, float, float]:
    """Start the walk along one axis.

    Gives the first cell, the step, the distance to the next wall, and that between walls.
    """
    size = bounds[3 + axis] * 1.0
    scale = inverse(ray.direction[axis]) * 1.0
    origin = ray.origin[axis] * 1.0 - bounds[axis]
    cell = int(min(max((origin + distance * ray.direction[axis]) / size, 0.0), bounds[6 + axis] - 1.0))
    return cell, 1 if scale > 0 else -1, ((cell + (scale > 0)) * size - origin) * scale, size * abs(scale)


@kernel
def walk_grid(ray: Ray, world: World, grid: Structure, best: Hit) -> tuple[Hit, int]:
    bounds, enter, leave, tests = grid.bounds, ray.after.distance * 1.0, best.distance * 1.0, 1
    for axis in range(3):
        to_low = (bounds[axis] * 1.0 - ray.origin[axis]) * inverse(ray.direction[axis])
        to_high = to_low + bounds[3 + axis] * 1.0 * bounds[6 + axis] * inverse(ray.direction[axis])
        enter = max(enter, min(to_low, to_high))
        leave = min(leave, max(to_low, to_high))
    x, step_x, next_x, apart_x = _begin(ray, bounds, 0, enter)
    y, step_y, next_y, apart_y = _begin(ray, bounds, 1, enter)
    z, step_z, next_z, apart_z = _begin(ray, bounds, 2, enter)
    while (
        enter <= min(leave, best.distance * 1.000002)
        and 0 <= x < bounds[6]
        and 0 <= y < bounds[7]
        and 0 <= z < bounds[8]
    ):
        cell = (z * int(bounds[7]) + y) * int(bounds[6]) + x
        best = hit_items(ray, world, grid, grid.links[cell], grid.links[cell + 1], best)
        tests += 1 + grid.links[cell + 1] - grid.links[cell]
        enter = min(next_x, next_y, next_z)
        if enter == next_x:
            x, next_x = x + step_x, next_x + apart_x
        elif enter == next_y:
            y, next_y = y + step_y, next_y + apart_y
        else:
            z, next_z = z + step_z, next_z + apart_z
    return best, tests
