"""The ray tracer's frame: the objects and the lights, with none of the rasteriser's techniques."""

import math
from typing import TYPE_CHECKING

from cpu_pipeline import Frame, Pass
from cpu_pipeline.classic.surface import Shading, Shadow

from ..scene import Scene
from .inspection import inspected
from .lights import light_in_eye_space, lighting_of
from .linear_light import working_color
from .materials import item_draws
from .views import scene_lens, views_of

if TYPE_CHECKING:
    from cpu_pipeline.raytrace.layout import Traits
    from cpu_pipeline.raytrace.tracer import Options


def ray_frame(scene: Scene, size: tuple[int, int]) -> Frame:
    passes = [Pass(clear_color=working_color(scene, scene.background))] if scene.viewports else []
    shadows = [
        Shadow.TRACED if light.shadows and scene.render.shadows != "none" else Shadow.NONE for light in scene.lights
    ]
    for _, camera, background, area in views_of(scene, size):
        lens = scene_lens(scene, camera, area[2] / area[3])
        lights = tuple(
            light_in_eye_space(scene, light, lens.view, shadow=shadow)
            for light, shadow in zip(scene.lights, shadows, strict=True)
        )
        passes.append(
            Pass(
                item_draws(scene).classic,
                lens.view,
                lens.projection,
                lights,
                lighting_of(scene, lens.view),
                viewport=area,
                depth_range=scene.depth.range,
                clear_color=working_color(scene, background),
                name="rays",
            )
        )
    whole = scene.model_copy(update={"inspect": scene.inspect.model_copy(update={"draws": None})})
    return inspected(Frame(size, tuple(passes), is_srgb=scene.is_linear), whole)


def ray_traits(scene: Scene) -> "list[Traits]":
    from cpu_pipeline.raytrace.layout import Traits

    exact = scene.ray.exact_spheres and scene.inspect.buffer != "ids"
    return [
        Traits(
            item.settings.cast_shadows,
            item.settings.receive_shadows,
            item.settings.material.refraction,
            exact and item.settings.shape == "sphere" and draw.surface.shading in (Shading.UNLIT, Shading.PHONG),
        )
        for item, draw in zip(scene.arrangement.items, item_draws(scene).classic, strict=True)
    ]


def ray_options(scene: Scene) -> "Options":
    from cpu_pipeline.raytrace.tracer import Options

    ray = scene.ray
    side = scene.supersampling * math.ceil(math.sqrt(scene.samples))
    if side > 1 and ray.sampling == "centre":  # a grid of rays stands in for both kinds of antialiasing
        ray = ray.model_copy(update={"sampling": "grid", "samples": side})
    return Options(
        deepest=ray.depth,
        least_weight=ray.least_weight,
        sampling=ray.sampling,
        samples=ray.samples,
        contrast=ray.contrast,
        structure=ray.structure,
        show_tests=ray.show == "tests",
        keeps_local=ray.sum == "whitted",
    )
