"""Which of OpenGL's features some commands use, as far as those leave a driver any freedom."""

from typing import NamedTuple

from cpu_pipeline.classic.surface import LightType
from cpu_pipeline.classic.to_commands import classic_pass
from cpu_pipeline.commands import CommandList, Filtering, Sampler
from cpu_pipeline.commands.formats import Number
from cpu_pipeline.commands.state import Compare, Polygon
from cpu_pipeline.probe.nudge import is_depth_map


class Features(NamedTuple):
    lines: bool
    points: bool
    blending: bool
    several_samples: bool
    srgb_resolve: bool
    small_floats: bool  # are drawn into
    nearest_filter: bool
    linear_filter: bool
    linear_filter_without_levels: bool
    mip_levels: bool
    anisotropy: bool
    derivatives: bool
    generated_coordinates: bool
    depth_maps: bool
    thresholds: bool  # an alpha test, a stencil test, a spot's edge or a comparison of depths


def features_of(commands: CommandList) -> Features:
    passes = [each for each in commands.passes if not is_depth_map(commands, each)]
    draws = [draw for each in passes for draw in each.draws]
    samplers = {sampler for each in passes for sampler in each.every_sampler if _is_filtered(sampler)}
    linear = [each for each in samplers if Filtering.LINEAR in (each.minify, each.magnify)]
    targets = [part.image for each in passes for part in each.framebuffer.colors if part]
    classic_passes = [shared for each in passes if (shared := classic_pass(each))]
    classic_draws = [draw for each in classic_passes for draw in each.draws]
    has_depth_maps = len(passes) < len(commands.passes)
    return Features(
        lines=any(draw.program.corners_drawn(draw) == 2 or draw.state.polygon == Polygon.LINE for draw in draws),
        points=any(draw.program.corners_drawn(draw) == 1 or draw.state.polygon == Polygon.POINT for draw in draws),
        blending=any(draw.state.blend.enabled for draw in draws),
        several_samples=any(image.samples > 1 for image in targets),
        srgb_resolve=any(image.samples > 1 and image.format.is_srgb for image in targets),
        small_floats=any(image.format.number == Number.FLOAT and image.format.bits[0] < 32 for image in targets),
        nearest_filter=any(Filtering.NEAREST in (each.minify, each.magnify) for each in samplers),
        linear_filter=bool(linear),
        linear_filter_without_levels=any(each.between_levels is None for each in linear),
        mip_levels=any(each.between_levels is not None for each in samplers),
        anisotropy=any(each.anisotropy > 1 for each in samplers),
        derivatives=bool(samplers) or any(draw.program.takes_derivatives for draw in draws),
        generated_coordinates=any(draw.generates_coordinates for draw in classic_draws),
        depth_maps=has_depth_maps,
        thresholds=has_depth_maps
        or any(draw.state.stencil.enabled for draw in draws)
        or any(draw.surface.alpha_compare != Compare.ALWAYS for draw in classic_draws)
        or any(light.type == LightType.SPOT for each in classic_passes for light in each.lights),
    )


def _is_filtered(sampler: Sampler) -> bool:
    """Leave out the images whose texels are only fetched, as those of the classic pipeline's shadows are."""
    if sampler.image is None or sampler.reads_same_pixel:
        return False
    return not sampler.image.format.is_depth or Filtering.LINEAR in (sampler.minify, sampler.magnify)
