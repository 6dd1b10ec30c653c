"""See-through draws, in order from back to front."""

import dataclasses

import numpy as np

from cpu_pipeline import Draw
from cpu_pipeline.compiler.lanes import Array


def whole_runs(draws: tuple[Draw, ...], first_draw: int = 0) -> Array:
    counts = np.array([draw.count for draw in draws], np.int64)
    return np.column_stack([first_draw + np.arange(len(draws)), np.zeros_like(counts), counts])


def back_to_front(draws: tuple[Draw, ...], view: Array, sort: str) -> tuple[tuple[Draw, ...], Array]:
    """The draws, each with its primitives in order, and the runs that interleave them where they overlap in depth."""
    if sort == "none" or not draws:
        return draws, whole_runs(draws)
    z_rows = [view[2] @ draw.model for draw in draws]
    if sort == "objects":
        depths = [row[:3] @ draw.mesh.bounds.mean(axis=0) + row[3] for draw, row in zip(draws, z_rows, strict=True)]
        return draws, whole_runs(draws)[np.argsort(depths, kind="stable")]

    own_depths = [draw.mesh.centroids @ row[:3] + row[3] for draw, row in zip(draws, z_rows, strict=True)]
    order = np.argsort(np.concatenate(own_depths), kind="stable")  # eye space looks down -z, so the least is furthest
    counts = np.array([len(each) for each in own_depths])
    starts = np.cumsum(counts) - counts
    owners = np.repeat(np.arange(len(draws)), counts)[order]
    by_owner = np.argsort(owners, kind="stable")
    place_in_draw = np.empty_like(order)
    place_in_draw[by_owner] = np.arange(len(order)) - starts.repeat(counts)
    run_starts = np.flatnonzero(np.diff(owners, prepend=-1))
    runs = np.column_stack([owners[run_starts], place_in_draw[run_starts], np.diff(run_starts, append=len(order))])
    orders = np.split(order[by_owner] - starts.repeat(counts), starts[1:])
    return tuple(dataclasses.replace(draw, order=own) for draw, own in zip(draws, orders, strict=True)), runs
