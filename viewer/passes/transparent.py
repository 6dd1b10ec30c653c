"""See-through draws, in order from back to front."""

import numpy as np

from cpu_pipeline import Draw
from cpu_pipeline.commands.state import Polygon
from cpu_pipeline.compiler.arrays import Array

from ..scene.camera import Lens

MOST_GROUPED = 64


def whole_runs(draws: tuple[Draw, ...], first_draw: int = 0) -> Array:
    return np.array([(index, 0, draw.count) for index, draw in enumerate(draws, first_draw)], np.int64).reshape(-1, 3)


def _overlap_groups(draws: tuple[Draw, ...], to_clip: Array) -> Array:
    """Group the draws that may overlap in the picture.

    Draws in different groups share no pixel. They need no interleaving, which costs a draw call for each switch.
    """
    groups = np.zeros(len(draws), np.int64)
    filled = all(draw.mesh.corners == 3 and draw.state.polygon == Polygon.FILL for draw in draws)
    if not filled or not 1 < len(draws) <= MOST_GROUPED:
        return groups
    boxes = np.tile([[-np.inf], [np.inf]], (len(draws), 1, 2))
    for box, draw in zip(boxes, draws, strict=True):
        matrix = (to_clip @ draw.model)[(0, 1, 3), :]
        clip = matrix[:, :3] @ draw.mesh.positions.T + matrix[:, 3:]
        if clip[2].min() > 0:
            box[:] = (clip[:2] / clip[2]).min(axis=1), (clip[:2] / clip[2]).max(axis=1)
    touching = ((boxes[:, None, 0] <= boxes[None, :, 1]) & (boxes[:, None, 1] >= boxes[None, :, 0])).all(axis=2)
    groups = np.arange(len(draws))
    for first, second in np.argwhere(np.triu(touching, 1)):
        groups[groups == groups[second]] = groups[first]
    return groups


def back_to_front(draws: tuple[Draw, ...], lens: Lens, sort: str) -> tuple[tuple[Draw, ...], Array]:
    """The draws, each with its primitives in order, and the runs that interleave them where they overlap in depth."""
    if sort == "none" or not draws:
        return draws, whole_runs(draws)
    z_rows = [lens.view[2] @ draw.model for draw in draws]
    if sort == "objects":
        depths = [row[:3] @ draw.mesh.bounds.mean(axis=0) + row[3] for draw, row in zip(draws, z_rows, strict=True)]
        return draws, whole_runs(draws)[np.argsort(depths, kind="stable")]

    depths_by_draw = [draw.mesh.centroids @ row[:3] + row[3] for draw, row in zip(draws, z_rows, strict=True)]
    if len(draws) == 1:
        return (draws[0].reordered(np.argsort(depths_by_draw[0], kind="stable")),), whole_runs(draws)
    counts = np.array([len(each) for each in depths_by_draw])
    groups = _overlap_groups(draws, lens.projection @ lens.view).repeat(counts)
    order = np.lexsort((np.concatenate(depths_by_draw), groups))  # eye space looks down -z, so the least is furthest
    starts = np.cumsum(counts) - counts
    owners = np.repeat(np.arange(len(draws)), counts)[order]
    by_owner = np.argsort(owners, kind="stable")
    place_in_draw = np.empty_like(order)
    place_in_draw[by_owner] = np.arange(len(order)) - starts.repeat(counts)
    run_starts = np.flatnonzero(np.diff(owners, prepend=-1))
    runs = np.column_stack([owners[run_starts], place_in_draw[run_starts], np.diff(run_starts, append=len(order))])
    orders = np.split(order[by_owner] - starts.repeat(counts), starts[1:])
    return tuple(draw.reordered(order) for draw, order in zip(draws, orders, strict=True)), runs
