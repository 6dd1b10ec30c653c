"""Measures where a driver's samples lie, how it resolves them, and which point it takes for the centroid."""

import contextlib
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.commands.rules import STANDARD_POSITIONS
from cpu_pipeline.compiler.arrays import Array

from ..errors import DriverError

if TYPE_CHECKING:
    from ..gpu.executor import GpuExecutor

SIDE = 16  # pixels; and a sample's position has as many steps
MIDDLE = SIDE // 2
LYING = [1, 0, 2, 3, 4, 5]  # swaps x and y


def _bars(columns: Array, steps: Array, colors: Array) -> Array:
    """Make bars that cover, in each column's middle pixel, the samples from so many sixteenths on.

    Each is one triangle, so that no inner edge parts a pixel. Its left edge slants by one step, so that no sample there
    lies on it, even with 4 sub-pixel bits.
    """
    left, right = columns + steps / SIDE, columns + 1.0
    xs = np.stack([left - 1 / SIDE, right, left], axis=1)
    ys = np.broadcast_to([0, MIDDLE + 0.5, SIDE], xs.shape)
    return np.column_stack([xs.ravel(), ys.ravel(), np.full(xs.size, -0.5), colors.repeat(3, axis=0)])


def sample_pictures(gpu: "GpuExecutor") -> dict[str, Array]:
    """Draw six pictures with each number of samples that the driver has.

    They are ever narrower bars, standing and lying; bars that the depth test cuts as narrow, likewise; noise; a line.
    """
    from ..gpu.failures import driver_errors

    narrowing = _bars(np.arange(SIDE), np.arange(SIDE), np.ones((SIDE, 3)))
    steps, columns = np.indices((SIDE, SIDE)).reshape(2, -1)
    noise = _bars(columns, steps, np.random.default_rng(0).random((SIDE * SIDE, 3)))
    cut = _bars(np.arange(SIDE), np.zeros(SIDE), np.ones((SIDE, 3)))
    cut[:, 2] = (np.arange(SIDE).repeat(3) * (1 + 1 / SIDE) - 0.5 / SIDE - cut[:, 0]) / 4
    line = np.array([(x, MIDDLE + 0.5, -0.5, 1, 1, 1) for x in (1, SIDE - 1)])
    drawings = (narrowing, narrowing[:, LYING], cut, cut[:, LYING], noise, line)
    with contextlib.suppress(DriverError), driver_errors(gpu.context):
        return {
            f"positions_of_{count}": np.array([gpu.probes.samples(each, SIDE, count) for each in drawings])
            for count in gpu.abilities.sample_counts
        }
    return {}  # a driver whose multisampling fails can still draw all the rest


def fit_sample_rules(pictures: dict[str, Array]) -> dict[str, object]:
    """Give the keys of [rules] that the pictures show. A driver without multisampling has none."""
    rules: dict[str, object] = {}
    for count in STANDARD_POSITIONS:
        if (key := f"positions_of_{count}") in pictures:
            standing, lying, cut_standing, cut_lying, noise, line = pictures[key]
            covered = standing[MIDDLE, :, :count, 0] > 0
            x, y = positions = _positions(standing, lying)
            is_mirrored = (_positions(cut_standing, cut_lying) == SIDE - positions).all(axis=1)
            rules[key] = tuple(zip(x.tolist(), y.tolist(), strict=True))
            rules["sample_depth"] = ("own", "mirrored-x", "mirrored-y", "mirrored")[is_mirrored @ (1, 2)]
            rules["sampled_line_shift"] = round(line[MIDDLE, MIDDLE, count, 3].item() / 255 * 2) / 2 - 0.5
            rules["centroid"] = _centroid(standing[MIDDLE, :, :count, 3].max(axis=1) / 255 * SIDE, covered, x)
            rules["resolve"] = _resolve(noise[..., :count, :3].astype(int), noise[..., count, :3])
    return rules


def _positions(standing: Array, lying: Array) -> Array:
    """Count the bars that each sample is in. Gives a row of x and a row of y."""
    middles = np.array([standing[MIDDLE, :, :-1, 0], lying[:, MIDDLE, :-1, 0]])
    return np.asarray(np.maximum((middles > 0).sum(axis=1) - 1, 0))


def _centroid(seen: Array, covered: Array, x: Array) -> str:
    in_part = covered.any(axis=1) & ~covered.all(axis=1)
    covered = covered[in_part]
    expected = {"first": x[covered.argmax(axis=1)], "mean": covered @ x / covered.sum(axis=1)}
    return min(expected, key=lambda name: np.abs(expected[name] - seen[in_part]).sum())


def _resolve(samples: Array, seen: Array) -> str:
    paired = samples
    while paired.shape[2] > 1:
        paired = (paired[:, :, ::2] + paired[:, :, 1::2] + 1) // 2
    mean = samples.mean(axis=2)
    expected = {"nearest": np.rint(mean), "down": np.floor(mean), "pairwise": paired[:, :, 0]}
    return min(expected, key=lambda name: np.abs(expected[name] - seen).sum())
