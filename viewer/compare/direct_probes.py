"""Measures the rules that can be read straight off the driver's picture, with no CPU picture to compare."""

import contextlib
import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.classic.to_commands import to_commands
from cpu_pipeline.commands.rules import LARGEST_MULTIPLIED_POWER
from cpu_pipeline.compiler.arrays import Array

from ..errors import DriverError
from .probes import half_covered_pixel

if TYPE_CHECKING:
    from ..gpu.executor import GpuExecutor

ENCODED_HALF, LINEAR_HALF = 128, 188  # what white and black are resolved to in an sRGB buffer


def direct_pictures(gpu: "GpuExecutor") -> dict[str, Array]:
    """A driver that fails at one of these can still draw all the rest."""
    pictures = {}
    with contextlib.suppress(DriverError):
        pictures["negative_power"] = gpu.probes.row("power_probe.glsl", LARGEST_MULTIPLIED_POWER + 2, base=-1.1)
    with contextlib.suppress(DriverError):
        gpu.draw(to_commands(dataclasses.replace(half_covered_pixel(), samples=4, is_srgb=True)))
        pictures["srgb_resolve"] = gpu.framebuffer.read_color()
    return pictures


def fit_direct_rules(pictures: dict[str, Array]) -> dict[str, object]:
    rules: dict[str, object] = {}
    if "negative_power" in pictures:
        rules |= _power_rules(pictures["negative_power"])
    if "srgb_resolve" in pictures:
        level = int(pictures["srgb_resolve"][0, 0, 0])
        rules["srgb_resolve"] = "encoded" if abs(level - ENCODED_HALF) < abs(level - LINEAR_HALF) else "linear"
    return rules


def _power_rules(row: Array) -> dict[str, object]:
    """Read what shaders/power_probe.glsl has drawn."""
    is_nan, ratios = row[:, 0] > 0, row[:, 1] / 127.5 - 1
    signs = {"signed": -1, "zero": 0, "absolute": 1}
    fitting = (name for name, sign in signs.items() if abs(ratios[-1] - sign) < 0.1)
    otherwise = "nan" if is_nan[-1] else next(fitting, "nan")
    exponents = np.arange(len(row) - 1)
    is_multiplied = ~is_nan[:-1] & (np.abs(ratios[:-1] - (-1.0) ** exponents) < 0.1)
    if otherwise == "signed":
        is_multiplied[:] = False
    elif otherwise == "absolute":  # that gives the right even powers anyway
        is_multiplied &= exponents % 2 == 1
    return {"negative_power": otherwise, "multiplied_powers": tuple(exponents[is_multiplied].tolist())}
