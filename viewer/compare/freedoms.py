"""The freedom that the OpenGL specification leaves a driver, as trials that the CPU path can run."""

import dataclasses
import itertools
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

from cpu_pipeline import Rules
from cpu_pipeline.commands import CommandList
from cpu_pipeline.commands.rules import FootprintMeasure, Logarithm, TieRule
from cpu_pipeline.probe.nudge import CLIPPING_ERROR, Nudge

from .causes import Cause
from .features import features_of

SNAP = 1 / 16  # pixels: a driver needs only 4 sub-pixel bits
TEXEL = 1 / 32  # texels: a filter weight of 4 bits, rounded
LEVELS = (-0.6, -0.3, 0.3, 0.6, 1.1)  # the footprint may be measured by its longest step in u or v, or by their sum
POINT = 1 / 8  # pixels: softpipe moves a wide point this far, to keep its sides off the pixel centres
VARYING = 1e-5  # how precise, relatively, a driver's floating point has to be
COMPASS = [(x, y) for x, y in itertools.product((1, -1, 0), repeat=2) if x or y]
DIAGONALS = [(x, y) for x, y in COMPASS if x and y]


class Trial(NamedTuple):
    """Changes to the Rules, and to the Nudge."""

    rules: dict[str, Any] = {}  # noqa: RUF012  (never changed)
    nudge: dict[str, Any] = {}  # noqa: RUF012

    def __or__(self, other: "Trial") -> "Trial":
        return Trial(self.rules | other.rules, self.nudge | other.nudge)

    def applied(self, rules: Rules) -> tuple[Rules, Nudge]:
        return dataclasses.replace(rules, **self.rules), Nudge(**self.nudge)


class Reach(IntEnum):
    EACH = 0  # only the trials' own results are legal: a pixel belongs to one triangle or the other
    BETWEEN = 1  # the freedom is continuous, so what lies between their results is legal too


class Freedom(NamedTuple):
    cause: Cause
    reach: Reach
    trials: list[Trial]


def _moves(name: str, directions: list[tuple[int, int]], *sizes: float) -> list[Trial]:
    return [Trial(nudge={name: (x * size, y * size)}) for size in sizes for x, y in directions]


def _seeded(name: str, *sizes: float, seeds: int = 8) -> list[Trial]:
    return [Trial(nudge={name: size, "seed": seed}) for size in sizes for seed in range(1, seeds + 1)]


def _varying_errors() -> list[Trial]:
    """The eight largest first. A ray that slants to the intermediate surface magnifies them to whole texels."""
    sizes = (VARYING, VARYING / 3, VARYING / 10, VARYING / 30)
    return [Trial(nudge={"varyings": error}) for size in sizes for error in itertools.product((size, -size), repeat=3)]


def _each(rule: str, values: Iterable[object]) -> list[Trial]:
    return [Trial({rule: value}) for value in values]


def driver_choices(commands: CommandList) -> list[tuple[Cause, list[Trial]]]:
    """The choices that a driver makes once for the whole picture, as far as they can change what is drawn."""
    has, either = features_of(commands), (False, True)
    corners = [
        Trial({"snapped_interpolation": snapped, "snap_before_clipping": early})
        for snapped, early in ((False, False), (True, False), (True, True))
    ]
    candidates = [
        (has.lines, Cause.LINE, _moves("line_ties", [(0, 0), *DIAGONALS], 1)),
        (True, Cause.EDGE, _each("subpixel_bits", (4, 5, 6, 7, 8, 10, 12, 16))),
        (True, Cause.EDGE, _each("tie", TieRule)),
        (True, Cause.EDGE, corners),
        (has.points, Cause.EDGE, _each("keeps_clipped_points", either)),
        (has.srgb_resolve, Cause.BLEND, _each("resolves_encoded", either)),
        (has.lines, Cause.LINE, _each("projected_lines", either)),
        (has.several_samples, Cause.EDGE, _each("centroid_is_mean", either)),
        (True, Cause.DEPTH_TIE, _each("truncated_depth", either)),
        (has.linear_filter, Cause.FILTER, _each("filter_bits", (4, 6, 8, 16))),
        (has.linear_filter, Cause.FILTER, _each("even_filter_ties", either)),
        (has.mip_levels, Cause.FILTER, _each("footprint", FootprintMeasure)),
        (has.mip_levels, Cause.FILTER, _each("logarithm", Logarithm)),
        (has.mip_levels, Cause.FILTER, _each("mip_blend", (1.0, 0.75, 0.5, 0.25))),
        (has.derivatives, Cause.FILTER, _each("quad_pixel", range(-1, 4))),
        (has.mip_levels, Cause.FILTER, _each("level_per_pixel", either)),
        (has.blending, Cause.BLEND, _each("blend_in_bytes", either)),
        (has.small_floats, Cause.BLEND, _each("truncated_floats", either)),
        (has.anisotropy, Cause.FILTER, _each("most_anisotropy", (16, 8, 4, 2, 1))),
    ]
    return [(cause, trials) for applies, cause, trials in candidates if applies]


