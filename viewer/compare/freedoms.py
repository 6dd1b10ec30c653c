"""The freedom that the OpenGL specification leaves a driver, as trials that the CPU path can run."""

import dataclasses
import itertools
from collections.abc import Iterable
from enum import IntEnum
from typing import Any, NamedTuple

from cpu_pipeline import Draw, Frame, Rules
from cpu_pipeline.classic.surface import LAYERS, Filter, LightType
from cpu_pipeline.commands.rules import FootprintMeasure, Logarithm, TieRule
from cpu_pipeline.commands.state import Compare, Polygon
from cpu_pipeline.probe.nudge import CLIPPING_ERROR, Nudge

from .causes import Cause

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


def _has(frame: Frame, corners: int, polygon: Polygon) -> bool:
    return any(draw.mesh.corners == corners or draw.state.polygon == polygon for draw in _picture_draws(frame))


def _picture_draws(frame: Frame) -> list[Draw]:
    return [draw for each in frame.passes if each.depth_layer is None for draw in each.draws]


def _filters(frame: Frame) -> set[Filter]:
    surfaces = {draw.surface for draw in _picture_draws(frame)}
    layers = [getattr(surface, name) for surface in surfaces for name in LAYERS]
    samplers = [sampler for surface in surfaces if surface.own for sampler in surface.own.samplers]
    return {each.filtering for each in (*layers, *samplers) if each.texture}


def _each(rule: str, values: Iterable[object]) -> list[Trial]:
    return [Trial({rule: value}) for value in values]


def driver_choices(frame: Frame) -> list[tuple[Cause, list[Trial]]]:
    """The choices that a driver makes once for the whole picture, as far as they can change this frame."""
    filters, either = _filters(frame), (False, True)
    has_lines, has_mip_levels = _has(frame, 2, Polygon.LINE), max(filters, default=0) > Filter.BILINEAR
    takes_derivatives = any(
        own.program.takes_derivatives for draw in _picture_draws(frame) if (own := draw.surface.own)
    )
    corners = [
        Trial({"snapped_interpolation": snapped, "snap_before_clipping": early})
        for snapped, early in ((False, False), (True, False), (True, True))
    ]
    candidates = [
        (has_lines, Cause.LINE, _moves("line_ties", [(0, 0), *DIAGONALS], 1)),
        (True, Cause.EDGE, _each("subpixel_bits", (4, 5, 6, 7, 8, 10, 12, 16))),
        (True, Cause.EDGE, _each("tie", TieRule)),
        (True, Cause.EDGE, corners),
        (_has(frame, 1, Polygon.POINT), Cause.EDGE, _each("keeps_clipped_points", either)),
        (frame.samples > 1 and frame.is_srgb, Cause.BLEND, _each("resolves_encoded", either)),
        (has_lines, Cause.LINE, _each("projected_lines", either)),
        (frame.samples > 1, Cause.EDGE, _each("centroid_is_mean", either)),
        (True, Cause.DEPTH_TIE, _each("truncated_depth", either)),
        (bool(filters - {Filter.NEAREST}), Cause.FILTER, _each("filter_bits", (4, 6, 8, 16))),
        (has_mip_levels, Cause.FILTER, _each("footprint", FootprintMeasure)),
        (has_mip_levels, Cause.FILTER, _each("logarithm", Logarithm)),
        (has_mip_levels, Cause.FILTER, _each("mip_blend", (1.0, 0.75, 0.5, 0.25))),
        (bool(filters) or takes_derivatives, Cause.FILTER, _each("quad_pixel", range(-1, 4))),
        (has_mip_levels, Cause.FILTER, _each("level_per_pixel", either)),
        (any(draw.state.blend.enabled for draw in _picture_draws(frame)), Cause.BLEND, _each("blend_in_bytes", either)),
    ]
    return [(cause, trials) for applies, cause, trials in candidates if applies]


def freedoms_of(frame: Frame) -> list[Freedom]:
    """The freedoms that this frame leaves room for, the narrowest first."""
    draws, filters = _picture_draws(frame), _filters(frame)
    has_lines, has_points = _has(frame, 2, Polygon.LINE), _has(frame, 1, Polygon.POINT)
    has_threshold = (
        any(draw.surface.alpha_compare != Compare.ALWAYS or draw.state.stencil.enabled for draw in draws)
        or any(light.type == LightType.SPOT for each in frame.passes for light in each.lights)
        or frame.layer_count > 0
    )
    levels = [Trial({"level_bias": bias}) for bias in LEVELS] * (max(filters, default=0) > Filter.BILINEAR)
    generated = _varying_errors() * any(draw.generates_coordinates for draw in draws)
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
        (Filter.NEAREST in filters, Freedom(Cause.TEXEL, Reach.EACH, nearest)),
        (filters - {Filter.NEAREST}, Freedom(Cause.FILTER, Reach.BETWEEN, smooth)),
        (has_threshold, Freedom(Cause.THRESHOLD, Reach.EACH, thresholds + counted)),
        (frame.layer_count, Freedom(Cause.THRESHOLD, Reach.BETWEEN, thresholds + in_maps)),
        (True, Freedom(Cause.EDGE, Reach.EACH, edges)),
        (Filter.BILINEAR in filters, Freedom(Cause.EDGE, Reach.BETWEEN, minified)),
        (
            has_points,
            Freedom(Cause.EDGE, Reach.EACH, _moves("point", DIAGONALS, POINT - SNAP / 16, POINT, POINT + SNAP / 16)),
        ),
        (has_threshold, Freedom(Cause.EDGE, Reach.EACH, _seeded("scatter", CLIPPING_ERROR, seeds=24))),
        (frame.layer_count, Freedom(Cause.THRESHOLD, Reach.EACH, _seeded("map_scatter", CLIPPING_ERROR, seeds=16))),
        (has_lines, Freedom(Cause.LINE, Reach.EACH, lines)),
        (has_lines, Freedom(Cause.LINE, Reach.BETWEEN, [Trial(nudge={"line_colors": by}) for by in (-0.5, 0.5)])),
    ]
    freedoms = [freedom for applies, freedom in candidates if applies]
    if frame.samples > 1 or frame.supersampling > 1:  # each sample goes its own way, so any mixture is legal too
        return [each._replace(reach=Reach.BETWEEN) for each in freedoms]
    return freedoms
