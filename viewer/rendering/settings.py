"""From a scene's rules and stages to the CPU pipeline's own values."""

import dataclasses
import functools
import typing

import cpu_pipeline
from cpu_pipeline.classic.surface import LAYERS, Filter
from cpu_pipeline.commands.rules import FootprintMeasure, Logarithm, NegativePower, Resolve, TieRule
from cpu_pipeline.swap.choices import Choices, textbook_stage

from ..exercises.findings import Stage
from ..passes.materials import item_draws, mode
from ..scene import settings
from ..scene.figures import Figure
from ..scene.scene import Scene

DEPTH_MIRRORS = {"own": (1.0, 1.0), "mirrored-x": (-1.0, 1.0), "mirrored-y": (1.0, -1.0), "mirrored": (-1.0, -1.0)}


def rules_of(scene: Scene) -> cpu_pipeline.Rules:
    return pipeline_rules(scene.all_rules)


@functools.lru_cache(maxsize=16)
def pipeline_rules(rules: settings.Rules) -> cpu_pipeline.Rules:
    return cpu_pipeline.Rules(
        subpixel_bits=rules.subpixel_bits,
        tie=mode(TieRule, rules.tie),
        snapped_interpolation=rules.interpolation == "snapped",
        snap_before_clipping=rules.snapping == "before-clipping",
        bresenham_lines=rules.lines == "bresenham",
        projected_lines=rules.line_attributes == "projected",
        point_offset=rules.point_offset,
        truncated_depth=rules.depth_rounding == "down",
        filter_bits=rules.filter_bits,
        even_filter_ties=rules.filter_ties == "even",
        footprint=mode(FootprintMeasure, rules.mip_footprint),
        logarithm=mode(Logarithm, rules.mip_logarithm),
        level_bits=rules.mip_bits,
        level_per_pixel=rules.mip_per == "pixel",
        quad_pixel=typing.get_args(settings.DerivativesName).index(rules.derivatives) - 1,
        blend_in_bytes=rules.blend == "bytes",
        srgb_filter_bits=rules.srgb_filter_bits,
        positions_of_2=rules.positions_of_2,
        positions_of_4=rules.positions_of_4,
        positions_of_8=rules.positions_of_8,
        depth_mirror=DEPTH_MIRRORS[rules.sample_depth],
        sampled_line_shift=rules.sampled_line_shift,
        resolve=mode(Resolve, rules.resolve),
        centroid_is_mean=rules.centroid == "mean",
        mip_blend=rules.mip_blend,
        keeps_clipped_points=rules.clipped_points == "kept",
        resolves_encoded=rules.srgb_resolve == "encoded",
        negative_power=mode(NegativePower, rules.negative_power),
        multiplied_powers=sum(1 << exponent for exponent in set(rules.multiplied_powers)),
    )


def ray_rules(scene: Scene) -> cpu_pipeline.Rules:
    """A ray brings its own derivatives, so the rules for quads do not apply to it."""
    return dataclasses.replace(rules_of(scene), quad_pixel=-1, level_per_pixel=False)


def choices_of(scene: Scene, user_stages: dict[str, Stage]) -> Choices:
    """A user's own stages come before the scene's."""
    stages = scene.stages
    names = {"triangle": stages.triangle, "line": stages.line}
    chosen = {
        key: textbook_stage(name, arrays=stages.form == "numpy", collapsed=stages.collapsed, tie=rules_of(scene).tie)
        for key, name in names.items()
        if name != "gl"
    }
    visibility = "painter-split" if (stages.visibility, stages.painter) == ("painter", "split") else stages.visibility
    chosen |= user_stages
    rasterises = "triangle" in chosen or "line" in chosen
    return Choices(
        clip=chosen.get("clip"),
        triangle=chosen.get("triangle"),
        line=chosen.get("line"),
        whole_corners=rasterises and stages.corners == "whole",
        window_weights=rasterises and stages.weights == "window",
        visibility=None if visibility == "zbuffer" else visibility,
        culling=None if stages.culling == "none" else stages.culling,
    )


def departures_of(scene: Scene, user_stages: dict[str, Stage]) -> list[str]:
    """The built-in algorithms in use that need not give OpenGL's picture."""
    if scene.observer:
        return []
    stages = scene.stages
    surfaces = {id(draw.surface): draw.surface for draw in item_draws(scene).every}
    names = [getattr(stages, key) for key in ("triangle", "line", "visibility") if key not in user_stages]
    names += [
        "area filter" if getattr(surface, layer).filtering == Filter.AREA else "exact area filter"
        for surface in surfaces.values()
        for layer in LAYERS
        if getattr(surface, layer).filtering >= Filter.AREA
    ]
    names += [chief_algorithm(figure) for figure in scene.figures]
    return [name for name in dict.fromkeys(names) if name not in ("gl", "zbuffer")]


def chief_algorithm(figure: Figure) -> str:
    """Name the algorithm that a figure is there to show: its clipper or its mapping, or else what draws it."""
    if figure.clip and figure.type == "line":
        return "cohen-sutherland"
    if figure.clip and figure.type == "polygon":
        from ..figures.areas import clipper_of

        return clipper_of(figure)
    return f"{figure.mapping} mapping" if figure.texture else figure.method