def freedoms_of(commands: CommandList) -> list[Freedom]:
    """The freedoms that these commands leave room for, the narrowest first."""
    has = features_of(commands)
    levels = _each("level_bias", LEVELS) if has.mip_levels else []
    levels += _each("most_anisotropy", (16, 1)) if has.anisotropy else []
    generated = _varying_errors() if has.generated_coordinates else []
    nearest = [trial | Trial(nudge={"nearest": True}) for trial in _moves("texel", COMPASS, TEXEL) + generated]
    smooth = levels + _moves("texel", DIAGONALS, TEXEL) + generated[:8]
    thresholds = [Trial(nudge={"threshold": size}) for size in (1, -1)]
    counted = [Trial(nudge={"counting_depth": size * sign}) for size in (SNAP / 8, SNAP) for sign in (1, -1)]
    in_maps = _moves("shadow_texel", DIAGONALS, TEXEL) + _moves("map_shift", COMPASS, SNAP)
    lines = (
        _moves("line", COMPASS, 1 / 4, 1 / 2, 3 / 4, 1)
        + _moves("line", DIAGONALS, 1 / 8)
        + _seeded("line_scatter", 0.5, 1, seeds=24)
    )
    edges = _moves("shift", COMPASS, SNAP / 16, SNAP / 4, SNAP) + _seeded("scatter", SNAP / 4, SNAP)
    # With no mip levels, a pixel may span so many texels that the least move of a corner changes its colour.
    minified = _moves("interpolation", DIAGONALS, SNAP / 64, SNAP / 16)
    candidates = [
        (True, Freedom(Cause.DEPTH_TIE, Reach.EACH, _seeded("depth", 1, 4))),
        (has.nearest_filter, Freedom(Cause.TEXEL, Reach.EACH, nearest)),
        (has.linear_filter, Freedom(Cause.FILTER, Reach.BETWEEN, smooth)),
        (has.thresholds, Freedom(Cause.THRESHOLD, Reach.EACH, thresholds + counted)),
        (has.depth_maps, Freedom(Cause.THRESHOLD, Reach.BETWEEN, thresholds + in_maps)),
        (True, Freedom(Cause.EDGE, Reach.EACH, edges)),
        (has.linear_filter_without_levels, Freedom(Cause.EDGE, Reach.BETWEEN, minified)),
        (
            has.points,
            Freedom(Cause.EDGE, Reach.EACH, _moves("point", DIAGONALS, POINT - SNAP / 16, POINT, POINT + SNAP / 16)),
        ),
        (has.thresholds, Freedom(Cause.EDGE, Reach.EACH, _seeded("scatter", CLIPPING_ERROR, seeds=24))),
        (has.depth_maps, Freedom(Cause.THRESHOLD, Reach.EACH, _seeded("map_scatter", CLIPPING_ERROR, seeds=16))),
        (has.lines, Freedom(Cause.LINE, Reach.EACH, lines)),
        (has.lines, Freedom(Cause.LINE, Reach.BETWEEN, [Trial(nudge={"line_colors": by}) for by in (-0.5, 0.5)])),
    ]
    freedoms = [freedom for applies, freedom in candidates if applies]
    if has.several_samples or commands.supersampling > 1:  # each sample goes its own way, so any mixture is legal too
        return [each._replace(reach=Reach.BETWEEN) for each in freedoms]
    return freedoms
